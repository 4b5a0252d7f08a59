"""Factor ARCH in two steps."""

import pickle

import numpy as np
import pytest
from arch import arch_model

import archcli
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates

FX = "sample_data/fx.csv --transform log-returns -f factor"


def in_two_steps(y, **options):
    return archcli.fit(y, family="factor", estimation_method="two-step", **options)


def kinds(found):
    return {each.kind for each in found.findings}


def one_factor(n, nobs, paths, seed):
    """The equally weighted portfolio has noise of its own, so ordinary betas are not the loadings."""
    rng, loading = np.random.default_rng(seed), np.linspace(-0.5, 2.5, n)
    y = rng.normal(size=(nobs, paths, n)) * np.sqrt(np.linspace(0.25, 0.75, n))
    omega, added = 0.5 / n, np.ones(paths)
    for day, z in zip(y, rng.normal(size=(nobs, paths))):
        day += np.outer(np.sqrt(added) * z, loading)
        added = 0.1 * day.mean(axis=1) ** 2 + 0.85 * (omega + added)
    return y.transpose(1, 0, 2), loading


def entries(p, stem, n, k):
    return np.array([[p[f"{stem}_{i + 1}_{j + 1}"] for j in range(k)] for i in range(n)])


def test_the_first_step_is_the_garch_of_the_portfolio():
    y, weights = exchange_rates(), np.array([0.4, 0.3, 0.1, 0.1, 0.1])
    found, r = (
        in_two_steps(y, option="portfolios=0.4,0.3,0.1,0.1,0.1", presample="unconditional"),
        y @ weights,
    )
    peer = arch_model(r - r.mean(), mean="zero").fit(disp="off", backcast=r.var(), tol=1e-12)
    assert [found.parameters[x] for x in ("alpha1_1", "beta1_1")] == pytest.approx(peer.params[1:], rel=1e-3)
    np.testing.assert_allclose(
        found.covariances @ weights @ weights, peer.conditional_volatility**2, rtol=1e-3
    )
    assert weights @ entries(found.parameters, "loading", 5, 1) == pytest.approx([1])


def test_the_loadings_have_their_signs_and_their_intervals_cover():
    samples, loading = one_factor(3, 2000, 120, 0)
    names = [f"loading_{i}_1" for i in (1, 2, 3)]
    fits = [in_two_steps(y) for y in samples]
    gaps = np.array([[x.parameters[name] for name in names] for x in fits]) - loading
    errors = np.array([[x.std_errors[name] for name in names] for x in fits])
    assert abs(gaps.mean(axis=0)).max() < 0.01
    assert (abs(gaps) < 1.96 * errors).mean(axis=0) == pytest.approx(0.95, abs=0.05)
    assert np.nanmedian(errors, axis=0) / gaps.std(axis=0) == pytest.approx(1, abs=0.2)
    betas = np.mean([np.polyfit(y.mean(axis=1), y, 1)[0] for y in samples], axis=0)
    assert abs(betas - loading).max() > 0.02


@pytest.mark.parametrize(("n", "portfolios"), [(3, ["equal"]), (12, ["equal", "column12"])])
def test_filter_forecast_and_saved_model_follow_the_equation_of_a_joint_fit(n, portfolios, tmp_path):
    y, k = one_factor(n, 600, 1, 1)[0][0], len(portfolios)
    found = in_two_steps(y, option={"portfolios": portfolios})
    p = found.parameters
    e = y - reference.vector(p, "mu", n)
    loading, weight = (entries(p, stem, n, k) for stem in ("loading", "weight"))
    np.testing.assert_allclose(weight.T @ loading, np.eye(k), atol=1e-10)
    step, matrices = reference.linear_step("factor", p, n), []
    h = ee = reference.backcast(e) if n <= 10 else e.T @ e / len(e)
    for row in e:
        matrices.append(h := step(ee, h))
        ee = np.outer(row, row)
    np.testing.assert_allclose(found.covariances, matrices, atol=1e-9)
    assert found.loglik == pytest.approx(reference.loglik(e, np.array(matrices)), abs=1e-6)
    found.save(tmp_path / "m.yaml")
    ahead = archcli.forecast(spec=tmp_path / "m.yaml", horizon=2).covariances
    np.testing.assert_allclose(ahead, [h := step(ee, h), step(h, h)], atol=1e-9)
    assert pickle.loads(pickle.dumps(found)).std_errors["mu_1"] == pytest.approx(y[:, 0].std() / 600**0.5)


def test_many_series_stay_definite_however_calm_it_gets():
    (y,), loading = one_factor(80, 1000, 1, 2)
    found = in_two_steps(y)
    p = found.parameters
    assert "shrunk-loadings" in kinds(found) and "may-turn-indefinite" not in kinds(found)
    assert np.isnan(found.std_errors["loading_1_1"])
    assert np.corrcoef(entries(p, "loading", 80, 1).ravel(), loading)[0, 1] > 0.98
    step, h = reference.linear_step("factor", p, 80), np.cov(y.T)
    for _ in range(200):
        h = step(0 * h, h)
    assert np.linalg.eigvalsh(h)[0] > 0


def test_given_values_that_could_turn_indefinite_are_flagged():
    values = {
        "m_1_1": 0.1,
        "m_1_2": -0.6,
        "m_2_2": 1.5,
        "alpha1_1": 0.3,
        "beta1_1": 0.1,
        "mu_1": 0,
        "mu_2": 0,
    }
    values |= {"loading_1_1": 1, "loading_2_1": 1, "weight_1_1": 0.5, "weight_2_1": 0.5}
    y = np.random.default_rng(0).normal(size=(50, 2)) + 9
    assert "may-turn-indefinite" in kinds(in_two_steps(y, set=values))


def test_correlated_portfolios_are_hedged():
    y = exchange_rates()
    found = in_two_steps(y, option="portfolios=column1,column5")
    slope = np.polyfit(y[:, 0], y[:, 4], 1)[0]
    assert "hedged-portfolios" in kinds(found)
    assert entries(found.parameters, "weight", 5, 2)[:, 1] == pytest.approx([-slope, 0, 0, 0, 1])


def test_without_arch_the_loadings_are_ordinary_betas():
    y = np.random.default_rng(3).normal(size=(800, 3)) * [1, 2, 3]
    found = in_two_steps(y)
    assert "flat-portfolios" in kinds(found)
    assert entries(found.parameters, "loading", 3, 1).ravel() == pytest.approx(np.polyfit(y.mean(1), y, 1)[0])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--option portfolios=dn", "'dn' is none of the series"),
        ("--option portfolios=1,2", "5 weights"),
        ("--option portfolios=dm,dm", "a mix of the earlier"),
        ("--option portfolios=true", "list of weights"),
        ("--option portfolios=dm --estimation-method joint", "finds its own"),
        ("--option factors=2 --estimation-method two-step", "as many portfolios"),
        ("--option portfolios=dm --in-mean std", "no --in-mean"),
        ("--option portfolios=dm --set alpha1_1=0.1", "none can be held"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"fit {FX} {flags}", words)


def test_a_named_portfolio_serves_other_commands(cli, refused):
    line = "fit sample_data/fx.csv --transform log-returns -f factor --option portfolios"
    assert cli(f"{line}=dm --lr mu_1=0 --save model.yaml").code == 0
    assert cli("montecarlo -s model.yaml -r 2").code == 0
    refused(f"{line}=1,1,1", "5 weights")
