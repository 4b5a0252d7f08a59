"""The local search from one start: sequential quadratic programming, with ever better Hessians."""

import math
from collections.abc import Callable

import numpy as np

from archcli.optimize.bundle import Bundle
from archcli.optimize.hessians import Bfgs, difference_hessians
from archcli.optimize.line_search import LineSearch
from archcli.optimize.newton import Box, lagrangian_curvature, newton_step, upward_curvature
from archcli.optimize.problem import FEASIBLE, Objective, Point, Solution, squared_distance

# A step's gain is half the squared distance to the maximum, so these depend on no scale.
SCREENED = 1e-3  # small enough to tell one maximum from another
_NEWTON_PAYS = 2.0  # from here a cheap Hessian beats BFGS
_CLOSE_ENOUGH = 1e-9
_AT_ROUNDING = 1e-13  # the step that is then taken leaves a gain near 1e-20
_LAST_NEARBY = 5e-11  # for a refit: a step of 1e-5 standard errors
_BFGS_STEPS, _STEPS_A_REFRESH, _REFRESHES = 60, 15, 4
_PATIENCE = 25
_NEWTON_STEPS = 50  # between two checks that a maximum may still lie ahead


class _Iteration:
    """Newton steps and line searches. `evaluate` gives each point its Hessian, exact or not."""

    def __init__(
        self,
        objective: Objective,
        evaluate: Callable[[np.ndarray], Point],
        start: np.ndarray,
        frozen: np.ndarray | None,
    ):
        self.evaluate, self.point, self.count = evaluate, evaluate(start), 0
        self.box, self.bundle = Box(objective.lower, objective.upper, frozen), Bundle()
        self.multipliers = np.zeros(len(self.point.slack) + 2 * len(start))
        self.noise = 1e-13 * (objective.terms + abs(self.point.value) * math.isfinite(self.point.value))
        self.line_search = LineSearch(self.box, self.bundle, self.noise, objective.has_kinks)

    def restart(self, point: Point) -> None:
        self.point = point
        self.bundle.clear()

    def run(self, max_iterations: int, enough: float = 0.0, last: float = _AT_ROUNDING) -> Solution:
        """It stops early, unchecked, at a gain below `enough`. A later call goes on from there.

        A step whose gain is below `last` ends the search.
        """
        previous_gain, checkpoint, converged = math.inf, math.nan, False
        while math.isfinite(self.point.value):
            try:
                step = newton_step(self.point, self.box, self.multipliers, self.bundle)
            except np.linalg.LinAlgError:  # derivatives too wild to model
                break
            self.multipliers, is_last = step.multipliers, self.count >= max_iterations
            is_feasible = self.point.violation < FEASIBLE
            if is_feasible and step.gain < enough:
                break
            is_close = is_feasible and step.gain < _CLOSE_ENOUGH + self.noise * step.on_kink
            is_settled = step.gain < (last if step.is_concave else 1e-5 * _AT_ROUNDING)
            if is_close and (is_settled or step.gain > previous_gain / 4 or is_last):
                if converged := step.on_kink or step.is_concave or not self._leave_saddle():
                    if step.is_concave:  # so short a step changes nothing else that is kept
                        self.point = self.point._replace(theta=self.point.theta + step.direction)
                    break
            elif not is_last:
                if (higher := self.line_search(self.evaluate, self.point, step)) is None:
                    converged = is_close
                    break
                self.point = higher
            if is_last:
                break
            if self.count % _PATIENCE == 0:
                if abs(self.point.value - checkpoint) < self.noise:
                    break
                checkpoint = self.point.value
            previous_gain, self.count = step.gain, self.count + 1
        point, multipliers = self.point, self.multipliers[: len(self.point.slack)]
        active = (multipliers > 0) | (point.slack < FEASIBLE)
        curvature = lagrangian_curvature(point, multipliers)
        return Solution(point, converged and not enough, self.count, active, multipliers, curvature)

    def _leave_saddle(self) -> bool:
        point, box = self.point, self.box
        if (direction := upward_curvature(point, box, self.multipliers)) is None:
            return False
        for length in (1.0, -1.0, 0.1, -0.1, 0.01, -0.01, 1e-3, -1e-3):
            trial = self.evaluate(np.clip(point.theta + length * direction, box.lower, box.upper))
            if trial.value > point.value + 10 * self.noise and trial.violation < FEASIBLE:
                self.point = trial
                return True
        return False


def screen(
    objective: Objective,
    start: np.ndarray,
    frozen: np.ndarray | None = None,
    max_iterations: int = _BFGS_STEPS,
    known: Point | None = None,
) -> Solution:
    """Near enough to a maximum to know its value, with no checks. It gives up on reaching a `known` one."""
    iteration = _Iteration(objective, Bfgs(objective), start, frozen)
    while True:
        limit = min(iteration.count + 2, max_iterations) if known else max_iterations
        solution = iteration.run(limit, SCREENED)
        if not known or iteration.count < limit or limit == max_iterations:
            return solution
        if squared_distance(solution.point.theta, known) < 1:
            return solution


def maximize_nearby(
    objective: Objective, start: np.ndarray, max_iterations: int, hessian: np.ndarray
) -> Solution:
    """From the maximum of a nearly equal objective, with its Hessian and its binding bounds."""
    iteration = _Iteration(objective, bfgs := Bfgs(objective, hessian), start, None)
    on_bounds = np.concatenate([start <= objective.lower, start >= objective.upper])
    iteration.multipliers[len(iteration.point.slack) :] = on_bounds
    solution = iteration.run(min(_STEPS_A_REFRESH, max_iterations), last=_LAST_NEARBY)
    if solution.converged and bfgs.is_fresh(solution.point):
        return solution._replace(is_exact=False)
    return maximize(objective, solution.point.theta, max_iterations)


def maximize(
    objective: Objective, start: np.ndarray, max_iterations: int, frozen: np.ndarray | None = None
) -> Solution:
    """A local maximum. It has converged only if it passes the first- and second-order checks.

    `frozen` marks the variables that stay at the start.
    """
    bfgs = Bfgs(objective)
    iteration = _Iteration(objective, bfgs, start, frozen)

    def exact(theta: np.ndarray) -> Point:
        return objective.evaluate(theta[None], 2)[0]

    def may_go_on() -> bool:
        return math.isfinite(iteration.point.value) and not objective.is_degenerate(iteration.point)

    enough = _NEWTON_PAYS if objective.has_cheap_hessian else SCREENED
    solution = iteration.run(min(_BFGS_STEPS, max_iterations), enough)
    for _ in range(0 if objective.has_cheap_hessian else _REFRESHES):
        if iteration.count == max_iterations or not may_go_on():
            break
        point = iteration.point
        fresh = difference_hessians(objective, point, frozen)
        iteration.restart(fresh if bfgs.refresh(fresh) else point)
        solution = iteration.run(min(iteration.count + _STEPS_A_REFRESH, max_iterations))
        if solution.converged and bfgs.is_fresh(solution.point):
            return solution._replace(is_exact=False)
    if may_go_on():
        iteration.evaluate = exact
        iteration.restart(exact(iteration.point.theta))
        while True:
            until = min(iteration.count + _NEWTON_STEPS, max_iterations)
            solution = iteration.run(until)
            if solution.converged or iteration.count < until or until == max_iterations or not may_go_on():
                break
    return solution._replace(is_degenerate=not solution.converged and objective.is_degenerate(solution.point))
