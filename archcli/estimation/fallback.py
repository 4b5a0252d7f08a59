"""Slower searches for when Newton's method fails its checks. Only these import scipy."""

import math

import numpy as np

from archcli.estimation.newton import Climb, Summit
from archcli.estimation.objective import Objective

_ROUNDS = 12
_SETTLED = 1e-6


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


def without_mean_derivatives(objective: Objective, start: np.ndarray, most_iterations: int) -> Summit:
    """For a likelihood with cusps or jumps in the mean parameters.

    A simplex search over those alternates with Newton steps over the rest. It has converged when
    the Newton part passes its checks and a fresh simplex finds nothing higher.
    """
    from scipy.optimize import minimize

    in_mean = np.isin(objective.free, [parameter.name for parameter in objective.model.blocks["mean"]])
    summit = Climb(objective, start, in_mean).run(most_iterations)
    iterations = summit.iterations
    for _ in range(_ROUNDS):
        theta = summit.point.theta.copy()

        def cost(values: np.ndarray, theta: np.ndarray = theta) -> float:
            theta[in_mean] = values
            return min(-objective.loglik(theta), 1e300)

        centre = theta[in_mean]
        simplex = centre + np.vstack([np.zeros(len(centre)), np.eye(len(centre))]) / math.sqrt(objective.nobs)
        options = {
            "initial_simplex": simplex,
            "xatol": 1e-9,
            "fatol": _SETTLED / 10,
            "maxfev": 400 * len(centre),
        }
        found = minimize(cost, centre, method="Nelder-Mead", options=options)
        if -found.fun < summit.point.loglik + _SETTLED:
            return summit._replace(iterations=iterations, on_kink=True)
        theta[in_mean] = found.x
        summit = Climb(objective, theta, in_mean).run(most_iterations)
        iterations += summit.iterations + 1
    return summit._replace(converged=False, iterations=iterations)
