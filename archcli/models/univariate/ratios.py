"""A simulated realised variance is its fit times a ratio with mean one, so that it stays positive."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from archcli.models.distributions.normal import NORMAL
from archcli.models.equations.polynomials import impulse_response
from archcli.models.families.measures import Realized
from archcli.models.parameters import Values
from archcli.models.univariate.persistence import expected_level, lag_weights

RATIOS = "ratios"  # in a state's history: those of the sample
MOST_RATIOS = 10_000
_TERMS = 4096


def _spread_in_logs(family: Realized, p: Values, variance: float) -> float:
    """That of a lognormal ratio which gives the regression's errors their own size in the long run."""
    size = family.measurement(p)[1]
    if family.in_logs:
        return size
    weights, mean_square = lag_weights(family, p, NORMAL), variance**2
    if sum(weights) < 1:
        mean = expected_level(family, p, NORMAL, lambda lag: 0.0) / (1 - sum(weights))
        mean_square = mean**2 + size**2 * float(np.sum(impulse_response(weights, weights, _TERMS) ** 2))
    return math.sqrt(math.log1p(size**2 / mean_square))


def ratios_at(
    normal: np.ndarray, family: Realized, p: Values, history: Mapping[str, Sequence[float]]
) -> np.ndarray:
    """Those of the same rank as these standard normal draws: among the sample's, or else lognormal."""
    if len(seen := np.sort(history.get(RATIOS, ()))) > 1:
        return (seen / seen.mean())[np.minimum(NORMAL.cdf(normal) * len(seen), len(seen) - 1).astype(int)]
    spread = _spread_in_logs(family, p, history["variance"][-1])
    return np.exp(spread * normal - spread**2 / 2)
