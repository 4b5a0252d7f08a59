import math
import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, acorr_lm
from statsmodels.tsa.stattools import bds as their_bds

import archcli
from archcli.diagnostics.bds import BdsSettings, bds
from tests.diagnostics.series import DEM, garch, named, returns


def close(ours, theirs):
    return ours == pytest.approx(theirs, rel=1e-8, abs=1e-290)


@pytest.mark.filterwarnings("ignore:acorr_lm:FutureWarning")
@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e5])
@pytest.mark.parametrize("name", ["dem_gbp", "sp500"])
def test_statistics_equal_statsmodels_at_any_scale(name, scale):
    y = returns(name)
    e = y - y.mean()
    report = archcli.test_arch(y * scale, lags=[1, 7], test="all", transform="none")
    for lags in (1, 7):
        found = acorr_lm(e**2, nlags=lags)
        lm, f = named(report, "lm", lags), named(report, "f", lags)
        assert close([lm.statistic, lm.p_value, f.statistic, f.p_value], list(found)[:4])
        box = named(report, "ljung-box-squared", lags)
        assert close([box.statistic, box.p_value], acorr_ljungbox(e**2, [lags]).values[0])
    z, p = their_bds(e, max_dim=5)
    assert close([named(report, "bds", m).statistic for m in range(2, 6)], z)
    assert close([named(report, "bds", m).p_value for m in range(2, 6)], p)
    described = archcli.describe(y * scale, transform="none").facts.jarque_bera
    assert close([described.statistic, described.p_value], sm.stats.jarque_bera(y)[:2])


def test_bds_with_ties_and_other_settings():
    y = np.round(returns("dem_gbp")[:700], 1)
    assert close([x.outcome.statistic for x in bds(y, BdsSettings(7, 0.7))], their_bds(y, 7, distance=0.7)[0])


def test_bds_on_20000_rows_needs_little_memory():
    y = np.random.default_rng(0).standard_normal(20_000)
    tracemalloc.start()
    found = bds(y, BdsSettings())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6  # a matrix of single bits would take 50 MB
    assert all(abs(each.outcome.statistic) < 3 for each in found)


def test_bds_beyond_sixteen_bits_of_rank():
    """Pairs at dimension 2 are those within a square, which a k-d tree counts."""
    from scipy.spatial import cKDTree

    y = np.random.default_rng(1).standard_normal(33_000)

    def share(points):
        tree, n = cKDTree(points), len(points)
        return (tree.count_neighbors(tree, 1.5 * y.std(ddof=1), p=np.inf) - n) / (n * (n - 1))

    excess = share(np.column_stack([y[1:], y[:-1]])) - share(y[1:, None]) ** 2
    assert bds(y, BdsSettings(2))[0].excess == pytest.approx(excess, abs=1e-13)


def test_the_other_forms_follow_their_definitions():
    y, q = garch(0, 400, alpha=0.08, beta=0.5), 3
    squares = (y - y.mean()) ** 2
    later, past = squares[q:], np.column_stack([squares[q - i : -i] for i in range(1, q + 1)])
    design, n = sm.add_constant(past), len(later)
    ols, report = sm.OLS(later, design).fit(), archcli.test_arch(y, lags=q, test="all")

    total = np.sum((later - squares.mean()) ** 2)
    assert close(named(report, "tsay").statistic, (total - ols.ssr) / q / (ols.ssr / (len(y) - 2 * q - 1)))
    g = later / squares.mean() - 1
    assert close(
        named(report, "score").statistic, g @ design @ np.linalg.solve(design.T @ design, design.T @ g) / 2
    )
    one_sided, value = named(report, "demos-sentana"), np.sum(ols.tvalues[1:].clip(0) ** 2)
    assert close(one_sided.statistic, value)
    assert close(
        one_sided.p_value, sum(stats.binom.pmf(k, q, 0.5) * stats.chi2.sf(value, k) for k in (1, 2, 3))
    )
    s = math.sqrt(n) * stats.pearsonr(later, past.sum(axis=1))[0]
    assert close(named(report, "lee-king")[2::2], (s, stats.norm.sf(s)))


def test_one_sided_tests_ignore_negative_correlation():
    y = np.random.default_rng(2).standard_normal(1000) * np.tile([0.5, 1.5], 500)
    report = archcli.test_arch(y, lags=1, test="lm,lee-king,demos-sentana")
    assert named(report, "lm").p_value < 1e-3
    assert named(report, "lee-king").p_value > 0.99
    assert named(report, "demos-sentana").p_value == 1


def test_fat_tails_bring_simulated_p_values():
    samples = np.random.default_rng(5).standard_t(4, (40, 500))
    reports = [archcli.test_arch(y, test="score") for y in samples]
    assert sum(stats.chi2.sf(each.tests[0].statistic, 5) < 0.05 for each in reports) >= 12
    assert sum(each.tests[0].rejects for each in reports) <= 5 and "shuffling" in reports[0].notes[-1]
    refitted = archcli.test_arch(samples[0], test="score", bootstrap=199)
    assert refitted.tests[0].p_value == pytest.approx(reports[0].tests[0].p_value, abs=0.15)
    assert archcli.test_arch(DEM, test="demos-sentana").tests[0].p_value == 1 / 2000


def test_choice_of_tests(cli):
    def names(flags):
        return [each["name"] for each in cli(f"test-arch {DEM} {flags} --format json").json()["tests"]]

    assert names("") == ["lm", "f", "ljung-box-squared"]
    assert names("--test Lee-King --test bds --dimension 3") == ["lee-king", "bds", "bds"]
    assert names("-f garch")[-1] == "li-mak"
    assert "BDS Statistic" in cli(f"test-arch {DEM} --test bds").out


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--test leeking", "lee-king"),
        ("--test li-mak", "--family"),
        ("--dimension 3", "--test bds"),
        ("--test bds --lags 2", "--dimension"),
        ("--test bds --distance 0", "between"),
        ("--test bds --to 12", "observations"),
        ("--seed 1", "--bootstrap"),
        ("--bootstrap 5", "from 20"),
    ],
)
def test_refusals(refused, flags, word):
    refused(f"test-arch {DEM} {flags}", word)
