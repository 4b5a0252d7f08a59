"""Autocorrelations, partial autocorrelations and Ljung-Box statistics, plain or robust to ARCH."""

from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square


class Robust(NamedTuple):
    """With Diebold's (1987) correction for ARCH."""

    std_errors: np.ndarray
    q: np.ndarray
    p_values: np.ndarray


class Correlogram(NamedTuple):
    """One entry a lag, from 1."""

    nobs: int
    autocorrelations: np.ndarray
    partial: np.ndarray
    q: np.ndarray
    p_values: np.ndarray  # NaN where no degree of freedom is left
    robust: Robust | None = None

    @property
    def std_errors(self) -> np.ndarray:
        return self.robust.std_errors if self.robust else np.full(len(self.q), self.nobs**-0.5)


def autocorrelations(series: np.ndarray, lags: int) -> np.ndarray:
    centred = series - series.mean()
    with np.errstate(all="ignore"):
        return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (centred @ centred)


def robust_std_errors(series: np.ndarray, lags: int) -> np.ndarray:
    """Of the autocorrelations: one over root T, widened by the autocovariance of the squares.

    Written as a sum of products of squares, the variance cannot turn negative.
    """
    squares = (series - series.mean()) ** 2
    with np.errstate(all="ignore"):
        shares = squares / squares.sum()
    return np.sqrt([shares[lag:] @ shares[:-lag] for lag in range(1, lags + 1)])


def _q_statistics(correlations: np.ndarray, n: int) -> np.ndarray:
    return n * (n + 2) * np.cumsum(correlations**2 / (n - np.arange(1, len(correlations) + 1)))


def _partial(correlations: np.ndarray) -> np.ndarray:
    """Durbin and Levinson's recursion."""
    found, weights = [], np.zeros(0)
    for k, correlation in enumerate(correlations):
        found.append((correlation - weights @ correlations[:k][::-1]) / (1 - weights @ correlations[:k]))
        weights = np.append(weights - found[-1] * weights[::-1], found[-1])
    return np.array(found)


def _probabilities(q: np.ndarray, fitted: int) -> np.ndarray:
    from scipy.special import chdtrc

    df = np.arange(1, len(q) + 1) - fitted
    return np.where(df > 0, chdtrc(np.maximum(df, 1), q), np.nan)


def _robust(series: np.ndarray, correlations: np.ndarray, fitted: int) -> Robust:
    n, errors = len(series), robust_std_errors(series, len(correlations))
    # Without any variance, each product is zero, and so is the autocorrelation.
    q = _q_statistics(correlations / np.where(errors > 0, errors, 1.0) / np.sqrt(n), n)
    return Robust(errors, q, _probabilities(q, fitted))


def correlogram(series: np.ndarray, lags: int, fitted: int = 0, with_robust: bool = False) -> Correlogram:
    """`fitted` counts the estimated terms that cost a degree of freedom."""
    correlations = autocorrelations(series, lags)
    q = _q_statistics(correlations, len(series))
    with np.errstate(all="ignore"):
        robust = _robust(series, correlations, fitted) if with_robust else None
        partial = _partial(correlations)
    return Correlogram(len(series), correlations, partial, q, _probabilities(q, fitted), robust)


def ljung_box(name: str, series: np.ndarray, lags: int, fitted: int = 0, is_robust: bool = False) -> Outcome:
    correlations = autocorrelations(series, lags)
    q = _robust(series, correlations, fitted).q if is_robust else _q_statistics(correlations, len(series))
    return chi_square(name, lags, q[-1], lags - fitted)
