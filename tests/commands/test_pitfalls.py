"""Faults that users report in other packages. G is a GARCH(1,1) with omega 0.05, alpha 0.1 and beta 0.85."""

import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import archcli
from tests.samples import ROOT, garch

G = garch()
TRUE = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def said(result):
    return " ".join(result.notes)


def column(result, name):
    return np.array([row[name] for row in result.to_dict()["forecasts"]])


def test_tiny_returns_give_the_same_egarch_t_fit():
    plain, tiny = (archcli.fit(G * factor, family="egarch", dist="t") for factor in (1, 1e-4))
    assert tiny.converged and tiny.loglik == pytest.approx(plain.loglik - len(G) * math.log(1e-4), abs=1e-6)
    assert tiny.parameters["omega"] == pytest.approx(
        plain.parameters["omega"] + (1 - plain.parameters["beta1"]) * math.log(1e-8), rel=1e-5
    )
    assert tiny.loglik > stats.norm.logpdf(G * 1e-4, G.mean() * 1e-4, G.std() * 1e-4).sum()


def test_estimates_move_smoothly_as_rows_are_added():
    y = archcli.simulate(dist="t", set=TRUE | {"nu": 6}, nobs=1540).returns / 100
    fits = [archcli.fit(y[:n], ar=2, dist="t") for n in range(1500, 1540)]
    steps = np.diff([list(fit.parameters.values()) for fit in fits], axis=0)
    assert (
        all(fit.converged for fit in fits)
        and (abs(steps) < 0.5 * np.array(list(fits[0].std_errors.values()))).all()
    )


@pytest.mark.parametrize("family", ["garch", "gjr", "egarch"])
def test_an_outlier_of_fifty_standard_deviations(family):
    y = np.where(np.arange(len(G)) == 900, 50 * G.std(), G)
    result = archcli.fit(y, family=family)
    assert result.converged or "did not converge" in said(result)
    assert "The value at 901 " in said(result)
    assert result.loglik >= stats.norm.logpdf(y, y.mean(), y.std()).sum() - 1e-6


def test_a_long_persistent_fat_tailed_series_with_zeros():
    truth = {"mu": 0, "omega": 0.001, "alpha1": 0.05, "beta1": 0.949, "nu": 3}
    y = archcli.simulate(dist="t", set=truth, nobs=250_000).returns
    y[np.random.default_rng(0).random(len(y)) < 0.1] = 0
    result = archcli.fit(y, dist="t")
    assert result.converged and result.parameters["beta1"] == pytest.approx(0.949, abs=0.01)


@pytest.mark.parametrize(
    "line", ["fit -s specs/aparch.yaml", "forecast -s specs/egarch.yaml", "simulate -s specs/gjr.yaml"]
)
def test_the_same_command_gives_the_same_bytes(line):
    command = [sys.executable, "-m", "archcli", *line.split(), "--format", "json"]
    first, second = (
        subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout for _ in range(2)
    )
    assert first == second


def test_rising_volatility_is_flagged_and_has_no_long_run():
    result = archcli.fit(np.random.default_rng(1).standard_normal(250) * np.exp(np.linspace(0, 4, 250)))
    statistics = result.to_dict()["statistics"]
    assert (
        statistics["persistence"] >= 1
        and statistics["unconditional_variance"] is statistics["half_life"] is None
    )
    assert "at or above one" in said(result)


def test_white_noise_has_no_huge_z_statistic():
    results = [archcli.fit(np.random.default_rng(seed).standard_normal(2000)) for seed in range(8)]
    assert all(result.converged and "beta1 is not identified" in said(result) for result in results)
    assert all(result.to_dict()["parameters"]["beta1"]["z"] is None for result in results)
    on_bound = [result for result in results if result.parameters["alpha1"] == 0]
    assert on_bound and all("alpha1 is on its bound" in said(result) for result in on_bound)


def test_ten_rows_are_refused_with_the_number_needed():
    with pytest.raises(archcli.InputError, match="needs at least 50 observations"):
        archcli.fit(G[:10], ar=2, ma=2, arch=2, garch=2)


@pytest.mark.parametrize("kind", ["opg", "hessian", "robust", "all"])
def test_a_singular_information_matrix_gives_na_and_the_reason(kind):
    result = archcli.fit(
        G, equation="h = a + b + alpha*e(-1)^2", start={"a": 0.3, "b": 0.3, "alpha": 0.1}, covariance=kind
    )
    assert math.isnan(result.std_errors["a"]) and result.std_errors["alpha"] > 0
    assert "do not identify a and b" in said(result)
    assert all("NA" in result.render(format) for format in ("table", "markdown", "latex"))


