"""Hessians from gradients alone: by differences, and by BFGS updates."""

import math

import numpy as np

from archcli.optimize.problem import Objective, Point, squared_distance

# Distances are squared, as `squared_distance` measures them.
_FAR = 3.0  # after a longer move the updates no longer hold, and the outer product replaces them (BHHH)
_WILD = 100.0  # a fall in the value
_STALE = 0.1
_FORWARD_STEP, _CENTRAL_STEP = 1e-5, 1e-3


def difference_hessians(
    objective: Objective, point: Point, frozen: np.ndarray | None = None, central: bool = False
) -> Point:
    """The point, with the Hessians of the objective and of the constraints from differences of gradients."""
    theta, size = point.theta, len(point.theta)
    moving = np.arange(size) if frozen is None else np.flatnonzero(~frozen)
    steps = (_CENTRAL_STEP if central else _FORWARD_STEP) / np.sqrt(point.outer.diagonal() + 1e-300)
    steps = np.minimum(steps, _FORWARD_STEP * (1 + abs(theta)))
    steps[theta + steps > objective.upper] *= -1

    def gradients(points: list[Point]) -> np.ndarray:
        return np.array([[each.gradient, *each.slack_gradients] for each in points])

    moves = np.diag(steps)[moving]
    behind = gradients(objective.evaluate(theta - moves) if central else [point])
    slopes = np.zeros((size, *behind.shape[1:]))
    if len(moving):
        changes = gradients(objective.evaluate(theta + moves)) - behind
        slopes[moving] = changes / ((1 + central) * steps[moving, None, None])
    hessians = (slopes.transpose(1, 0, 2) + slopes.transpose(1, 2, 0)) / 2
    return point.with_hessians(hessians[0], hessians[1:])


class Bfgs:
    """Evaluates to first order, and gives each point the current approximation of the Hessian.

    That is the outer product far from the maximum, and BFGS updates of it near it. A borrowed `hessian`
    serves the first point instead, and the first higher one then gets its exact one.
    """

    def __init__(self, objective: Objective, hessian: np.ndarray | None = None):
        self.objective, self._borrowed = objective, hessian
        self._best: Point | None = None
        self._refreshed_at: np.ndarray | None = None

    def __call__(self, theta: np.ndarray) -> Point:
        if self._best is not None and self._borrowed is not None:
            (point,) = self.objective.evaluate(theta[None], 2)
            if _is_higher(point, self._best):  # a trial that falls may lie anywhere
                self._borrowed = None
                self.refresh(point)
            return point
        (point,), best = self.objective.evaluate(theta[None]), self._best
        if best is None:
            self._best = (
                point if self._borrowed is None else point.with_hessians(self._borrowed, point.slack_hessians)
            )
            return self._best
        if not math.isfinite(point.value):
            return point
        is_higher = _is_higher(point, best)
        hessian = _updated(best, point, is_higher)
        if is_higher:
            self._best = point.with_hessians(hessian, best.slack_hessians)
            return self._best
        if point.value > best.value - _WILD:
            self._best = best.with_hessians(hessian, best.slack_hessians)
        return point.with_hessians(best.hessian, best.slack_hessians)

    def refresh(self, point: Point) -> bool:
        """Go on from this point's Hessians, unless they are not finite."""
        if not math.isfinite(point.hessian.sum() + point.slack_hessians.sum()):
            return False
        self._best, self._refreshed_at = point, point.theta
        return True

    def is_fresh(self, point: Point) -> bool:
        """Whether the last refresh was so near that its Hessian holds here."""
        return self._refreshed_at is not None and squared_distance(self._refreshed_at, point) < _STALE


def _is_higher(point: Point, best: Point) -> bool:
    """Or level with it, within rounding."""
    return point.value > best.value - 1e-9


def _updated(old: Point, new: Point, is_higher: bool) -> np.ndarray:
    move, change, hessian = new.theta - old.theta, new.gradient - old.gradient, old.hessian
    bend = hessian.dot(move)  # at these sizes `dot` takes half as long as `@`
    expected, found = -float(move.dot(bend)), -float(move.dot(change))
    if is_higher and expected > _FAR:
        hessian = new.hessian
        bend = hessian.dot(move)
        expected = -float(move.dot(bend))
    # A short move tells nothing if it is lost in rounding, or crosses a kink.
    if expected > 1e-14 and found > 0.05 * expected and (found < 10 * expected or expected > _STALE):
        return hessian + bend[:, None] * (bend / expected) - change[:, None] * (change / found)
    return hessian
