from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import archcli
from tests.risk.series import garch

DAYS = pd.read_csv(Path(__file__).parents[2] / "sample_data/sp500.csv")[-620:-5].reset_index(drop=True)
RANGE, BODY = 100 * np.log(DAYS.high / DAYS.low), 100 * np.log(DAYS.close / DAYS.open)
BY_HAND = {
    "parkinson": RANGE**2 / (4 * np.log(2)),
    "garman_klass": 0.5 * RANGE**2 - (2 * np.log(2) - 1) * BODY**2,
    "implied_vix": DAYS.vix**2 / 252,
    "squared_vix": DAYS.vix**2,
}
MOMENTS = pd.bdate_range("2020-01-01", periods=320).to_numpy()[:, None] + np.arange(10, 16) * np.timedelta64(
    1, "h"
)
TICKS = pd.DataFrame({"time": MOMENTS.ravel(), "price": 50 * np.exp(garch(MOMENTS.size).cumsum() / 300)})
DAILY = (
    TICKS.assign(rv=(100 * np.log(TICKS.price).diff()) ** 2)
    .groupby(TICKS.time.dt.normalize().rename("date"))
    .agg(price=("price", "last"), rv=("rv", lambda day: day.sum(skipna=False)))
)


@pytest.mark.parametrize("name", BY_HAND)
def test_a_proxy_is_its_formula(name):
    report = archcli.backtest(DAYS, window=600, proxy=name)
    found, expected = report.to_frame(), BY_HAND[name][601:].to_numpy()
    assert found.proxy.tolist() == pytest.approx(expected.tolist())
    assert report.evaluation.models[0]["losses"]["mse"] == pytest.approx(
        np.mean((expected - found.variance) ** 2)
    )


def test_a_proxy_in_other_units_is_flagged():
    assert "other units" in archcli.backtest(DAYS, window=400, refit_every=500, proxy="vix").notes[-1]


def test_a_high_below_the_low_is_refused():
    with pytest.raises(archcli.InputError, match="row 4: 'parkinson' needs"):
        archcli.backtest(DAYS.assign(high=DAYS.high.mask(DAYS.index == 3, 1)), proxy="parkinson")


@pytest.mark.parametrize(("data", "intraday"), [(TICKS, None), (DAILY[["price"]], TICKS)])
def test_realised_variance_is_built_from_intraday_rows(data, intraday):
    options = {"window": 300, "refit_every": 50}
    built = archcli.backtest(data, intraday=intraday, proxy="realized", variance_x="realized(-1)", **options)
    expected = archcli.backtest(DAILY, proxy="rv", variance_x="rv(-1)", **options)
    pd.testing.assert_frame_equal(built.to_frame(), expected.to_frame())


@pytest.mark.parametrize("name", BY_HAND)
def test_a_proxy_can_be_a_variance_regressor(name):
    built = archcli.forecast(DAYS, variance_x=f"{name}(-1)", horizon=1).to_frame()
    expected = archcli.forecast(DAYS.assign(own=BY_HAND[name]), variance_x="own(-1)", horizon=1).to_frame()
    pd.testing.assert_frame_equal(built, expected)


def test_a_fit_on_intraday_rows_with_realised_variance_is_daily():
    built, expected = archcli.fit(TICKS, variance_x="realized(-1)"), archcli.fit(DAILY, variance_x="rv(-1)")
    assert (built.nobs, built.loglik) == pytest.approx((318, expected.loglik))


def test_a_days_own_range_cannot_explain_its_variance():
    with pytest.raises(archcli.InputError, match=r"parkinson\(-1\)"):
        archcli.fit(DAYS, variance_x="parkinson")


def test_a_column_of_realised_variance_serves_under_either_spelling():
    days = DAILY.rename(columns={"rv": "realised"})
    rows = archcli.backtest(days, window=300, refit_every=50, proxy="realized").to_frame()
    assert rows.proxy.tolist() == pytest.approx(DAILY.rv[-len(rows) :].tolist())


def test_realised_variance_from_another_series_is_flagged():
    def notes(days):
        return archcli.backtest(days, window=300, refit_every=50, proxy="realized", intraday=TICKS).notes

    flag = "--intraday has no column 'close', so the realised variance is that of 'price'."
    assert flag in notes(DAILY.price.rename("close"))
    assert not any("--intraday" in note for note in notes(DAILY.price))
