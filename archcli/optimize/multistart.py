"""The best of several local searches."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from archcli.optimize.problem import Rivals, Solution

_SAME_MAXIMUM = 1e-7
_SAME_VALUE, _DISTINCT = 1e-3, 0.02


class _Effort(NamedTuple):
    margin: float  # how far below the best a search may be heading, and still be finished
    patience: float  # these two as in `Rivals`
    radius: float
    comparable: float  # a maximum so far below the best casts doubt on it
    reach: float  # and those so far below count as signs of more


_USUAL, _RUGGED = _Effort(0.5, 30, 1.0, 5.0, 5.0), _Effort(3.0, 200, 0.05, 10.0, 25.0)


class MultiStart:
    """`search` is the local search, and `best` the best of all that it has found.

    A rugged objective has many maxima, and searches that are slow to reach them.
    """

    def __init__(
        self, search: Callable[[np.ndarray, Rivals], Solution], first: Solution, is_rugged: bool = False
    ):
        self.effort = _RUGGED if is_rugged else _USUAL
        self.search, self.best, self.searches, self.evaluations = search, first, 0, 0
        self.ends: list[Solution] = []  # where searches ended, highest first; one for each value
        self.degenerate: Solution | None = None  # the highest
        self.best_converged: Solution | None = None
        self.rivals = Rivals()
        self.offer(first)

    @property
    def has_other_maxima(self) -> bool:
        """Whether any search ended elsewhere, at a comparable value; or so many that more are likely."""
        best = self.best.value
        is_close = any(_SAME_VALUE < best - end.value < self.effort.comparable for end in self.ends)
        return is_close or (self._maxima > 1 and not self.is_thorough)

    @property
    def _maxima(self) -> int:
        count, last = 0, math.inf
        for end in self.ends:
            if self.best.value - self.effort.reach < end.value < last - _DISTINCT:
                count, last = count + 1, end.value
        return count

    @property
    def is_thorough(self) -> bool:
        """Boender and Rinnooy-Kan's (1987) rule: less than half a maximum is expected to be unseen."""
        return self.searches > 2 * (count := self._maxima) ** 2 + 3 * count + 2

    def offer(self, solution: Solution) -> None:
        self.searches, self.evaluations = self.searches + 1, self.evaluations + solution.evaluations
        if solution.is_dropped:
            return
        self.best = better(self.best, solution)
        if solution.converged:
            self.best_converged = better(self.best_converged or solution, solution)
        if solution.is_degenerate:
            self.degenerate = max(self.degenerate or solution, solution, key=lambda x: x.value)
        elif math.isfinite(value := solution.value):
            same = [end for end in self.ends if abs(end.value - value) < _SAME_VALUE]
            others = [end for end in self.ends if not abs(end.value - value) < _SAME_VALUE]
            self.ends = sorted(
                [*others, better(same[0], solution) if same else solution], key=lambda x: -x.value
            )
        floor = self.best_converged.value - self.effort.margin if self.best_converged else -math.inf
        self.rivals = Rivals(
            [end.point for end in self.ends if end.converged or end.value < floor],
            floor,
            self.effort.patience,
            self.effort.radius,
        )

    def search_from(self, starts: Iterable[np.ndarray]) -> None:
        for start in starts:
            self.offer(self.search(start, self.rivals))


def better(best: Solution, other: Solution) -> Solution:
    """The higher of two; at the same value, the one that converged. A degenerate point is no maximum."""
    if best.is_degenerate != other.is_degenerate and (best.converged or other.converged):
        return other if best.is_degenerate else best
    if other.converged and not best.converged:
        return other if other.value > best.value - 1e3 * _SAME_MAXIMUM else best
    margin = 1e3 * _SAME_MAXIMUM if best.converged and not other.converged else _SAME_MAXIMUM
    return other if other.value > best.value + margin or not math.isfinite(best.point.value) else best
