"""What follows from a fit of several series: tests of spillover, responses, systemic risk, hedges, losses."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, optimize, stats

import archcli
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates, fitted, truth

PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns"
FX = pd.DataFrame(exchange_rates()[:600, [0, 1, 4]], columns=["dm", "bp", "sf"])


def test_a_bekk_is_tested_for_spillovers_in_each_direction():
    values = truth("bekk") | {"a1_1_2": 0.2, "a1_2_1": 0.0, "b1_2_1": 0.0, "b1_1_2": 0.0}
    found = archcli.fit(archcli.simulate(family="bekk", set=values, nobs=3000).returns, family="bekk")
    forward, back, every = found.to_dict()["spillover_tests"]
    assert [(x["from"], x["to"]) for x in (forward, back)] == [tuple(found.names), tuple(found.names[::-1])]
    assert forward["p_value"] < 1e-6 and back["p_value"] > 0.05 and every["df"] == 4
    names = ["a1_2_1", "b1_2_1"]
    estimates = found.params[names].to_numpy()
    assert back["statistic"] == pytest.approx(
        estimates @ np.linalg.solve(found.fit.covariance(names), estimates)
    )
    assert "Wald Tests of No Spillover" in str(found)
    assert list(found.to_frame()["parameter"]) == list(found.parameters)
    assert "spillover_tests" not in fitted("diagonal-bekk").to_dict()


def test_the_tests_of_spillover_count_the_falls_but_no_held_entry():
    found = archcli.fit(FX[["dm", "bp"]], family="bekk", asymmetry=1, set={"b1_1_2": 0})
    nulls = [each["null"] for each in found.to_dict()["spillover_tests"][:2]]
    assert nulls == ["a1_1_2 = 0, g1_1_2 = 0", "a1_2_1 = 0, g1_2_1 = 0, b1_2_1 = 0"]
    assert any("reject far too often" in note for note in found.notes)
    imposed = archcli.fit(FX[["dm", "bp"]], family="bekk", set={"a1_1_2": 0.1}).to_dict()["spillover_tests"]
    assert [each["from"] for each in imposed] == ["bp"]


@pytest.mark.parametrize("family", ["bekk", "vech", "factor", "ewma"])
@pytest.mark.parametrize("size", [None, (-2.0, 1.0)])
def test_responses_follow_the_equation_without_its_intercept(family, size):
    found = fitted(family)
    h, step = found.covariances[99], reference.linear_step(family, found.parameters, 2)
    e = found.residuals.to_numpy()[99] if size is None else linalg.sqrtm(h) @ size
    zero = np.zeros((2, 2))
    expected = [step(np.outer(e, e) - h, zero) - step(zero, zero)]
    while len(expected) < 100:
        expected.append(step(expected[-1], expected[-1]) - step(zero, zero))
    np.testing.assert_allclose(found.properties(shock=100, shock_size=size).responses, expected, atol=1e-11)


def test_responses_by_date_from_a_saved_model_and_in_each_format(cli, workdir):
    assert cli(f"fit {PAIR} -f diagonal-bekk --save m.yaml --series s.csv").code == 0
    day = pd.read_csv("s.csv", index_col="date").loc["1985-09-23"]
    first = archcli.load("m.yaml").parameters["a1_1_1"] ** 2 * (day["residual_dm"] ** 2 - day["variance_dm"])
    found = cli("properties sample_data/fx.csv -s m.yaml --shock 1985-09-21 --horizon 3 --format json").json()
    assert found["responses"][0]["covariance"][0][0] == pytest.approx(first) and len(found["responses"]) == 3
    assert any("1985-09-23" in note for note in found["notes"])
    done = cli("properties -s m.yaml --shock-size=-2,1 --format csv --plot p.svg")
    assert (
        done.out.startswith("step,variance_dm,variance_bp,covariance_dm_bp\n") and done.out.count("\n") == 101
    )
    with_data = archcli.properties("sample_data/fx.csv", "m.yaml", shock_size=[-2, 1]).to_frame()
    np.testing.assert_allclose(np.loadtxt(done.out.splitlines()[1:], delimiter=","), with_data, rtol=1e-8)
    assert "<svg" in (workdir / "p.svg").read_text()


@pytest.mark.parametrize("dist", ["normal", "t"])
def test_covar_and_mes_are_those_of_the_joint_density(dist):
    found = archcli.fit(FX, family="ccc", dist=dist)
    ahead = found.forecast(1, system="sf", var=2.5)
    nu, pair = found.parameters.get("nu", 1e8), np.ix_([0, 2], [0, 2])
    mean, shape = ahead.means[0, [0, 2]], ahead.covariances[0][pair] * (nu - 2) / nu
    joint, sizes = stats.multivariate_t(mean, shape, df=nu), np.sqrt(shape.diagonal())
    var = stats.t.ppf(0.025, nu, mean, sizes)

    def system_var(given):
        def below(level):
            return integrate.quad(lambda s: joint.pdf([given, s]), -np.inf, level)[0]

        whole = stats.t.pdf(given, nu, mean[0], sizes[0])
        return optimize.brentq(lambda level: below(level) / whole - 0.025, -9, 3, xtol=1e-7)

    row, draws = ahead.to_frame().iloc[0], joint.rvs(2_000_000, random_state=0)
    assert row["covar_2.5_dm"] == pytest.approx(system_var(var[0]), abs=1e-5)
    assert row["delta_covar_2.5_dm"] == pytest.approx(row["covar_2.5_dm"] - system_var(mean[0]), abs=1e-5)
    assert row["mes_2.5_dm"] == pytest.approx(draws[draws[:, 1] < var[1], 0].mean(), rel=0.01)
    assert ahead.to_dict()["forecasts"][0]["mes_2.5_bp"] == row["mes_2.5_bp"] and "mes_2.5_sf" not in row


def test_each_day_of_a_fit_has_the_systemic_risk_that_was_forecast_for_it():
    held = archcli.fit(FX, family="dcc", ar=1).parameters
    model = {"family": "dcc", "ar": 1, "set": held, "system": "BP", "var": 5, "presample": 1.0}
    found, ahead = archcli.fit(FX, **model), archcli.forecast(FX[:-1], horizon=1, **model).to_frame()
    for name in ("covar_5_dm", "delta_covar_5_sf", "mes_5_sf"):
        assert found.series[name][-1] == pytest.approx(ahead[name][0])
        assert found.to_dict()["systemic_risk"][name] == pytest.approx(found.series[name].mean())


def test_hedges_remove_the_variance_that_they_say():
    found = archcli.fit(FX, family="dcc", hedge=True)
    row = next(x for x in found.to_dict()["hedges"] if (x["position"], x["hedge"]) == ("sf", "dm"))
    ratios, line = found.covariances[:, 2, 0] / found.covariances[:, 0, 0], stats.linregress(FX.dm, FX.sf)
    np.testing.assert_allclose(found.series["hedge_sf_dm"], ratios)
    assert (row["mean_ratio"], row["sd_ratio"]) == pytest.approx((ratios.mean(), ratios.std()))
    assert row["effectiveness"] == pytest.approx(1 - np.var(FX.sf - ratios * FX.dm) / np.var(FX.sf))
    assert (row["constant_ratio"], row["constant_effectiveness"]) == pytest.approx(
        (line.slope, line.rvalue**2)
    )
    ahead = found.forecast(1)
    h, hedged = ahead.covariances[0], np.array([-ahead.to_frame()["hedge_sf_dm"][0], 0, 1])
    assert ahead.to_frame()["effectiveness_dm_sf"][0] == pytest.approx(1 - hedged @ h @ hedged / h[2, 2])


@cache
def rolled(**options):
    return archcli.backtest(FX, family="ccc,dcc", window=590, matrices=True, **options)


def test_a_backtest_keeps_the_matrix_that_a_fit_of_each_window_forecasts():
    rows, summary = rolled().to_frame(), rolled().to_dict()
    row, ahead = rows.iloc[-1], archcli.forecast(FX[9:599], family="dcc", horizon=1)
    h, e = ahead.covariances[0], FX.to_numpy()[-1] - ahead.means[0]
    found = row[["actual_bp", "mean_sf", "variance_dm", "covariance_bp_sf", "matrix_qlike", "frobenius"]]
    qlike = np.log(np.linalg.det(h)) + e @ np.linalg.inv(h) @ e
    expected = [FX.bp[599], ahead.means[0, 2], h[0, 0], h[1, 2], qlike, np.sum((np.outer(e, e) - h) ** 2)]
    assert list(found) == pytest.approx(expected, rel=1e-6)
    own, model = rows[10:], summary["models"][1]
    assert model["losses"]["frobenius"] == pytest.approx(own["frobenius"].mean())
    hedged = own["actual_dm"] - own["covariance_dm_bp"] / own["variance_bp"] * own["actual_bp"]
    assert model["hedges"][0]["effectiveness"] == pytest.approx(1 - hedged.var() / own["actual_dm"].var())
    assert "matrix_qlike" in [each["loss"] for each in summary["diebold_mariano"]]
    assert "Hedges, out of sample" in str(rolled())


def test_the_matrix_of_summed_returns_holds_the_variance_of_any_portfolio():
    rows = rolled(horizon=3, cumulative=True, ar=1, method="analytic", weights="1,-2,0").to_frame()
    portfolio = rows["variance_dm"] + 4 * rows["variance_bp"] - 4 * rows["covariance_dm_bp"]
    np.testing.assert_allclose(portfolio, rows["variance"])
    for stem in ("actual", "mean"):
        np.testing.assert_allclose(rows[f"{stem}_dm"] - 2 * rows[f"{stem}_bp"], rows[stem])


def test_streamed_rows_are_those_of_the_report(cli):
    line = f"backtest {PAIR} -f copula --window 1860 --matrices --paths 500"
    streamed, whole = cli(f"{line} --format csv").out.splitlines(), cli(f"{line} --format json").json()
    assert streamed[0].split(",") == list(whole["forecasts"][0])
    assert float(streamed[-1].split(",")[-1]) == whole["forecasts"][-1]["frobenius"]


@pytest.mark.parametrize("command", ["forecast", "properties"])
def test_a_saved_system_takes_no_other_columns(cli, refused, command):
    assert cli(f"fit {PAIR} -f scalar-bekk --save m.yaml").code == 0
    for columns in ("-c bp -c dm", "-c dm -c sf", "-c dm", "-c dm -c bp -c sf"):
        refused(f"{command} -s m.yaml {columns}", "is of dm and bp")
    assert cli(f"{command} -s m.yaml -c DM -c bp").code == 0


WIDE = np.random.default_rng(0).normal(size=(4000, 45))


@pytest.mark.parametrize(
    ("call", "options", "words"),
    [
        ("fit", {"family": "go-garch"}, "at most 12 series"),
        ("fit", {"family": "dcc", "system": "market"}, "none of the series"),
        ("forecast", {"family": "dcc", "horizon": 10_000}, "Lower --horizon"),
        ("forecast", {"family": "dcc", "bands": True}, "at most 40 series"),
        ("forecast", {"family": "copula", "weights": "equal"}, "at most 40 series"),
        ("forecast", {"family": "copula", "system": 1}, "a copula has neither"),
        ("forecast", {"family": "dcc", "weights": "1,2"}, "needs 45 numbers"),
        ("backtest", {"family": "dcc", "matrices": True}, "--matrices keeps at most"),
        ("backtest", {"family": "copula"}, "at most 40 series"),
        ("properties", {"family": "dcc", "shock": 5}, "not linear"),
        ("properties", {"family": "ewma", "shock": 4001}, "outside the sample"),
        ("properties", {"family": "ewma", "shock_size": "1,2"}, "needs 45 numbers"),
    ],
)
def test_a_request_that_cannot_be_served_is_refused_before_any_fit(monkeypatch, call, options, words):
    def fail(*_):
        raise AssertionError("it began to fit")

    monkeypatch.setattr("archcli.estimation.objective.Objective.__init__", fail)
    with pytest.raises(archcli.InputError, match=words):
        getattr(archcli, call)(WIDE, **options)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"properties {PAIR} -f bekk --asymmetry 1 --shock 5", "not linear"),
        (f"properties {PAIR} -f bekk --shock 1979-06-01", "outside the sample"),
        (f"properties {PAIR} -f bekk --horizon 5", "Add --shock"),
        (f"fit {PAIR} -f bekk --var 5", "Add --system"),
        ("fit sample_data/dem_gbp.csv --hedge", "needs a multivariate family"),
        ("backtest sample_data/dem_gbp.csv --matrices", "needs a multivariate family"),
    ],
)
def test_a_flag_out_of_place_is_refused(refused, line, words):
    refused(line, words)


def test_the_matrix_of_a_later_step_holds_what_a_var_passes_on():
    values = {"m_1_1": 1, "m_1_2": 0.5, "m_2_2": 2, "alpha1": 0, "beta1": 0}
    values |= {"ar1_1_1": 0.7, "ar1_1_2": 0, "ar1_2_1": 0, "ar1_2_2": 0.5}
    model = {"family": "scalar-bekk", "no_constant": True, "ar": 1, "set": values, "method": "analytic"}
    row = archcli.backtest(FX[["dm", "bp"]], window=590, horizon=3, matrices=True, **model).to_frame().iloc[0]
    assert row["variance_dm"] == pytest.approx(1 + 0.7**2 + 0.7**4)
    assert row["covariance_dm_bp"] == pytest.approx(0.5 * (1 + 0.35 + 0.35**2))


def test_a_matrix_loss_can_choose_the_confidence_set():
    found = archcli.backtest(
        FX, family="ewma,ccc", window=540, refit_every=60, matrices=True, loss="frobenius"
    )
    best = np.argmin([each["losses"]["frobenius"] for each in found.to_dict()["models"]])
    assert found.to_dict()["loss"] == "frobenius" and found.to_dict()["mcs"][best]["p_value"] == 1
    with pytest.raises(archcli.InputError, match="Add --matrices"):
        archcli.backtest(FX, family="ewma,ccc", loss="matrix-qlike")


def test_a_shock_goes_by_name():
    found = archcli.fit(FX, family="ewma").properties(shock_size=pd.Series({"sf": 1, "bp": -2, "dm": 0}))
    assert found.to_dict()["shock"]["size"] == [0, -2, 1]


@pytest.mark.parametrize(
    "shock, row, said", [(1984, None, "first observation"), (1800, 1799, "no year"), (300, 299, None)]
)
def test_a_shock_is_a_year_only_if_the_sample_has_it(cli, shock, row, said):
    found = cli(f"properties {PAIR} -f ewma --shock {shock} --format json").json()
    dates = pd.read_csv("sample_data/fx.csv")["date"]
    assert found["shock"]["date"] == (dates[row] if row else dates[dates >= "1984"].min())
    notes = [note for note in found["notes"] if "--shock" in note]
    assert [said in note for note in notes] == [True] * bool(said)


def test_what_an_output_leaves_out_is_said(cli):
    for more in ("--format csv", "--split 1984"):
        assert "--hedge has no effect" in cli(f"fit {PAIR} -f ccc --hedge {more}").err
    assert cli(f"fit {PAIR} -f ccc --save m.yaml").code == 0
    assert "saved model is of dm and bp" in cli("forecast sample_data/fx.csv -s m.yaml -c cd -c sf").out
