"""A coordinate search, for variables in which the objective has jumps or cusps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from archcli.optimize.local import maximize, screen
from archcli.optimize.problem import Objective, Point, Rivals, Solution

_ROUNDS = 30
_SETTLED = 1e-6
_ZOOM = np.array([0, -1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1])
_PATIENCE = 30


class Grid(NamedTuple):
    """The values of one variable to try."""

    values: np.ndarray
    spacing: float
    refinements: int  # each narrows the spacing fourfold around a top
    tips: np.ndarray = np.zeros(0)  # further values, each of which is known to be a top or no use
    tops: int = 5  # how many are followed up
    apart: float = 10  # in spacings, the least distance between two of them


def _along(objective: Objective, theta: np.ndarray, index: int, values: np.ndarray) -> np.ndarray:
    """The objective with one variable set to each value."""
    points = np.empty((values.size, len(theta)))
    points[:], points[:, index] = theta, values.ravel()
    return objective.values(points).reshape(values.shape)


def _tops(objective: Objective, theta: np.ndarray, index: int, grid: Grid) -> list[float]:
    """The highest few local maxima along one variable."""
    low, high = objective.lower[index], objective.upper[index]
    values = np.concatenate([grid.tips, grid.values]).clip(low, high)
    tips, hills = list[float](), list[float]()
    for i in np.argsort(-_along(objective, theta, index, values), kind="stable").tolist():
        is_tip, value = i < len(grid.tips), float(values[i])
        if is_tip or all(abs(value - top) > grid.apart * grid.spacing for top in tips + hills):
            (tips if is_tip else hills).append(value)
        if len(tips + hills) == grid.tops:
            break
    for level in range(grid.refinements):
        if not hills:
            break
        near = (np.array(hills)[:, None] + grid.spacing / 4**level * _ZOOM).clip(low, high)
        heights = _along(objective, theta, index, near)
        highest, is_flat = (
            near[range(len(near)), heights.argmax(axis=1)],
            np.ptp(heights, axis=1) < 0.01 * _SETTLED,
        )
        tips, hills = tips + highest[is_flat].tolist(), highest[~is_flat].tolist()
    return tips + hills


def highest_top(objective: Objective, best: Solution, index: int, grid: Grid, frozen: np.ndarray) -> Solution:
    """Of the tops along one variable, each screened over those that are not `frozen`."""
    theta = best.point.theta.copy()
    for top in _tops(objective, theta, index, grid):
        if top != best.point.theta[index]:
            theta[index] = top
            other = screen(objective, theta, frozen, rivals=Rivals((), best.value, _PATIENCE))
            best = other if other.value > best.value + _SETTLED else best
    return best


def coordinate_search(
    objective: Objective,
    start: np.ndarray,
    max_iterations: int,
    scanned: np.ndarray,
    grid: Callable[[Point, int], Grid],
) -> Solution:
    """Scans over the variables that `scanned` marks alternate with local searches over the rest.

    It has converged when the local search passes its checks and a fresh scan finds nothing higher.
    """
    best = maximize(objective, start, max_iterations, scanned)
    iterations = best.iterations
    for _ in range(_ROUNDS if math.isfinite(best.point.value) else 0):
        before, is_rising = best, False
        for index in np.flatnonzero(scanned).tolist():
            if (top := highest_top(objective, best, index, grid(best.point, index), scanned)) is not best:
                other = maximize(objective, top.point.theta, max_iterations, scanned)
                if other.is_degenerate:  # of no use, but it may lie on this very slope
                    near = best.point.theta[index] + 1e-7 * _ZOOM
                    is_rising |= (
                        _along(objective, best.point.theta, index, near).max() > best.value + _SETTLED
                    )
                else:
                    best, iterations = other, iterations + top.iterations + other.iterations + 1
        if best is before:
            return best._replace(converged=best.converged and not is_rising, iterations=iterations)
    return best._replace(converged=False, iterations=iterations)
