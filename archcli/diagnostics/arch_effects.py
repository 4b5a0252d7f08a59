"""Tests for ARCH effects that regress the squares on their own past."""

import math
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.correlogram import ljung_box
from archcli.diagnostics.least_squares import Regression, lagged, regress
from archcli.diagnostics.outcome import Outcome, chi_bar_square, chi_square, fisher, normal
from archcli.errors import InputError


class ArchTest(NamedTuple):
    lags: int
    regression: Regression
    lm: Outcome
    f: Outcome
    ljung_box: Outcome
    tsay: Outcome
    score: Outcome
    demos_sentana: Outcome
    lee_king: Outcome

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        return self[2:]


def check_lags(nobs: int, lags: int) -> None:
    if nobs < (needed := 2 * lags + 5):
        raise InputError(
            f"a test at {lags} lags needs at least {needed} observations, but the sample has {nobs}. "
            "Lower --lags or use more data."
        )


def arch_test(residuals: np.ndarray, lags: int) -> ArchTest:
    check_lags(len(residuals), lags)
    squares = residuals**2
    later, past, variance = squares[lags:], lagged(squares, lags), squares.mean()
    regression = regress(later, past)
    n, (_, spare) = regression.nobs, regression.df

    # Tsay and the score form measure the squares from their mean over the whole sample.
    unexplained = (1 - regression.r_squared) * n * later.var()
    explained = float(np.sum((later - variance) ** 2)) - unexplained
    positive_t = np.maximum(regression.coefficients / regression.std_errors, 0.0)[1:]
    binomial = [math.comb(lags, df) / 2**lags for df in range(lags + 1)]
    return ArchTest(
        lags,
        regression,
        chi_square("lm", lags, n * regression.r_squared, lags),
        fisher("f", lags, regression.f_statistic, regression.df),
        ljung_box("ljung-box-squared", squares, lags),
        fisher("tsay", lags, explained / unexplained * spare / lags, regression.df),
        chi_square("score", lags, explained / variance**2 / 2, lags),
        chi_bar_square("demos-sentana", lags, positive_t @ positive_t, binomial),
        normal("lee-king", lags, math.sqrt(n) * np.corrcoef(later, past.sum(axis=1))[0, 1], upper_only=True),
    )
