"""A search without derivatives, in the parameters along which the likelihood has cusps or jumps."""

import math
from functools import partial

import numpy as np

from archcli.estimation.objective import Objective
from archcli.models.starts import SHORT_SAMPLE
from archcli.optimize import MultiStart, Point, Solution, better, maximize
from archcli.optimize.scan import Grid, coordinate_search, highest_top

_REACH, _SHALLOW_REACH = 400, 30  # in hundredths of a standard error
_REFINEMENTS = 15
_BESIDE = 10.0 ** -np.arange(3, 18, 3)
_ROUNDS, _RIDGE_STEPS, _HOPS, _RISE = 4, 200, 32, 1e-5
# The sizes of random moves, in standard errors.
_RIDGE_MOVES, _RIPPLE_MOVES = np.geomspace(1e-3, 0.3, 128), np.geomspace(3e-3, 0.1, 1024)
_LENGTHS = 2.0 ** np.arange(12)
_BUDGET = 4e8  # for hops, in the objective's `cost`
_RUNNERS_UP, _BEHIND = 2, 3.0  # how many other ends get a quick scan, and how far below the best they may be


def irregular(objective: Objective, solution: Solution) -> np.ndarray | None:
    """The variables, if any, in which derivatives mislead here. A density's skew moves its cusp too."""
    low = objective.low_powers(solution.point.theta)
    if any(x.role == "tail" for x in low):
        return objective.in_mean | objective.kernels.in_skew
    return objective.in_mean if low or (objective.model.hazards.rough and objective.in_mean.any()) else None


def _grid(objective: Objective, point: Point, index: int) -> Grid:
    model, nobs, is_rough = objective.model, objective.sample.nobs, objective.model.hazards.rough
    # In a long sample the cusps of a power are shallow, so only those next to the maximum can matter.
    is_shallow = nobs > SHORT_SAMPLE and not is_rough
    reach, refinements = (_SHALLOW_REACH, 3) if is_shallow else (_REACH, _REFINEMENTS)
    # The scores of a spike overstate the information, so the error is never taken below least squares'.
    least = 1 / math.sqrt(nobs)
    error = min(max((point.outer[index, index] + 1e-300) ** -0.5, least), 1.0)
    # A fixed lattice, so that searches from different starts see the same hills.
    step, here = least * 2 ** int(math.log2(error / least)) / 100, point.theta[index]
    parameter, tips = model.parameters[objective.free[index]], np.zeros(0)
    if parameter.role == "skew" and parameter.null is not None:
        tips = np.array([parameter.null])
    elif parameter.role == "constant" and "residual" in (series := objective.series(point.theta)):
        shifts = series["residual"] / objective.guess.sizes[0]  # a cusp's tip is too narrow for any lattice
        tips = here + np.unique(shifts[abs(shifts) < step * reach])
        if not (is_rough or is_shallow):  # between the tips it is smooth
            step, reach = 10 * step, reach // 10
            # Where two cusps share a tip, the top may lie just beside it.
            tips = np.append(
                tips, np.add.outer(tips[abs(tips - here) < 1e-12], np.outer([-step, step], _BESIDE))
            )
    values = np.append(here, step * (round(here / step) + np.arange(-reach, reach + 1)))
    if is_rough:  # the highest point may lie on either side of a jump
        return Grid(np.append(values, tips), step, refinements, tops=10, apart=3)
    return Grid(values, step, refinements, tips)


def quick_scan(objective: Objective, near: Solution, scanned: np.ndarray, frozen: np.ndarray) -> Solution:
    """One coarse round, which tells whether this point deserves more."""
    for index in np.flatnonzero(scanned).tolist():
        grid = _grid(objective, near.point, index)._replace(refinements=2, tops=3)
        near = highest_top(objective, near, index, grid, frozen)
    return near


def _errors(point: Point) -> np.ndarray:
    """About the standard errors, each with the other variables held."""
    return np.minimum((point.outer.diagonal() + 1e-300) ** -0.5, 1 + abs(point.theta))


