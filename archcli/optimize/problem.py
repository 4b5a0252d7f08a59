"""What the optimiser needs of an objective, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

FEASIBLE = 1e-10  # how far a constraint may be broken by rounding


class Point(NamedTuple):
    """The objective and its constraints at `theta`."""

    theta: np.ndarray
    value: float  # minus infinity wherever anything is not finite
    gradient: np.ndarray
    outer: np.ndarray  # the sum of the outer products of the terms' gradients; it measures distances
    slack: np.ndarray  # of each constraint; negative where it is broken
    slack_gradients: np.ndarray

    @property
    def violation(self) -> float:
        """How far the worst constraint is broken."""
        slack = self.slack
        if len(slack) > 50:  # long memory has one for each lag; for a few, Python is quicker than numpy
            slack = np.array([slack[0], np.fmin.reduce(slack)])
        return -min([*slack.tolist(), 0.0])


class Evaluator(NamedTuple):
    """`run(with_outer)` reads the first cells of `theta`, and writes the others.

    `results` has a row for the objective and for each constraint: its value, then its gradient.
    """

    theta: np.ndarray
    results: np.ndarray
    outer: np.ndarray
    run: Callable[[int], None]
    entry: int = 0  # if `run` is compiled: its address, which takes the `context` too
    context: int = 0


def python_evaluator(at: Callable[[np.ndarray], Point], variables: int, constraints: int) -> Evaluator:
    theta, results, outer = (
        np.zeros(variables),
        np.zeros((1 + constraints, 1 + variables)),
        np.zeros((variables,) * 2),
    )

    def run(with_outer: int) -> None:
        point = at(theta.copy())
        results[0, 0], results[1:, 0], outer[:] = point.value, point.slack, point.outer
        results[0, 1:], results[1:, 1:] = point.gradient, point.slack_gradients

    return Evaluator(theta, results, outer, run)


class Objective(Protocol):
    """A sum of terms, to be maximised within bounds and with no slack negative.

    Tolerances are on the scale of a log likelihood. `points` has one row a point.
    """

    @property
    def lower(self) -> np.ndarray: ...

    @property
    def upper(self) -> np.ndarray: ...

    @property
    def inverted(self) -> np.ndarray:
        """Marks the positive variables in whose reciprocals it is nearer to a quadratic."""

    @property
    def squared(self) -> np.ndarray:
        """Numbers, from 1, the groups of variables that act only through products with one another."""

    @property
    def most_outer(self) -> np.ndarray:
        """For each variable, the diagonal of `outer` beyond which a point is degenerate."""

    @property
    def terms(self) -> int:
        """How many are summed, which sets the rounding error."""

    @property
    def cost(self) -> float:
        """About the nanoseconds that an evaluation takes."""

    @property
    def has_kinks(self) -> bool:
        """Whether the gradient may jump."""

    @property
    def evaluator(self) -> Evaluator: ...

    def values(self, points: np.ndarray) -> np.ndarray: ...

    def is_degenerate(self, point: Point) -> bool:
        """Whether the objective is chaotic or unbounded here, so that no maximum lies ahead."""


class Solution(NamedTuple):
    """Where a local search ended."""

    point: Point
    converged: bool
    iterations: int
    multipliers: np.ndarray  # of the constraints
    curvature: np.ndarray  # minus the Hessian of the Lagrangian, roughly
    is_degenerate: bool = False
    is_dropped: bool = False  # it was on its way to a maximum that was known, or had fallen behind
    evaluations: int = 0

    def after(self, earlier: "Solution") -> "Solution":
        """With the work of the search that it went on from."""
        return self._replace(
            iterations=earlier.iterations + self.iterations,
            evaluations=earlier.evaluations + self.evaluations,
        )

    @property
    def active(self) -> np.ndarray:
        """For each constraint, whether it binds."""
        return (self.multipliers > 0) | (self.point.slack < FEASIBLE)

    @property
    def value(self) -> float:
        """Minus infinity outside the constraints."""
        point = self.point
        return point.value if not len(point.slack) or point.violation < 1e3 * FEASIBLE else -math.inf


class Rivals(NamedTuple):
    """What earlier searches have found."""

    maxima: Sequence[Point] = ()
    floor: float = -math.inf  # a maximum below this is of no use
    patience: float = math.inf  # a search is dropped if, at its pace, it would need more steps to get there
    radius: float = 1.0  # or if it comes within this squared distance of one of the maxima
