"""What a day is expected to tell about the parameters of a system (Lange, Little and Taylor 1989)."""

from collections.abc import Iterable

import numpy as np

from archcli.models.multivariate.filtered import SystemFiltered


def information(
    at: SystemFiltered, moves: Iterable[tuple[SystemFiltered, float]], days: np.ndarray
) -> np.ndarray:
    """Each move is the filter after a small step in one parameter, with that step."""
    system, n = at.system, at.system.n

    def dispersion(filtered: SystemFiltered) -> np.ndarray:
        nu = system.degrees_of_freedom(filtered.p)
        return filtered.covariances[days] * (1 if nu is None else (nu - 2) / nu)

    nu, centre = system.degrees_of_freedom(at.p), dispersion(at)
    whiten, slopes = np.linalg.inv(np.linalg.cholesky(centre)), []
    for moved, size in moves:
        of_mean = whiten @ (at.residuals - moved.residuals)[days, :, None] / size
        of_matrix = whiten @ (dispersion(moved) - centre) @ whiten.transpose(0, 2, 1) / size
        of_tail = 0.0 if nu is None else (float(system.degrees_of_freedom(moved.p) or 0) - nu) / size
        slopes.append((of_mean.ravel(), of_matrix.ravel(), of_matrix.trace(axis1=1, axis2=2), of_tail))
    means, matrices, traces, tails = map(np.array, zip(*slopes))
    normal = means @ means.T + matrices @ matrices.T / 2
    if nu is None:
        return normal
    from scipy.special import polygamma

    of_nu = (polygamma(1, nu / 2) - polygamma(1, (nu + n) / 2)) / 4
    of_nu -= n * (nu + n + 4) / (2 * nu * (nu + n) * (nu + n + 2))
    mixed = np.outer(traces.sum(axis=1), tails) / (nu + n)
    shared = ((nu + n) * normal - traces @ traces.T / 2 - mixed - mixed.T) / (nu + n + 2)
    return shared + len(centre) * of_nu * np.outer(tails, tails)
