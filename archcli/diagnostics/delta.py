"""The delta method: the covariance of functions of the estimates."""

from collections.abc import Callable, Mapping

import numpy as np

_STEP = 1e-4  # of a standard error


def delta_covariance(
    function: Callable[[dict[str, float]], np.ndarray], p: Mapping[str, float], covariance: np.ndarray
) -> np.ndarray:
    """Parameters without a standard error count as known. Steps follow the covariance's own axes, so they
    keep to any constraint that binds.
    """
    centre, errors = np.array(list(p.values())), np.sqrt(abs(covariance.diagonal()))
    varies = np.flatnonzero(errors > 0)
    sizes, axes = np.linalg.eigh(
        covariance[np.ix_(varies, varies)] / np.outer(errors[varies], errors[varies])
    )
    moves = np.zeros((len(sizes), len(centre)))
    moves[:, varies] = _STEP * (axes * np.sqrt(np.maximum(sizes, 0))).T * errors[varies]

    def at(values: np.ndarray) -> np.ndarray:
        return np.asarray(function(dict(zip(p, values.tolist()))), dtype=float)

    with np.errstate(all="ignore"):
        slopes = [(at(centre + move) - at(centre - move)) / (2 * _STEP) for move in moves[sizes > 1e-13]]
        stacked = np.array(slopes).reshape(len(slopes), len(at(centre)))
        return np.einsum("ki,kj->ij", stacked, stacked)
