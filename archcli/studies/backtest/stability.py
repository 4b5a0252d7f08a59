"""Whether a filter has collapsed or exploded, judged from its window alone.

A sound variance is roughly a weighted mean of past squared residuals, with the most weight on the latest.
So it lies among their means over the last k rows, also on the day after a crash.
"""

import numpy as np

LIMIT = 5.0  # how many times above or below those means a forecast may lie
LIMIT_WITH_INPUTS = 25.0  # regressors and realised measures may know what the residuals do not show
_FEWEST = 20  # rows in a mean that can show a calm spell
_MEDIAN_SQUARE = 0.455  # of a standard normal


def _recent_means(squares: np.ndarray) -> np.ndarray:
    return squares[::-1].cumsum() / np.arange(1, len(squares) + 1)


@np.errstate(all="ignore")
def is_astray(variances: np.ndarray, residuals: np.ndarray, actual: np.ndarray, limit: float) -> bool:
    """For one series. `variances` are its forecasts for each step, and the others run over the window.

    Step k has k times the room, as an integrated GARCH needs. `actual` caps the residuals, which explode
    with the variance if that is in the mean.
    """
    steps = np.arange(1, len(variances) + 1)
    high, low = (variances / steps).max() / limit, (variances * steps).min() * limit
    usual = residuals @ residuals / len(residuals)
    if high <= usual <= low and high <= actual @ actual / len(actual):  # most rows, so this spares time
        return False
    squares = residuals**2
    means = _recent_means(squares)
    most = min(means.max(), _recent_means(actual**2).max())
    # One outlier lifts every mean that holds it, but not the median.
    least = min(means[min(_FEWEST, len(means)) - 1 :].min(), np.median(squares) / _MEDIAN_SQUARE)
    return not (high <= most and least <= low)
