"""cdcc, copula and go-garch: each estimator against the steps of its paper, in plain numpy."""

from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

import archcli
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates, fitted, simulated, truth

FX = exchange_rates()[:700, [0, 1, 4]]
PAIR = "sample_data/fx.csv -c dm -c bp --transform log-returns"


def scaled(matrices):
    sizes = np.sqrt(matrices.diagonal(0, -2, -1))
    return matrices / sizes[..., :, None] / sizes[..., None, :]


def correlations(w, a, b):
    """The target, and each day's matrix."""
    q = [r := scaled(w.T @ w)]
    for row in w[:-1]:
        q.append((1 - a - b) * r + a * np.outer(row, row) + b * q[-1])
    return r, scaled(np.array(q))


def corrected(z, a, b):
    q, w = np.ones(z.shape[1]), []
    for row in z:
        w.append(row * np.sqrt(q))
        q = 1 - a - b + (a * row**2 + b) * q
    return np.array(w)


def assert_peak(loglik, found, names):
    """No step of a fiftieth of a standard error rises, and the steps to either side fall alike."""
    point, errors = (
        np.array([each[name] for name in names]) for each in (found.parameters, found.std_errors)
    )
    top = loglik(*point)
    for move in np.diag(0.02 * errors):
        up, down = loglik(*point + move) - top, loglik(*point - move) - top
        assert max(up, down) < 0 and up == pytest.approx(down, rel=0.05)


def test_cdcc_takes_its_target_anew_for_each_a_and_b():
    found = archcli.fit(FX, family="cdcc")
    z, p = found.std_residuals.to_numpy(), found.parameters
    assert_peak(lambda a, b: reference.loglik(z, correlations(corrected(z, a, b), a, b)[1]), found, "ab")
    target = correlations(corrected(z, p["a"], p["b"]), p["a"], p["b"])[0]
    np.testing.assert_allclose(reference.matrix(p, "r", 3) + np.eye(3), target, rtol=1e-10)
    held = archcli.fit(FX, family="cdcc", set={"a": p["a"], "b": p["b"], "r_1_2": 0.5})
    assert (held.parameters["r_1_2"], held.parameters["r_1_3"]) == pytest.approx((0.5, p["r_1_3"]))


@pytest.mark.parametrize("family", ["cdcc", "adcc", "copula"])
def test_many_series_are_filtered_as_a_plain_loop_does(family):
    rng = np.random.default_rng(4)
    returns = np.hstack([simulated("dcc").returns[k * 300 : (k + 1) * 300] for k in range(4)])
    returns += 0.3 * rng.normal(size=(300, 1))
    found = archcli.fit(returns, family=family, set={"a": 0.03} | ({"g": 0.02} if family == "adcc" else {}))
    e = returns - reference.vector(found.parameters, "mu", 12)
    expected = reference.covariances(family, found.parameters, np.vstack([e, e[:1]]))
    np.testing.assert_allclose(found.covariances, expected[:-1], rtol=1e-7, atol=1e-10)
    np.testing.assert_allclose(found.forecast(1).covariances[0], expected[-1], rtol=1e-7, atol=1e-10)


@cache
def copula(**options):
    return archcli.fit(FX, family="copula", dist="t", option=options)


def probabilities(found):
    nu = reference.vector(found.parameters, "nu", 3)
    return stats.t.cdf(found.std_residuals.to_numpy() / np.sqrt((nu - 2) / nu), nu)


def copula_part(u, nu, matrices):
    x = reference.t_quantiles(u, nu)
    return reference.loglik(x, matrices(x), nu) - stats.t.logpdf(x, nu, scale=np.sqrt((nu - 2) / nu)).sum()


def test_a_copula_joins_the_univariate_fits():
    found, alone = copula(), [archcli.fit(column, dist="t") for column in FX.T]
    logliks = [each["loglik"] for each in found.to_dict()["equations"].values()]
    assert logliks == pytest.approx([each.loglik for each in alone], abs=1e-7)
    assert found.parameters["nu_2"] == pytest.approx(alone[1].parameters["nu"])
    u, names = probabilities(found), ["a", "b", "copula_nu"]

    def loglik(a, b, nu):
        return copula_part(u, nu, lambda x: correlations(x, a, b)[1])

    assert_peak(loglik, found, names)
    assert found.loglik == pytest.approx(sum(logliks) + loglik(*map(found.parameters.get, names)), abs=1e-6)


def test_a_constant_copula_takes_its_correlations_from_ranks():
    found = copula(dynamics="constant")
    u = probabilities(found)
    signs = np.sign(u[:, None] - u[None]).reshape(-1, 3)
    r = np.sin(np.pi / 2 * signs.T @ signs / (700 * 699))
    np.testing.assert_allclose(reference.matrix(found.parameters, "r", 3) + np.eye(3), r, rtol=1e-10)
    assert_peak(lambda nu: copula_part(u, nu, lambda x: np.tile(r, (700, 1, 1))), found, ["copula_nu"])


def test_the_error_of_a_rank_correlation_is_that_of_theory():
    """For normal data, the variance of tau is 4 (1/9 - (2/pi arcsin(r/2))^2) / n."""
    values = truth("ccc")
    model = {"family": "copula", "option": {"dynamics": "constant", "copula": "normal"}}
    found = archcli.fit(archcli.simulate(set=values, nobs=3000, **model).returns, **model)
    r = found.parameters["r_1_2"]
    expected = np.pi * np.sqrt((1 - r * r) * (1 / 9 - (2 / np.pi * np.arcsin(r / 2)) ** 2) / 3000)
    assert found.std_errors["r_1_2"] == pytest.approx(expected, rel=0.06)


