"""Two-step estimation: against a peer, against a numerical sandwich, and on many series."""

from itertools import combinations

import numpy as np
import pytest

import archcli
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates, simulated


def test_dcc_agrees_with_scivol():
    # scivol 0.3: DCC().fit(demeaned returns). It leaves its target with a diagonal that is not quite one.
    returns = exchange_rates() - exchange_rates().mean(axis=0)
    found = archcli.fit(returns, family="dcc", no_constant=True, presample="unconditional").parameters
    assert (found["a"], found["b"]) == pytest.approx((0.028993, 0.948399), abs=5e-5)


def test_the_margins_are_the_univariate_fits():
    found = archcli.fit(exchange_rates()[:, :3], family="dcc", option="margins=gjr", dist="t")
    alone = archcli.fit(exchange_rates()[:, 1], family="gjr", covariance="robust")
    for name, value in alone.parameters.items():
        assert found.parameters[f"{name}_2"] == pytest.approx(value, rel=1e-9)
        assert found.std_errors[f"{name}_2"] == pytest.approx(alone.std_errors[name], rel=1e-6)


def test_standard_errors_are_the_sandwich_of_the_stacked_conditions():
    """With r held, the conditions are the margins' scores and the second step's, all by differences here."""
    y = simulated("dcc", 600).returns[:, :2]
    found = archcli.fit(y, family="dcc", no_constant=True, set={"r_1_2": 0.6})
    names, p = found.fit.free, found.parameters
    assert np.isfinite([found.std_errors[name] for name in names]).all()

    def terms(theta):
        h = reference.covariances("dcc", p | dict(zip(names, theta)), y)
        own = -0.5 * (np.log(h.diagonal(0, 1, 2)) + y**2 / h.diagonal(0, 1, 2))
        whole = -0.5 * (
            np.log(np.linalg.det(h)) + (y * np.linalg.solve(h, y[:, :, None])[:, :, 0]).sum(axis=1)
        )
        return np.column_stack([own, whole])[:, [0, 0, 0, 1, 1, 1, 2, 2]]

    steps, theta = 1e-5 * np.eye(len(names)), np.array([p[name] for name in names])

    def scores(at):
        return np.column_stack([(terms(at + h) - terms(at - h))[:, i] / 2e-5 for i, h in enumerate(steps)])

    here = scores(theta)
    slopes = np.column_stack([(scores(theta + h / 10) - here).sum(axis=0) / 1e-6 for h in steps])
    expected = np.linalg.norm(np.linalg.solve(slopes, here.T), axis=1)
    np.testing.assert_allclose([found.std_errors[name] for name in names], expected, rtol=0.01)
    naive = np.linalg.norm(np.linalg.solve(slopes[-2:, -2:], here[:, -2:].T), axis=1)
    assert abs(naive / expected[-2:] - 1).max() > 0.02


def test_the_error_of_a_targeted_correlation_matches_its_spread():
    values = {
        f"{name}_{i}": v for i in (1, 2) for name, v in (("omega", 0.1), ("alpha1", 0.2), ("beta1", 0.7))
    }
    values |= {"r_1_2": 0.5, "a": 0.08, "b": 0.87}
    paths = archcli.simulate(family="dcc", no_constant=True, set=values, nobs=1500, paths=80).returns
    fits = [archcli.fit(y, family="dcc", no_constant=True) for y in paths]
    spread = np.std([each.parameters["r_1_2"] for each in fits])
    assert spread > 1.5 * 0.75 / np.sqrt(1500)  # the error of a correlation of independent days
    assert np.median([each.std_errors["r_1_2"] for each in fits]) == pytest.approx(spread, rel=0.25)


def many_series(n, nobs):
    values = {
        f"{name}_{i}": v
        for i in range(1, n + 1)
        for name, v in (("omega", 0.1), ("alpha1", 0.2), ("beta1", 0.7))
    }
    values |= {f"r_{i}_{j}": 0.2 + 0.01 * i for i, j in combinations(range(1, n + 1), 2)} | {
        "a": 0.04,
        "b": 0.9,
    }
    return archcli.simulate(family="dcc", no_constant=True, set=values, nobs=nobs).returns


def test_many_series_take_a_composite_likelihood_that_ignores_their_order():
    returns = many_series(26, 1000)
    found = archcli.fit(returns, family="dcc", no_constant=True)
    p = found.parameters
    assert found.converged and "(two-step, composite)" in repr(found) and "286 pairs" in repr(found)
    assert abs(p["a"] - 0.04) < 3 * found.std_errors["a"] < 0.01
    assert abs(p["b"] - 0.9) < 3 * found.std_errors["b"] < 0.04
    expected = reference.covariances("dcc", p, returns)
    np.testing.assert_allclose(found.covariances, expected, rtol=1e-8, atol=1e-11)
    assert found.loglik == pytest.approx(reference.loglik(returns, expected), abs=1e-6)

    turned = archcli.fit(
        returns[:, np.random.default_rng(0).permutation(26)], family="dcc", no_constant=True, jobs=2
    )
    assert turned.loglik == pytest.approx(found.loglik, abs=1e-6)
    assert turned.std_errors["a"] == pytest.approx(found.std_errors["a"], rel=1e-3)

    tomorrow = reference.covariances("dcc", p, np.vstack([returns, returns[:1]]))[-1]
    np.testing.assert_allclose(archcli.forecast(spec=found, horizon=2).covariances[0], tomorrow, rtol=1e-8)


def test_ewma_on_many_series_filters_least_squares_residuals():
    returns = np.random.default_rng(1).standard_normal((300, 12))
    found, e = archcli.fit(returns, family="ewma"), returns - returns.mean(axis=0)
    h = e.T @ e / len(e)
    for row in e[:-1]:
        h = 0.94 * h + 0.06 * np.outer(row, row)
    np.testing.assert_allclose(found.covariances[-1], h, atol=1e-9)
    assert found.std_errors["mu_3"] == pytest.approx(e[:, 2].std() / np.sqrt(300), rel=1e-6)


def test_constant_correlations_leave_b_unidentified_and_nesting_intact():
    returns = np.random.default_rng(3).standard_normal((500, 2))
    options = {"option": "margins=constant"}
    found, constant = (archcli.fit(returns, family=family, **options) for family in ("dcc", "ccc"))
    assert found.converged
    assert np.isnan(found.std_errors["b"]) and "b is not identified" in repr(found)
    assert constant.loglik <= found.loglik < constant.loglik + 3
