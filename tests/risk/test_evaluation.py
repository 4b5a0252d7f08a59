import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from archcli.studies.backtest import accuracy, coverage

RNG = np.random.default_rng(3)
VARIANCE = np.exp(np.convolve(RNG.normal(0, 0.2, 619), np.ones(20), "valid"))
PROXY = VARIANCE * RNG.chisquare(1, 600)


def test_basel_zones_are_those_of_the_1996_framework():
    lights = {n: coverage.traffic_light(np.arange(300)[::-1] < n, 0.01) for n in (0, 4, 5, 9, 10)}
    assert [light.zone for light in lights.values()] == ["green", "green", "yellow", "yellow", "red"]
    assert [round(100 * x.cumulative_probability, 2) for x in lights.values()] == [
        8.11,
        89.22,
        95.88,
        99.97,
        99.99,
    ]


@pytest.mark.parametrize("days", [[0, 1, 5, 6, 7, 90, 200, 596, 599], [2, 300], [598, 599], []])
def test_var_statistics_agree_with_direct_formulas(days):
    hits, var, rate = np.isin(np.arange(600), days), -np.sqrt(VARIANCE), 0.01
    kupiec, independence, both, quantile = coverage.var_checks(hits, rate, var)
    binomial = stats.binom.logpmf(len(days), 600, [len(days) / 600, rate])
    assert kupiec.statistic == pytest.approx(2 * (binomial[0] - binomial[1]))
    assert kupiec.p_value == pytest.approx(stats.chi2.sf(kupiec.statistic, 1))
    counts = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    g_test = stats.chi2_contingency(counts, correction=False, lambda_="log-likelihood").statistic
    assert independence.statistic == pytest.approx(g_test, abs=1e-9)
    assert (both.statistic, both.df) == pytest.approx((kupiec.statistic + g_test, 2))
    design = np.column_stack([np.ones(596), var[4:], *(hits[4 - lag : -lag] for lag in range(1, 5))])
    fitted = design @ np.linalg.lstsq(design, hits[4:] - rate)[0]
    assert (quantile.statistic, quantile.df) == pytest.approx((fitted @ fitted / (rate * (1 - rate)), 6))


def test_the_simulated_p_value_is_the_binomial_one():
    counts = np.arange(251)
    ratios = 2 * (stats.binom.logpmf(counts, 250, counts / 250) - stats.binom.logpmf(counts, 250, 0.01))
    exact = stats.binom.pmf(counts, 250, 0.01)[ratios >= ratios[5]].sum()
    found = coverage.var_checks(np.arange(250) % 50 == 0, 0.01, -np.ones(250))[0]
    assert found.simulated_p_value == pytest.approx(exact, abs=0.04)


def test_the_tests_hold_their_size_and_have_power():
    rng, var, es = (
        np.random.default_rng(0),
        stats.norm.ppf(0.05),
        -stats.norm.pdf(stats.norm.ppf(0.05)) / 0.05,
    )

    def p_values(z):
        checks = coverage.var_checks(z < var, 0.05, var * np.sqrt(VARIANCE[: len(z)]))
        return [each.simulated_p_value for each in (*checks, coverage.shortfall_check(es - z[z < var]))]

    rejected = (np.array([p_values(rng.standard_normal(300)) for _ in range(200)]) <= 0.1).mean(axis=0)
    assert (abs(rejected - 0.1) < 0.065).all(), rejected  # three standard errors
    assert max(p_values(np.repeat(rng.standard_normal(300), 2) * 1.7)) < 0.01


def test_mincer_zarnowitz_and_diebold_mariano_agree_with_statsmodels():
    hac = {"cov_type": "HAC", "cov_kwds": {"maxlags": 7}}  # 5 by the rule, and 2 for the overlap
    peer, ours = (
        sm.OLS(PROXY, sm.add_constant(VARIANCE)).fit(**hac),
        accuracy.mincer_zarnowitz(PROXY, VARIANCE, 3),
    )
    wald = peer.wald_test((np.eye(2), [0, 1]), scalar=True)
    assert list(ours.values()) == pytest.approx(
        [*peer.params, *peer.bse, peer.rsquared, wald.statistic, wald.pvalue]
    )
    peer, ours = (
        sm.OLS(PROXY - 1, np.ones(600)).fit(use_t=True, **hac),
        accuracy.diebold_mariano(PROXY - 1, 3),
    )
    assert list(ours.values()) == pytest.approx([peer.params[0], peer.tvalues[0], peer.pvalues[0]])


def test_losses_and_theil_by_hand():
    v, h = np.array([1.0, 4.0]), np.array([2.0, 2.0])
    losses = [loss(v, h).mean() for loss in accuracy.LOSSES.values()]
    assert losses == pytest.approx([2.5, np.log(2) + 1.25, 1.5, 0.625, 0.75, np.log(2) ** 2])
    found = list(accuracy.forecast_evaluation(v, h).values())
    assert found == pytest.approx([2.5**0.5, 1.5, 75, 2.5**0.5 / (2 + 8.5**0.5), 0.1, 0.9, 0])
    assert accuracy.quantile_loss(v, h, 0.05).tolist() == pytest.approx([0.95, 0.1])
