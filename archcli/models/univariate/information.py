"""What a day is expected to tell about the parameters of a model of one series."""

from collections.abc import Iterable

import numpy as np

from archcli.models.distributions.base import Distribution
from archcli.models.parameters import Values
from archcli.models.univariate.filtered import SeriesFiltered
from archcli.models.univariate.paths import SeriesPaths

_STEP = 1e-5
_SHOCKS = np.array([0.3, -1.7, 0.9, 2.6, -0.1, 1.2, -3.4, 0.6])  # any with both signs and all sizes would do


def _scores_of_shock(errors: Distribution, others: Iterable[tuple[Distribution, float]]) -> np.ndarray:
    """By location, by the log of the variance and by each move, times the root of each node's mass."""
    z, log_mass = errors.grid
    z, mass = z[log_mass > -200], np.exp(log_mass[log_mass > -200])
    step = _STEP * np.clip(abs(z - errors.kink), 1e-6, None)
    slope = (errors.log_density(z + step) - errors.log_density(z - step)) / (2 * step)
    shapes = [(other.log_density(z) - errors.log_density(z)) / size for other, size in others]
    return np.array([-slope, -(1 + z * slope) / 2, *shapes]) * np.sqrt(mass)


def is_symmetric(at: SeriesFiltered) -> bool:
    """Whether nothing in the model tells a rise from a fall, so that the information has no block between
    the mean and the variance (Engle 1982, Theorem 4)."""
    model, p = at.model, at.p
    has_asymmetry = any(x.role == "asymmetry" and p[name] for name, x in model.parameters.items())
    if has_asymmetry or not (model.mean.is_linear and model.distribution.is_symmetric):
        return False
    x = np.tile(at.sample.typical_x, (len(_SHOCKS), 1))
    up, down = SeriesPaths(model, Values(p), at.state, 2).advance(np.array([_SHOCKS, -_SHOCKS]), x).variances
    return bool(np.allclose(up, down, rtol=1e-9, atol=0.0))


def information(
    at: SeriesFiltered, moves: Iterable[tuple[SeriesFiltered, float]], days: np.ndarray
) -> np.ndarray:
    """Each move is the filter after a small step in one parameter, with that step."""
    distribution, variances, slopes, others = at.model.distribution, at.variances[days], [], []
    for moved, size in moves:
        of_mean = (at.residuals[days] - moved.residuals[days]) / np.sqrt(variances)
        slopes.append(np.array([of_mean, np.log(moved.variances[days] / variances)]) / size)
        others.append((distribution(moved.p), size))
    scores = _scores_of_shock(distribution(at.p), others)
    products, stacked = scores @ scores.T, np.array(slopes)
    mixed = stacked.sum(axis=2) @ products[:2, 2:]
    own = np.einsum("iat,ab,jbt->ij", stacked, products[:2, :2], stacked, optimize=True)
    return own + mixed + mixed.T + len(variances) * products[2:, 2:]
