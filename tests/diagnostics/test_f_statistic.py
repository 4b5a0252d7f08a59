"""The F-statistic of older EViews tables."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import archcli
from archcli.report.estimates.f_statistic import f_test
from tests.diagnostics.series import DEM, SP500, garch


@pytest.mark.parametrize(
    ("r_squared", "nobs", "statistic", "p_value"),
    [(0.117311, 56, 1.694492, 0.165664), (0.000041, 505, 0.005141, 0.999947)],
)
def test_two_published_tables_of_five_parameters(r_squared, nobs, statistic, p_value):
    """Each figure lies between those at the ends of the rounding of R-squared."""
    low, high = (f_test(r_squared + move, nobs, 5) for move in (-5e-7, 5e-7))
    assert low["f_statistic"] - 5e-7 < statistic < high["f_statistic"] + 5e-7
    assert high["f_p_value"] - 5e-7 < p_value < low["f_p_value"] + 5e-7


@pytest.mark.parametrize("nobs", [12, 505, 5_000_000])
@pytest.mark.parametrize("estimated", [2, 3, 6, 11])
def test_the_probability_is_scipys(nobs, estimated):
    for r_squared in (0.0, 1e-7, 1e-6, 1e-4, 0.003, 0.05, 0.5, 0.999):
        statistic, p_value = f_test(r_squared, nobs, estimated).values()
        wanted = stats.f.sf(statistic, estimated - 1, nobs - estimated)
        assert p_value == pytest.approx(wanted, rel=1e-6, abs=1e-300)


def test_it_counts_every_estimated_parameter():
    y = garch(0, 500, ar=0.2)
    result = archcli.fit(y, ar=1, dist="t", set="beta1=0.85")
    explained = 499 * y[1:].var() - (ssr := result.fit.residuals @ result.fit.residuals)
    statistic = explained / 4 / (ssr / 494)
    assert result.to_dict()["statistics"]["f_statistic"] == pytest.approx(statistic)
    assert f"{stats.f.sf(statistic, 4, 494):.6f}" in str(result) and "ignores ARCH" in str(result)


@pytest.mark.parametrize("options", [{}, {"ar": 1, "no_constant": True}, {"ar": 1, "set": "ar1=0.1"}])
def test_it_needs_a_constant_and_a_term_beside_it(options):
    result = archcli.fit(DEM, **options)
    assert "F-statistic" not in str(result) and "f_statistic" not in result.to_dict()["statistics"]


def test_a_negative_r_squared_has_none():
    result = archcli.fit(SP500, in_mean="std")
    found = result.to_dict()["statistics"]
    assert found["r_squared"] < 0 and found["f_statistic"] is None and "F-statistic" not in str(result)


def test_it_does_not_import_scipy():
    code = f"import sys, archcli; print(archcli.fit({SP500!r}, ar=1), 'scipy' in sys.modules)"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "F-statistic" in out and out.endswith("False\n")


def test_without_arch_it_is_that_of_least_squares():
    from statsmodels.api import OLS, add_constant

    x = np.random.default_rng(0).standard_normal((40, 3))
    y = x @ [0.5, 0.2, 1]
    fit = archcli.fit({"return": y, "a": x[:, 0], "b": x[:, 1]}, family="constant", mean_x=["a", "b"])
    found, peer = fit.to_dict()["statistics"], OLS(y, add_constant(x[:, :2])).fit()
    assert [found["f_statistic"], found["f_p_value"]] == pytest.approx([peer.fvalue, peer.f_pvalue])
