"""Pearson's test, the moment test of the news function, and the kernel density."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.nonparametric.kde import KDEUnivariate

import archcli
from archcli.diagnostics.battery import Battery, Plan
from tests.diagnostics.series import DEM, garch, named

EGARCH = {"mu": 0, "omega": -0.16, "alpha1": 0.2, "gamma1": -0.08, "beta1": 0.9}


def egarch(seed, n=1000):
    log_h, y = 0.0, []
    for z in np.random.default_rng(seed).standard_normal(n).tolist():
        y.append(z * math.exp(log_h / 2))
        log_h = -0.16 + 0.2 * abs(z) - 0.08 * z + 0.9 * log_h
    return np.array(y)


def unit_t(nu):
    return stats.t(nu, scale=math.sqrt(1 - 2 / nu))


@pytest.mark.parametrize(("nobs", "cells"), [(1000, 20), (60, 12)])
def test_with_known_parameters_pearsons_test_is_the_textbook_one(nobs, cells):
    held = {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 7}
    report = archcli.diagnose(garch(0, nobs), dist="t", set=held, add="ar")
    counts = np.histogram(unit_t(7).cdf(report.fit.std_residuals), cells, (0, 1))[0]
    test, peer = named(report, "pearson"), stats.chisquare(counts)
    assert test[2:] == pytest.approx((peer.statistic, cells - 1, peer.pvalue))


def test_after_estimation_it_is_the_least_chi_square_of_any_location_scale_and_shape():
    report = archcli.diagnose(garch(5, 4000, nu=8), dist="t", add="ar")
    nu, z = report.fit.parameters["nu"], report.fit.std_residuals
    edges = unit_t(nu).ppf(np.linspace(0, 1, 21))
    counts = np.histogram(z, edges)[0]

    def misfit(moves):
        expected = len(z) * np.diff(stats.t(nu * math.exp(moves[2])).cdf((edges - moves[0]) / moves[1]))
        return np.sum((counts - expected) ** 2) / (len(z) / 20)

    start = [0, math.sqrt(1 - 2 / nu), 0]
    least, test = optimize.minimize(misfit, start).fun, named(report, "pearson")
    assert misfit(start) > least + 0.3
    assert (test.statistic, test.df) == pytest.approx((least, 16), abs=0.05)


def test_with_known_parameters_the_news_condition_is_the_mean_of_g():
    report = archcli.diagnose(egarch(0), family="egarch", set=EGARCH, add="ar")
    z, row = report.fit.std_residuals, report.to_dict()["moments"][-1]
    g = 0.2 * (abs(z) - math.sqrt(2 / math.pi)) - 0.08 * z
    assert row["condition"] == "g(z)"
    assert (row["value"], row["std_error"]) == pytest.approx((g.mean(), stats.sem(g, ddof=0)))


def test_after_estimation_the_news_condition_is_net_of_the_mean_and_the_variance():
    """Under the normal, |z| has a slope of E|z| / 2 on z^2, and the estimates absorb z and z^2."""
    report = archcli.diagnose(DEM, family="egarch", add="ar")
    z, size = report.fit.std_residuals, math.sqrt(2 / math.pi)
    rest = abs(z) - size - size / 2 * (z**2 - 1)
    assert named(report, "moment-news").statistic == pytest.approx(rest.mean() / stats.sem(rest, ddof=0))
    assert named(report, "moments-all").df == 20  # of 21 conditions, less the variance


def test_both_have_about_uniform_p_values_after_estimation():
    fits = (archcli.fit(egarch(seed), family="egarch").fit for seed in range(100))
    found = [{x.name: x.p_value for x in Battery(fit, Plan()).on_distribution()} for fit in fits]
    for name in ("pearson", "moment-news"):
        assert stats.kstest([each[name] for each in found], "uniform").pvalue > 0.02, name


def test_only_an_equation_in_logs_has_a_news_condition():
    def news(family):
        return Battery(archcli.fit(DEM, family=family).fit, Plan()).moments.news

    assert news("garch") is None and news("fiegarch").outcome.rejects
    assert math.isnan(news("gas").std_error)  # its g is the score, whose mean the estimates set


def test_the_kernel_density_is_statsmodels():
    report = archcli.diagnose(DEM, dist="t", add="ar")
    line = next(x for axes in report.plot().axes for x in axes.lines if x.get_label() == "Kernel")
    peer = KDEUnivariate(report.fit.std_residuals)
    peer.fit(bw="silverman")  # whose 1.349 is Silverman's 1.34
    assert line.get_ydata() == pytest.approx(peer.evaluate(line.get_xdata()), abs=1e-3)
