"""The auxiliary regressions behind tests."""

import math
from typing import Any, NamedTuple

import numpy as np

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


def lagged(series: np.ndarray, lags: int) -> np.ndarray:
    """Columns for lags 1 to `lags`, beside series[lags:]."""
    return np.lib.stride_tricks.sliding_window_view(series[:-1], lags)[:, ::-1]
