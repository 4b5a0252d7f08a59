"""Forecasts, portfolios and long-run properties against hand formulas and brute force."""

import numpy as np
import pytest
from scipy import stats

import archcli
from archcli.models.multivariate.shocks import Expected
from archcli.models.registry import MULTIVARIATE, family_named
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates, fitted, simulated, truth

LINEAR = ["vech", "diagonal-vech", "bekk", "diagonal-bekk", "scalar-bekk", "factor", "ewma"]


@pytest.mark.parametrize("family", MULTIVARIATE)
def test_step_one_is_the_filters_next_day_at_any_horizon(family):
    found, returns = fitted(family), simulated(family).returns[-1500:]
    e = returns - reference.vector(found.parameters, "mu", returns.shape[1])
    tomorrow = reference.covariances(family, found.parameters, np.vstack([e, e[:1]]))[-1]
    for horizon in (1, 2, 100):
        options = {"paths": 500} if family == "bivariate-egarch" and horizon > 1 else {}
        for data in (None, returns):
            ahead = archcli.forecast(data, found, horizon=horizon, **options).covariances
            assert len(ahead) == horizon
            np.testing.assert_allclose(
                ahead[0], tomorrow, rtol=2e-3 if family == "ewma" and data is None else 1e-8
            )


@pytest.mark.parametrize("family", [name for name in MULTIVARIATE if family_named(name).is_linear])
def test_a_family_that_says_it_is_linear_is(family):
    moments = fitted(family).fit.moments
    own, p = moments.family, moments.p

    def tomorrow(share):
        start = own.begin(p, np.eye(own.n))
        state = [(1 - share) * each + share * (np.eye(len(each)) + 3) for each in start]
        return own.covariance(p, own.advance(p, state, Expected(own.covariance(p, state))))

    np.testing.assert_allclose(
        tomorrow(0.5), (tomorrow(0) + tomorrow(1)) / 2, rtol=1e-9, err_msg="leave out is_linear"
    )


@pytest.mark.parametrize("family", LINEAR)
def test_later_steps_iterate_the_equation_up_to_the_long_run(family):
    found = fitted(family)
    ahead, step = (
        archcli.forecast(spec=found, horizon=1500).covariances,
        reference.linear_step(family, found.parameters, 2),
    )
    np.testing.assert_allclose(ahead[1:9], [step(h, h) for h in ahead[:8]], rtol=1e-10)
    long_run = archcli.properties(spec=found).covariance
    if family == "ewma":
        assert long_run is None
    else:
        np.testing.assert_allclose(long_run, ahead[-1], rtol=1e-8)


@pytest.mark.parametrize(("family", "tolerance"), [("bekk", 0.01), ("latent-factor", 0.015), ("adcc", 0.04)])
def test_the_recursion_is_the_mean_of_simulated_paths(family, tolerance):
    exact, drawn = (
        archcli.forecast(spec=fitted(family), method=m).covariances[-1] for m in ("auto", "simulation")
    )
    sizes = np.sqrt(exact.diagonal())
    assert abs((drawn - exact) / np.outer(sizes, sizes)).max() < tolerance


@pytest.mark.parametrize("margins", ["gjr", "egarch"])
def test_the_variances_of_a_dcc_are_the_univariate_forecasts(margins):
    y = exchange_rates()[:, :2]
    ahead = archcli.forecast(y, family="dcc", option={"margins": margins}).covariances
    np.testing.assert_allclose(
        ahead[:, 1, 1], archcli.forecast(y[:, 1], family=margins).columns["variance"], rtol=1e-7
    )


