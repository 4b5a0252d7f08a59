"""Autocorrelation tests that allow for ARCH."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acf, acovf

import archcli
from archcli.diagnostics.correlogram import correlogram
from tests.diagnostics.series import DEM, SP500, garch, named

CLUSTERED = {"alpha": 0.15, "beta": 0.84}


def diebold(y, lags):
    """His own form: the standard errors and Q, from the autocovariances of the squares."""
    n, squares = len(y), (y - y.mean()) ** 2
    inflation = 1 + acovf(squares, nlag=lags)[1:] / squares.mean() ** 2
    terms = acf(y, nlags=lags)[1:] ** 2 / inflation / (n - np.arange(1, lags + 1))
    return np.sqrt(inflation / n), n * (n + 2) * terms.cumsum()


def test_the_index_is_not_autocorrelated_once_arch_is_allowed_for():
    report = archcli.describe(SP500)
    found = pd.DataFrame(report.to_dict()["correlogram"])
    errors, q = diebold(100 * np.diff(np.log(pd.read_csv(SP500).close)), 12)
    assert list(found.q_robust) == pytest.approx(q, rel=2e-3)  # the forms differ in the sample's ends
    assert list(found.p_value_robust) == pytest.approx(stats.chi2.sf(found.q_robust, found.lag))
    assert "67.428  0.000    18.109  0.112" in str(report)
    assert "finds no autocorrelation" in str(report) and "plain Q-Stat does" in report.to_dict()["verdict"]
    band = next(x for axes in report.plot().axes for x in axes.patches if "ARCH" in (x.get_label() or ""))
    assert band.get_data().values == pytest.approx(1.96 * errors, rel=2e-3)


def test_the_size_holds_under_garch_where_the_plain_test_fails():
    found = [correlogram(garch(seed, 1000, **CLUSTERED), 12, with_robust=True) for seed in range(400)]
    assert np.mean([each.p_values[-1] < 0.05 for each in found]) > 0.25
    assert 0.025 < np.mean([each.robust.p_values[-1] < 0.05 for each in found]) < 0.08


def test_real_autocorrelation_is_still_found():
    assert "finds autocorrelation" in archcli.describe(garch(0, ar=0.2)).to_dict()["verdict"]


def test_several_series_show_it_too(cli):
    lines = [line.split() for line in cli(f"describe {SP500} -c close -c open").out.splitlines()]
    at = next(i for i, line in enumerate(lines) if line[:2] == ["Robust", "Q(12)"])
    assert (float(lines[at][2]), float(lines[at + 1][1])) == pytest.approx((18.11, 0.11), abs=0.005)


def test_the_advice_on_raw_residuals_follows_the_robust_test():
    report = archcli.diagnose(SP500, family="constant", lags=12)
    assert named(report, "ljung-box").rejects
    assert named(report, "ljung-box-robust").statistic == pytest.approx(18.11, abs=0.005)
    assert "serially correlated" not in " ".join(report.verdict)


def test_arma_terms_cost_it_freedom_and_its_row_follows_the_restrictions():
    report = archcli.diagnose(DEM, ar=2, wald="mu = 0", add="ma")
    assert named(report, "ljung-box-robust").df == 8
    for names in (list(report.to_frame().name), [each["name"] for each in report.to_dict()["tests"]]):
        assert names.index("ljung-box-squared") == 1 and names.index("wald") < names.index("ljung-box-robust")


def test_a_lag_whose_products_all_vanish_adds_nothing():
    found = correlogram(np.tile([1.0, 0, -1, 0], 10), 2, with_robust=True)
    assert found.robust.q[0] == 0 and np.isfinite(found.robust.q[1])


def test_the_advice_on_several_raw_series_follows_a_robust_test_too():
    def pair(seed, **flaw):
        first, second = (garch(2 * seed + i, 1000, **CLUSTERED, **flaw) for i in (0, 1))
        return pd.DataFrame({"a": first, "b": first + second})

    def is_advised(report):
        return "--ar" in report.to_dict()["verdict"]

    reports = [archcli.test_arch(pair(seed), columns=["a", "b"]) for seed in range(30)]
    assert sum(named(each, "portmanteau").rejects for each in reports) > 8
    assert sum(map(is_advised, reports)) <= 4
    assert is_advised(archcli.test_arch(pair(0, ar=0.3), columns=["a", "b"]))


def test_rare_jumps_one_way_mislead_the_robust_test_but_not_the_conclusions():
    rng = np.random.default_rng(0)
    y = 0.1 * rng.standard_normal(1000) - 8 * (rng.random(1000) < 0.02)
    found = archcli.describe(y).to_dict()
    assert found["correlogram"][-1]["p_value_robust"] < 0.05 < found["correlogram"][-1]["p_value"]
    assert "no clear autocorrelation" in found["verdict"]
    checks = archcli.diagnose(y, family="constant")
    assert named(checks, "ljung-box-robust").rejects and "serially correlated" not in str(checks)
