"""The local search from one start: sequential quadratic programming, with ever better Hessians."""

import math
import threading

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
_CLIMBING = 1e-3  # a rise after which a refresh does not count: the maximum is still far
_HOPE = 20  # a search stops if so many more stages like its last would leave it below a known maximum
_NEWTON_STEPS = 50  # between two checks that a maximum may still lie ahead
_PAUSE = 1e8  # nanoseconds
_MOST_KEPT = 8  # sizes of problem
_FEW = 15  # evaluations
_NONE = Rivals()


class _Runner(threading.local):
    """Python runs the first few steps, since one easy search is over before it could be compiled."""

    procedure = Procedure(Iteration.advance)
    allowance = 1500  # evaluations times variables squared

    def __init__(self) -> None:
        self.searches: dict[tuple[int, int], _Search] = {}

    def __call__(self, iteration: Iteration, task: int, is_compiled: bool) -> None:
        procedure = self.procedure
        if not is_compiled:
            procedure.interpreted(iteration, task)
        elif procedure.is_at_hand or self.allowance < _FEW * (cost := iteration.point.n**2 or 1):
            procedure.compiled(iteration, task)
        else:
            usual, iteration.pause = iteration.pause, self.allowance // cost
            procedure.interpreted(iteration, task)
            self.allowance, iteration.pause = self.allowance - iteration.work * cost, usual


_advance = _Runner()


class _Search:
    """A thread has one for each size of problem, so a search is finished before another begins.

    Many in a row share their objective and their rivals, which are then set only once.
    """

    def __init__(self, n: int, m: int):
        self.iteration, self.n, self.m = Iteration(n, m), n, m
        self.objective: Objective | None = None
        self.rivals: Rivals | None = None

    def begin(
        self, objective: Objective, start: np.ndarray, frozen: np.ndarray | None, rivals: Rivals
    ) -> None:
        iteration = self.iteration
        function, iteration.start[:] = iteration.function, start
        function.bounds[0], function.bounds[1] = objective.lower, objective.upper
        function.frozen[:] = 0 if frozen is None else frozen
        # Each is forgotten first, in case of an interrupt.
        if objective is not self.objective:
            self.objective, self.is_compiled = None, bool(objective.evaluator.entry)
            function.attach(objective)
            iteration.terms, iteration.pause = objective.terms, 2 + int(_PAUSE / objective.cost)
            self.objective = objective
        if rivals is not self.rivals:
            self.rivals = None
            maxima, iteration.floor, iteration.patience, iteration.radius = rivals
            iteration.known = min(len(maxima), MOST_KNOWN)
            for k, point in enumerate(maxima[:MOST_KNOWN]):
                iteration.known_thetas[k], iteration.known_values[k] = point.theta, point.value
            self.rivals = rivals

    def run(self, task: int, until: int, enough: float = 0.0, last: float = AT_ROUNDING) -> None:
        iteration = self.iteration
        iteration.until, iteration.enough, iteration.last = until, enough, last
        _advance(iteration, task, self.is_compiled)
        while iteration.status == PAUSED:
            _advance(iteration, RESUME, self.is_compiled)

    def solution(self) -> Solution:
        iteration, n, cut = self.iteration, self.n, 2 + self.m
        found, point, status = iteration.found.copy(), iteration.point, iteration.status
        return Solution(
            Point(
                found[0], float(point.value), found[1], found[cut : cut + n], point.slack.copy(), found[2:cut]
            ),
            status == CONVERGED and iteration.is_fresh,
            iteration.count,
            iteration.step.multipliers[: self.m].copy(),
            found[cut + n :],
            False,
            status == DROPPED,
            iteration.function.evaluations,
        )


def _begun(
    objective: Objective, start: np.ndarray, frozen: np.ndarray | None = None, rivals: Rivals = _NONE
) -> _Search:
    searches, size = _advance.searches, (len(start), len(objective.evaluator.results) - 1)
    if size not in searches:
        if len(searches) == _MOST_KEPT:
            searches.clear()
        searches[size] = _Search(*size)
    (search := searches[size]).begin(objective, start, frozen, rivals)
    return search


def screen(
    objective: Objective,
    start: np.ndarray,
    frozen: np.ndarray | None = None,
    max_iterations: int = _BFGS_STEPS,
    rivals: Rivals = _NONE,
) -> Solution:
    """Near enough to a maximum to know its value, with no checks. It may give up for its `rivals`."""
    search = _begun(objective, start, frozen, rivals)
    search.run(START, max_iterations, SCREENED)
    return search.solution()


def maximize_nearby(
    objective: Objective, start: np.ndarray, max_iterations: int, curvature: np.ndarray
) -> Solution:
    """From the maximum of a nearly equal objective, with its curvature."""
    search = _begun(objective, start)
    search.iteration.found[-len(start) :] = curvature
    search.run(START_NEARBY, 1, SCREENED)
    search.run(MEASURE, min(_STEPS_A_REFRESH, max_iterations), last=_LAST_NEARBY)
    solution = search.solution()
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
    search = _begun(objective, start, frozen, rivals)
    iteration = search.iteration
    # Where few steps are allowed, each is made to count.
    enough, refreshes = (SCREENED, _REFRESHES) if max_iterations >= _BFGS_STEPS else (_NEWTON_PAYS, 0)
    search.run(START, min(_BFGS_STEPS, max_iterations), enough)
    is_screened, value = iteration.step.gain < SCREENED, iteration.point.value
    if iteration.status == DROPPED or not math.isfinite(value):
        return search.solution()
    if value < rivals.floor and refreshes and (is_screened or rivals.patience < _BFGS_STEPS):
        return search.solution() if is_screened else search.solution()._replace(is_dropped=True)
    solution = None if is_screened else search.solution()
    is_over = False
    while True:
        if solution and objective.is_degenerate(solution.point):
            return solution._replace(converged=False, is_degenerate=True)
        if solution and (solution.converged or is_over):
            return solution
        task, steps = (MEASURE, _STEPS_A_REFRESH) if refreshes else (NEWTON, _NEWTON_STEPS)
        search.run(task, until := min(iteration.count + steps, max_iterations))
        if (solution := search.solution()).is_dropped:
            return solution
        is_over = solution.iterations >= max_iterations or (task == NEWTON and solution.iterations < until)
        rise, value = solution.point.value - value, solution.point.value
        is_over |= any(other.value > value + _HOPE * rise for other in rivals.maxima)
        refreshes -= refreshes > 0 and rise < _CLIMBING
