"""Each test against a peer or a plain regression, and on data where its answer is known."""

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.tsa.api import VAR

import archcli
from archcli.diagnostics.multivariate.dependence import arch_lm, causality, common_arch, engle_sheppard
from tests.multivariate.cases import exchange_rates, fitted, simulated, truth

E = exchange_rates() - exchange_rates().mean(axis=0)


def lagged(columns, lags):
    return sm.add_constant(np.column_stack([columns[lags - k : -k] for k in range(1, lags + 1)]))


def outcomes(returns, name, **options):
    report = archcli.test_arch(returns, column=list(range(1, returns.shape[1] + 1)), **options)
    return [each for each in report.tests if each.name == name]


def test_the_portmanteau_is_statsmodels_adjusted_one():
    expected = VAR(E[:, :3]).fit(1).test_whiteness(8, adjusted=True)
    (found,) = outcomes(E[:, :3], "portmanteau", ar=1, lags=8)
    assert (found.statistic, found.df, found.p_value) == pytest.approx(
        (expected.test_statistic, expected.df, expected.pvalue)
    )


def test_the_lm_test_is_engles_for_one_series_and_a_trace_for_two():
    engle = sm.OLS(E[4:, 0] ** 2, lagged(E[:, 0] ** 2, 4)).fit()
    assert arch_lm(E[:, :1], 4).statistic == pytest.approx(engle.nobs * engle.rsquared)
    products = np.column_stack([E[:, 0] ** 2, E[:, 0] * E[:, 1], E[:, 1] ** 2])
    left = sm.OLS(products[2:], lagged(products, 2)).fit().resid
    expected = len(left) * (3 - np.trace(np.cov(left.T) @ np.linalg.inv(np.cov(products[2:].T))))
    assert arch_lm(E[:, :2], 2)[2:4] == pytest.approx((expected, 18))


def test_engle_sheppard_is_one_stacked_regression():
    pairs = [E[:, i] * E[:, j] for i, j in ((0, 1), (0, 2), (1, 2))]
    stacked = sm.OLS(
        np.concatenate([each[3:] for each in pairs]), np.vstack([lagged(each, 3) for each in pairs])
    ).fit()
    expected = stacked.fittedvalues @ stacked.fittedvalues / stacked.scale
    assert engle_sheppard("", E[:, :3], 3)[2:4] == pytest.approx((expected, 4))


def test_causality_sums_squared_cross_correlations():
    expected = sm.tsa.ccf(E[:, 1] ** 2, E[:, 0] ** 2, adjusted=False)[1:5]
    assert causality(E[:, 0], E[:, 1], 4).statistic == pytest.approx(len(E) * expected @ expected)


def test_common_arch_finds_the_combination_without_the_factor():
    e = simulated("factor").returns - [0.05, -0.03]
    outcome, weight = common_arch(e, 2)
    past = lagged(np.column_stack([e**2, e[:, 0] * e[:, 1]]), 2)
    assert outcome.statistic == pytest.approx(
        len(past) * sm.OLS((e[2:] @ [1, weight]) ** 2, past).fit().rsquared
    )
    assert outcome.df == 5 and outcome.p_value > 0.01 and weight == pytest.approx(-1 / 0.8, abs=0.4)
    assert common_arch(simulated("ccc").returns[:, 1:], 2).outcome.p_value < 1e-6


@pytest.mark.parametrize("name", ["tse", "engle-sheppard"])
def test_constant_correlation_is_rejected_only_where_it_moves(name):
    (still,), (moving,) = (outcomes(simulated(family).returns, name) for family in ("ccc", "dcc"))
    assert moving.p_value < 1e-4 < 0.01 < still.p_value


def test_no_test_depends_on_the_units_of_a_series():
    y = simulated("ccc").returns
    plain, scaled = (archcli.test_arch(each, column=[1, 2, 3]).tests for each in (y, y * [1, 1e-4, 1e4]))
    assert "tse" in [each.name for each in plain]
    assert [each.df for each in scaled] == [each.df for each in plain]
    assert [each.statistic for each in scaled] == pytest.approx([each.statistic for each in plain], rel=1e-3)


def test_tse_has_its_chi_square_mean():
    values = {name: value for name, value in truth("ccc").items() if not name.endswith("_3")}
    paths = archcli.simulate(family="ccc", set=values, nobs=2000, paths=60).returns
    assert 0.6 < np.mean([outcomes(y, "tse", lags=1)[0].statistic for y in paths]) < 1.6


def test_causality_runs_the_way_of_the_spillover():
    values = truth("bekk") | {
        "a1_1_2": 0.5,
        "a1_2_1": 0.0,
        "b1_1_2": 0.0,
        "b1_2_1": 0.0,
        "b1_2_2": 0.6,
        "m_1_2": 0.0,
    }
    forward, back = outcomes(
        archcli.simulate(family="bekk", set=values, nobs=3000).returns, "causality-in-variance"
    )
    assert forward.p_value < 1e-4 < 0.01 < back.p_value


def test_the_right_model_leaves_no_arch():
    returns = simulated("bekk").returns
    after = archcli.diagnose(returns, fitted("bekk"), lags=5).tests[0]
    assert after.name == "lm" and outcomes(returns, "lm")[0].p_value < 1e-9 < 0.01 < after.p_value
