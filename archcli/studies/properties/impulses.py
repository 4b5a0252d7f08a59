"""Volatility impulse responses (Hafner and Herwartz 2006)."""

from typing import NamedTuple

import numpy as np

from archcli.models.multivariate.families.base import State
from archcli.models.multivariate.process import Process
from archcli.models.multivariate.shocks import Expected
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


class Impulse(NamedTuple):
    """A shock on one day, and how it changes the expected covariance matrix of each later one."""

    day: str
    shock: np.ndarray  # the residuals
    size: np.ndarray  # the same, times H^(-1/2)
    responses: np.ndarray


@np.errstate(all="ignore")
def impulse(
    system: System,
    p: Values,
    day: str,
    state: State,
    x: np.ndarray,
    horizon: int,
    residuals: np.ndarray | None = None,
    size: np.ndarray | None = None,
) -> Impulse:
    """`state` and `x` are the day's. The shock has the standardised `size`, or else the `residuals`."""
    family, arrays = system.family, system.arrays(p)
    today = system.today(arrays, state, system.of_variances(x))
    covariance = family.covariance(arrays, today)
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(values)) @ vectors.T
    shock = np.asarray(residuals) if size is None else root @ size

    def expected_after(products: np.ndarray) -> np.ndarray:
        following = family.advance(arrays, today, Expected(products))
        return Process(system, p, following).expect(np.tile(x, (horizon, 1))).covariances

    responses = expected_after(np.outer(shock, shock)) - expected_after(covariance)
    return Impulse(day, shock, np.linalg.solve(root, shock) if size is None else size, responses)
