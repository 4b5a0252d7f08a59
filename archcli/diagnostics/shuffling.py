"""Permutation p-values for the two ARCH tests whose chi-square forms need normal errors."""

import numpy as np

FRAGILE = ("score", "demos-sentana")
_FAT_TAILS = 3.5  # the kurtosis from which they reject too often
_MOST, _ENOUGH = 1999, 30  # shuffles; and those at least as extreme, after which more would not matter


def has_fat_tails(residuals: np.ndarray) -> bool:
    return bool(np.mean(residuals**4) / np.mean(residuals**2) ** 2 > _FAT_TAILS)


def _statistics(squares: np.ndarray, lags: int) -> np.ndarray:
    """Both, up to constants, from the autocorrelations of the centred squares."""
    r = np.array([squares[k:] @ squares[: len(squares) - k] for k in range(lags + 1)]) / (squares @ squares)
    inverse = np.linalg.inv(r[abs(np.arange(lags)[:, None] - np.arange(lags))])
    slopes = inverse @ r[1:]
    explained = slopes @ r[1:]
    return np.array([explained, np.sum(np.maximum(slopes, 0) ** 2 / inverse.diagonal()) / (1 - explained)])


def shuffled_p_values(residuals: np.ndarray, lags: int) -> dict[str, float]:
    """By Besag and Clifford's sequential rule. The seed is fixed."""
    squares, rng = residuals**2 / np.mean(residuals**2) - 1, np.random.default_rng(0)
    observed, counts, draws = _statistics(squares, lags), np.zeros(2), np.zeros(2)
    while (going := (counts < _ENOUGH) & (draws < _MOST)).any():
        counts += going & (_statistics(rng.permutation(squares), lags) >= observed)
        draws += going
    return dict(zip(FRAGILE, np.where(counts < _ENOUGH, (counts + 1) / (draws + 1), counts / draws).tolist()))