def _poll(objective: Objective, top: Solution, sizes: np.ndarray, rise: float) -> np.ndarray | None:
    """A higher point, by a random move of each size. The best is then tried at greater lengths."""
    theta = top.point.theta
    moves = np.outer(sizes, _errors(top.point)) * np.random.default_rng(0).normal(
        size=(len(sizes), len(theta))
    )

    def highest(moves: np.ndarray) -> np.ndarray | None:
        points = np.clip(theta + moves, objective.lower, objective.upper)
        heights = objective.values(points)
        ranked = (points[i] for i in np.argsort(-heights, kind="stable") if heights[i] > top.value + rise)
        return next((x for x in ranked if not objective.at(x).violation), None)

    higher = highest(moves)
    return None if higher is None else highest(np.outer(_LENGTHS, higher - theta))


def past_ripples(objective: Objective, best: Solution, max_iterations: int) -> Solution:
    """A filter on the edge of instability gives the likelihood maxima far narrower than a standard error."""
    for _ in range(_ROUNDS):
        if not best.converged or (higher := _poll(objective, best, _RIPPLE_MOVES, _RISE)) is None:
            return best
        if (other := maximize(objective, higher, max_iterations)).is_degenerate:
            break
        best = other.after(best)
    return best._replace(converged=best.converged and _poll(objective, best, _RIPPLE_MOVES, _RISE) is None)


def _along_ridge(objective: Objective, top: Solution, rise: float = _RISE) -> np.ndarray | None:
    """A higher point, by a free search or in a random direction: a ridge of cusps may run across the axes."""
    free = maximize(objective, top.point.theta, _RIDGE_STEPS)
    if free.value > top.value + rise and not free.is_degenerate:
        return free.point.theta
    return _poll(objective, top, _RIDGE_MOVES, rise)


def _across_ridges(objective: Objective, top: Solution, scanned: np.ndarray) -> np.ndarray | None:
    """A higher point, by free searches from some way off: each is caught by another ridge."""
    best, rng = top, np.random.default_rng(1)
    least = scanned / math.sqrt(objective.sample.nobs)  # as in `_grid`
    for hop in range(min(_HOPS, int(_BUDGET / objective.cost / _RIDGE_STEPS))):
        move = np.maximum(_errors(best.point), least) * rng.normal(size=len(least)) * (0.3 if hop % 2 else 1)
        end = maximize(objective, best.point.theta + move, _RIDGE_STEPS)
        best = end if end.value > best.value and not end.is_degenerate else best
    return best.point.theta if best.value > top.value + _RISE else None


def settled(objective: Objective, best: Solution, max_iterations: int) -> Solution:
    """By a whole scan, where derivatives mislead or a search is stuck among kinks."""
    scanned = irregular(objective, best)
    is_stuck = not best.converged and objective.has_kinks and objective.in_mean.any()
    if best.is_degenerate or (scanned is None and not is_stuck):
        return best

    def scan(start: np.ndarray) -> Solution:
        chosen = objective.in_mean if scanned is None else scanned
        return coordinate_search(objective, start, max_iterations, chosen, partial(_grid, objective)).after(
            best
        )

    other = scan(best.point.theta)
    if scanned is None:
        return better(best, other)
    if scanned.sum() == 1 and not objective.model.hazards.rough:
        return other
    if scanned.sum() > 1 and (higher := _across_ridges(objective, other, scanned)) is not None:
        other = better(other, scan(higher))
    for _ in range(_ROUNDS):
        if (higher := _along_ridge(objective, other)) is None:
            return other
        other = better(other, scan(higher))
    return other._replace(converged=other.converged and _along_ridge(objective, other, 10 * _RISE) is None)


def best_after_scans(objective: Objective, found: MultiStart, max_iterations: int) -> Solution:
    """A scan may raise one of the runners-up above it."""
    raised: list[Solution] = []
    for end in found.ends:
        is_near = (
            len(raised) < _RUNNERS_UP and end is not found.best and end.value > found.best.value - _BEHIND
        )
        if is_near and (scanned := irregular(objective, end)) is not None:
            raised.append(quick_scan(objective, end, scanned, scanned))
    best, other = (
        settled(objective, found.best, max_iterations),
        max(raised, key=lambda x: x.value, default=None),
    )
    if other and other.value > best.value - 0.1:
        return better(best, settled(objective, other, max_iterations))
    return best
