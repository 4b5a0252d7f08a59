"""--with, against pandas' merges."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import archcli
from archcli import InputError
from tests.preparing.frames import assert_holds, daily, dlog, notes_of, sample_of
from tests.preparing.test_rows import PANEL, by_period

D = daily()
OTHER = daily(400, 5, "2021-01-14")  # with other holidays
COMMON = D.index.intersection(OTHER.index)


def as_of(dates, values):
    return values.reindex(values.index.union(dates)).ffill().reindex(dates)


def test_prices_are_aligned_before_returns_are_taken(workdir):
    OTHER[::-1].to_csv("index.csv", date_format="%m/%d/%Y")
    D.to_csv("stock.csv")
    sample = sample_of(
        "stock.csv", column="100*dlog(stock.close)", with_="index.csv", mean_x="100*dlog(index.close)"
    )
    assert_holds(sample, dlog(D.close[COMMON]), dlog(OTHER.close[COMMON]))
    assert f"no value for {len(D) - len(COMMON)} of the 320 rows" in notes_of(sample)


def test_the_default_series_is_of_the_first_file():
    assert_holds(sample_of(D[["close"]], with_=OTHER[["close", "r"]]), dlog(D.close[COMMON]))


def test_several_series_come_from_several_files():
    third = daily(300, 9, "2021-04-07")
    common = COMMON.intersection(third.index)
    fit = archcli.fit(
        D[["close"]], family="ccc", with_=[{"file": OTHER.close, "name": "b"}, third[["close"]]]
    )
    assert fit.fit.sample.names == ["close", "b.close", "with2.close"]
    assert_holds(fit.fit.sample, *(dlog(each.close[common]) for each in (D, OTHER, third)))


def test_a_slower_series_is_carried_from_its_own_date_and_not_for_ever():
    survey = pd.Series(
        np.arange(8.0) ** 2,
        pd.date_range("2021-04-01", periods=8, freq="MS") + pd.Timedelta(days=14),
        name="survey",
    )
    sample = sample_of(D.close, with_=survey, mean_x="survey")
    assert_holds(sample, dlog(D.close), as_of(D.index, survey)[:"2022-02-14"])
    assert "carried forward" in notes_of(sample) and "lost to a model that uses it" in notes_of(sample)


def months(form):
    rows = [
        f"{month.strftime(form)},{i}"
        for i, month in enumerate(pd.period_range("2020-12", "2027-12", freq="M"))
    ]
    return "\n".join(["date,count", *rows]).encode()


@pytest.mark.parametrize("form", ["%Y%m", "%Y-%m", "%YM%m"])
def test_a_whole_month_is_not_known_before_its_end(form):
    ends = pd.Series(np.arange(85.0), pd.date_range("2020-12-31", periods=85, freq="ME"))
    assert_holds(sample_of(D.r, with_=months(form), mean_x="count"), D.r, as_of(D.index, ends))


def test_a_value_dated_on_the_first_comes_with_a_warning():
    sample = sample_of(D.r, with_=months("%Y-%m-01"), mean_x="count")
    assert sample.x[0, 0] == 3 and "used before they were known" in notes_of(sample)


@pytest.mark.parametrize("form", ["%Y%m", "%Y-%m-01", "%Y-%m-15"])
def test_months_match_months_and_are_not_summed_from_carried_days(form):
    long = daily(1600)[:"2027-03-31"]
    wanted = by_period(long, "M", "last").close
    count = pd.Series(3.0 + np.arange(len(wanted)), wanted.index)
    sample = sample_of(
        long.close, frequency="monthly", with_=months(form), mean_x="count", convert="count=sum"
    )
    assert_holds(sample, dlog(wanted), count)


def test_a_month_that_the_second_file_lacks_is_lost_and_not_filled():
    monthly = by_period(daily(1600), "M", "sum").r[:-1]
    sample = sample_of(monthly, with_=months("%Y-%m-01").replace(b"2022-05-01,17\n", b""), mean_x="count")
    assert sample.nobs == len(monthly) - 1 and "(2022-05-31), so those were dropped" in notes_of(sample)


def test_a_week_ends_on_the_last_day_that_both_files_have():
    sample = sample_of(D.close, frequency="weekly", with_=OTHER, mean_x=["100*dlog(with.close)", "with.r"])
    ends = by_period(D.loc[COMMON], "W", "last").index
    # The summed returns cover the very days that the prices do, with those that only one file has.
    assert_holds(sample, dlog(D.close[ends]), dlog(OTHER.close[ends]), dlog(OTHER.close[ends]))


def test_a_faster_series_is_converted_to_the_rows_of_the_first():
    wednesdays = D.close[D.index.day_of_week == 2]
    sample = sample_of(wednesdays, with_=OTHER[["r", "rate"]], mean_x=["r", "rate"])
    assert_holds(
        sample,
        dlog(wednesdays),
        as_of(wednesdays.index, OTHER.r.cumsum()).diff(),
        as_of(wednesdays.index, OTHER.rate),
    )


def test_a_days_value_does_not_reach_the_intraday_rows_of_that_day():
    stamps = pd.DatetimeIndex([day + pd.Timedelta(hours=h) for day in D.index[1:41] for h in range(9, 17)])
    sample = sample_of(D.r.set_axis(stamps), with_=D.rate, mean_x="rate")
    np.testing.assert_array_equal(sample.x[:, 0], np.repeat(D.rate[:40], 8))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    *[st.sampled_from(["B", "D", "W-WED", "W-FRI", "W-SUN", "2W", "MS", "SMS", "QS", "7h"])] * 2,
    st.integers(0, 40),
)
def test_no_row_takes_a_value_from_after_its_date(own, other, shift):
    first = pd.Series(np.sin(np.arange(60.0)), pd.date_range("2020-01-01", periods=60, freq=own), name="y")
    dates = pd.date_range(pd.Timestamp("2019-06-01") + pd.Timedelta(days=shift), "2035-01-01", freq=other)
    days = pd.Series((dates - pd.Timestamp("1970-01-01")) / pd.Timedelta(days=1), dates, name="when")
    try:
        sample = sample_of(first, with_=days, mean_x="when")
    except InputError as error:
        assert "for no date" in str(error)
        return
    is_daily = sample.dates.dtype == "M8[D]"
    taken = np.floor(sample.x[:, 0]) if is_daily else sample.x[:, 0]
    assert (taken <= (sample.dates - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") + 1e-9).all()


def test_a_condition_may_use_both_files_and_picks_from_a_second_panel():
    second = PANEL[["ticker", "rate"]].rename(columns={"rate": "fear"})
    sample = sample_of(PANEL, column="close", with_=second, where='ticker == "AAA" and fear > 3')
    assert_holds(sample, dlog(D.close[D.rate > 3]))


def test_a_spec_finds_its_second_file_beside_it_and_says_how_to_read_it(cli, workdir):
    (workdir / "study").mkdir()
    D[["close"]].to_csv("study/prices.csv")
    (workdir / "study/fear.txt").write_text(OTHER.rate.to_csv(date_format="%d%m%Y"))
    (workdir / "study/model.yaml").write_text(
        "data:\n  file: prices.csv\n  with: {file: fear.txt, date_format: '%d%m%Y', name: f}\n"
        "  frequency: weekly\n"
        "mean:\n  regressors: [{name: fear, expression: log(f.rate)}]\n"
    )
    weekly = by_period(pd.concat([D.close, OTHER.rate], axis=1, join="inner"), "W", "last")
    wanted = archcli.fit(weekly.assign(fear=np.log(weekly.rate)), mean_x="fear")
    assert cli("fit -s study/model.yaml --format json").json()["loglik"] == pytest.approx(
        wanted.loglik, abs=1e-7
    )


def test_faults_name_the_second_file(refused, workdir):
    D.to_csv("a.csv")
    daily(start="1990-01-01").to_csv("old.csv")
    D.r.to_csv("bare.csv", index=False)
    pd.concat([D, D[:1]]).to_csv("twice.csv")
    refused("fit a.csv --with old.csv", "'old.csv' has a value for no date of 'a.csv'", "1990-01-01")
    refused("fit a.csv --with bare.csv", "'bare.csv' has no dates")
    refused("fit bare.csv --with a.csv", "--with goes by dates")
    refused("fit a.csv --with nowhere.csv", "--with", "nowhere.csv")
    refused("fit a.csv --with twice.csv", "'twice.csv' has duplicate dates")
    refused("fit a.csv --with old.csv -o old.csv", "is an input")


@pytest.mark.parametrize("code", ["M", "W"])
def test_rows_dated_by_the_start_of_their_period(code):
    long = daily(1600)
    bars = by_period(long, code, "last").close
    first_days = bars.set_axis(bars.index.to_period(code).start_time)
    assert "add --whole-periods" in notes_of(sample_of(first_days, with_=long.r, mean_x="r"))
    sample = sample_of(first_days, with_=long.r, mean_x="r", whole_periods=True)
    np.testing.assert_allclose(sample.x[:, 0], sample.y, atol=1e-9)  # the days' returns add up to the bar's
    assert "add --whole-periods" in notes_of(sample_of(long.r, with_=first_days, mean_x="close"))
    sample = sample_of(long.r, with_=first_days, mean_x="close", whole_periods=True)
    assert_holds(
        sample, long.r, as_of(long.index, bars.set_axis(bars.index.to_period(code).end_time.normalize()))
    )


def test_the_lag_of_a_carried_value_is_explained():
    for options in ({"mean_x": "count(-1)"}, {"column": "d(count)"}):
        assert "count the data's rows" in notes_of(sample_of(D.r, with_=months("%Y%m"), **options))


@pytest.mark.parametrize("as_text", [False, True])
def test_intraday_rows_are_matched_by_the_instant(as_text):
    stamps = pd.DatetimeIndex([day + pd.Timedelta(hours=h) for day in D.index[:40] for h in range(9, 17)])
    own = D.r.set_axis(stamps.tz_localize("America/New_York"))  # the two change their clocks weeks apart
    other = own.tz_convert("Europe/London").rename("same")
    first, second = (each.to_csv().encode() if as_text else each for each in (own, other))
    sample = sample_of(first, with_=second, mean_x="same")
    assert sample.nobs == len(own) and (sample.x[:, 0] == sample.y).all()
    seconds = pd.DataFrame({"timestamp": own.index.as_unit("s").asi8, "same": own.to_numpy()})
    for source in (seconds, other.rename_axis("date").reset_index(), other.to_frame().to_parquet()):
        assert (sample_of(first, with_=source, mean_x="same").x[:, 0] == own).all()
    assert "one time zone" in notes_of(sample_of(first, with_=other.tz_localize(None), mean_x="same"))


def test_a_zone_counts_only_on_the_column_that_dates_the_rows():
    bars = [day + pd.Timedelta(minutes=m) for day in D.index[:40] for m in range(570, 810, 30)]
    own = D.r.set_axis(pd.DatetimeIndex(bars).tz_localize("America/New_York"))
    stamps, bar = own.index, pd.Timedelta("30min")
    for columns in (
        {"bar_start": (stamps - bar).tz_convert("UTC"), "date": stamps.tz_convert("Asia/Tokyo")},
        {"date": stamps.tz_localize(None), "bar_end": stamps + bar},
    ):
        sample = sample_of(own, with_=pd.DataFrame(columns | {"same": own.to_numpy()}), mean_x="same")
        assert sample.x[:, 0].tolist() == own.tolist()
