"""Every family against a plain loop, against its own simulation, and under changes that must not matter."""

import numpy as np
import pytest

import archcli
from archcli.estimation.search import screening
from archcli.models.registry import MULTIVARIATE
from tests.multivariate import reference
from tests.multivariate.cases import TRUTH, exchange_rates, fit, fitted, simulated, truth

every_family = pytest.mark.parametrize("family", MULTIVARIATE)


def residuals(returns, p):
    return returns - reference.vector(p, "mu", returns.shape[1])


def plain_loglik(family, p, returns):
    e = residuals(returns, p)
    return reference.loglik(e, reference.covariances(family, p, e), p.get("nu"))


def test_every_family_has_a_case():
    assert set(MULTIVARIATE) == set(TRUTH)


@every_family
def test_the_covariances_and_likelihood_are_those_of_a_plain_loop(family):
    found, returns = fitted(family), simulated(family).returns
    e = residuals(returns, found.parameters)
    expected = reference.covariances(family, found.parameters, e)
    np.testing.assert_allclose(found.covariances, expected, rtol=1e-8, atol=1e-11)
    if family == "copula":
        whole = reference.copula_loglik(e, expected, found.parameters["copula_nu"])
        assert found.loglik == pytest.approx(whole, abs=1e-6)
    else:
        assert found.loglik == pytest.approx(reference.loglik(e, expected), abs=1e-7)


@pytest.mark.parametrize("family", ["scalar-bekk", "adcc", "bivariate-egarch", "latent-factor"])
def test_the_compiled_t_likelihood_peaks_where_the_plain_one_does(family):
    returns = simulated(family, 700, 7.0).returns
    found = fit(returns, family, dist="t", estimation_method="joint")
    p = found.parameters
    assert found.converged
    assert found.fit.covariances.point.value == pytest.approx(plain_loglik(family, p, returns), abs=1e-8)
    assert found.loglik == pytest.approx(plain_loglik(family, p, returns), abs=1e-8)
    free = [name for name in found.fit.free if np.isfinite(found.std_errors[name])]
    move = {name: 0.003 * found.std_errors[name] * (-1) ** i for i, name in enumerate(free)}
    for sign in (1, -1):
        assert plain_loglik(family, p | {n: p[n] + sign * move[n] for n in free}, returns) < found.loglik


@every_family
def test_simulated_parameters_are_recovered(family):
    # EWMA never forgets its start, so it is given the true one.
    found = fit(simulated(family).returns, family, presample=1.0) if family == "ewma" else fitted(family)
    misses = {
        name: (found.parameters[name] - value) / found.std_errors[name]
        for name, value in truth(family).items()
    }
    assert found.converged
    assert all(abs(miss) < 3.5 for miss in misses.values()), misses


@every_family
def test_a_simulated_path_has_the_covariances_that_the_filter_finds(family):
    path = simulated(family)
    values = truth(family)
    if family == "adcc":
        r = reference.matrix(values, "r", 3) + np.eye(3)
        falls = (r * (np.pi - np.arccos(r)) + np.sqrt(1 - r**2)) / (2 * np.pi)
        values |= {f"n_{i + 1}_{j + 1}": falls[i, j] for i in range(3) for j in range(i, 3)}
    filtered = archcli.fit(
        path.returns, family=family, set=values, presample=1.0 if family == "ewma" else None
    )
    np.testing.assert_allclose(filtered.covariances[-100:], path.covariances[-100:], rtol=1e-7)
    np.testing.assert_allclose(
        np.cov(filtered.fit.filtered.innovations.T), np.eye(path.returns.shape[1]), atol=0.07
    )


@every_family
def test_order_and_units_do_not_matter(family):
    returns, first = simulated(family).returns, fitted(family)
    n = returns.shape[1]
    order = np.arange(n) if family == "bivariate-egarch" else np.roll(np.arange(n), 1)
    units = np.array([1e-4, 300.0, 1.0])[:n]
    second = fit(returns[:, order] * units, family)
    assert second.converged
    assert second.loglik == pytest.approx(first.loglik - len(returns) * np.log(units).sum(), abs=1e-5)
    back = second.covariances / np.outer(units, units)
    np.testing.assert_allclose(back, first.covariances[:, order][:, :, order], rtol=1e-4, atol=1e-5)
    assert second.fit.moments.persistence == pytest.approx(first.fit.moments.persistence, abs=1e-5)


@pytest.mark.parametrize(
    ("families", "method"),
    [
        (["scalar-bekk", "diagonal-bekk", "bekk"], "joint"),
        (["ccc", "dcc", "adcc"], "two-step"),
        (["ccc", "dcc", "adcc"], "joint"),
    ],
)
def test_nesting_holds_on_five_exchange_rates(monkeypatch, families, method):
    monkeypatch.setattr(
        screening, "_FEWEST", 1
    )  # the nesting must not rest on the wide search, which is slow
    monkeypatch.setattr(screening, "_MOST", 1e6)
    fits = [archcli.fit(exchange_rates(), family=family, estimation_method=method) for family in families]
    assert all(each.converged for each in fits)
    assert fits[0].loglik + 5 < fits[1].loglik <= fits[2].loglik + 1e-7