@pytest.mark.parametrize(
    "flags, words",
    [
        ("fit DATA --asymmetry 1", "no option 'asymmetry'"),
        ("fit DATA -f arch --garch 1", "no option 'garch'"),
        ("fit DATA --set nu=5", "no parameter 'nu'"),
        ("fit DATA --estimation-method two-step --in-mean std", "depends on the variance"),
        ("fit DATA -f igarch --constraints stationary", "never covariance stationary"),
        ("fit DATA -f sv --presample 0", "--presample positive"),
        ("fit DATA -f figarch --constraints stationary", "never covariance stationary"),
        ("fit DATA -f lstgarch --variance-x after_closure:impulse", "multiplicative"),
        ("forecast DATA --future DATA", "no regressors"),
        ("forecast DATA --weights 1", "multivariate"),
        ("simulate -s specs/gjr.yaml --shocks DATA --burn 5", "does not go with"),
        ("simulate -s specs/gjr.yaml --presample backcast", "Give --presample a number"),
    ],
)
def test_no_option_is_accepted_and_ignored(refused, flags, words):
    refused(flags.replace("DATA", "sample_data/dem_gbp.csv"), words)


def test_a_variance_regressor_in_the_billions_with_a_negative_effect():
    rng = np.random.default_rng(2)
    volume = rng.uniform(1e9, 5e9, 4000)
    y = rng.standard_normal(4000) * np.sqrt(3 - 5e-10 * volume)
    result = archcli.fit({"return": y, "volume": volume}, family="arch", variance_x="volume")
    assert result.converged and result.parameters["var_volume"] == pytest.approx(-5e-10, rel=0.15)


def test_a_lagged_regressor_adjusts_the_sample(cli):
    table = cli("fit sample_data/sp500.csv --variance-x vix(-1) -f egarch").out
    assert "Sample (adjusted): 2014-01-06 2018-12-31" in table and "after adjustments" in table


def test_a_forecast_says_which_future_values_it_needs(cli, refused, workdir):
    line = "forecast sample_data/sp500.csv --variance-x vix(-1) -f egarch --horizon 3"
    refused(line, "vix", "--future")
    (workdir / "ahead.csv").write_text("vix\n20\n60\n20\n")
    rows = cli(f"{line} --future ahead.csv --format json").json()["forecasts"]
    assert rows[2]["variance"] > 2 * rows[1]["variance"]


def test_five_rows_with_their_dates_and_step_one_by_hand(cli):
    flags = "sample_data/sp500.csv --calendar NYSE --format json"
    p = {
        name: row["estimate"] for name, row in cli(f"fit {flags} --series s.csv").json()["parameters"].items()
    }
    e, h = np.loadtxt("s.csv", delimiter=",", skiprows=1, usecols=(3, 4))[-1]
    forecast = cli(f"forecast {flags} --horizon 5").json()
    assert forecast["origin"] == "2018-12-31"
    assert [row["date"][5:] for row in forecast["forecasts"]] == ["01-02", "01-03", "01-04", "01-07", "01-08"]
    assert forecast["forecasts"][0]["variance"] == pytest.approx(
        p["omega"] + p["alpha1"] * e**2 + p["beta1"] * h
    )


def test_after_a_calm_spell_the_variance_rises_to_its_long_run_level():
    variances = column(
        archcli.forecast(np.append(G, G[:60] / 100), set=TRUE, horizon=400, paths=200), "variance"
    )
    assert variances == pytest.approx(1 + 0.95 ** np.arange(400) * (0.05 / 0.15 - 1), rel=1e-3)


def test_a_t_var_uses_the_unit_variance_quantile_once():
    result = archcli.forecast(G, dist="t", set=TRUE | {"mu": 0.1, "nu": 5}, horizon=1, var=1)
    errors = stats.t(5, 0.1, math.sqrt(column(result, "variance")[0] * 3 / 5))
    assert column(result, "var_1")[0] == pytest.approx(errors.ppf(0.01))
    assert column(result, "es_1")[0] == pytest.approx(errors.expect(ub=errors.ppf(0.01)) / 0.01)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_arch_test_after_an_ar_mean_uses_its_sample_at_any_scale():
    from statsmodels.stats.diagnostic import het_arch

    design = np.column_stack([np.ones(len(G) - 2), G[1:-1], G[:-2]])
    expected = het_arch(G[2:] - design @ np.linalg.lstsq(design, G[2:])[0], 5)
    for factor in (1, 1e-3):
        found = {
            test["name"]: test["statistic"] for test in archcli.test_arch(G * factor, ar=2).to_dict()["tests"]
        }
        assert (found["lm"], found["f"]) == pytest.approx((expected[0], expected[2]), rel=1e-7)


def test_from_a_holiday_starts_at_the_next_row(cli):
    assert (
        cli("fit sample_data/sp500.csv --from 2016-07-04 --format json").json()["sample"]["from"]
        == "2016-07-05"
    )


def test_an_egarch_that_runs_into_instability_stops_at_its_edge_and_says_so(cli):
    result = cli(
        "fit sample_data/sp500.csv -f egarch -d t --from 2002-08-06 --to 2006-07-26 --format json"
    ).json()
    assert result["parameters"]["alpha1"]["estimate"] == 0 and "amplify its own errors" in " ".join(
        result["notes"]
    )


def test_many_zero_returns_are_said():
    assert "33% of the values are exactly zero" in said(
        archcli.fit(np.where(np.arange(1998) % 3, G[:1998], 0))
    )
