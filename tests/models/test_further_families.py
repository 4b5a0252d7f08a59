"""HARCH, RiskMetrics 2006, Hentschel's family, FIAPARCH and HYGARCH: peers, special cases and notes."""

import math

import numpy as np
import pytest
from arch.univariate import ARX, HARCH, RiskMetrics2006
from scipy import integrate, stats

import archcli
from archcli.errors import InputError
from tests.models.cases import full_spec
from tests.samples import FX, SP500

Y = SP500[:1000]
OTHER_SCALES = {"tau0": 900, "tau1": 2.5, "kmax": 5, "rho": 3}


@pytest.mark.parametrize(
    "family, option, peer",
    [
        ("harch", {"lags": [1, 3, 10]}, HARCH([1, 3, 10])),
        ("riskmetrics-2006", {}, RiskMetrics2006()),
        ("riskmetrics-2006", OTHER_SCALES, RiskMetrics2006(**OTHER_SCALES)),
    ],
)
def test_fits_and_forecasts_equal_archs(family, option, peer):
    theirs = ARX(Y, lags=1, volatility=peer).fit(disp="off", tol=1e-12)
    ours = archcli.fit(Y, family=family, option=option, ar=1, like="arch")
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-5)
    assert ours.fit.variances == pytest.approx(theirs.conditional_volatility[1:] ** 2, rel=1e-3)
    rows = archcli.forecast(None, ours, horizon=30).to_dict()["forecasts"]
    expected = theirs.forecast(horizon=30).residual_variance.to_numpy()[-1]
    assert [row["variance"] for row in rows] == pytest.approx(expected, rel=1e-3)


def test_riskmetrics_2006_with_one_scale_is_riskmetrics():
    one = archcli.fit(Y, family="riskmetrics-2006", option={"kmax": 1, "tau1": -1 / math.log(0.94)})
    assert one.fit.variances == pytest.approx(archcli.fit(Y, family="riskmetrics").fit.variances)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"option": "kmax=20"}, "must be below tau0"),
        ({"option": ["kmax=1", "tau0=4"]}, "must be below tau0"),
        ({"constraints": "stationary"}, "never covariance stationary"),
    ],
)
def test_what_riskmetrics_2006_refuses(options, words):
    with pytest.raises(InputError, match=words):
        archcli.fit(Y, family="riskmetrics-2006", **options)


def test_with_no_intercept_riskmetrics_2006_dies_out():
    assert "shrinks to zero" in str(archcli.properties(Y, family="riskmetrics-2006"))


@pytest.mark.parametrize(
    "wide, case, narrow, restriction",
    [
        ("harch", {"alpha5": 0, "alpha22": 0}, "arch", "alpha5 = 0, alpha22 = 0"),
        ("hentschel", {"kappa": 0}, "aparch", "kappa = 0"),
        ("hentschel", {"gamma1": 0, "delta": 2}, "nagarch", "gamma1 = 0, delta = 2"),
        ("fiaparch", {"gamma1": 0, "delta": 2}, "figarch", "gamma1 = 0, delta = 2"),
        ("hygarch", {"amplitude": 1}, "figarch", "amplitude = 1"),
    ],
)
def test_each_nests_a_simpler_family_and_compare_tests_it(wide, case, narrow, restriction):
    y = SP500[-2600:]  # long enough for a quick search
    held, nested = archcli.fit(y, family=wide, set=case), archcli.fit(y, family=narrow)
    assert held.loglik == pytest.approx(nested.loglik, abs=1e-5)
    text = str(archcli.compare(y, family=[narrow, wide]))
    assert restriction in text and "missed its maximum" not in text  # as it would say below the nested one


def test_hentschel_starts_as_aparch_does_under_archs_rule():
    values = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "gamma1": 0.4, "beta1": 0.86, "delta": 1.4}
    wide = archcli.fit(Y, family="hentschel", set=values | {"kappa": 0}, like="arch")
    assert wide.loglik == pytest.approx(archcli.fit(Y, family="aparch", set=values, like="arch").loglik)


def test_hentschels_persistence_is_exact_across_its_kink():
    values = {"mu": 0.0, "omega": 0.05, "alpha1": 0.1, "gamma1": 0.3, "kappa": 0.7, "beta1": 0.8, "delta": 1}
    density = stats.t(6, scale=math.sqrt(4 / 6)).pdf
    sides = [(-np.inf, 0.7), (0.7, np.inf)]
    mean = sum(integrate.quad(lambda z: (abs(z - 0.7) - 0.3 * (z - 0.7)) * density(z), *x)[0] for x in sides)
    found = archcli.fit(Y, family="hentschel", dist="t", set=values | {"nu": 6}).fit.statistics
    assert found["persistence"] == pytest.approx(0.8 + 0.1 * mean, abs=1e-9)


@pytest.mark.parametrize("y", [FX["sf"][-1000:], FX["cd"][-250:]], ids=["low power", "far rotation"])
def test_hentschels_guards_give_a_peak_where_a_free_search_finds_none(y):
    result = archcli.fit(y, family="hentschel")
    p = result.parameters
    assert result.converged and p["delta"] > 1 - 1e-6 and abs(p["kappa"] * p["gamma1"]) < 1 + 1e-6


@pytest.mark.parametrize("zero, idle", [("d", "amplitude"), ("amplitude", "d")])
def test_either_of_hygarchs_d_and_amplitude_means_nothing_without_the_other(zero, idle):
    result, garch = archcli.fit(SP500, family="hygarch", set={zero: 0}), archcli.fit(SP500)
    notes = " ".join(result.to_dict()["notes"])
    assert f"With {zero} at zero, {idle} means nothing" in notes and "singular" not in notes
    assert math.isnan(result.std_errors[idle])
    assert result.loglik == pytest.approx(garch.loglik, abs=1e-5)
    assert result.std_errors["beta1"] == pytest.approx(garch.std_errors["beta1"], rel=1e-3)


@pytest.mark.parametrize(
    "family, values, is_infinite",
    [
        ("hygarch", {"amplitude": 0.9}, False),
        ("hygarch", {"amplitude": 1}, True),
        ("fiaparch", {"delta": 2}, True),
    ],
)
def test_long_memory_can_have_a_finite_variance(family, values, is_infinite):
    text = str(archcli.properties(None, full_spec(family, "normal"), set=values))
    assert ("variance is infinite" in text) == is_infinite


def test_a_stationary_hygarch_has_an_amplitude_below_one():
    y = archcli.simulate(
        full_spec("hygarch", "normal"), set={"amplitude": 1.02}, nobs=3000, presample=1
    ).returns
    free, limited = (
        archcli.fit(y, family="hygarch", constraints=each) for each in ("positive", "stationary")
    )
    assert limited.converged and limited.parameters["amplitude"] < 1 < free.parameters["amplitude"]