@pytest.mark.parametrize(
    ("family", "options", "univariate"),
    [
        *(
            (name, {}, {})
            for name in ("vech", "diagonal-vech", "bekk", "diagonal-bekk", "factor", "ccc", "adcc")
        ),
        ("scalar-bekk", {"dist": "t"}, {"dist": "t"}),
        ("scalar-bekk", {"arch": 3, "garch": 0}, {"arch": 3, "garch": 0}),
        ("dcc", {"estimation_method": "two-step"}, {}),
        ("dcc", {"option": "margins=egarch", "dist": "t"}, {"family": "egarch", "dist": "t"}),
        ("ewma", {}, {"family": "riskmetrics"}),
    ],
)
def test_one_column_is_the_univariate_fit(family, options, univariate):
    y = exchange_rates()[:, 1]
    system, alone = archcli.fit(y, family=family, **options), archcli.fit(y, **univariate)
    assert system.loglik == pytest.approx(alone.loglik, abs=1e-6)
    np.testing.assert_allclose(system.covariances[:, 0, 0], alone.series["variance"], rtol=1e-5)
    kind = system.fit.covariance_kind
    assert system.std_errors["mu_1"] == pytest.approx(alone.fit.std_errors(kind)["mu"], rel=1e-3)


def test_higher_orders_and_a_var_with_a_regressor():
    y, x = exchange_rates()[:400, :2], exchange_rates()[:400, 4]
    p = truth("scalar-bekk") | {"alpha2": 0.03, "beta1": 0.5, "beta2": 0.3, "mean_x_1": 0.4, "mean_x_2": 0.2}
    p |= {"ar1_1_1": 0.1, "ar1_1_2": -0.2, "ar1_2_1": 0.05, "ar1_2_2": 0.0}
    table = {"one": y[:, 0], "two": y[:, 1], "x": x}
    found = archcli.fit(table, family="scalar-bekk", arch=2, garch=2, ar=1, mean_x="x", set=p)
    e = residuals(y[1:], p) - np.outer(x[1:], [0.4, 0.2]) - y[:-1] @ reference.matrix(p, "ar1", 2).T
    outer, h = [reference.backcast(e)] * 2, [reference.backcast(e)] * 2
    for row in e:
        h.append(
            reference.matrix(p, "m", 2) + 0.08 * outer[-1] + 0.03 * outer[-2] + 0.5 * h[-1] + 0.3 * h[-2]
        )
        outer.append(np.outer(row, row))
    assert found.loglik == pytest.approx(reference.loglik(e, np.array(h[2:])), abs=1e-8)
    del p["beta2"]
    freed = archcli.fit(table, family="scalar-bekk", arch=2, garch=2, ar=1, mean_x="x", set=p)
    assert freed.fit.covariances.point.value == pytest.approx(freed.loglik, abs=1e-8)


def test_two_factors_each_have_their_own_portfolio():
    returns = exchange_rates()[:500, [0, 1, 3]]
    found = archcli.fit(returns, family="factor", option="factors=2", max_iterations=30)
    loading, weight = (reference.matrix(found.parameters, stem, 3, 2) for stem in ("loading", "weight"))
    np.testing.assert_allclose(weight.T @ loading, np.eye(2), atol=1e-9)
    assert found.loglik == pytest.approx(plain_loglik("factor", found.parameters, returns), abs=1e-7)


def test_the_latent_state_is_the_kalman_filters():
    found, returns = fitted("latent-factor"), simulated("latent-factor").returns
    _, state, variance = zip(*reference.kalman(found.parameters, residuals(returns, found.parameters)))
    np.testing.assert_allclose(found.series["state"], state, atol=1e-10)
    np.testing.assert_allclose(found.series["state_variance"], variance, atol=1e-10)


def test_the_quasi_optimal_filter_recovers_a_truly_hidden_factor():
    rng, factor, variance = np.random.default_rng(0), np.zeros(5000), 1.0
    for t in range(len(factor)):
        factor[t] = np.sqrt(variance) * rng.standard_normal()
        variance = 0.6 + 0.4 * factor[t] ** 2
    returns = np.outer(factor, [1.0, 0.8, 0.6]) + 0.5 * rng.standard_normal((len(factor), 3))
    found = archcli.fit(returns, family="starch", column=[1, 2, 3], garch=0)
    for name, value in {"alpha1": 0.4, "loading_2": 0.8, "noise_3": 0.25}.items():
        assert abs(found.parameters[name] - value) < 3 * found.std_errors[name]
    errors = found.series["state"] - factor
    assert errors.var() == pytest.approx(found.series["state_variance"].mean(), rel=0.1)


@pytest.mark.parametrize("columns", [[0, 1], [0, 1, 2, 3, 4]])
def test_hessian_errors_match_the_curvature_of_a_profile(columns):
    """Holding one parameter a standard error away costs half a point, with exact and differenced Hessians."""
    returns = exchange_rates()[:900, columns]
    options = {"family": "diagonal-bekk", "ar": 1, "covariance": "hessian"}
    found = archcli.fit(returns, **options)
    held = {"ar1_1_2": found.parameters["ar1_1_2"] + found.std_errors["ar1_1_2"]}
    assert found.loglik - archcli.fit(returns, set=held, **options).loglik == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("family", ["scalar-bekk", "latent-factor"])
def test_white_noise_leaves_the_memory_unidentified(family):
    noise = np.random.default_rng(0).standard_normal((600, 3))
    found = archcli.fit(noise + noise.sum(axis=1, keepdims=True), family=family)
    assert np.isnan(found.std_errors["beta1"]) and "no clear ARCH effect" in repr(found)
