"""The augmented Dickey-Fuller regression, with its lag length given or chosen as EViews does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from archcli.models.least_squares import regress

TERMS = {"none": 0, "constant": 1, "linear": 2}  # how many deterministic terms each trend has
_SPARE = 3  # the fewest degrees of freedom
# A column is spent when others leave this share of its sum of squares, or only the rounding of the series.
_LEFT, _ROUNDING = 1e-10, 1e-13


class Deterministic(ArithmeticError):
    """The regression fits exactly, or its regressors are collinear."""


class Regression(NamedTuple):
    statistic: float  # the t-ratio of the lagged level
    lags: int
    nobs: int
    max_lags: int | None  # the longest that was tried, if the lag length was chosen


def most_lags(nobs: int, trend: str) -> int:
    """That a series of this length can bear."""
    return (nobs - 2 - TERMS[trend] - _SPARE) // 2


def _deterministic(nobs: int, trend: str) -> list[np.ndarray]:
    return [np.ones(nobs), np.linspace(-1, 1, nobs)][: TERMS[trend]]


def detrended(y: np.ndarray, trend: str) -> np.ndarray:
    """Less its trend by least squares, in units of its largest value. No statistic depends on either."""
    y = y / (abs(y).max() or 1)
    terms = dict(zip(("constant", "trend"), _deterministic(len(y), trend)))
    return y - sum(value * terms[name] for name, value in regress(y, terms, {}).items())


def _lag_products(changes: np.ndarray, lags: int) -> np.ndarray:
    """The cross products of the changes at lags 0 to `lags`, on the rows that have them all.

    Those along a diagonal differ only in their first and last few terms. So this takes time in proportion
    to the lags, and no copy of each: a QR decomposition of 500,000 rows by 100 lags would take seconds.
    """
    stop, products = len(changes) - lags, np.empty((lags + 1, lags + 1))
    for gap in range(lags + 1):
        later, earlier = changes[gap:], changes[: len(changes) - gap]
        start, end = lags - gap, stop - gap
        heads = np.append(0, np.cumsum((later[:start] * earlier[:start])[::-1]))
        tails = np.append(0, np.cumsum(later[end:] * earlier[end:]))[::-1]
        i = np.arange(start + 1)
        shared = later[start:end] @ earlier[start:end]
        products[i, i + gap] = products[i + gap, i] = shared + heads + tails[i]
    return products


def _products(y: np.ndarray, trend: str, lags: int) -> np.ndarray:
    """Of the deterministic terms, the lagged changes, the lagged level and the change, in that order."""
    changes = np.diff(y)
    changes -= changes.mean() * (trend != "none")  # or a drift would make the lags nearly collinear
    others = np.array([*_deterministic(len(changes) - lags, trend), y[lags:-1]])
    mixed = np.array([np.correlate(changes, each)[::-1] for each in others])
    whole = np.block([[others @ others.T, mixed], [mixed.T, _lag_products(changes, lags)]])
    level = TERMS[trend]
    order = [*range(level), *range(level + 2, len(whole)), level, level + 1]
    return whole[np.ix_(order, order)]


def _nested(y: np.ndarray, trend: str, lags: int) -> Iterator[tuple[float, float]]:
    """The t-ratio and the sum of squared residuals with 0, 1, ... lags, on the rows that `lags` leaves.

    It ends early where a regressor is collinear with those before it.
    """
    products, nobs = _products(y, trend, lags), len(y) - 1 - lags
    spent = np.maximum(_LEFT * products.diagonal(), nobs * _ROUNDING**2)
    for k in range(len(products) - 1):  # the first k columns are partialled out
        (level, cross), (_, change) = products[-2:, -2:]
        if level <= spent[-2]:
            return
        if k >= TERMS[trend]:
            if (ssr := change - cross**2 / level) <= spent[-1]:
                raise Deterministic
            yield cross / math.sqrt(level * ssr / (nobs - k - 1)), ssr
        if products[k, k] <= spent[k]:
            return
        products = products - np.outer(products[k], products[k] / products[k, k])


def dickey_fuller(y: np.ndarray, trend: str, lags: int | None = None) -> Regression:
    """Without `lags`, each length is tried on the same rows, and that of least SC is refitted on all."""
    y, longest, n = detrended(y, trend), None, len(y)
    if lags is None:
        # EViews' limit: that of Schwert (1989), but less under 36 observations.
        longest = min(int(min(n / 3, 12) * (n / 100) ** 0.25), most_lags(n, trend))
        rows, ssr = n - 1 - longest, [each for _, each in _nested(y, trend, longest)]
        if not ssr:
            raise Deterministic
        lags = int(np.argmin(np.log(ssr) + np.arange(len(ssr)) * math.log(rows) / rows))
        longest = len(ssr) - 1
    if len(fits := list(_nested(y, trend, lags))) <= lags:
        raise Deterministic
    return Regression(float(fits[-1][0]), lags, n - 1 - lags, longest)
