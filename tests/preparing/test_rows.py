"""--where, --duplicates and --frequency, against pandas."""

import numpy as np
import pandas as pd
import pytest

from archcli import InputError
from tests.preparing.frames import assert_holds, daily, dlog, notes_of, sample_of

D = daily()
PANEL = pd.concat(
    [daily(seed=i).assign(ticker=name, code=f"00{i}") for i, name in enumerate(["AAA", "BRK.B", "CC C"])]
).sort_index(kind="stable")
CSV = PANEL.to_csv().encode()


@pytest.mark.parametrize(
    "where",
    [
        'ticker == "AAA"',
        "ticker = 'AAA'",
        "ticker == AAA",
        '"AAA" == ticker',
        'ticker <> "BRK.B" & ticker != "CC C"',
        'not ticker in ("BRK.B", "CC C")',
        'code == "000"',
        "code == 0",
        ['ticker < "B"', "close > 0"],
    ],
)
def test_one_series_of_a_panel(where):
    sample = sample_of(CSV, column="close", where=where)
    assert_holds(sample, dlog(D.close))
    assert "keeps 320 of the 960 rows" in notes_of(sample)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("volume > 3000 or rate < 3", (D.volume > 3000) | (D.rate < 3)),
        ("volume > volume(-1)", D.volume > D.volume.shift()),
        ("date >= 2021-07-01", D.index >= "2021-07-01"),
        ('date > "2021-07"', D.index >= "2021-08-01"),
        ("2021 == @date", D.index.year == 2021),
        ("@weekday == 3", D.index.day_of_week == 2),
        ("not @during(2021-06, 2021-08)", ~D.index.month.isin([6, 7, 8]) | (D.index.year > 2021)),
    ],
)
def test_rows_go_before_returns_are_taken(where, kept):
    assert_holds(sample_of(D.to_csv().encode(), column="close", where=where), dlog(D.close[kept]))


def test_a_missing_value_fails_the_condition_with_a_note():
    sample = sample_of(D.assign(rate=D.rate.mask(D.volume > 8000)), column="r", where="not rate > 99")
    assert_holds(sample, D.r[D.volume <= 8000])
    assert f"include {(D.volume > 8000).sum()} in which" in notes_of(sample)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, """--by 'ticker'.*--where 'ticker == "AAA"'"""),
        ({"frequency": "weekly"}, "--by .*--where"),
        ({"duplicates": "mean"}, "would mix.*--by .*--where"),
        ({"where": 'ticker == "aaa"'}, "No ticker is 'aaa': it has 'AAA', 'BRK.B'"),
        ({"where": 'tickr == "AAA"'}, "Did you mean 'ticker'"),
        ({"where": "volume"}, "no condition"),
        ({"where": "close > close(-1)"}, "several rows a date"),
        ({"where": 'volume > "3000"'}, "in quotes"),
        ({"where": " "}, "is empty"),
    ],
)
def test_a_panel_is_never_taken_for_one_series(options, words):
    with pytest.raises(InputError, match=words):
        sample_of(CSV, column="close", **options)


@pytest.mark.parametrize("rule", ["first", "last", "mean"])
def test_duplicates(rule):
    twice = pd.concat([D, D[10:300:50] * 1.01, D[10:11] * 1.05])
    sample = sample_of(twice.to_csv().encode(), column="close", duplicates=rule, mean_x="rate")
    wanted = twice.groupby(level=0).agg(rule)
    assert_holds(sample, dlog(wanted.close), wanted.rate)
    assert "On 6 dates with several rows" in notes_of(sample)
    with pytest.raises(InputError, match="--duplicates first, last or mean"):
        sample_of(twice, column="close")


def by_period(frame, code, how):
    periods = frame.index.to_period(code)
    return frame.groupby(periods).agg(how).set_axis(frame.index.to_series().groupby(periods).max())


