"""Minimum-variance hedges, and how much of the variance they remove (Ederington 1979)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import Any

import numpy as np


def hedge_ratios(covariances: np.ndarray) -> np.ndarray:
    """Entry (i, j) of each: the units of series j to sell against one of series i."""
    return covariances / covariances.diagonal(0, 1, 2)[:, None, :]


@np.errstate(all="ignore")
def hedges(
    names: Sequence[str], returns: np.ndarray, pieces: Iterable[tuple[slice, np.ndarray]]
) -> Iterator[dict[str, Any]]:
    """Each series hedged with each other, by the ratios of the `pieces` of covariance matrices. Beside
    that stands the best constant ratio, which is known only with hindsight."""
    sums = np.zeros((4, len(names), len(names)))
    for rows, covariances in pieces:
        ratios = hedge_ratios(covariances)
        hedged = returns[rows, :, None] - ratios * returns[rows, None, :]
        sums += [each.sum(axis=0) for each in (ratios, ratios**2, hedged, hedged**2)]
    ratio, ratio_squared, hedged, hedged_squared = sums / len(returns)
    whole = np.atleast_2d(np.cov(returns.T, bias=True))
    for i, j in permutations(range(len(names)), 2):
        yield {
            "position": names[i],
            "hedge": names[j],
            "mean_ratio": float(ratio[i, j]),
            "sd_ratio": float(np.sqrt(max(ratio_squared[i, j] - ratio[i, j] ** 2, 0.0))),
            "effectiveness": float(1 - (hedged_squared[i, j] - hedged[i, j] ** 2) / whole[i, i]),
            "constant_ratio": float(whole[i, j] / whole[j, j]),
            "constant_effectiveness": float(whole[i, j] ** 2 / (whole[i, i] * whole[j, j])),
        }
