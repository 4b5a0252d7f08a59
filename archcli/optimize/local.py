"""The local search from one start: sequential quadratic programming, with ever better Hessians."""

import math
import threading
from itertools import count

import numpy as np

from archcli.compiler import Procedure
from archcli.optimize.iteration import (
    AT_ROUNDING,
    CONVERGED,
    DROPPED,
    MEASURE,
    MOST_KNOWN,
    NEWTON,
    PAUSED,
    RESUME,
    START,
    START_NEARBY,
    Iteration,
)
from archcli.optimize.problem import Objective, Point, Rivals, Solution

SCREENED = 1e-3  # a gain that is small enough to tell one maximum from another
_NEWTON_PAYS = 2.0  # a gain below which measured curvatures need the fewest steps
_LAST_NEARBY = 5e-11  # for a refit: a step of 1e-5 standard errors
_BFGS_STEPS, _STEPS_A_REFRESH, _REFRESHES = 60, 15, 4
_NEWTON_STEPS = 50  # between two checks that a maximum may still lie ahead
_PAUSE = 1e8  # nanoseconds
_MOST_KEPT = 8  # spaces
_FEW = 15  # evaluations
_NONE = Rivals()


class _Runner(threading.local):
    """Python runs the first few steps, since one easy search is over before it could be compiled."""

    procedure = Procedure(Iteration.advance)
    allowance = 1500  # evaluations times variables squared

    def __init__(self) -> None:
        self.spaces: dict[tuple[int, int], Iteration] = {}

    def space(self, n: int, m: int) -> Iteration:
        if (n, m) not in self.spaces:
            if len(self.spaces) == _MOST_KEPT:
                self.spaces.clear()
            self.spaces[n, m] = Iteration(n, m)
        return self.spaces[n, m]

    def __call__(self, iteration: Iteration, task: int, evaluations: int) -> int:
        function, procedure = iteration.function, self.procedure
        function.evaluations, iteration.pause = 0, evaluations
        if not function.run.entry:
            procedure.interpreted(iteration, task)
        elif self.allowance < _FEW * (cost := iteration.point.n**2 or 1) or procedure.is_at_hand:
            procedure.compiled(iteration, task)
        else:
            iteration.pause = self.allowance // cost
            procedure.interpreted(iteration, task)
            self.allowance -= function.evaluations * cost
        return function.evaluations


_advance = _Runner()


class _Search:
    """It borrows its thread's one space of that size, so it is finished before another begins."""

    def __init__(
        self, objective: Objective, start: np.ndarray, frozen: np.ndarray | None, rivals: Rivals = _NONE
    ):
        self.iteration = iteration = _advance.space(len(start), len(objective.evaluator.results) - 1)
        iteration.function.attach(objective, frozen)
        known, iteration.floor, self.evaluations = rivals.maxima, rivals.floor, 0
        iteration.patience, iteration.radius = rivals.patience, rivals.radius
        iteration.start[:], iteration.terms, iteration.known = (
            start,
            objective.terms,
            min(len(known), MOST_KNOWN),
        )
        for k, point in enumerate(known[:MOST_KNOWN]):
            iteration.known_thetas[k], iteration.known_values[k] = point.theta, point.value
        self.between_pauses = 2 + int(_PAUSE / objective.cost)

    def run(self, task: int, until: int, enough: float = 0.0, last: float = AT_ROUNDING) -> Solution:
        iteration = self.iteration
        iteration.until, iteration.enough, iteration.last = until, enough, last
        while True:
            self.evaluations += _advance(iteration, task, self.between_pauses)
            if (status := iteration.status) != PAUSED:
                break
            task = RESUME
        found, slack, n = iteration.found.copy(), iteration.point.slack.copy(), len(iteration.start)
        cut, multipliers = 2 + len(slack), iteration.step.multipliers[: len(slack)].copy()
        point = Point(
            found[0], float(iteration.point.value), found[1], found[cut : cut + n], slack, found[2:cut]
        )
        curvature = found[cut + n :]
        converged = status == CONVERGED and iteration.is_fresh
        return Solution(
            point,
            converged,
            iteration.count,
            multipliers,
            curvature,
            False,
            status == DROPPED,
            self.evaluations,
        )


def screen(
    objective: Objective,
    start: np.ndarray,
    frozen: np.ndarray | None = None,
    max_iterations: int = _BFGS_STEPS,
    rivals: Rivals = _NONE,
) -> Solution:
    """Near enough to a maximum to know its value, with no checks. It may give up for its `rivals`."""
    return _Search(objective, start, frozen, rivals).run(START, max_iterations, SCREENED)


def maximize_nearby(
    objective: Objective, start: np.ndarray, max_iterations: int, curvature: np.ndarray
) -> Solution:
    """From the maximum of a nearly equal objective, with its curvature."""
    search = _Search(objective, start, None)
    search.iteration.found[-len(start) :] = curvature
    search.run(START_NEARBY, 1, SCREENED)
    solution = search.run(MEASURE, min(_STEPS_A_REFRESH, max_iterations), last=_LAST_NEARBY)
    return solution if solution.converged else maximize(objective, solution.point.theta, max_iterations)


def maximize(
    objective: Objective,
    start: np.ndarray,
    max_iterations: int,
    frozen: np.ndarray | None = None,
    rivals: Rivals = _NONE,
) -> Solution:
    """A local maximum. It has converged only if it passes the first- and second-order checks.

    `frozen` marks the variables that stay at the start.
    """
    search = _Search(objective, start, frozen, rivals)
    # Where few steps are allowed, each is made to count.
    enough, refreshes = (SCREENED, _REFRESHES) if max_iterations >= _BFGS_STEPS else (_NEWTON_PAYS, 0)
    solution = search.run(START, until := min(_BFGS_STEPS, max_iterations), enough)
    is_screened = search.iteration.step.gain < SCREENED
    if solution.point.value < rivals.floor and refreshes and (is_screened or rivals.patience < _BFGS_STEPS):
        return solution._replace(is_dropped=solution.is_dropped or not is_screened)
    for stage in count():
        if solution.is_dropped or not math.isfinite(solution.point.value):
            break
        if (stage or not is_screened) and objective.is_degenerate(solution.point):
            return solution._replace(converged=False, is_degenerate=True)
        is_stuck = stage > refreshes and solution.iterations < until
        if solution.converged or is_stuck or (stage and solution.iterations >= max_iterations):
            break
        task, steps = (MEASURE, _STEPS_A_REFRESH) if stage < refreshes else (NEWTON, _NEWTON_STEPS)
        solution = search.run(task, until := min(solution.iterations + steps, max_iterations))
    return solution
