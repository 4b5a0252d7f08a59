"""One ascent from a start: cheap steps first, and the exact Hessian only where it pays or is needed."""

import math

import numpy as np

from archcli.estimation.curvature import Learnt
from archcli.estimation.newton import Climb
from archcli.estimation.objective import Objective
from archcli.estimation.surface import Point, Summit

SCOUTED = 1e-3  # a gain small enough to tell one peak from another
_HAND_OVER = 2.0
_MOST_CHEAP_STEPS, _MOST_FINISHING_STEPS = 60, 15
_MEASUREMENTS = 4


def scout(
    objective: Objective,
    start: np.ndarray,
    frozen: np.ndarray | None = None,
    most_iterations: int = _MOST_CHEAP_STEPS,
    known: Point | None = None,
) -> Summit:
    """Near enough to a peak to know its height, with no checks. It gives up on reaching a `known` peak."""
    climb = Climb(Learnt(objective, frozen), start, frozen)
    while True:
        limit = min(climb.iterations + 2, most_iterations) if known else most_iterations
        summit = climb.run(limit, SCOUTED)
        if not known or climb.iterations < limit or limit == most_iterations:
            return summit
        move = summit.point.theta - known.theta
        if move @ known.outer @ move < 1:
            return summit


def ascend(
    objective: Objective, start: np.ndarray, most_iterations: int, frozen: np.ndarray | None = None
) -> Summit:
    surface, is_small = Learnt(objective, frozen), objective.has_cheap_hessian
    climb = Climb(surface, start, frozen)
    summit = climb.run(min(_MOST_CHEAP_STEPS, most_iterations), _HAND_OVER if is_small else SCOUTED)
    for _ in range(0 if is_small else _MEASUREMENTS):
        if (
            not math.isfinite(summit.point.loglik)
            or climb.iterations == most_iterations
            or objective.is_unstable(summit.point)
        ):
            break
        climb.point, climb.neighbours = surface.measure(climb.point), []
        summit = climb.run(min(climb.iterations + _MOST_FINISHING_STEPS, most_iterations))
        if summit.converged and surface.is_measured(summit.point):
            return summit._replace(is_exact=False)
    if math.isfinite(summit.point.loglik) and not objective.is_unstable(summit.point):
        climb.objective, climb.point, climb.neighbours = objective, objective.at(climb.point.theta), []
        summit = climb.run(most_iterations)
    return summit._replace(is_unstable=not summit.converged and objective.is_unstable(summit.point))
