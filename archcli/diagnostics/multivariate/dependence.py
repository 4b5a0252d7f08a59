"""Whether the past of all the series predicts their levels, their squares or their products."""

from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square
from archcli.models.multivariate.matrices import vech

_ANGLES, _ZOOMS = 400, 4


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    """A basis of the columns about their means."""
    return np.linalg.qr(columns - columns.mean(axis=0))[0]


def _products(residuals: np.ndarray) -> np.ndarray:
    return vech(residuals[:, :, None] * residuals[:, None, :])


def _past(columns: np.ndarray, lags: int) -> np.ndarray:
    return np.hstack([columns[lags - lag : len(columns) - lag] for lag in range(1, lags + 1)])


def arch_lm(residuals: np.ndarray, lags: int) -> Outcome:
    """Regress every square and cross product on the lags of all: T times the sum of the squared canonical
    correlations. With one series it is Engle's test."""
    products = _products(residuals)
    overlap = _orthonormal(_past(products, lags)).T @ _orthonormal(products[lags:])
    return chi_square("lm", lags, (len(products) - lags) * np.sum(overlap**2), overlap.size)


def portmanteau(name: str, series: np.ndarray, lags: int, fitted: int = 0) -> Outcome:
    """Hosking's (1980) statistic. `fitted` counts the lags of a VAR."""
    (nobs, n), white = series.shape, _orthonormal(series)
    terms = [np.sum((white[lag:].T @ white[:-lag]) ** 2) / (nobs - lag) for lag in range(1, lags + 1)]
    return chi_square(name, lags, nobs**2 * sum(terms), n * n * (lags - fitted))


def causality(cause: np.ndarray, effect: np.ndarray, lags: int) -> Outcome:
    """Cheung and Ng (1996), on residuals that univariate models have standardised: T times the sum of the
    squared correlations between one's squares and the other's earlier squares."""
    before, after = (_orthonormal(z[:, None] ** 2)[:, 0] for z in (cause, effect))
    correlations = np.array([after[lag:] @ before[:-lag] for lag in range(1, lags + 1)])
    return chi_square("causality-in-variance", lags, len(after) * correlations @ correlations, lags)


class CommonArch(NamedTuple):
    outcome: Outcome
    weight: float  # on the second series, in the combination with one unit of the first that has least ARCH


def common_arch(pair: np.ndarray, lags: int) -> CommonArch:
    """Engle and Kozicki (1993): the least T R^2 over all combinations of two series, from regressing the
    combination's square on the past squares and product. The null is one ARCH factor, so that some
    combination has no ARCH."""
    root = np.linalg.cholesky(np.linalg.inv(pair.T @ pair))
    products = _products(pair @ root)
    now = products[lags:] - products[lags:].mean(axis=0)
    fitted = _orthonormal(_past(products, lags)).T @ now
    explained, total = fitted.T @ fitted, now.T @ now
    centre, width = 0.0, np.pi / 2
    for _ in range(_ZOOMS):
        angles = centre + np.linspace(-width, width, _ANGLES + 1)
        mix = np.array([np.cos(angles) ** 2, np.sin(2 * angles), np.sin(angles) ** 2])
        shares = (mix * (explained @ mix)).sum(axis=0) / (mix * (total @ mix)).sum(axis=0)
        centre, width = angles[shares.argmin()], 2 * width / _ANGLES
    first, second = root @ [np.cos(centre), np.sin(centre)]
    return CommonArch(
        chi_square("common-arch", lags, len(now) * shares.min(), 3 * lags - 1), float(second / first)
    )
