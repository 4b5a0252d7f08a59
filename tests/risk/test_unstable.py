"""Backtests whose filter collapses or explodes, and crashes that must not pass for that."""

import numpy as np
import pandas as pd
import pytest

import archcli
from archcli.estimation.problem import result_at
from archcli.estimation.warm import Refitter
from archcli.models.parameters import Values
from archcli.studies.backtest import accuracy, rolling
from archcli.studies.monitor import Monitor
from tests.risk.series import TRUTH, garch, table, wide

pytestmark = pytest.mark.filterwarnings("error")
# A large shock lowers this variance, which makes the next shock larger still.
FRAGILE = {"mu": 0.0, "omega": 0.04, "alpha1": -0.05, "gamma1": 0.0, "beta1": 0.5}
SET = " ".join(f"--set {name}={value}" for name, value in FRAGILE.items())


def with_shock(y, row, size):
    y = y.copy()
    y[row] = size
    return y


def test_a_collapse_is_flagged_from_the_day_after_it(cli):
    frame = wide(160, 2)
    frame.iloc[154, 1] = 90.0
    frame.to_csv("wide.csv")
    log_h, expected = 0.0, []
    for value in frame.s1:
        expected.append(np.exp(log_h))
        log_h = 0.04 - 0.05 * abs(value) / np.exp(log_h / 2) + 0.5 * log_h
    line = f"backtest wide.csv -f egarch {SET} --window 150"
    done = cli(f"{line} -c s1 --format csv")
    usual = (frame.s1**2).rolling(150).median().shift()[150:].to_numpy() / 0.455
    found, is_low = table(done), expected[150:] < usual / 5
    assert found.variance.tolist() == pytest.approx(expected[150:]) and is_low.argmax() == 5
    assert (found.status == "unstable").tolist() == is_low.tolist()
    assert f"exploded in {is_low.sum()} of 10 forecasts (for {found.date[5]}" in done.err
    assert cli(f"{line} -c s1 --format json").json()["models"][0]["unstable_rows"] == is_low.sum()
    done = cli(f"{line} --all-columns --format csv")
    assert table(done).unstable_rows.tolist() == [0, is_low.sum()] and "1 of 2 series (s1)" in done.err


def test_the_bootstrap_does_not_draw_on_a_past_collapse_in_silence():
    y, options = with_shock(garch(152), 60, 120.0), {"family": "egarch", "set": FRAGILE, "window": 150}
    assert set(archcli.backtest(y, **options).to_frame().status) == {"filtered"}
    assert set(archcli.backtest(y, method="bootstrap", **options).to_frame().status) == {"unstable"}


@pytest.mark.parametrize("window", [200, 400, 640])
def test_a_summary_of_an_explosion_does_not_overflow(cli, workdir, window):
    wide(window + 12, 1).to_csv("y.csv")
    for name, beta in (("wild", 3), ("calm", 0.85)):
        (workdir / f"{name}.yaml").write_text(f"parameters: {TRUTH | {'beta1': beta}}")
    line = f"backtest y.csv -s wild.yaml -s calm.yaml --window {window}"
    assert "unstable rows: 12" in cli(line).out
    found = cli(f"{line} --format json").json()
    wild, h = found["models"][0], pd.DataFrame(found["forecasts"]).variance[:12].to_numpy()
    assert [model["unstable_rows"] for model in found["models"]] == [12, 0] and h.min() > 3.0**window / 100
    expected = h.max() * np.sqrt(np.mean((h / h.max()) ** 2))
    assert wild["forecast_evaluation"]["variance"]["rmse"] == pytest.approx(expected)


def test_diebold_mariano_has_no_units():
    differences = garch(50)
    small, large = (accuracy.diebold_mariano(differences * unit, 1)["statistic"] for unit in (1, 1e200))
    assert large == pytest.approx(small)


def test_one_collapsed_series_cannot_hide_in_a_portfolio():
    values = {f"{name}_{i}": value for name, value in TRUTH.items() for i in (1, 2)} | {"r_1_2": 0.0}
    options = {"family": "ccc", "window": 150, "column": ["s0", "s1"]}
    for change, status in (({}, "filtered"), ({"omega_2": 1e-5, "alpha1_2": 1e-5}, "unstable")):
        found = archcli.backtest(wide(153, 2), set=values | change, **options).to_frame()
        assert set(found.status) == {status} and found.variance.min() > 0.1


@pytest.mark.parametrize(
    "model",
    [
        {"set": TRUTH},
        {"family": "arch", "set": {"mu": 0, "omega": 0.7, "alpha1": 0.3}},
        {"family": "constant"},
        {"refit_every": 10},
        {"set": TRUTH | {"beta1": 0.9}, "horizon": 200},
    ],
)
def test_a_crash_of_25_standard_deviations_is_no_instability(model):
    y = with_shock(garch(529 + model.get("horizon", 1)), 505, -25.0)
    found = archcli.backtest(y, window=500, method="analytic", **model).to_frame()
    assert set(found.status) <= {"refitted", "filtered"}


def test_a_filter_that_goes_astray_between_refits_is_refitted(monkeypatch, tmp_path):
    y, real = garch(320), Refitter.__call__
    y[299:305] = 1, -1, 1, -1, 1, 0
    steep = {"mu": 0.0, "omega": 1e-4, "alpha1": 1.0, "beta1": 0.0}

    def fragile_at_first(self, sample):
        if sample.numbers[-1] > 304:
            return real(self, sample)
        return result_at(self.problem.spec, self.problem.model, Values(steep), sample)

    monkeypatch.setattr(Refitter, "__call__", fragile_at_first)
    monkeypatch.setattr(rolling, "QUICK_STRETCH", 10)
    options = {"window": 300, "refit_every": 10}
    report = archcli.backtest(y, monitor=Monitor(None, str(tmp_path / "log")), **options)
    found, fit = report.to_frame(), archcli.fit(y[5:305])
    assert found.status[:10].tolist() == ["refitted", *["filtered"] * 4, "repaired", *["filtered"] * 4]
    for row in (5, 6):
        expected = archcli.forecast(y[row : row + 300], fit, horizon=1).columns["variance"][0]
        assert found.variance[row] == pytest.approx(expected)
    assert "1 of 20 forecasts (for 306)" in report.notes[0] and "3 fits" in report.render()
    resumed = archcli.backtest(y, monitor=Monitor(None, str(tmp_path / "log"), True), **options)
    assert resumed.render("json") == report.render("json")


def test_a_refit_that_is_itself_astray_is_flagged_and_tried_only_once_more(monkeypatch):
    fits = []

    def explosive(self, sample):
        fits.append(sample.numbers[-1])
        return result_at(self.problem.spec, self.problem.model, Values(TRUTH | {"beta1": 1.2}), sample)

    monkeypatch.setattr(Refitter, "__call__", explosive)
    assert set(archcli.backtest(garch(108), window=100, refit_every=4).to_frame().status) == {"unstable"}
    assert fits == [100, 101, 104, 105]
