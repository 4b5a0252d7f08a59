"""Tests for ARCH effects that regress the squares on their own past."""

import math
from typing import Any, NamedTuple

import numpy as np

from archcli.diagnostics.correlogram import ljung_box
from archcli.diagnostics.outcome import Outcome, chi_bar_square, chi_square, fisher, normal
from archcli.diagnostics.sensitivity import lagged
from archcli.errors import InputError
from archcli.estimation.result import information_criteria, regression_statistics


class Regression(NamedTuple):
    """The first coefficient is the constant."""

    coefficients: np.ndarray
    std_errors: np.ndarray
    nobs: int
    statistics: dict[str, float | None]
    r_squared: float

    @property
    def df(self) -> tuple[int, int]:
        return len(self.coefficients) - 1, self.nobs - len(self.coefficients)

    @property
    def f_statistic(self) -> float:
        slopes, spare = self.df
        return self.r_squared / (1 - self.r_squared) * spare / slopes if self.r_squared < 1 else math.inf

    @property
    def p_values(self) -> np.ndarray:
        from scipy.special import stdtr

        return 2 * stdtr(self.df[1], -abs(self.coefficients / self.std_errors))


def regress(y: np.ndarray, slopes: np.ndarray) -> Regression:
    """Least squares on a constant and the columns of `slopes`."""
    n, design = len(y), np.column_stack([np.ones(len(y)), slopes])
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1.0
    triangle: Any = np.linalg.qr(np.column_stack([design / lengths, y]), mode="r")
    if abs(triangle.diagonal()[:-1]).min() < 1e-9 or abs(triangle[-1, -1]) <= 1e-9 * np.linalg.norm(y):
        raise InputError(
            "the test's regression is singular: the residuals barely vary in size. Check the series."
        )
    inverse = np.linalg.inv(triangle[:-1, :-1]) / lengths[:, None]
    coefficients = inverse @ triangle[:-1, -1]
    ssr, explained = triangle[-1, -1] ** 2, float(np.sum(triangle[1:-1, -1] ** 2))
    loglik = -n / 2 * (1 + math.log(2 * math.pi * ssr / n))
    statistics = regression_statistics(y, y - design @ coefficients, len(coefficients))
    statistics |= {"loglik": loglik, **information_criteria(loglik, len(coefficients), n)}
    errors = np.linalg.norm(inverse, axis=1) * math.sqrt(ssr / (n - len(coefficients)))
    return Regression(coefficients, errors, n, statistics, float(explained / (explained + ssr)))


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
