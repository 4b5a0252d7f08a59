"""Regime switching, the local level, and the models with no functional form."""

from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import archcli
from archcli.models.distributions.ged import Ged
from archcli.models.distributions.scale_mixture import ScaleMixture
from archcli.models.parameters import Values
from tests.samples import DEM_GBP, SP500, garch


def test_hamiltons_filter_equals_a_sum_over_all_regime_paths():
    y, first, scales = SP500[100:106], 1.2, np.array([1, 2.5, 7])
    moves = np.array([[0.8, 0.15, 0.05], [0.1, 0.7, 0.2], [0.3, 0.1, 0.6]])
    held = {
        "mu": 0,
        "omega": 0.5,
        "alpha1": 0.2,
        "alpha2": 0.1,
        "gamma1": 0.15,
        "scale2": 2.5,
        "scale3": 7,
        "nu": 6,
    }
    held |= {f"p{i + 1}{j + 1}": moves[i, j] for i in range(3) for j in range(3) if i != j}
    result = archcli.fit(
        y, family="swarch", arch=2, asymmetry=1, option={"regimes": 3}, dist="t", set=held, presample=first
    )

    paths = np.array(list(product(range(3), repeat=len(y) + 2)))
    chances = np.linalg.matrix_power(moves, 500)[0, paths[:, 0]] * moves[paths[:, :-1], paths[:, 1:]].prod(
        axis=1
    )
    e = np.append([first**0.5] * 2, y)
    squares = e**2 / scales[paths]
    h = scales[paths[:, 2:]] * (0.5 + (0.2 + 0.15 * (e[1:-1] < 0)) * squares[:, 1:-1] + 0.1 * squares[:, :-2])
    so_far = chances[:, None] * stats.t.pdf(y, 6, scale=np.sqrt(h * 4 / 6)).cumprod(axis=1)
    assert result.loglik == pytest.approx(np.log(so_far[:, -1].sum()), rel=1e-12)
    for kind, weights in (("filtered", so_far), ("smoothed", so_far[:, -1:])):
        expected = (weights * (paths[:, 2:] == 2)).sum(axis=0) / weights.sum(axis=0)
        assert result.fit.filtered.extra_series[f"{kind}_3"] == pytest.approx(expected, rel=1e-10)


@pytest.mark.filterwarnings("ignore")
def test_without_arch_it_is_statsmodels_switching_variance():
    peer = sm.tsa.MarkovRegression(DEM_GBP, 2, switching_trend=False, switching_variance=True).fit(gtol=1e-8)
    ours = archcli.fit(DEM_GBP, family="swarch", arch=0)
    p, wild = ours.parameters, int(peer.params[-2:].argmax())
    assert ours.loglik == pytest.approx(peer.llf, abs=1e-6)
    assert [p["omega"], p["omega"] * p["scale2"]] == pytest.approx(sorted(peer.params[-2:]), rel=1e-4)
    assert ours.fit.filtered.extra_series["smoothed_2"] == pytest.approx(
        peer.smoothed_marginal_probabilities[:, wild], abs=1e-4
    )


def test_autumn_2008_is_in_the_highest_regime(workdir):
    fit = archcli.fit("sample_data/sp500.csv", family="swarch", option={"regimes": 3}, dist="t").fit
    autumn = (fit.sample.dates >= np.datetime64("2008-09-22")) & (
        fit.sample.dates <= np.datetime64("2008-11-30")
    )
    assert fit.convergence.converged and fit.filtered.extra_series["smoothed_3"][autumn].min() > 0.95


def local_level(nobs, alpha, beta, seed):
    """With true disturbances, each from its own GARCH."""
    noise, steps = (
        garch(nobs, size * (1 - alpha - beta), alpha, beta, seed + i) for i, size in enumerate((1.0, 0.5))
    )
    return 20 + steps.cumsum() + noise


@pytest.mark.filterwarnings("ignore")
def test_without_arch_starch_is_statsmodels_local_level():
    y = local_level(500, 0, 0, 3)
    peer = sm.tsa.UnobservedComponents(y, "llevel", use_exact_diffuse=True).fit(
        disp=False, pgtol=1e-10, factr=10
    )
    ours = archcli.fit(y, family="starch", arch=0, garch=0)
    assert list(ours.parameters.values()) == pytest.approx(peer.params, rel=1e-4)
    assert ours.loglik == pytest.approx(peer.llf_obs[1:].sum(), abs=1e-6)
    assert ours.fit.filtered.extra_series["state"] == pytest.approx(peer.filtered_state[0, 1:], abs=1e-3)
    assert ours.fit.filtered.extra_series["state_variance"] == pytest.approx(
        peer.filtered_state_cov[0, 0, 1:], rel=1e-3
    )