@pytest.mark.parametrize(
    ("frequency", "code"), [("weekly", "W"), ("monthly", "M"), ("quarterly", "Q"), ("annual", "Y")]
)
def test_prices_are_the_last_and_returns_the_sum(frequency, code):
    long = daily(1600)
    last, total = by_period(long, code, "last"), by_period(long, code, "sum")
    sample = sample_of(long, column="close", frequency=frequency, mean_x=["rate", "volume", "rf"])
    assert_holds(sample, dlog(last.close), last.rate, total.volume, total.rf)
    assert sample.timeline.frequency == frequency
    assert_holds(sample_of(long.r.rename("x"), frequency=frequency), total.r)
    assert_holds(
        sample_of(long, column="100*dlog(close) - rf", frequency=frequency), dlog(last.close) - total.rf
    )


def test_each_guess_is_told_and_can_be_overruled():
    assert "Each week has the last value of 'rate'" in notes_of(sample_of(D, column="rate", frequency="w"))
    sample = sample_of(D, column="r", frequency="weekly", mean_x="rate", convert=["RATE=mean", "r=max"])
    assert_holds(sample, by_period(D, "W", "max").r, by_period(D, "W", "mean").rate)
    assert "Each week" not in notes_of(sample)


def test_a_yield_named_rf_is_not_summed():
    assert_holds(
        sample_of(D.assign(rf=D.rate), column="rf/52", frequency="weekly"),
        by_period(D, "W", "last").rate / 52,
    )


def test_a_series_that_is_to_be_transformed_is_a_level():
    sample = sample_of(D.r.rename("x"), frequency="weekly", transform="diff")
    assert_holds(sample, by_period(D, "W", "last").r.diff())


def test_a_week_of_seven_days_ends_on_sunday():
    coin = D.close.set_axis(pd.date_range("2021-03-03", periods=len(D)))
    sample = sample_of(coin, frequency="weekly")
    assert_holds(sample, dlog(by_period(coin, "W-SUN", "last")))
    assert str(sample.dates[0]) == "2021-03-14" and "the first starts on 2021-03-03" in notes_of(sample)


def test_intraday_rows_become_days():
    stamps = pd.DatetimeIndex([day + pd.Timedelta(hours=h) for day in D.index[:40] for h in range(9, 17)])
    bars = D.set_axis(stamps)
    wanted = bars.close.groupby(stamps.normalize()).last()
    assert_holds(sample_of(bars, column="close", frequency="daily"), dlog(wanted))


def test_a_period_ends_on_its_last_price():
    shut = D.assign(close=D.close.mask((D.index.day_of_week == 4) & (D.index.day < 8)))
    assert_holds(
        sample_of(shut, column="close", frequency="weekly"), dlog(by_period(shut.dropna(), "W", "last").close)
    )


def test_what_a_sum_leaves_out_is_told():
    gappy = D.r.mask(D.index == "2021-06-16", -99.99)
    sample = sample_of(gappy, frequency="weekly")
    assert_holds(sample, by_period(D.r.drop(pd.Timestamp("2021-06-16")), "W", "sum"))
    assert "leave out 1 row with no value (2021-06-16)" in notes_of(sample)


def test_an_incomplete_last_period_is_told():
    assert "the last ends on 2021-06-16" in notes_of(sample_of(D[:"2021-06-16"].close, frequency="weekly"))
    assert "incomplete" not in notes_of(
        sample_of(D[:"2021-06-16"].close, frequency="weekly", to="2021-06-15")
    )
    assert "incomplete" not in notes_of(sample_of(D[:"2021-06-18"].close, frequency="weekly"))


def test_a_bad_cell_counts_only_in_a_column_that_is_used():
    text = (
        D.astype({"rate": object})
        .assign(rate=lambda d: d.rate.mask(np.arange(len(d)) == 5, "oops"))
        .to_csv()
        .encode()
    )
    assert sample_of(text, column="close", frequency="weekly").nobs == len(by_period(D, "W", "last")) - 1
    with pytest.raises(InputError, match="line 7: column 'rate'"):
        sample_of(text, column="rate", frequency="weekly")


def test_a_frequency_needs_dates_that_are_closer():
    with pytest.raises(InputError, match="are monthly, so they cannot be made weekly"):
        sample_of(by_period(D, "M", "last").close, frequency="weekly")
    with pytest.raises(InputError, match="--frequency goes by dates"):
        sample_of(D.r.to_numpy(), frequency="weekly")
