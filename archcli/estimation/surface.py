"""A likelihood as an optimiser sees it, and where a climb on it ends."""

import math
from typing import NamedTuple, Protocol

import numpy as np

FEASIBLE = 1e-10  # how far a condition may be broken by rounding


class Point(NamedTuple):
    """The likelihood and the constraints at `theta`, the free parameters in standard units."""

    theta: np.ndarray
    loglik: float  # minus infinity wherever anything is not finite
    gradient: np.ndarray
    hessian: np.ndarray
    outer: np.ndarray  # the sum of the outer products of the scores
    slack: np.ndarray  # of each condition; negative where it is broken
    slack_gradients: np.ndarray
    slack_hessians: np.ndarray
    parameters: np.ndarray  # all of them, in the data's units
    jacobian: np.ndarray  # of `parameters`


class Surface(Protocol):
    """What a climb needs of a likelihood."""

    lower: np.ndarray
    upper: np.ndarray
    nobs: int
    has_kinks: bool

    def at(self, theta: np.ndarray) -> Point: ...


class Summit(NamedTuple):
    """Where a climb ended."""

    point: Point
    converged: bool
    iterations: int
    active: np.ndarray  # for each condition, whether it binds
    curvature: np.ndarray  # minus the Hessian of the Lagrangian
    on_kink: bool = False
    weights: np.ndarray = np.zeros(0)  # the conditions' multipliers
    is_exact: bool = True  # whether the curvature is
    is_unstable: bool = False  # the filter there amplifies its own errors, so the likelihood is chaotic

    @property
    def loglik(self) -> float:
        return self.point.loglik if self.point.slack.min(initial=0.0) > -1e3 * FEASIBLE else -math.inf