def test_with_garch_in_the_true_disturbances_starch_finds_their_sizes_and_persistence():
    """The split of persistence into alpha and beta is biased there, and a note says so."""
    result = archcli.fit(local_level(30_000, 0.1, 0.8, 5), family="starch")
    for part, variance in (("", 1.0), ("level_", 0.5)):
        persistence = result.parameters[f"{part}alpha1"] + result.parameters[f"{part}beta1"]
        assert persistence == pytest.approx(0.9, abs=0.04)
        assert result.parameters[f"{part}omega"] / (1 - persistence) == pytest.approx(variance, rel=0.06)
    assert "overstates the alphas" in " ".join(result.notes)


@pytest.mark.parametrize("family", ["kernel", "fourier"])
def test_the_estimated_news_impact_approaches_the_truth(family):
    shocks = np.linspace(-2.5, 2.5, 11)

    def error(nobs, seed):
        saved = archcli.fit(garch(nobs, 0.6, 0.4, 0.0, seed), family=family, no_constant=True).saved_model()
        probe = archcli.fit(np.repeat(shocks, 2), saved).fit.variances[1::2]
        return np.mean(np.log(probe / (0.6 + 0.4 * shocks**2)) ** 2)

    short, middle, long = (
        np.sqrt(np.mean([error(n, seed) for seed in range(3)])) for n in (400, 4000, 40_000)
    )
    assert short > middle > long and long < 0.07


def test_the_kernels_variances_leave_each_day_out():
    y = garch(300, 0.6, 0.4, 0.0)
    fit = archcli.fit(y, family="kernel", no_constant=True).fit
    p, knots = fit.parameters, np.linspace(-3, 3, 41)
    x = np.arcsinh(y / p.sd)
    for t in (1, 50, 299):
        others = np.delete(np.arange(1, 300), t - 1)
        weights = stats.t.pdf((x[others - 1] - knots[:, None]) / p.bandwidth, 5, scale=0.6**0.5)
        curve = weights @ (y[others] / p.sd) ** 2 / weights.sum(axis=1)
        assert fit.variances[t] == pytest.approx(p.omega * np.interp(x[t - 1], knots, curve), rel=1e-9)


def test_with_skewed_errors_the_semiparametric_fit_is_more_efficient():
    truth = {"mu": 0, "omega": 0.1, "alpha1": 0.15, "beta1": 0.75, "nu": 5, "skew": -0.6}
    paths = archcli.simulate(dist="skew-t", set=truth, nobs=2000, paths=40).returns

    def squared_error(dist):
        fits = [archcli.fit(y, dist=dist).parameters for y in paths]
        return np.array(
            [np.mean([(p[name] - truth[name]) ** 2 for p in fits]) for name in ("alpha1", "beta1")]
        )

    assert (squared_error("semiparametric") < 0.6 * squared_error("normal")).all()


def test_a_held_bandwidth_shapes_the_curve():
    """A very wide kernel averages over every day, so the curve is flat."""
    fit = archcli.fit(garch(500, 0.6, 0.4, 0.0), family="kernel", set={"bandwidth": 1e4}).fit
    assert np.ptp([value for name, value in fit.parameters.items() if name.startswith("curve")]) < 1e-6


def test_starch_refuses_a_variance_regressor(refused):
    refused(
        "fit sample_data/sp500.csv -f starch --variance-x weekend:multiplicative", "noise or on the level"
    )


@pytest.mark.parametrize("variances", [(1.0, 9.0), (9.0, 1.0)])
def test_the_kurtosis_of_a_mixture_over_regimes_whichever_is_the_widest(variances):
    weights, variances = np.array([0.3, 0.7]), np.array(variances)
    mixture = ScaleMixture(Ged(Values(nu=4.0)), weights, variances)
    exact = (stats.gennorm(4).stats("k") + 3) * (weights @ variances**2) / (weights @ variances) ** 2
    assert sum(mixture.half_moments(4)) == pytest.approx(exact, rel=1e-6)
