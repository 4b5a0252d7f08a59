"""The variance of a sum whose terms are correlated from day to day (Newey and West 1987)."""

import numpy as np


def newey_west_lags(nobs: int, horizon: int = 1) -> int:
    """Their rule of thumb (1994), beyond the lags at which forecasts overlap."""
    return int(4 * (nobs / 100) ** (2 / 9)) + horizon - 1


def long_run_sum(scores: np.ndarray, lags: int) -> np.ndarray:
    """Each day's row times itself and, with Bartlett's weights, times those up to `lags` days away."""
    total = scores.T @ scores
    for lag in range(1, min(lags + 1, len(scores))):
        cross = scores[lag:].T @ scores[:-lag]
        total = total + (1 - lag / (lags + 1)) * (cross + cross.T)
    return total
