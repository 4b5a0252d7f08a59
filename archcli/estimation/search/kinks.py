"""The minor maxima that lie beside a peak where the likelihood has a kink for each observation."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.estimation.objective import Objective
from archcli.models.starts import SHORT_SAMPLE
from archcli.optimize import Point

# In standard errors.
_MOVES, _MANY_MOVES = np.array([-0.4, -0.15, -0.05, 0.05, 0.15, 0.4]), np.linspace(-1, 1, 60)
_JUST_PAST = 0.003

_WIDE_RANGE = 400.0  # the highest variance over the lowest
_BINDS, _STIFF = 1e-8, 1e8  # a constraint's slack, and the curvature that keeps a move on it
_POINTED = 1.25  # a density's power


def has_sharp_kinks(objective: Objective, peak: Point) -> bool:
    """Where the variance ranges widely, the kinks of a few calm days can each make a peak in the mean."""
    if not (objective.sample.nobs <= SHORT_SAMPLE and objective.has_kinks and math.isfinite(peak.value)):
        return False
    variances = objective.series(peak.theta).get("variance")
    return variances is not None and variances.max() > _WIDE_RANGE * variances.min()


def _lengths(objective: Objective, peak: Point, index: int, error: float) -> np.ndarray:
    """Of the moves to try, in standard errors. With a constant mean, each takes a residual just past zero."""
    is_constant = objective.model.parameters[objective.free[index]].role == "constant"
    residuals = objective.series(peak.theta).get("residual")
    if residuals is None or not is_constant or objective.in_mean.sum() > 1:
        return _MOVES
    lengths = residuals / (error * objective.guess.sizes[0])
    near = lengths[abs(lengths) < _MOVES[-1]]
    return np.unique(near + np.copysign(_JUST_PAST, near))


def _covariance(peak: Point, inside: np.ndarray) -> np.ndarray:
    """With the bounds and the constraints that bind taken as given."""
    binding = peak.slack_gradients[peak.slack < _BINDS]
    outer = (peak.outer + _STIFF * binding.T @ binding) * np.outer(inside, inside)
    return np.linalg.inv(outer + np.diag(1e-10 * outer.diagonal() + 1e-10))


def past_kinks(objective: Objective, peak: Point) -> Iterator[np.ndarray]:
    """Points near a maximum from which the likelihood rises away from it: a kink lies between."""
    inside, in_skew = (
        (objective.lower < peak.theta) & (peak.theta < objective.upper),
        objective.kernels.in_skew,
    )
    covariance = _covariance(peak, inside)
    # A skew moves the tip of a pointed density, whose scores then say little of where a search would end.
    is_pointed = in_skew.any() and any(x.role == "tail" for x in objective.low_powers(peak.theta, _POINTED))
    are_many = has_sharp_kinks(objective, peak)
    for i in np.flatnonzero(
        inside & (objective.in_mean | (in_skew & is_pointed)) & (covariance.diagonal() > 0)
    ):
        error = math.sqrt(covariance[i, i])
        lengths = _MOVES if is_pointed else _lengths(objective, peak, int(i), error)
        moves = np.outer(
            np.append(lengths, _MANY_MOVES if are_many and not is_pointed else ()), covariance[i] / error
        )
        for point in map(objective.at, np.clip(peak.theta + moves, objective.lower, objective.upper)):
            rises = point.gradient @ (point.theta - peak.theta) > 0 or point.value > peak.value + 1e-6
            if rises or is_pointed:
                yield point.theta
