"""Lag polynomials, as arrays whose position is the lag."""

from collections.abc import Iterable, Sequence

import numpy as np


def polynomial(coefficients: Iterable[tuple[int, float]], sign: float = 1.0) -> np.ndarray:
    """1 + sign * (c1 L + c2 L^2 + ...)."""
    terms = dict(coefficients)
    result = np.zeros(max(terms, default=0) + 1)
    result[0] = 1.0
    result[list(terms)] = sign * np.array(list(terms.values()))
    return result


def product(a: np.ndarray, b: np.ndarray, length: int) -> np.ndarray:
    full = np.convolve(a[:length], b[:length])[:length]
    return np.pad(full, (0, length - len(full)))


def reciprocal(a: np.ndarray, length: int) -> np.ndarray:
    """The first terms of 1 / a(L), for a[0] = 1. Each round doubles the number known."""
    if len(a) == 2:
        return np.cumprod(np.append(1.0, np.full(max(length - 1, 0), -a[1])))
    known = np.ones(1)
    while len(known) < length:
        more = min(len(known), length - len(known))
        shortfall = np.convolve(a[: len(known) + more], known)[len(known) :]
        known = np.append(known, -product(known, shortfall, more) if len(shortfall) else np.zeros(more))
    return known


def impulse_response(news: Sequence[float], weights: Sequence[float], length: int) -> np.ndarray:
    """Of a level with these weights on its own lags, to a shock that enters at each lag as `news` says."""
    return product(np.array([*news, 0.0]), reciprocal(polynomial(enumerate(weights, 1), -1), length), length)


def matrix_response(matrix: np.ndarray, first: np.ndarray, length: int) -> np.ndarray:
    """Column k is matrix^k first. Each round doubles the number known."""
    known = first[:, None]
    while known.shape[1] < length:
        known, matrix = np.hstack([known, matrix @ known]), matrix @ matrix
    return known[:, :length]


def inverted_roots(a: np.ndarray) -> np.ndarray:
    """The reciprocals of the roots, largest first. All lie inside the unit circle if 1 / a(L) dies out."""
    roots = np.roots(a).astype(complex)
    return roots[np.lexsort((roots.imag, -roots.real))]
