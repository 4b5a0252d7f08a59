"""Expressions as the series and as regressors, against columns that pandas computes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import archcli
from archcli import InputError
from tests.preparing.frames import assert_holds, daily, dlog, notes_of, sample_of

D = daily()
DAY = D.index.to_series()
EXPRESSIONS = {
    "100*dlog(close)": dlog(D.close),
    "100*DLOG(Close(-2))": dlog(D.close).shift(2),
    "rate - rf(-1)": D.rate - D.rf.shift(),
    "(rate - rf)(-1)": (D.rate - D.rf).shift(),
    "rate*volume(-3)/1e3": D.rate * D.volume.shift(3) / 1000,
    "-rate^2": -(D.rate**2),
    "rate^0.5 + sqr(rf) + @sqrt(volume)": D.rate**0.5 + D.rf**0.5 + D.volume**0.5,
    "d(rate, 2)": D.rate.diff().diff(),
    "d(rate, 1, 5)": D.rate.diff().diff(5),
    "d(log(volume)*rate)": (np.log(D.volume) * D.rate).diff(),
    "@pch(close)": D.close.pct_change(),
    "@pc(close)": 100 * D.close.pct_change(),
    "@movav(rate(-1), 5)": D.rate.shift().rolling(5).mean(),
    "@movsum(volume, 22)": D.volume.rolling(22).sum(),
    "d(rate) < 0": (D.rate.diff() < 0).where(D.rate.diff().notna()),
    "rate >= 3 and not volume > 5000": (D.rate >= 3) & (D.volume <= 5000),
    "@recode(d(rate) > 0, rate, 0)": D.rate.where(D.rate.diff() > 0, 0)[1:],
    "@recode(abs(d(rate)) < 0.1, d(rate), NA)": D.rate.diff().where(D.rate.diff().abs() < 0.1),
    "@nan(d(rate), 0)": D.rate.diff().fillna(0),
    "max(d(rate), 0)": D.rate.diff().clip(0),
    "@during(2021-09-01, 2021-12-15)": DAY.between("2021-09-01", "2021-12-15"),
    '@during("2021m09 2021q4")': DAY.between("2021-09-01", "2021-12-31"),
    "@before(2021-07-01)": DAY.lt("2021-07-01"),
    "@after(2021-07-01)*rate": DAY.ge("2021-07-01") * D.rate,
    "@after(2022)(-1)": DAY.ge("2022-01-01").shift(),
    "@on(2021-06-16, 2021-11-03)": DAY.isin(pd.to_datetime(["2021-06-16", "2021-11-03"])),
    "@trend^2": pd.Series(np.arange(len(D)) ** 2, D.index),
    "@year + @quarter*@month - @day/@weekday": DAY.dt.year
    + DAY.dt.quarter * DAY.dt.month
    - DAY.dt.day / (DAY.dt.day_of_week + 1),
    "monday*rate": (DAY.dt.day_of_week == 0) * D.rate,
}


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_an_expression_is_the_series_or_a_regressor(text):
    assert_holds(sample_of(D, column=text), EXPRESSIONS[text])
    assert_holds(sample_of(D, column="r", mean_x=text), D.r, EXPRESSIONS[text])


def test_a_range_of_lags_is_one_regressor_each():
    sample = sample_of(D, column="r", mean_x=["rate(-1 to -2)", "v=log(volume(0 to -1))"])
    assert_holds(sample, D.r, D.rate.shift(1), D.rate.shift(2), np.log(D.volume), np.log(D.volume).shift())
    assert [x.key for x in sample.background.regressors] == ["rate_lag1", "rate_lag2", "v", "v_lag1"]


def test_a_name_goes_to_the_series_and_to_the_coefficient():
    fit = archcli.fit(
        D, column="excess=r - rf", mean_x="excess(-1)", variance_x="crisis=@after(2022):impulse"
    )
    found = fit.to_dict()
    assert found["series"] == "excess" and {"mean_excess_lag1", "var_crisis"} <= set(fit.params.index)
    assert fit.fit.sample.own_lags == (1, 0)
    assert_holds(fit.fit.sample, D.r - D.rf, (D.r - D.rf).shift(), DAY.ge("2022-01-01"))


def test_a_named_series_hides_a_column_of_that_name():
    assert_holds(sample_of(D, column="r=d(rate)", mean_x="r(-1)"), D.rate.diff(), D.rate.diff().shift())


def test_an_expression_takes_no_automatic_transform_but_a_given_one():
    assert_holds(sample_of(D, column="close/rate"), D.close / D.rate)
    sample = sample_of(D, column="close/rate", transform="log-returns")
    assert_holds(sample, dlog(D.close / D.rate))
    assert sample.label == "100*DLOG(CLOSE/RATE)"
    assert sample_of(D, column="r - rf", scale=100).label == "100*(R - RF)"


@pytest.mark.parametrize(
    "name", ["r-rf", "log(volume)", "day=Mon", "age=18-25", "zone=r-rf", "rate(-1)", "@trend"]
)
def test_a_column_of_that_very_name_wins(name):
    own = D.assign(**{name: D.volume / 7})
    assert_holds(sample_of(own, column=name), D.volume / 7)
    assert_holds(sample_of(own.drop(columns="rate"), column="r", mean_x=name), D.r, D.volume / 7)


def test_the_lag_of_such_a_column_is_not_taken_for_an_expression():
    assert_holds(
        sample_of(D.assign(**{"r-rf": D.volume}), column="r", mean_x="r-rf(-1)"), D.r, D.volume.shift()
    )


def test_a_column_whose_name_is_merely_alike_does_not_win():
    alike = D.assign(rate2=1.5 * D.volume, d_rate=D.volume, trend=D.rf)
    sample = sample_of(alike, column="rate^2", mean_x=["d(rate)", "@trend"])
    assert_holds(sample, D.rate**2, D.rate.diff(), pd.Series(np.arange(len(D)), D.index))
    assert_holds(sample_of(D.rename(columns={"rate": "Base Rate"}), column="base-rate"), D.rate)


def test_a_lag_spans_days_without_a_price_as_the_transform_does():
    gappy = D.assign(
        close=D.close.mask(np.arange(len(D)) % 40 == 7), rate=D.rate.mask(np.arange(len(D)) == 99)
    )
    assert_holds(sample_of(gappy, column="100*dlog(close)"), dlog(gappy.close.dropna()))
    both = gappy.dropna()
    assert_holds(
        sample_of(gappy, column=["dlog(close)", "d(rate)"]), dlog(both.close) / 100, both.rate.diff()
    )


def test_arithmetic_that_gives_no_number_is_told():
    idle = D.assign(volume=D.volume.mask(D.index == "2021-06-16", 0))
    for options in ({"column": "log(volume)"}, {"column": "r", "mean_x": "1/volume"}):
        sample = sample_of(idle, **options)
        assert sample.nobs == len(D) - 1 and "gives no number on 2021-06-16" in notes_of(sample)
        with pytest.raises(InputError, match="gives no number on 2021-06-16"):
            sample_of(idle, missing="error", **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": "dlog(clos)"}, "no column 'clos'.*Did you mean 'close'"),
        ({"column": "dlgo(close)"}, "no function 'dlgo'.*Did you mean 'dlog'"),
        ({"column": "1 + 1"}, "names no column"),
        ({"column": "d(rate"}, "expected '\\)'"),
        ({"column": "x=d(rate"}, "expected '\\)'"),
        ({"column": ["a=d(rate)", "a=d(rf)"]}, "same name"),
        ({"column": ["d(rate)", "d(rate)"]}, "same name"),
        ({"mean_x": "log(volum)"}, "'volum' in 'log\\(volum\\)'.*Did you mean 'volume'"),
        ({"mean_x": "log(rate(1))"}, "a lag looks back"),
        ({"mean_x": "abs(r)"}, "the series itself"),
        ({"mean_x": "@trnd"}, "Did you mean '@trend'"),
        ({"mean_x": "@during(2021-12-15, 2021-09-01)"}, "ends before it starts"),
        ({"mean_x": "@during(2021-12-15)"}, "write it with its dates"),
        ({"mean_x": "@after(2021-13-45)"}, "not one clear date"),
        ({"mean_x": "@after(2030)"}, "never varies"),
        ({"mean_x": "@on(2021-06-19)"}, "dates on which the sample has a row"),
        ({"mean_x": "rate > 2021-06-19"}, "only a comparison in --where"),
        ({"mean_x": "0 < rate < 3"}, "two things at a time"),
        ({"mean_x": "@movav(@movav(rate, 900), 900)"}, "too many terms"),
        ({"mean_x": "d(rate, 40)"}, "too many terms"),
        ({"mean_x": "__import__('os')"}, "no function"),
    ],
)
def test_a_fault_is_named(options, words):
    with pytest.raises(InputError, match=words):
        sample_of(D, **{"column": "r", **options})


def test_undated_rows_take_observation_numbers():
    sample = sample_of(D.reset_index(drop=True), column="r", mean_x="@during(3, 5)")
    assert np.flatnonzero(sample.x[:, 0]).tolist() == [2, 3, 4]


PIECES = "rate r d( dlog( @movav( @on( @trend ( ) ) (-1) , 2 0 + - * / ^ < == and not in to = \" ' 2021-06-16"


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES.split()), min_size=1, max_size=9),
    st.sampled_from(["column", "mean_x", "where"]),
)
def test_any_text_gives_finite_numbers_or_one_error(pieces, keyword):
    try:
        sample = sample_of(D[:90], **{"column": "rf", keyword: " ".join(pieces)})
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(sample.observed).all() and np.isfinite(sample.x).all()


def test_a_name_in_quotes_is_the_column_itself():
    prices = D.rename(columns={"close": "Adj Close", "rate": "Mkt-RF"})
    assert_holds(sample_of(prices, column='"Adj Close"'), dlog(D.close))
    assert "looks like a price level" in notes_of(sample_of(D, column="p=close"))
    for text in ("dlog(Adj Close)", "x=dlog(Adj Close)", "Mkt-RF + rf"):
        with pytest.raises(InputError, match="Put it in double quotes"):
            sample_of(prices, column=text)


def test_the_days_own_price_in_a_regressor_is_pointed_out():
    for column in ("close", "dlog(close)"):
        assert "of the very day" in notes_of(sample_of(D, column=column, mean_x="@movav(dlog(close)^2, 22)"))
        assert "of the very day" not in notes_of(sample_of(D, column=column, mean_x="log(close(-1))"))


def test_na_is_a_missing_value_and_never_a_column_in_silence():
    gappy = D.assign(rate=D.rate.mask(D.volume > 8000))
    assert_holds(sample_of(gappy, column="@recode(rate = NA, 0, rate)"), gappy.rate.fillna(0))
    assert_holds(sample_of(gappy, column="r", where="rate <> NA"), D.r[D.volume <= 8000])
    assert "gives no number" not in notes_of(sample_of(D, column="@recode(volume > 2000, r, NA)"))
    assert "gives no number" in notes_of(sample_of(D, column="@recode(volume > 2000, log(r), NA)"))
    regions = D.rename(columns={"rate": "NA"})
    assert_holds(sample_of(regions, column='d("NA")', mean_x="NA(-1)"), D.rate.diff(), D.rate.shift())
    for options in ({"column": "d(NA)"}, {"column": "x=r*NA"}, {"column": "r", "where": "NA > 0"}):
        with pytest.raises(InputError, match="a missing value or the column"):
            sample_of(regions, **options)


@pytest.mark.parametrize("paid", ["@nan(div, 0)", "@recode(div = NA, 0, div)"])
def test_a_lag_keeps_the_rows_that_the_expression_fills(paid):
    data = D.assign(div=D.rate.where(D.volume > 8000))
    total = dlog(data.close + data["div"].fillna(0))
    assert_holds(sample_of(data, column=f"100*dlog(close + {paid})"), total)
    both = sample_of(data, column=[f"a=100*dlog(close + {paid})", "r"], family="ccc")
    assert both.observed[:, 0] == pytest.approx(total[1:].to_numpy())


def test_where_asks_whether_text_is_missing():
    is_event = D.volume > 8000
    data = D.assign(event=np.where(is_event, "fomc", ""), region=np.where(is_event, "NA", "EU"))
    assert_holds(sample_of(data, column="r", where="event <> NA"), D.r[is_event])
    assert_holds(sample_of(data, column="r", where="event = NA"), D.r[~is_event])
    assert_holds(sample_of(data, column="r", where="region in (NA, EU)"), D.r)
    with pytest.raises(InputError, match="a missing value or the column"):
        sample_of(D.r, with_=D.rate.rename("NA"), where="NA <> 15")
