"""Variance targeting, in each family that has it."""

from math import exp, pi, sqrt

import numpy as np
import pytest
from scipy import stats

import archcli
from archcli.models import registry
from tests.models.cases import bare_spec, full_spec, observed, simulated
from tests.samples import FX, SP500, garch

TARGETED = [name for name in registry.FAMILIES if "targeting" in registry.family_named(name).options]
ON = {"option": {"targeting": True}}


@pytest.mark.parametrize("family", registry.FAMILIES)
def test_each_family_with_a_formula_for_its_long_run_level_has_it(family):
    """But for those in which it is no one parameter's doing, or is that of a sum that is cut."""
    spec = full_spec(family, "normal")
    fit = archcli.fit(observed(spec, simulated(spec, 300, presample=1.0)), spec).fit
    model, is_known = fit.model, fit.moments.linear and fit.statistics["long_run_volatility"]
    is_other = (
        model.hazards.long_memory or model.is_regression or family in ("constant", "garch-midas", "custom")
    )
    is_other |= model.has_hidden_state
    assert (family in TARGETED) == bool(is_known and not is_other)


@pytest.mark.parametrize("family", TARGETED)
def test_a_targeted_model_simulates_the_variance_of_its_sample(family):
    spec = full_spec(family, "normal")
    path = simulated(spec, 3000, seed=4)
    fit = archcli.fit(observed(spec, path), bare_spec(family, "normal"), no_constant=True, **ON)
    assert fit.converged and fit.parameters["target"] == pytest.approx(np.mean(path.returns**2))
    means = archcli.simulate(fit, nobs=20_000, paths=20).variances.mean(axis=1)
    # Without a formula for the mean variance, the sample stands in for one.
    slack = 0 if fit.fit.statistics["unconditional_variance"] else 0.03
    assert abs(means.mean() / fit.parameters["target"] - 1) < slack + 4 * stats.sem(means) / means.mean()


def test_egarch_has_the_sample_variance_by_nelsons_formula():
    p = archcli.fit(SP500, family="egarch", **ON).parameters
    size, sign = (p[name] * p["beta1"] ** np.arange(3000) for name in ("alpha1", "gamma1"))
    factors = sum(np.exp(x * x / 2) * stats.norm.cdf(x) for x in (size + sign, size - sign))
    assert exp(p["omega"] / (1 - p["beta1"])) * factors.prod() == pytest.approx(SP500.var(), rel=1e-5)


def test_given_values_need_only_the_target():
    given = {"mu": 0, "target": 2.0, "alpha1": 0.15, "beta1": 0.8}
    first = archcli.simulate(family="avgarch", set=given, nobs=1, burn=0, **ON).variances[0]
    mean = 0.15 * sqrt(2 / pi) + 0.8  # of c = alpha1 |z| + beta1; E s^2 / (E s)^2 = (1 - Ec^2) / (1 - E c^2)
    square = 0.15**2 + 2 * 0.15 * 0.8 * sqrt(2 / pi) + 0.8**2
    assert first == pytest.approx(2.0 * (1 - square) / (1 - mean**2))


@pytest.mark.parametrize("family", ["egarch", "tgarch", "cgarch", "realized-garch"])
def test_the_error_of_the_target_is_the_spread_of_sample_variances(family):
    spec, nobs = full_spec(family, "normal"), 20_000
    spread = simulated(spec, nobs, paths=300, seed=1).returns.var(axis=1).std()
    fit = archcli.fit(observed(spec, simulated(spec, nobs, seed=2)), bare_spec(family, "normal"), **ON)
    assert fit.std_errors["target"] == pytest.approx(spread, rel=0.25)


@pytest.mark.parametrize("method", ["joint", "two-step"])
def test_the_target_is_net_of_a_moving_average(method):
    e = garch(3000)
    fit = archcli.fit(e[1:] + 0.6 * e[:-1], ma=1, estimation_method=method, **ON)
    assert fit.parameters["target"] == pytest.approx(e.var(), rel=0.005)


def test_a_shifted_power_is_refused(refused):
    refused(
        "fit sample_data/dem_gbp.csv -f narch --option shift=true --option targeting=true",
        "no formula for its long run",
    )


@pytest.mark.parametrize("method", ["two-step", "joint"])
def test_a_margin_in_logs_is_targeted_as_it_is_alone(method):
    pair = {name: FX[name] for name in ("dm", "bp")}
    options = {"targeting": True, "margins": "egarch"}
    fit = archcli.fit(pair, family="ccc", option=options, estimation_method=method)
    alone = archcli.fit(FX["bp"], family="egarch", covariance="robust", **ON)
    assert fit.converged and fit.parameters["convexity_2"] == pytest.approx(alone.parameters["convexity"])
    if method == "two-step":  # a joint fit has another persistence, on which that error depends
        assert fit.std_errors["target_2"] == pytest.approx(alone.std_errors["target"])
    assert np.isnan(fit.std_errors["convexity_2"]) and np.isnan(alone.std_errors["convexity"])


def test_a_saved_target_gives_way_to_another_family(cli):
    assert cli("fit sample_data/dem_gbp.csv -f egarch --option targeting=true --save m.yaml").code == 0
    assert cli("fit sample_data/dem_gbp.csv -s m.yaml -f gjr --refit").code == 0
