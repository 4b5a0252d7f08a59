"""Whether the past of all the series predicts their levels, their squares or their correlations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, chi_square
from archcli.diagnostics.sensitivity import lagged, purged
from archcli.estimation.two_step.margins import Margin
from archcli.models.multivariate.matrices import correlation, vech

_ANGLES, _ZOOMS = 400, 4


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    """A basis of the columns about their means."""
    return np.linalg.qr(columns - columns.mean(axis=0))[0]


def _products(residuals: np.ndarray) -> np.ndarray:
    return vech(residuals[:, :, None] * residuals[:, None, :])


def arch_lm(residuals: np.ndarray, lags: int) -> Outcome:
    """Regress every square and cross product on the lags of all: T times the sum of the squared canonical
    correlations. With one series it is Engle's test."""
    products = _products(residuals)
    overlap = _orthonormal(lagged(products, lags)).T @ _orthonormal(products[lags:])
    return chi_square("lm", lags, (len(products) - lags) * np.sum(overlap**2), overlap.size)


def portmanteau(name: str, series: np.ndarray, lags: int, fitted: int = 0) -> Outcome:
    """Hosking's (1980) statistic. `fitted` counts the lags of a VAR."""
    (nobs, n), white = series.shape, _orthonormal(series)
    terms = [np.sum((white[lag:].T @ white[:-lag]) ** 2) / (nobs - lag) for lag in range(1, lags + 1)]
    return chi_square(name, lags, nobs**2 * sum(terms), n * n * (lags - fitted))


def robust_portmanteau(series: np.ndarray, lags: int, fitted: int = 0) -> Outcome:
    """As Diebold's Q, with each lag's products measured by their own spread, which ARCH widens.

    The axes are those in which the series' largest moves lie, so that the products are nearly uncorrelated.
    """
    white = _orthonormal(series)
    axes = np.linalg.eigh((white * np.sum(white**2, axis=1)[:, None]).T @ white)[1]
    turned, statistic = white @ axes, 0.0
    for lag in range(1, lags + 1):
        later, earlier = turned[lag:], turned[:-lag]
        statistic += np.sum((later.T @ earlier) ** 2 / (later.T**2 @ earlier**2))
    return chi_square("portmanteau-robust", lags, statistic, series.shape[1] ** 2 * (lags - fitted))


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
    fitted = _orthonormal(lagged(products, lags)).T @ now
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


def engle_sheppard(name: str, whitened: np.ndarray, lags: int) -> Outcome:
    """Engle and Sheppard (2001): one autoregression, with a constant, for the cross products of all pairs."""
    (nobs, n), series = whitened.shape, np.ascontiguousarray(whitened.T)
    moments = np.zeros((lags + 2, lags + 2))  # of today's product, its lags, and the constant
    for i in range(n - 1):
        for products in series[i] * series[i + 1 :]:
            columns = np.lib.stride_tricks.sliding_window_view(products, nobs - lags)[::-1]
            columns = np.vstack([columns, np.ones(nobs - lags)])
            moments += columns @ columns.T
    explained = moments[0, 1:] @ np.linalg.solve(moments[1:, 1:], moments[0, 1:])
    variance = (moments[0, 0] - explained) / (moments[-1, -1] - lags - 1)
    return chi_square(name, lags, explained / variance, lags + 1)


def tse(margins: Sequence[Margin]) -> Outcome:
    """Tse's (2000) LM test against correlations that move with yesterday's product of residuals.

    It takes the outer product of the normal scores. The estimates are those of two steps, so the scores of
    the added terms are first cleared of the others (Neyman's C(alpha)).
    """
    z = np.column_stack([margin.shocks for margin in margins])
    residuals = z * np.sqrt(np.column_stack([margin.variances for margin in margins]))
    inverse = np.linalg.inv(correlation(z.T @ z))
    pulls, (left, right) = z @ inverse, np.triu_indices(z.shape[1], 1)
    of_correlations = pulls[:, left] * pulls[:, right] - inverse[left, right]
    of_margins = [
        -pull[:, None] * each.sensitivity.shocks - each.sensitivity.log_variances / 2
        for pull, each in zip(pulls.T, margins)
        if each.sensitivity
    ]
    added = of_correlations[1:] * (residuals[:, left] * residuals[:, right])[:-1]
    cleared = purged(added, np.hstack([of_correlations, *of_margins])[1:])
    directions = np.linalg.qr(cleared / np.linalg.norm(cleared, axis=0))[0]
    return chi_square("tse", None, np.sum(directions.sum(axis=0) ** 2), len(left))
