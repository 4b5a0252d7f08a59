"""The best of several local searches."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from archcli.optimize.local import SCREENED, screen
from archcli.optimize.problem import Objective, Solution, squared_distance

_SAME_MAXIMUM = 1e-7
_SAME_VALUE, _COMPARABLE = 1e-3, 5.0
_PROMISING = 0.5  # how far below the best a screened start may end, and still get a full search
_MOST_FAILURES = 4


class MultiStart:
    """`search` is the local search, and `best` the best of all that it has found."""

    def __init__(
        self,
        objective: Objective,
        search: Callable[[np.ndarray], Solution],
        first: Solution,
        max_iterations: int,
    ):
        self.objective, self.search, self.max_iterations = objective, search, max_iterations
        self.best, self._values = first, list[float]()
        self.highest_degenerate = -math.inf
        self.best_converged: Solution | None = None
        self.offer(first)

    @property
    def has_other_maxima(self) -> bool:
        """Whether any search ended elsewhere, at a comparable value."""
        return any(_SAME_VALUE < self.best.value - value < _COMPARABLE for value in self._values)

    def offer(self, solution: Solution) -> None:
        if solution.is_degenerate:
            self.highest_degenerate = max(self.highest_degenerate, solution.value)
        else:
            self._values.append(solution.value)
        self.best = better(self.best, solution)
        if solution.converged:
            self.best_converged = better(self.best_converged or solution, solution)

    def search_from(self, starts: Iterable[np.ndarray], tried: Iterable[np.ndarray] = ()) -> None:
        """A full search from each new start, until a few have run out of iterations."""
        seen, failures = {start.tobytes() for start in tried}, 0
        for start in starts:
            if start.tobytes() not in seen:
                seen.add(start.tobytes())
                self.offer(solution := self.search(start))
                if (failures := failures + (solution.iterations >= self.max_iterations)) == _MOST_FAILURES:
                    return

    def screen_from(self, starts: Iterable[np.ndarray]) -> None:
        """A cheap search from each start, and a full one where that points to another maximum as high."""
        for start in starts:
            if not math.isfinite(self.best.value):
                self.offer(self.search(start))
                continue
            best = self.best
            other = screen(self.objective, start, known=best.point)
            if other.value > best.value - _PROMISING and (
                other.value > best.value + SCREENED or squared_distance(other.point.theta, best.point) > 1
            ):
                self.offer(self.search(other.point.theta))


def better(best: Solution, other: Solution) -> Solution:
    """The higher of two; at the same value, the one that converged. A degenerate point is no maximum."""
    if best.is_degenerate != other.is_degenerate and (best.converged or other.converged):
        return other if best.is_degenerate else best
    if other.converged and not best.converged:
        return other if other.value > best.value - 1e3 * _SAME_MAXIMUM else best
    margin = 1e3 * _SAME_MAXIMUM if best.converged and not other.converged else _SAME_MAXIMUM
    return other if other.value > best.value + margin or not math.isfinite(best.point.value) else best
