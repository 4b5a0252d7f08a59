"""Autocorrelations, partial autocorrelations and Ljung-Box statistics."""

from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square


class Correlogram(NamedTuple):
    """One entry a lag, from 1."""

    nobs: int
    autocorrelations: np.ndarray
    partial: np.ndarray
    q: np.ndarray
    p_values: np.ndarray  # NaN where no degree of freedom is left


def autocorrelations(series: np.ndarray, lags: int) -> np.ndarray:
    centred = series - series.mean()
    with np.errstate(all="ignore"):
        return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (centred @ centred)


def _q_statistics(correlations: np.ndarray, n: int) -> np.ndarray:
    return n * (n + 2) * np.cumsum(correlations**2 / (n - np.arange(1, len(correlations) + 1)))


def _partial(correlations: np.ndarray) -> np.ndarray:
    """Durbin and Levinson's recursion."""
    found, weights = [], np.zeros(0)
    for k, correlation in enumerate(correlations):
        found.append((correlation - weights @ correlations[:k][::-1]) / (1 - weights @ correlations[:k]))
        weights = np.append(weights - found[-1] * weights[::-1], found[-1])
    return np.array(found)


def correlogram(series: np.ndarray, lags: int, fitted: int = 0) -> Correlogram:
    """`fitted` counts the estimated terms that cost a degree of freedom."""
    from scipy.special import chdtrc

    correlations = autocorrelations(series, lags)
    q, df = _q_statistics(correlations, len(series)), np.arange(1, lags + 1) - fitted
    p_values = np.where(df > 0, chdtrc(np.maximum(df, 1), q), np.nan)
    with np.errstate(all="ignore"):
        return Correlogram(len(series), correlations, _partial(correlations), q, p_values)


def ljung_box(name: str, series: np.ndarray, lags: int, fitted: int = 0) -> Outcome:
    return chi_square(
        name, lags, _q_statistics(autocorrelations(series, lags), len(series))[-1], lags - fitted
    )
