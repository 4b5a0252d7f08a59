"""Breaks in the variance, from the partial sums of squares.

`icss` is Inclán and Tiao's (1994). `breaks` is the kappa-2 of Sansó, Aragó and Carrion (2004), which allows
for fat tails and for some correlation among the squares.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome
from archcli.errors import InputError
from archcli.estimation.newey_west import newey_west_lags

CRITICAL, LEAST_ROWS, MOST_PASSES = 1.358, 10, 20
_ROUNDING = 1e-10  # squares that differ by a smaller share are equal


def _long_run_variance(v: np.ndarray, _: float) -> float:
    """With Bartlett's weights and the bandwidth of Newey and West (1994)."""
    n, lags = len(v), np.arange(1, newey_west_lags(len(v)) + 1)
    products = np.array([v[lag:] @ v[:-lag] for lag in lags])
    level, slope = v @ v + 2 * products.sum(), 2 * lags @ products
    width = 1 + int(min(1.1447 * (n * (slope / level) ** 2) ** (1 / 3) if level else n, n - 1))
    # The weighted autocovariances add up to the squares of moving sums, which take one pass at any width.
    sums = np.cumsum(np.pad(v, width))
    moving = sums[width:] - sums[:-width]
    return moving @ moving / (n * width)


# name: the variance of a square, from the centred squares and their mean
_VARIANCES: dict[str, Callable[[np.ndarray, float], float]] = {
    "breaks": _long_run_variance,
    "icss": lambda _, mean: 2 * mean**2,
}
BREAK_TESTS = tuple(_VARIANCES)


class Breaks(NamedTuple):
    outcome: Outcome  # of the whole sample
    after: list[int]  # the rows before each break
    variances: list[float]  # of the stretches between them
    is_settled: bool


def _largest_sum(name: str, squares: np.ndarray) -> tuple[float, int]:
    """The statistic, and the number of rows in the sum that gives it."""
    mean = squares.mean()
    if len(squares) < LEAST_ROWS or np.ptp(squares) <= _ROUNDING * mean:
        return 0.0, 0
    v = squares - mean
    sums = abs(np.cumsum(v[:-1]))
    return float(sums.max() / math.sqrt(len(v) * _VARIANCES[name](v, mean))), int(sums.argmax()) + 1


def variance_breaks(name: str, residuals: np.ndarray) -> Breaks:
    from scipy.special import kolmogorov

    if (n := len(residuals)) < LEAST_ROWS:
        raise InputError(f"a test for breaks needs at least {LEAST_ROWS} observations. Use more data.")
    squares = (residuals / (abs(residuals).max() or 1.0)) ** 2

    def break_in(start: int, stop: int) -> int:
        """Zero if there is none."""
        statistic, rows = _largest_sum(name, squares[start:stop])
        return start + rows if statistic > CRITICAL else 0

    after, stretches = list[int](), [(0, n)]
    while stretches:
        start, stop = stretches.pop()
        if cut := break_in(start, stop):
            after.append(cut)
            stretches += [(start, cut), (cut, stop)]
    after.sort()
    for _ in range(MOST_PASSES):
        before, ends = after, [0, *after, n]
        after = sorted(set(map(break_in, ends[:-2], ends[2:])) - {0})
        if after == before:
            break
    statistic = _largest_sum(name, squares)[0]
    outcome = Outcome(name, None, statistic, None, float(kolmogorov(statistic)))
    variances = [float(np.mean(residuals[start:stop] ** 2)) for start, stop in pairwise([0, *after, n])]
    return Breaks(outcome, after, variances, after == before)
