"""Intraday rows with gaps, and with other columns, as days."""

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli.errors import InputError

DAYS = pd.bdate_range("2011-01-03", periods=260, name="date")
STEPS = np.random.default_rng(4).standard_normal((len(DAYS), 6)) * 0.4
TIMES = DAYS.repeat(6) + pd.to_timedelta(np.tile(np.arange(10, 16), len(DAYS)), "h")
TICKS = pd.DataFrame({"price": 50 * np.exp(STEPS.ravel().cumsum() / 100)}, TIMES)
CLOSES = TICKS[5::6].set_axis(DAYS)
RV = pd.Series((STEPS**2).sum(axis=1), DAYS)
GARCH = {"mu": 0.0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}


def judged(days=CLOSES, ticks=TICKS, **options):
    result = archcli.backtest(days, intraday=ticks, proxy="realized", start=DAYS[240], set=GARCH, **options)
    return result.to_frame()["proxy"].to_numpy(), " ".join(result.notes)


def without(frame, day):
    return frame[frame.index.normalize() != DAYS[day]]


def test_whole_files_need_no_note():
    found, notes = judged()
    assert found == pytest.approx(RV[240:].to_numpy())
    assert "--intraday" not in notes and "usual" not in notes


def test_an_overnight_return_that_spans_a_lacking_day_gives_no_measure():
    found, notes = judged(ticks=without(TICKS, 250))
    assert found == pytest.approx(RV.mask(DAYS.isin(DAYS[250:252]))[240:].to_numpy(), nan_ok=True)
    assert f"({DAYS[251].date()}) the overnight return" in notes


def test_a_lacking_day_spoils_nothing_if_no_return_spans_its_moves():
    expected = RV.mask(DAYS[250] == DAYS)[240:].to_numpy()
    returns = pd.DataFrame({"r": STEPS.ravel()}, TIMES)
    assert judged(ticks=without(returns, 250))[0] == pytest.approx(expected, nan_ok=True)
    steps = np.where((DAYS[250] == DAYS)[:, None], 0.0, STEPS)  # a holiday, padded with the last close
    ticks = pd.DataFrame({"price": 50 * np.exp(steps.ravel().cumsum() / 100)}, TIMES)
    found = judged(ticks[5::6].set_axis(DAYS), without(ticks, 250))[0]
    assert found == pytest.approx(expected, nan_ok=True)


def test_a_day_that_only_the_intraday_file_has_is_noticed():
    notes = judged(without(CLOSES, 250), TICKS.drop(TIMES[1500:1504]))[1]
    assert f"({DAYS[250].date()}) --intraday has rows" in notes and "usual" not in notes


def test_short_days_of_the_intraday_file_are_noticed():
    assert "3 of the usual 6" in judged(ticks=TICKS[:-3])[1]
    assert "usual" not in judged(ticks=TICKS[:-3], to=259)[1]
    assert f"({DAYS[100].date()}) there are under three" in judged(ticks=TICKS.drop(TIMES[601:605]))[1]


def test_missing_intraday_values_follow_the_rule_for_gaps():
    ticks = TICKS.assign(price=TICKS.price.mask(TIMES[602] == TIMES))
    assert any("'price' is missing in 1 row" in note for note in archcli.fit(ticks, family="har").notes)
    with pytest.raises(InputError, match="'price' is missing in 1 row"):
        archcli.fit(ticks, family="har", missing="error")
    assert archcli.fit(ticks, family="har", missing="error", from_=DAYS[130]).nobs == 130


def test_the_days_keep_the_other_columns():
    volume = np.random.default_rng(1).uniform(size=STEPS.shape)
    model = {"family": "realized-garch", "column": "price", "mean_x": "volume(-1)"}
    built = archcli.fit(TICKS.assign(volume=volume.ravel()), **model)
    given = archcli.fit(CLOSES.assign(realized=RV, volume=volume.sum(axis=1)), **model)
    assert built.loglik == pytest.approx(given.loglik)
    saved = archcli.fit(TICKS.assign(volume=volume.ravel())[:-60], set=dict(built.params), **model)
    later = archcli.fit(TICKS.assign(volume=volume.ravel())[-60:], saved.saved_model())
    assert later.series["variance"] == pytest.approx(built.series["variance"][-10:])


def test_a_day_without_prices_adds_nothing_to_the_next_days_columns():
    ticks = TICKS.assign(volume=np.random.default_rng(1).uniform(size=len(TICKS)))
    emptied = ticks.assign(price=ticks.price.mask(TIMES.normalize() == DAYS[100]))
    model = {"family": "realized-garch", "column": "price", "mean_x": "volume(-1)"}
    assert archcli.fit(emptied, **model).loglik == pytest.approx(
        archcli.fit(without(ticks, 100), **model).loglik
    )


def test_weekly_rows_do_not_take_the_variance_of_one_day():
    with pytest.raises(InputError, match="one day, and these rows are weekly"):
        judged(frequency="weekly")


def test_each_group_takes_its_own_intraday_rows():
    days, ticks = (pd.concat([x.assign(ticker="A"), (x**2).assign(ticker="B")]) for x in (CLOSES, TICKS))
    options = {"proxy": "realized", "start": DAYS[240], "set": GARCH, "by": "ticker"}
    found = archcli.backtest(days, intraday=ticks, **options).to_frame()["mse"]
    for mse, power in zip(found, (1, 2), strict=True):
        alone = archcli.backtest(CLOSES**power, start=DAYS[240], set=GARCH).to_frame()["variance"].to_numpy()
        assert mse == pytest.approx(((power**2 * RV[240:] - alone) ** 2).mean())


def test_the_days_keep_a_slow_variable_from_a_second_file(workdir):
    months = pd.period_range("2010-07", "2011-12", freq="M").astype(str)
    pd.Series(np.sin(np.arange(18)), months, name="x").to_csv("macro.csv", index_label="date")
    values = {"mu": 0.0, "alpha1": 0.05, "gamma1": 0.08, "beta1": 0.85, "m": 0.1, "theta": 0.4, "w2": 2.0}
    model = {"family": "garch-midas", "midas": "x", "with_": "macro.csv", "option": {"lags": 4}}
    built, given = (
        archcli.backtest(data, proxy="realized", start=DAYS[200], set=values, **model).to_frame()
        for data in (TICKS, CLOSES.assign(realized=RV))
    )
    pd.testing.assert_frame_equal(built, given)
