"""The search on several series. Each peak is confirmed by a plain loop and a general optimiser."""

import numpy as np
import pytest

import archcli
from archcli.estimation.search import Search, screening, strategy
from archcli.models.multivariate.model import SystemModel
from archcli.optimize import maximize
from tests.multivariate import reference
from tests.multivariate.cases import exchange_rates

CD_DY, BP_CD = exchange_rates()[:, [2, 3]], exchange_rates()[:, [1, 2]]


def plain_loglik(family, p, returns):
    e = returns - reference.vector(p, "mu", returns.shape[1])
    return reference.loglik(e, reference.covariances(family, p, e))


def kinds(found):
    return [each.kind for each in found.findings]


def test_a_bekk_reaches_a_peak_that_mirrors_the_past(monkeypatch):
    found = archcli.fit(CD_DY, family="bekk")
    p = found.parameters
    assert found.converged and "other-maxima" in kinds(found)
    assert np.linalg.det(reference.matrix(p, "b1", 2)) < 0 and p["a1_1_1"] > 0 and p["b1_1_1"] > 0
    monkeypatch.setattr(strategy, "search_widely", lambda *_: 0)
    assert plain_loglik("bekk", p, CD_DY) > archcli.fit(CD_DY, family="bekk").loglik + 5


def test_the_search_is_the_same_on_every_run_and_from_a_negated_start():
    found = archcli.fit(CD_DY, family="bekk")
    assert archcli.fit(CD_DY, family="bekk").parameters == found.parameters
    start = {name: -value if name[0] in "ab" else value for name, value in found.parameters.items()}
    assert archcli.fit(CD_DY, family="bekk", start=start).parameters == pytest.approx(
        found.parameters, abs=1e-4
    )


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    assert "search-cut" not in kinds(archcli.fit(CD_DY, family="bekk"))
    monkeypatch.setattr(screening, "_MOST", 1e6)
    assert any("left out 16 of its usual starts" in note for note in archcli.fit(CD_DY, family="bekk").notes)


def test_the_curvature_of_a_vanishing_factor_saves_steps():
    fit = archcli.fit(CD_DY, family="bekk").fit
    assert fit.convergence.singular == ("M",)

    def work(is_known):
        objective = fit.covariances.objective.__class__(fit.model, fit.sample, {})
        objective.squared = objective.squared * is_known
        starts = Search(objective, {}, None).starting.extra()
        return sum(maximize(objective, start, 1000).evaluations for start in starts)

    with np.errstate(all="ignore"):
        assert work(True) < 0.7 * work(False)


def test_bivariate_egarch_falls_back_to_a_stable_filter(monkeypatch):
    found = archcli.fit(BP_CD, family="bivariate-egarch")
    p = found.parameters
    assert found.converged and "unstable-filter" in kinds(found)
    assert (
        min(p["gamma_m"], p["gamma_p"], p["lambda1"]) >= 0
        and max(p["delta_m"], p["delta_p"], p["lambda4"]) < 1
    )
    assert found.loglik == pytest.approx(plain_loglik("bivariate-egarch", p, BP_CD), abs=1e-6)
    monkeypatch.setattr(Search, "where_stable", lambda *_: None)
    free = archcli.fit(BP_CD, family="bivariate-egarch")
    assert not free.converged or free.loglik < found.loglik - 0.01


def test_vech_falls_back_to_sums_of_bekk_terms(monkeypatch):
    returns = exchange_rates()[:250, :2]
    found = archcli.fit(returns, family="vech")
    assert found.converged and "kept-definite" in kinds(found) and "may-turn-indefinite" not in kinds(found)
    assert found.loglik == pytest.approx(plain_loglik("vech", found.parameters, returns), abs=1e-7)
    assert found.loglik > archcli.fit(returns, family="bekk").loglik - 1e-6
    step, rng = reference.linear_step("vech", found.parameters, 2), np.random.default_rng(0)
    for e, f in 100 * rng.normal(size=(200, 2, 2)):
        assert np.linalg.eigvalsh(step(np.outer(e, e), np.outer(f, f)))[0] > -1e-8
    assert archcli.fit(returns, family="vech", max_iterations=300).loglik == pytest.approx(found.loglik)
    monkeypatch.setattr(SystemModel, "kept_definite", lambda *_: None)
    assert not archcli.fit(returns, family="vech").converged


def test_a_saved_vech_that_was_kept_definite_warns_only_once_it_is_changed(tmp_path):
    returns, path = exchange_rates()[:250, :2], tmp_path / "vech.yaml"
    archcli.fit(returns, family="vech").save(path)
    archcli.fit(returns, path).save(path)
    assert "may-turn-indefinite" not in kinds(archcli.fit(returns, path))
    assert "may-turn-indefinite" in kinds(archcli.fit(returns, path, set={"m_1_1": 0.5}))


@pytest.mark.parametrize("method", ["two-step", "joint"])
def test_a_go_garch_factor_without_arch_has_no_z_statistic_for_beta(method):
    y = np.random.default_rng(0).standard_normal((500, 2))
    found = archcli.fit(y, family="go-garch", estimation_method=method)
    assert "no-arch-in-some" in kinds(found)
    assert np.isnan([found.std_errors["beta1_1"], found.std_errors["beta1_2"]]).all()
    truth = {"mu": 0, "omega": 0.2, "alpha1": 0.15, "beta1": 0.8}
    y[:, 0] = archcli.simulate(set=truth, nobs=500, seed=0).to_frame()["return"]
    found = archcli.fit(y, family="go-garch", estimation_method=method)
    flagged = [each.names for each in found.findings if each.kind in ("idle", "weakly-identified")]
    assert flagged == [("beta1_2",)] and found.std_errors["beta1_1"] > 0
