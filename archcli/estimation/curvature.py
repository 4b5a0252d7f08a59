"""A likelihood whose Hessian is learnt from its exact gradients, which cost far less to compile and to
run.
"""

import math

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.surface import Point

# Distances are squared, in standard errors.
_FAR = 3.0  # after a longer move, what was learnt no longer holds, and the outer product replaces it (BHHH)
_WILD = 100.0  # a fall in the log likelihood
_STALE = 0.1
_NUDGE = 1e-5


class Learnt:
    """The outer product far from the peak, BFGS updates near it, and differences of gradients on request."""

    def __init__(self, objective: Objective, frozen: np.ndarray | None = None):
        self.objective, self.frozen = objective, frozen
        self.lower, self.upper = objective.lower, objective.upper
        self.nobs, self.has_kinks = objective.nobs, objective.has_kinks
        self._best: Point | None = None
        self._measured_at: np.ndarray | None = None

    def at(self, theta: np.ndarray) -> Point:
        best = self._best
        if best is None:
            self._best = self.objective.slope(theta)
            return self._best
        point = self.objective.slope(theta, best.hessian, best.slack_hessians)
        if not math.isfinite(point.loglik):
            return point
        move, change, hessian = theta - best.theta, point.gradient - best.gradient, best.hessian
        is_higher = point.loglik > best.loglik - 1e-9
        bend = hessian @ move
        if is_higher and -(move @ bend) > _FAR:
            hessian = -point.outer
            bend = hessian @ move
        expected, found = -float(move @ bend), -float(move @ change)
        # A short move tells nothing if it is lost in rounding, or crosses a kink.
        if expected > 1e-14 and found > 0.05 * expected and (found < 10 * expected or expected > _STALE):
            hessian = hessian + bend[:, None] * (bend / expected) - change[:, None] * (change / found)
        if is_higher:
            point = self._best = point._replace(hessian=hessian)
        elif point.loglik > best.loglik - _WILD:
            self._best = best._replace(hessian=hessian)
        return point

    def is_measured(self, point: Point) -> bool:
        if self._measured_at is None:
            return False
        move = point.theta - self._measured_at
        return float(move @ point.outer @ move) < _STALE

    def measure(self, point: Point) -> Point:
        """The same point, with the Hessians from forward differences."""
        theta, size = point.theta, len(point.theta)
        nudges = np.minimum(_NUDGE / np.sqrt(point.outer.diagonal() + 1e-300), _NUDGE * (1 + abs(theta)))
        nudges[theta + nudges > self.upper] *= -1
        gradients = np.concatenate([point.gradient[None], point.slack_gradients])
        slopes = np.zeros((size, *gradients.shape))
        for i, nudged in enumerate(theta + np.diag(nudges)):
            if self.frozen is None or not self.frozen[i]:
                slopes[i] = (self.objective.gradients(nudged) - gradients) / nudges[i]
        hessians = (slopes.transpose(1, 0, 2) + slopes.transpose(1, 2, 0)) / 2
        if math.isfinite(hessians.sum()):
            self._measured_at = theta
            point = self._best = point._replace(hessian=hessians[0], slack_hessians=hessians[1:])
        return point
