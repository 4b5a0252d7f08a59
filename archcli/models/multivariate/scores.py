"""From one distribution to the same quantile of another, by way of the normal one.

Quantile functions are slow, so each is tabulated against normal scores and read off by a spline.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL
from archcli.models.distributions.student import StudentT
from archcli.models.parameters import Values

FARTHEST = 7.9  # of a normal score: a probability of 1e-15, which is still told from one
_NODES = np.linspace(-FARTHEST, FARTHEST, 1601)
_STEP = 1e-4  # a share of nu - 2


def normal_scores(errors: Distribution, z: np.ndarray) -> np.ndarray:
    if errors.is_symmetric:  # the lower tail has all its digits
        return np.minimum(-NORMAL.quantile(errors.cdf(-abs(z))), FARTHEST) * np.sign(z)
    return np.clip(NORMAL.quantile(np.clip(errors.cdf(z), 0.0, 1.0)), -FARTHEST, FARTHEST)


def _table(errors: Distribution) -> np.ndarray:
    """In asinh, which keeps a fat tail from growing too fast for a spline."""
    if not errors.is_symmetric:
        return np.arcsinh(errors.quantile(NORMAL.cdf(_NODES)))
    z = errors.quantile(probabilities := NORMAL.cdf(-abs(_NODES)))
    z -= (errors.cdf(z) - probabilities) / np.exp(errors.log_density(z))  # some quantiles have few digits
    return -np.sign(_NODES) * np.arcsinh(z)


def _spline(nodes: np.ndarray, values: np.ndarray) -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(nodes, values)


@lru_cache(maxsize=16)
def _t_spline(nu: float) -> Any:
    step = _STEP * (nu - 2)
    at, above, below = (_table(StudentT(Values(nu=each))) for each in (nu, nu + step, nu - step))
    return _spline(_NODES, np.column_stack([at, (above - below) / (2 * step)]))


def t_quantiles(nu: float, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of the t with unit variance at these normal scores, and their derivatives in nu."""
    found = _t_spline(nu)(scores)
    x = np.sinh(found[..., 0])
    return x, found[..., 1] * np.sqrt(1 + x * x)


class Matching:
    """Called with values of the `source`, it gives the same quantiles of the `target`."""

    def __init__(self, source: Distribution, target: Distribution):
        self._curve = _spline(_table(source), _table(target))

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.sinh(self._curve(np.clip(np.arcsinh(x), *self._curve.x[[0, -1]])))
