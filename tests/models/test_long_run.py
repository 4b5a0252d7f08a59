"""Half-lives, the cap on persistence, and paths that run away."""

import numpy as np
import pytest

import archcli
from tests.samples import garch

STEPS = np.arange(400)


def halved(effects):
    """The last fall below half of the first effect, at a steady rate between two steps."""
    ratio = abs(effects / effects[0])
    k = np.flatnonzero(ratio > 0.5)[-1]
    return k + np.log(0.5 / ratio[k]) / np.log(ratio[k + 1] / ratio[k])


def effects_on_forecast(to_level, **model):
    """By two forecasts, after a last day with and without a large shock."""
    y = garch(300)
    calm, shocked = (
        np.mean(
            [
                to_level(
                    archcli.forecast(
                        np.append(y, e), horizon=400, method="analytic", presample=1.0, **model
                    ).columns["variance"]
                )
                for e in (size, -size)
            ],
            axis=0,
        )
        for size in (1e-9, 3.0)
    )
    return shocked - calm


@pytest.mark.parametrize(
    "family, orders, values",
    [
        ("garch", {"arch": 2}, {"alpha1": 0.15, "alpha2": -0.05, "beta1": 0.88}),
        ("garch", {"arch": 2}, {"alpha1": 0.05, "alpha2": 0.08, "beta1": 0.8}),
        ("garch", {"garch": 2}, {"alpha1": 0.1, "beta1": 0.3, "beta2": 0.55}),
        ("arch", {"arch": 3}, {"alpha1": 0.4, "alpha2": 0.1, "alpha3": 0.2}),
        ("gjr", {"arch": 2}, {"alpha1": 0.1, "alpha2": -0.05, "gamma1": 0.1, "beta1": 0.87}),
        ("egarch", {"arch": 2}, {"alpha1": 0.3, "alpha2": -0.2, "gamma1": -0.1, "beta1": 0.97}),
        ("cgarch", {}, {"rho": 0.99, "phi": 0.04, "alpha1": 0.15, "beta1": 0.55}),
        ("cgarch", {"asymmetry": 1}, {"rho": 0.98, "phi": 0.04, "alpha1": 0.05, "gamma1": 0.1, "beta1": 0.7}),
    ],
)
def test_the_half_life_is_that_of_a_shock_s_effect_on_the_forecast(family, orders, values):
    model = {"family": family, **orders, "set": {"mu": 0.0, "omega": 0.05} | values}
    expected = halved(effects_on_forecast(np.log if family == "egarch" else np.array, **model))
    tolerance = 0.1 if "gamma1" in values and family == "cgarch" else 1e-6  # its threshold also acts on q
    assert archcli.properties(**model).to_dict()["half_life"] == pytest.approx(expected, rel=tolerance)
    assert archcli.fit(garch(300), **model).to_dict()["statistics"]["half_life"] == pytest.approx(
        expected, rel=tolerance
    )


def test_a_half_life_far_beyond_the_steps_that_are_followed():
    values = {"omega": 1e-5, "alpha1": 0.1, "alpha2": 0.0, "beta1": 0.89999}
    found = archcli.properties(arch=2, set=values).to_dict()["half_life"]
    assert found == pytest.approx(np.log(0.5) / np.log(0.99999), rel=1e-6)


def test_so_it_is_for_several_series():
    weights = {"alpha1": 0.15, "alpha2": 0.03, "beta1": 0.75}
    effects = np.append(0.15, (0.9 * 0.15 + 0.03) * np.ones(399))
    for k in STEPS[2:]:
        effects[k] = 0.9 * effects[k - 1] + 0.03 * effects[k - 2]
    bekk = {"m_1_1": 0.06, "m_1_2": 0.02, "m_2_2": 0.1} | weights
    ccc = {f"{name}_{i}": v for name, v in ({"omega": 0.1} | weights).items() for i in (1, 2)} | {
        "r_1_2": 0.3
    }
    for family, values in (("scalar-bekk", bekk), ("ccc", ccc)):
        found = archcli.properties(family=family, arch=2, set=values).to_dict()["half_life"]
        assert found == pytest.approx(halved(effects), rel=1e-6)


RISING = garch(1000) * np.exp(np.linspace(0, 3, 1000))


@pytest.mark.parametrize(
    "model", [{"constraints": "stationary"}, {"constraints": "stationary", "family": "gjr"}]
)
def test_no_long_run_figure_comes_from_the_cap(model):
    fit = archcli.fit(RISING, **model)
    statistics = fit.to_dict()["statistics"]
    assert statistics["persistence"] == pytest.approx(0.999999, abs=1e-9)
    assert [statistics[key] for key in ("half_life", "unconditional_variance", "long_run_volatility")] == [
        None
    ] * 3
    for report in (fit.properties(), archcli.properties(None, fit)):
        assert report.to_dict()["half_life"] is report.to_dict()["unconditional_variance"] is None
        assert sum("its cap" in note for note in report.notes) == 1
    assert all("its cap" in " ".join(each.notes) for each in (fit, fit.simulate(5)))


def test_nor_from_the_cap_on_the_correlations():
    margins = {
        f"{name}_{i}": v for name, v in {"omega": 0.1, "alpha1": 0.1, "beta1": 0.8}.items() for i in (1, 2)
    }
    report = archcli.properties(family="dcc", set=margins | {"r_1_2": 0.3, "a": 0.02, "b": 0.979999})
    assert report.to_dict()["half_life"] is None and "its cap" in " ".join(report.notes)


def test_nor_from_the_floor_under_the_intercept():
    fit = archcli.fit(RISING[::-1] * np.exp(np.linspace(0, -3, 1000)))
    assert "omega" in fit.fit.convergence.on_bound and fit.to_dict()["statistics"]["persistence"] < 1
    assert fit.to_dict()["statistics"]["long_run_volatility"] is None and "its floor" in " ".join(fit.notes)
    for report in (fit.properties(), archcli.properties(None, fit)):
        assert report.to_dict()["unconditional_variance"] is None
    assert "floor" in " ".join(fit.simulate(5).notes)


UNSTABLE = {"mu": 0.0, "omega": 0.15, "theta0": -0.75, "theta1": -0.2, "theta2": 0.2, "gamma0": -0.3}
UNSTABLE |= {"gamma1": 0.42, "gamma2": 0.0, "rho": 1.7, "beta1": 0.72}


def test_general_egarch_forecasts_without_the_paths_that_run_away():
    y = np.append(0.5 * garch(200), -2.5)
    report = archcli.forecast(y, family="general-egarch", set=UNSTABLE, horizon=60, paths=20_000, bands=True)
    assert all(np.isfinite(column).all() for name, column in report.columns.items() if name != "date")
    # The news has a mean of zero, so the log variance of the other paths returns to about omega.
    assert np.log(report.columns["variance"][-1]) == pytest.approx(0.15, abs=0.1)
    assert "exploded or collapsed" in " ".join(report.notes)


def test_general_egarch_simulates_within_limits_and_says_so():
    wild, tame = (
        archcli.simulate(family="general-egarch", set=UNSTABLE | change, nobs=5000)
        for change in ({}, {"theta0": 0.0, "gamma0": 0.0})
    )
    assert wild.variances.max() == pytest.approx(1e4 * np.exp(0.15)) and "ran away" in wild.notes[0]
    assert not tame.notes


def test_a_replication_that_ran_away_is_left_out():
    report = archcli.montecarlo(family="general-egarch", set=UNSTABLE, nobs=1500, replications=6, seed=1)
    assert any("left out. The first: the simulated variance ran away" in note for note in report.notes)
