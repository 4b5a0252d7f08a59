"""Engle's test for ARCH effects, with Ljung-Box on the squares."""

from typing import NamedTuple

import numpy as np

from archcli.diagnostics.correlogram import ljung_box
from archcli.diagnostics.least_squares import Regression, lagged, regress
from archcli.diagnostics.outcome import Outcome, chi_square, fisher
from archcli.errors import InputError


class ArchTest(NamedTuple):
    lags: int
    lm: Outcome
    f: Outcome
    ljung_box: Outcome
    regression: Regression


def arch_test(residuals: np.ndarray, lags: int) -> ArchTest:
    needed = 2 * lags + 5
    if len(residuals) < needed:
        raise InputError(
            f"a test at {lags} lags needs at least {needed} observations, "
            f"but the sample has {len(residuals)}. "
            "Lower --lags or use more data."
        )
    squares = residuals**2
    regression = regress(squares[lags:], lagged(squares, lags))
    return ArchTest(
        lags,
        chi_square("lm", lags, regression.nobs * regression.r_squared, lags),
        fisher("f", lags, regression.f_statistic, regression.df),
        ljung_box("ljung-box-squared", squares, lags),
        regression,
    )
