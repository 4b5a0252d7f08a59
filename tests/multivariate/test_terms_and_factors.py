"""A BEKK with several terms, and several latent factors."""

from functools import cache

import numpy as np
import pytest

import archcli
from archcli.estimation import estimate
from archcli.models.multivariate.families.bekk import Bekk
from tests.multivariate import reference
from tests.multivariate.cases import _each, _full, exchange_rates, truth

TERMS = {"family": "bekk", "option": "terms=2"}
LATENT = {"family": "latent-factor", "option": "factors=2"}
SECOND = {"a1t2_1_2": 0.15, "a1t2_2_1": 0.05, "a1t2_2_2": -0.2}
SECOND |= {"b1t2_1_2": 0.05, "b1t2_2_1": 0.1, "b1t2_2_2": 0.2}
TWO_TERMS = truth("bekk") | SECOND | {"b1_2_2": 0.85}
TWO_FACTORS = _full("loading", [[1.0, 0.3], [0.8, -0.6], [0.5, 0.7], [0.9, 0.0]])
TWO_FACTORS |= _each(noise=(0.3, 0.2, 0.25, 0.4), alpha1=(0.08, 0.2), beta1=(0.9, 0.6), mu=(0, 0, 0, 0))


def two_terms(p):
    """Tomorrow's covariance from today's outer product and today's covariance."""
    a, b, c, d = (
        np.array([[p.get(f"{stem}_{i}_{j}", 0.0) for j in (1, 2)] for i in (1, 2)])
        for stem in ("a1", "a1t2", "b1", "b1t2")
    )
    return lambda ee, h: reference.matrix(p, "m", 2) + a.T @ ee @ a + b.T @ ee @ b + c.T @ h @ c + d.T @ h @ d


@cache
def fitted(which):
    model, values = (TERMS, TWO_TERMS) if which == "terms" else (LATENT, TWO_FACTORS)
    y = archcli.simulate(**model, set=values, nobs=4000, seed=1).returns
    found = archcli.fit(y, **model)
    return found, y - reference.vector(found.parameters, "mu", y.shape[1]), values


@pytest.mark.parametrize("which", ["terms", "factors"])
def test_a_fit_recovers_the_truth(which):
    found, _, values = fitted(which)
    assert found.converged and found.parameters.keys() == values.keys()
    assert max(abs(found.parameters[x] - values[x]) / found.std_errors[x] for x in values) < 3.5


def test_two_terms_follow_the_equation_in_the_sample_and_after_it():
    found, e, _ = fitted("terms")
    step, matrices = two_terms(found.parameters), []
    h = ee = reference.backcast(e)
    for row in e:
        matrices.append(h := step(ee, h))
        ee = np.outer(row, row)
    assert found.loglik == pytest.approx(reference.loglik(e, np.array(matrices)), abs=1e-7)
    ahead = archcli.forecast(spec=found, horizon=3).covariances
    np.testing.assert_allclose(ahead, [h := step(ee, h), h := step(h, h), step(h, h)], rtol=1e-9)
    units = [np.array(x) for x in ([[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]])]
    slopes = [(step(x, x) - step(0 * x, 0 * x))[np.triu_indices(2)] for x in units]
    assert found.to_dict()["statistics"]["persistence"] == pytest.approx(max(abs(np.linalg.eigvals(slopes))))
    assert found.to_dict()["spillover_tests"][0]["df"] == 4
    assert any("reject far too often" in note for note in found.notes)


def test_the_zeros_lose_no_sum_of_terms():
    terms = np.random.default_rng(0).normal(size=(3, 3, 3))
    turned, h = Bekk(3, terms=3)._with_zeros(terms), np.cov(exchange_rates()[:, :3].T)
    np.testing.assert_allclose(np.tril(turned.diagonal(0, 1, 2), -1), 0, atol=1e-12)
    np.testing.assert_allclose(sum(a.T @ h @ a for a in turned), sum(a.T @ h @ a for a in terms))


def test_a_second_term_starts_at_the_highest_peak_of_one(monkeypatch):
    y = exchange_rates()[:, 2:4]
    one = archcli.fit(y, family="bekk").loglik
    assert archcli.fit(y, **TERMS).loglik > one
    # With the second term held at zero and no other starts, only the first fit can find that peak.
    monkeypatch.setattr(Bekk, "_last_terms", lambda *_: iter(()))
    monkeypatch.setattr(Bekk, "_with_zeros", lambda _, terms: 0 * terms)
    zeros = dict.fromkeys(SECOND, 0.0)
    assert archcli.fit(y, **TERMS, set=zeros).loglik == pytest.approx(one, abs=1e-5)
    monkeypatch.setattr(estimate, "import_module", lambda _: Alone)
    assert archcli.fit(y, **TERMS, set=zeros).loglik < one - 0.5


class Alone:
    @staticmethod
    def from_smaller(problem, *_):
        return estimate.jointly(problem)


def test_two_factors_follow_a_plain_kalman_filter():
    found, e, _ = fitted("factors")
    p = found.parameters
    loading = np.array([[p[f"loading_{i}_{k}"] for k in (1, 2)] for i in range(1, 5)])
    noise, alpha, beta = (reference.vector(p, *x) for x in (("noise", 4), ("alpha1", 2), ("beta1", 2)))
    v, matrices, states = np.ones(2), [], []
    for row in e:
        matrices.append(h := loading * v @ loading.T + np.diag(noise))
        gain = np.linalg.solve(h, loading * v).T
        states.append(f := gain @ row)
        left = (np.diag(v) - gain @ loading * v).diagonal()
        v = 1 - alpha - beta + alpha * (f * f + left) + beta * v
    assert found.loglik == pytest.approx(reference.loglik(e, np.array(matrices)), abs=1e-7)
    np.testing.assert_allclose(
        [found.series["state_1"], found.series["state_2"]], np.transpose(states), atol=1e-9
    )
    later = 1 + (alpha + beta) ** 4 * (v - 1)
    np.testing.assert_allclose(
        archcli.forecast(spec=found, horizon=5).covariances[-1], loading * later @ loading.T + np.diag(noise)
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-f bekk --option terms=3", "use vech"),
        ("-f bekk --option terms=0", "from 1 to 2"),
        ("-f latent-factor --option factors=2", "at most 1"),
    ],
)
def test_refusals(refused, flags, words):
    refused(f"fit sample_data/fx.csv -c dm -c bp --transform log-returns {flags}", words)


def test_two_factors_of_white_noise_are_said_to_have_no_arch():
    rng = np.random.default_rng(1)
    y = rng.standard_normal((600, 1)) + rng.standard_normal((600, 4))
    fit = archcli.fit(y, family="latent-factor", option={"factors": 2})
    assert "no clear ARCH effect" in " ".join(fit.notes)
