"""Slower searches for when Newton's method fails its checks."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.estimation.ascent import ascend
from archcli.estimation.newton import Climb
from archcli.estimation.objective import SHORT_SAMPLE, Objective
from archcli.estimation.surface import Point, Summit

_ROUNDS = 30
_SETTLED = 1e-6
_LATTICE = np.arange(-400, 401)  # in hundredths of a standard error
_ZOOM, _ZOOMS = np.linspace(-1, 1, 9), 15
_CANDIDATES = 5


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


def _heights(
    objective: Objective, theta: np.ndarray, index: int, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Points with one parameter set to each value, and their log likelihoods, highest first."""
    points = np.tile(theta, (len(values), 1))
    points[:, index] = np.clip(values, objective.lower[index], objective.upper[index])
    heights = np.array([objective.loglik(point) for point in points])
    order = np.argsort(-heights, kind="stable")
    return points[order], heights[order]


def _scan(objective: Objective, point: Point, index: int) -> Iterator[np.ndarray]:
    """The highest few hills along one parameter, each at its very top."""
    # The scores of a spike overstate the information, so the error is never taken below least squares'.
    least = 1 / math.sqrt(objective.nobs)
    error = min(max(point.outer[index, index] ** -0.5, least), 1.0)
    # A fixed lattice, so that searches from different starts see the same hills.
    step, here = least * 2 ** int(math.log2(error / least)) / 100, point.theta[index]
    # In a long sample the cusps of a power are shallow, so only those next to the peak can matter.
    is_shallow = objective.nobs > SHORT_SAMPLE and not objective.model.family.rough
    lattice, zooms = (_LATTICE[370:-370], 3) if is_shallow else (_LATTICE, _ZOOMS)
    values = [np.array([here]), step * (round(here / step) + lattice)]
    if objective.free[index] == "mu":  # a cusp's tip, where a residual is zero, is too narrow for any lattice
        shifts = objective.filter(point.theta)[3]["residual"] / objective.guess.sizes[0]
        values.append(here + np.unique(shifts[abs(shifts) < step * lattice[-1]]))
    points, _ = _heights(objective, point.theta, index, np.concatenate(values))
    tops: list[float] = []
    for theta in points:
        if all(abs(theta[index] - top) > 10 * step for top in tops):
            tops.append(theta[index])
            for reach in step / 4.0 ** np.arange(zooms):
                theta = _heights(objective, theta, index, theta[index] + reach * np.append(0, _ZOOM))[0][0]
            yield theta
        if len(tops) == _CANDIDATES:
            return


def without_mean_derivatives(objective: Objective, start: np.ndarray, most_iterations: int) -> Summit:
    """For a likelihood with cusps or jumps in the mean parameters.

    Scans over those alternate with Newton steps over the rest. It has converged when the Newton
    part passes its checks and a fresh scan finds nothing higher.
    """
    in_mean = objective.in_mean
    best = ascend(objective, start, most_iterations, in_mean)
    iterations = best.iterations
    for _ in range(_ROUNDS if math.isfinite(best.point.loglik) else 0):
        before = best.loglik
        for index in np.flatnonzero(in_mean).tolist():
            for theta in list(_scan(objective, best.point, index)):
                other = ascend(objective, theta, most_iterations, in_mean)
                if other.loglik > best.loglik + _SETTLED:
                    best, iterations = other, iterations + other.iterations + 1
        if best.loglik == before:
            return best._replace(iterations=iterations, on_kink=True, is_exact=False)
    return best._replace(converged=False, iterations=iterations)
