"""What the optimiser needs of an objective, and what it gives back."""

import math
from typing import NamedTuple, Protocol

import numpy as np

FEASIBLE = 1e-10  # how far a constraint may be broken by rounding


class Point(NamedTuple):
    """The objective and its constraints at `theta`."""

    theta: np.ndarray
    value: float  # minus infinity wherever anything is not finite
    gradient: np.ndarray
    hessian: np.ndarray
    outer: np.ndarray  # the sum of the outer products of the terms' gradients; it measures distances
    slack: np.ndarray  # of each constraint; negative where it is broken
    slack_gradients: np.ndarray
    slack_hessians: np.ndarray

    @property
    def violation(self) -> float:
        """How far the worst constraint is broken."""
        return -min([*self.slack.tolist(), 0.0])

    def with_hessians(self, hessian: np.ndarray, slack_hessians: np.ndarray) -> "Point":
        """Quicker than `_replace`, which tells at each step of a search."""
        theta, value, gradient, _, outer, slack, slack_gradients, _ = self
        return Point(theta, value, gradient, hessian, outer, slack, slack_gradients, slack_hessians)


class Objective(Protocol):
    """A sum of terms, to be maximised within bounds and with no slack negative.

    Tolerances are on the scale of a log likelihood. `points` has one row a point.
    """

    @property
    def lower(self) -> np.ndarray: ...

    @property
    def upper(self) -> np.ndarray: ...

    @property
    def terms(self) -> int:
        """How many are summed, which sets the rounding error."""

    @property
    def has_kinks(self) -> bool:
        """Whether the gradient may jump."""

    @property
    def has_cheap_hessian(self) -> bool:
        """Whether the exact Hessian costs no more than a few gradients."""

    def values(self, points: np.ndarray) -> np.ndarray: ...

    def evaluate(self, points: np.ndarray, order: int = 1) -> list[Point]:
        """At order 1, minus `outer` stands in for the Hessian, and zero for those of the constraints."""

    def is_degenerate(self, point: Point) -> bool:
        """Whether the objective is chaotic or unbounded here, so that no maximum lies ahead."""


class Solution(NamedTuple):
    """Where a local search ended."""

    point: Point
    converged: bool
    iterations: int
    active: np.ndarray  # for each constraint, whether it binds
    multipliers: np.ndarray  # of the constraints
    curvature: np.ndarray  # minus the Hessian of the Lagrangian
    is_exact: bool = True  # whether the curvature is
    is_degenerate: bool = False

    @property
    def value(self) -> float:
        """Minus infinity outside the constraints."""
        return self.point.value if self.point.violation < 1e3 * FEASIBLE else -math.inf


def squared_distance(theta: np.ndarray, point: Point) -> float:
    """For a likelihood, in standard errors."""
    move = theta - point.theta
    return float(move @ point.outer @ move)