def test_a_portfolio_under_a_var_with_t_errors():
    weights, phi = np.array([0.7, -0.4]), np.array([[0.5, 0.3], [-0.2, 0.4]])
    values = (
        truth("bekk") | {"nu": 8.0} | {f"ar1_{i + 1}_{j + 1}": phi[i, j] for i in range(2) for j in range(2)}
    )
    y = exchange_rates()[:300, :2]
    model = archcli.fit(y, family="bekk", dist="t", ar=1, set=values)
    ahead = archcli.forecast(spec=model, horizon=4, weights=weights, cumulative=True)
    columns, h = ahead.portfolio, ahead.covariances

    np.testing.assert_allclose(ahead.means[0], [0.05, -0.03] + phi @ y[-1])
    size = np.sqrt(weights @ h[0] @ weights * 6 / 8)
    assert columns["var_1"][0] == pytest.approx(weights @ ahead.means[0] + size * stats.t.ppf(0.01, 8))
    tail = stats.t(8).expect(ub=stats.t.ppf(0.05, 8), conditional=True)
    assert columns["es_5"][0] == pytest.approx(weights @ ahead.means[0] + size * tail)
    assert columns["return_variance"][1] == pytest.approx(weights @ (h[1] + phi @ h[0] @ phi.T) @ weights)

    drawn = archcli.simulate(model, continue_=True, nobs=4, paths=200_000, seed=5).returns @ weights
    last, total = drawn[:, -1], drawn.sum(axis=1)
    for name, expected in {
        "return_variance": last.var(),
        "cumulative_variance": total.var(),
        "var_1": np.quantile(last, 0.01),
        "cumulative_es_5": np.sort(total)[:10_000].mean(),
    }.items():
        assert columns[name][-1] == pytest.approx(expected, rel=0.02), name


def test_hedges_and_minimum_variance_weights_minimise_the_variance():
    step = archcli.forecast(spec=fitted("dcc"), horizon=1).to_dict()["forecasts"][0]
    h, weights = np.array(step["covariance"]), np.array(step["minimum_variance_weights"])
    assert weights.sum() == pytest.approx(1) and np.ptp(h @ weights) < 1e-12
    hedged = np.array([1, -step["hedge_ratios"][0][1], 0])
    assert (h @ hedged)[1] == pytest.approx(0, abs=1e-12)


def test_the_eigenvalues_of_bekk_are_those_of_the_kronecker_form():
    p = truth("bekk")
    a, b = (reference.matrix(p, stem, 2) for stem in ("a1", "b1"))
    expected = np.linalg.eigvals(np.kron(a, a) + np.kron(b, b))
    found = archcli.properties(family="bekk", set=p).to_dict()
    assert found["stationary"] and found["persistence"] == pytest.approx(abs(expected).max())
    assert all(abs(expected - complex(x["real"], x["imaginary"])).min() < 1e-10 for x in found["eigenvalues"])


def test_an_integrated_factor_leaves_a_copersistent_combination():
    found = archcli.properties(family="factor", set=truth("factor") | {"beta1_1": 0.85}).to_dict()
    assert found["persistence"] == 1 and found["unconditional_covariance"] is None and found["copersistent"]
    (combination,) = found["combinations"]
    assert np.dot(combination["weights"], [1, 0.8]) == pytest.approx(0, abs=1e-9)
    assert combination["persistence"] == 0


def test_an_integrated_scalar_bekk_has_none():
    found = archcli.properties(family="scalar-bekk", set=truth("scalar-bekk") | {"beta1": 0.92}).to_dict()
    assert (found["stationary"], found["copersistent"], found["combinations"]) == (False, False, [])


def test_an_explosive_model_has_its_root_and_no_long_run():
    found = archcli.properties(family="scalar-bekk", set=truth("scalar-bekk") | {"alpha1": 1e20}).to_dict()
    assert found["persistence"] == pytest.approx(1e20) and found["unconditional_covariance"] is None


def test_a_backtest_row_is_the_forecast_from_its_window():
    y, weights = exchange_rates()[:560, :2], [0.5, 0.5]
    for family in ("dcc", "scalar-bekk"):
        rows = archcli.backtest(y, family=family, window=550, refit_every=3, weights=weights).to_frame()
        assert len(rows) == 10 and rows.actual[6] == pytest.approx(y[556] @ weights)
        refitted = archcli.fit(y[6:556], family=family)
        for row in (6, 7):
            ahead = archcli.forecast(y[row : 550 + row], refitted, horizon=1, weights=weights).portfolio
            assert (rows.variance[row], rows.var_1[row]) == pytest.approx(
                (ahead["variance"][0], ahead["var_1"][0]), rel=1e-5
            )
