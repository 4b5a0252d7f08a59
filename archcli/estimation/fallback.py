"""Slower searches for when Newton's method fails its checks."""

import math

import numpy as np

from archcli.estimation.ascent import ascend
from archcli.estimation.newton import Climb, Summit
from archcli.estimation.objective import Objective

_ROUNDS = 30
_SETTLED = 1e-6
_REACH = 3.0  # standard errors on each side
_WIDE, _ZOOM = np.linspace(-1, 1, 121), np.linspace(-1, 1, 11)
_ZOOMS = 14


def by_slsqp(objective: Objective, start: np.ndarray, most_iterations: int) -> Summit:
    """scipy's constrained optimiser, then Newton steps to finish and to check."""
    import warnings

    from scipy.optimize import minimize

    def cost(theta: np.ndarray) -> tuple[float, np.ndarray]:
        point = objective.at(theta.copy())
        if not math.isfinite(point.loglik):
            return 1e10, np.zeros(len(theta))
        return -point.loglik / objective.nobs, -point.gradient / objective.nobs

    conditions = {
        "type": "ineq",
        "fun": lambda theta: objective.at(theta).slack,
        "jac": lambda theta: objective.at(theta).slack_gradients,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = minimize(
            cost,
            start,
            jac=True,
            method="SLSQP",
            bounds=list(zip(objective.lower, objective.upper)),
            constraints=[conditions] if objective.condition_names else [],
            options={"maxiter": most_iterations, "ftol": 1e-12},
        )
    summit = Climb(objective, np.clip(found.x, objective.lower, objective.upper)).run(most_iterations)
    return summit._replace(iterations=summit.iterations + found.nit)


def _scan(objective: Objective, theta: np.ndarray, index: int, reach: float) -> float:
    """Move one parameter to the highest point of a grid, then of finer and finer ones. Gives that height."""
    best = objective.loglik(theta)
    for grid in (_WIDE, *[_ZOOM] * _ZOOMS):
        here = theta[index]
        for value in np.clip(here + reach * grid, objective.lower[index], objective.upper[index]):
            theta[index] = value
            if (height := objective.loglik(theta)) > best:
                best, here = height, value
        theta[index], reach = here, reach * (grid[1] - grid[0])
    return best


def without_mean_derivatives(objective: Objective, start: np.ndarray, most_iterations: int) -> Summit:
    """For a likelihood with cusps or jumps in the mean parameters.

    Scans over those alternate with Newton steps over the rest. It has converged when the Newton
    part passes its checks and a fresh scan finds nothing higher.
    """
    in_mean = objective.in_mean
    summit = ascend(objective, start, most_iterations, in_mean)
    iterations = summit.iterations
    for _ in range(_ROUNDS):
        theta = summit.point.theta.copy()
        if not math.isfinite(summit.point.loglik):
            break
        # The scores of a spike overstate the information, so the scan is never narrower than least
        # squares' error.
        errors = np.clip(summit.point.outer.diagonal() ** -0.5, 0.7 / math.sqrt(objective.nobs), 1.0)
        heights = [_scan(objective, theta, i, _REACH * errors[i]) for i in np.flatnonzero(in_mean).tolist()]
        if heights[-1] < summit.point.loglik + _SETTLED:
            return summit._replace(iterations=iterations, on_kink=True, is_exact=False)
        higher = ascend(objective, theta, most_iterations, in_mean)
        if not math.isfinite(higher.point.loglik):  # on the very tip of a cusp the derivatives overflow
            break
        summit, iterations = higher, iterations + higher.iterations + 1
    return summit._replace(converged=False, iterations=iterations)
