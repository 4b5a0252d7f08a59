"""Climbing with many parameters: secant steps on the exact gradient, then the exact Hessian to finish."""

import math
from typing import Protocol

import numpy as np

from archcli.estimation.newton import Climb
from archcli.estimation.surface import Point, Summit, Surface

MOST_ITERATIONS = 1000
_FEW = 8  # so many parameters share one pass of the Hessian kernel, which then beats secant steps
_NEWTON_STEPS = 40
_STRETCH, _STALLED, _RESTARTS = 15, 1e-5, 1
_UNMOVED = 1e-7  # a squared distance, in standard errors, over which the Hessian does not change


class Sloped(Surface, Protocol):
    def slope(self, theta: np.ndarray) -> Point: ...

    def is_on_spike(self, theta: np.ndarray) -> bool: ...


class _View:
    def __init__(self, objective: Sloped):
        self.objective, self.lower, self.upper = objective, objective.lower, objective.upper
        self.nobs, self.has_kinks = objective.nobs, objective.has_kinks
        self.last: Point | None = None


class _Secant(_View):
    """The curvature starts as the outer product of the scores, and each evaluation updates it by BFGS.

    Unlike the univariate `Learnt`, it never returns to the outer product, which is singular wherever a
    Cholesky factor nears the edge.
    """

    def __init__(self, objective: Sloped):
        super().__init__(objective)
        self.has_kinks = False

    def at(self, theta: np.ndarray) -> Point:
        point, last = self.objective.slope(theta), self.last
        if not math.isfinite(point.loglik) or (last and point.loglik < last.loglik - 1e-6):
            return point if last is None else point._replace(hessian=last.hessian)
        if last is not None:
            move, change = theta - last.theta, last.gradient - point.gradient
            curvature = -last.hessian
            pushed = curvature @ move
            predicted, seen = move @ pushed, move @ change
            if predicted > 0:
                if seen < 0.2 * predicted:  # Powell's damping keeps the curvature positive
                    share = 0.8 * predicted / (predicted - seen)
                    change = share * change + (1 - share) * pushed
                curvature = (
                    curvature
                    - np.outer(pushed, pushed) / predicted
                    + np.outer(change, change) / (move @ change)
                )
            point = point._replace(hessian=-curvature)
        self.last = point
        return point


class _Exact(_View):
    """Keeps the Hessian through the last, tiny steps, and spends none on a step that will be refused."""

    def at(self, theta: np.ndarray) -> Point:
        last = self.last
        if last is not None and not self.has_kinks:
            move, trial = theta - last.theta, self.objective.slope(theta)
            is_near = abs(move @ last.hessian @ move) + move @ last.outer @ move < _UNMOVED
            if is_near or (trial.loglik < last.loglik - 1e-6 and last.slack.min(initial=0.0) >= 0):
                return trial._replace(hessian=last.hessian, slack_hessians=last.slack_hessians)
        point = self.objective.at(theta)
        self.last = point if math.isfinite(point.loglik) else last
        return point


def approach(objective: Sloped, start: np.ndarray, most: int, frozen: np.ndarray | None = None) -> Summit:
    """To a peak, without the final checks."""
    if len(start) <= _FEW:
        return Climb(objective, start, frozen).run(most)
    climb, spent, restarts = Climb(_Secant(objective), start, frozen), 0, 0
    while True:
        before, until = climb.point.loglik, min(climb.iterations + _STRETCH, most - spent)
        summit = climb.run(until)
        iterations = spent + summit.iterations
        # On a kink, or with a spoilt curvature, the steps go on without rising.
        is_stuck = summit.iterations < until or not summit.point.loglik > before + _STALLED
        if (
            summit.converged
            or iterations >= most
            or (is_stuck and (restarts == _RESTARTS or objective.has_kinks))
        ):
            return summit._replace(iterations=iterations)
        if objective.is_on_spike(summit.point.theta):
            return summit._replace(iterations=iterations)
        if is_stuck:
            climb, spent, restarts = (
                Climb(_Secant(objective), summit.point.theta, frozen),
                iterations,
                restarts + 1,
            )


def finish(objective: Sloped, near: Summit, most: int) -> Summit:
    """Newton steps until the first- and second-order checks pass."""
    if len(near.point.theta) <= _FEW:
        return near
    if objective.is_on_spike(near.point.theta):
        return near._replace(converged=False)
    summit = Climb(_Exact(objective), near.point.theta).run(min(most - near.iterations, _NEWTON_STEPS))
    if not math.isfinite(summit.loglik):
        return near._replace(converged=False)
    return summit._replace(iterations=near.iterations + summit.iterations)


def highest(summits: list[Summit]) -> Summit:
    """At the same height, the first that converged."""
    top = max(summit.loglik for summit in summits)
    level = [summit for summit in summits if summit.loglik >= top - 1e-6]
    return next((summit for summit in level if summit.converged), level[0])
