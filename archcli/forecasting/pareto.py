"""The generalised Pareto distribution of the losses beyond a threshold, and its fit by likelihood."""

import math
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError

FEWEST = 20  # exceedances
# Values of ln(1 + shape / scale), where the largest excess is 1. The slope is 0/0 at zero, which lies a
# third of the way along its cell, and so along each sixteenth of that.
_GRID = np.sinh(0.15 * (np.arange(-25, 31) - 1 / 3))
_GRID[25:27] = -0.05, 0.1
_SIXTEENTHS, _ZOOMS = np.linspace(0, 1, 17), 3


class ParetoTail(NamedTuple):
    """A `chance` is that of a larger loss, given a loss beyond the threshold."""

    threshold: float
    exceedances: int
    shape: float
    scale: float

    def loss(self, chance: np.ndarray) -> np.ndarray:
        return self.threshold + self.scale * np.expm1(-self.shape * np.log(chance)) / self.shape

    def chance(self, loss: np.ndarray) -> np.ndarray:
        growth = self.shape * np.maximum(loss - self.threshold, 0) / self.scale
        return np.exp(-np.log1p(np.maximum(growth, -1)) / self.shape)

    def mean_beyond(self, chance: np.ndarray) -> np.ndarray:
        room = 1 - self.shape if self.shape < 1 else math.nan
        return (self.loss(chance) + self.scale - self.shape * self.threshold) / room


def exceedances(count: int, percent: float, fix: str) -> int:
    """How many of `count` losses lie in the tail. `fix` says how to get more of them."""
    if (found := math.floor(count * percent / 100 + 1e-9)) < FEWEST:
        raise InputError(
            f"--method evt needs {FEWEST} losses in the tail, and {percent:g}% of {count} residuals is "
            f"{found}. {fix}{', or raise --tail' * (count >= 2 * FEWEST)}."
        )
    return found


def fit_tail(losses: np.ndarray) -> ParetoTail:
    """`losses` run from the largest down to the threshold."""
    threshold, excesses = float(losses[-1]), losses[:-1] - losses[-1]
    if (largest := float(excesses[0])) > 0 and (found := _maximum(excesses / largest)):
        return ParetoTail(threshold, len(excesses), found[0], found[1] * largest)
    raise InputError(
        f"too many of the {len(losses)} largest losses are equal, or nearly, to fit a Pareto tail. "
        "Change --tail, or use --method bootstrap."
    )


def _slopes(points: np.ndarray, excesses: np.ndarray) -> np.ndarray:
    """Of the likelihood in shape / scale. Given that ratio, the best shape is a mean (Grimshaw 1993)."""
    ratios = np.expm1(points)
    terms = np.multiply.outer(ratios, excesses)
    shapes, shares = (each.sum(axis=1) / len(excesses) for each in (np.log1p(terms), terms / (1 + terms)))
    return (shapes - shares - shapes * shares) / (ratios * shapes)


def _peaks(slopes: np.ndarray) -> np.ndarray:
    return np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))


def _refined(low: float, high: float, excesses: np.ndarray) -> tuple[float, float]:
    """The shape and the scale at the peak between two points."""
    for _ in range(_ZOOMS):
        points = low * (1 - _SIXTEENTHS) + high * _SIXTEENTHS
        i = _peaks(slopes := _slopes(points, excesses))[0]
        low, high = points[i : i + 2]
    ratio = math.expm1(low + (high - low) * slopes[i] / (slopes[i] - slopes[i + 1]))
    shape = float(np.log1p(ratio * excesses).mean())
    return shape, shape / ratio


def _maximum(excesses: np.ndarray) -> tuple[float, float] | None:
    """The highest local one: the likelihood has no limit below a shape of -1, nor, given a tie at the
    threshold, as the shape grows. A tail too short to have a peak is uniform, with a shape of -1.
    """
    slopes = _slopes(_GRID, excesses)
    if found := [_refined(float(_GRID[i]), float(_GRID[i + 1]), excesses) for i in _peaks(slopes)]:
        return min(found, key=lambda each: each[0] + math.log(each[1]))
    return (-1.0, 1.0) if slopes[_GRID < 0][-1] < 0 else None