def test_a_normal_copula_of_normal_margins_is_dcc():
    found, plain = archcli.fit(FX, family="copula", option="copula=normal"), archcli.fit(FX, family="dcc")
    assert found.loglik == pytest.approx(plain.loglik, abs=1e-6)
    assert found.std_errors == pytest.approx(plain.std_errors, rel=1e-3)


def test_a_portfolio_of_one_series_has_the_var_of_its_own_margin():
    found = archcli.fit(FX, family="copula", dist="skew-t", option="margins=gjr")
    own = archcli.fit(FX[:, 1], family="gjr", dist="skew-t").forecast(3).columns
    ahead = found.forecast(3, weights="0,1,0", paths=200_000)
    assert "after step 1" not in ahead.method and "simulation" in ahead.method
    for name in ("variance", "var_1", "es_5", "upper"):
        np.testing.assert_allclose(ahead.portfolio[name], own[name], rtol=0.015)


def test_a_t_copula_makes_uncorrelated_series_fall_together():
    values = {
        f"{name}_{i}": value for name, value in {"omega": 1, "alpha1": 0, "beta1": 0}.items() for i in (1, 2)
    }
    model = {"family": "copula", "no_constant": True, "option": "dynamics=constant"}
    y = archcli.simulate(set=values | {"r_1_2": 0, "copula_nu": 3}, nobs=200_000, **model).returns
    assert stats.kstest(y[:, 1], "norm").pvalue > 0.01
    both = stats.multivariate_t(shape=np.eye(2), df=3, seed=0).cdf([stats.t.ppf(0.02, 3)] * 2, maxpts=10**5)
    assert (y < stats.norm.ppf(0.02)).all(axis=1).mean() == pytest.approx(both, rel=0.12)


def test_a_residual_beyond_its_margin_is_flagged():
    returns = FX.copy()
    returns[300, 0] = -15.0
    found = archcli.fit(returns, family="copula")
    assert np.isfinite(found.loglik) and any("below 1e-15" in note for note in found.notes)


def test_go_garch_turns_a_root_of_the_sample_covariance_to_the_highest_likelihood():
    returns = simulated("go-garch").returns[:600]
    found = archcli.fit(returns, family="go-garch", presample="unconditional")
    e, z = returns - returns.mean(axis=0), reference.matrix(found.parameters, "loading", 2)
    np.testing.assert_allclose(z @ z.T, e.T @ e / 600, rtol=1e-10)
    assert (z[0] > 0).all() and np.linalg.norm(z[:, 0]) > np.linalg.norm(z[:, 1])
    root = np.linalg.cholesky(e.T @ e / 600)

    def minus_loglik(point):
        (cos, sin), (alpha, beta) = (np.cos(point[0]), np.sin(point[0])), point[1:].reshape(2, 2)
        f, h = np.linalg.solve(root @ [[cos, -sin], [sin, cos]], e.T).T, [np.ones(2)]
        for row in f[:-1]:
            h.append(1 - alpha - beta + alpha * row**2 + beta * h[-1])
        return 600 * np.log(np.linalg.det(root)) - stats.norm.logpdf(f, scale=np.sqrt(np.abs(h))).sum()

    bounds = [(-2, 2), (0, 0.3), (0, 0.3), (0, 0.98), (0, 0.98)]
    ends = [optimize.minimize(minus_loglik, [angle, 0.1, 0.1, 0.7, 0.7], bounds=bounds) for angle in (0, 0.8)]
    assert found.loglik == pytest.approx(-min(end.fun for end in ends), abs=1e-3)


def test_two_steps_of_go_garch_are_near_a_joint_fit_in_estimates_and_errors():
    two, joint = (
        fitted("go-garch"),
        archcli.fit(
            simulated("go-garch").returns, family="go-garch", estimation_method="joint", covariance="robust"
        ),
    )
    assert 0 < joint.loglik - two.loglik < 3
    for name, error in joint.std_errors.items():
        assert two.parameters[name] == pytest.approx(joint.parameters[name], abs=error)
        assert two.std_errors[name] == pytest.approx(error, rel=0.3)


@pytest.mark.parametrize("model", ["cdcc", "copula -d skew-t --ar 1", "go-garch -d t"])
def test_a_saved_model_gives_the_same_forecast(cli, model):
    assert cli(f"fit {PAIR} --to 1983 -f {model} --save m.yaml").code == 0
    asked = "--horizon 3 --weights equal --paths 500 --format json"
    saved, fresh = (
        cli(f"forecast {each} {asked}").json() for each in ("-s m.yaml", f"{PAIR} --to 1983 -f {model}")
    )
    for one, other in zip(saved["forecasts"], fresh["forecasts"]):
        assert (one["variance"], one["var_1"]) == pytest.approx((other["variance"], other["var_1"]))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"fit {PAIR} -f copula --estimation-method joint", "in two steps"),
        (f"fit {PAIR} -f copula -d semiparametric", "measured density"),
        (f"fit {PAIR} -f copula --option copula=clayton", "one of t, normal"),
        (f"fit {PAIR} -f dcc --like rugarch", "does not follow rugarch"),
        (f"fit {PAIR} -f go-garch --set alpha1_1=0.1", "--estimation-method joint"),
        (f"forecast {PAIR} -f copula --weights equal --method analytic", "is simulated"),
        ("fit sample_data/dem_gbp.csv -c 1 -f copula", "at least two series"),
    ],
)
def test_what_cannot_be_served_is_refused(refused, line, words):
    refused(line, words)
