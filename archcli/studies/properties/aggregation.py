"""The model of less frequent observations (Drost and Nijman 1993)."""

import math
from typing import NamedTuple

import numpy as np

from archcli.studies.properties.propagation import Propagation


class Aggregation(NamedTuple):
    periods: int
    is_stock: bool = False  # the last of so many residuals is taken, and not their sum

    @property
    def summands(self) -> int:
        return 1 if self.is_stock else self.periods


def weak_garch(persistence: float, autocorrelation: float) -> tuple[float, float]:
    """alpha and beta of residuals whose squares are an ARMA(1,1)."""
    ratio = (persistence - autocorrelation) / (1 + persistence**2 - 2 * persistence * autocorrelation)
    beta = 2 * ratio / (1 + math.sqrt(1 - 4 * ratio**2)) if abs(ratio) <= 0.5 else math.nan
    return persistence - beta, beta


def _summed(persistence: float, kurtosis: float, autocorrelation: float, m: int) -> tuple[float, float]:
    """The kurtosis of the sums and the first autocorrelation of their squares, if signs are symmetric."""
    covariance = autocorrelation * (kurtosis - 1)  # of squares one step apart, with unit variance
    within = sum((m - k) * persistence ** (k - 1) for k in range(1, m))
    across = sum(persistence**k for k in range(m)) ** 2
    fourth = (m * kurtosis + 3 * m * (m - 1) + 6 * covariance * within) / m**2
    return fourth, covariance * across / m**2 / (fourth - 1)


def _is_symmetric(found: Propagation) -> bool:
    """Neither the errors nor the news tell a rise from a fall."""
    signed = np.array([np.sign(found.z), found.z * abs(found.z), np.sign(found.z) * found.news[0]])
    return bool(abs(signed @ found.mass).max() < 1e-9)


def aggregated(found: Propagation, how: Aggregation) -> dict[str, float]:
    """What has a closed form."""
    if not (found.is_first_order and found.power == 2):
        return {}
    moments, m = found.moments, how.periods
    persistence = moments.persistence
    omega = moments.intercept * float(moments.model.factor(moments.p, moments.x))
    values = {
        "persistence": persistence**m,
        "omega": how.summands * omega * sum(persistence**k for k in range(m)),
    }
    if (first := found.autocorrelations(1)) is None or not found.kurtosis:
        return values
    if how.is_stock:
        autocorrelation = float(first[0]) * persistence ** (m - 1)
    elif _is_symmetric(found):
        values["kurtosis"], autocorrelation = _summed(persistence, found.kurtosis, float(first[0]), m)
    else:
        return values
    values["alpha1"], values["beta1"] = weak_garch(persistence**m, autocorrelation)
    return values
