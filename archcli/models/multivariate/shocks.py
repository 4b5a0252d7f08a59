"""What an equation can see of a day's shock: the shock itself, or only its expectation."""

import math

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, maximum, minimum, sqrt
from archcli.models.multivariate.matrices import correlation, each, forward, pivots


def _arcsine(x: Value) -> Value:
    """The compiler has none: halve the angle four times, then sum the series of the arctangent."""
    tangent = x / (1 + sqrt(maximum(1 - x * x, 0.0)))
    for _ in range(3):
        tangent = tangent / (1 + sqrt(1 + tangent * tangent))
    return 16 * sum((-1) ** k * tangent ** (2 * k + 1) / (2 * k + 1) for k in range(8))


def _joint_fall(rho: Value) -> Value:
    """E[min(x, 0) min(y, 0)] for unit normal or t variables with this correlation."""
    return (rho * (math.pi / 2 + _arcsine(rho)) + sqrt(maximum(1 - rho * rho, 0.0))) / (2 * math.pi)


class Expected:
    """Every term at its mean, for a shock with this covariance."""

    def __init__(self, covariance: np.ndarray):
        self.covariance = covariance

    @property
    def outer(self) -> np.ndarray:
        """e e'."""
        return self.covariance

    def through(self, matrix: np.ndarray) -> np.ndarray:
        """A' e e' A."""
        return matrix.T @ self.covariance @ matrix

    @property
    def falls(self) -> np.ndarray:
        """n n', where n = min(e, 0)."""
        sizes = each(sqrt, self.covariance.diagonal())
        return each(_joint_fall, correlation(self.covariance)) * np.outer(sizes, sizes)

    @property
    def z(self) -> np.ndarray:
        """Each series' shock given those before it, standardised."""
        return np.zeros(len(self.covariance))

    @property
    def size(self) -> np.ndarray:
        """|z| - E|z|."""
        return np.zeros(len(self.covariance))


class Presample(Expected):
    """As for one series, the days before the sample bring no bad news."""

    @property
    def falls(self) -> np.ndarray:
        return np.zeros(self.covariance.shape)


class Observed(Expected):
    def __init__(self, e: np.ndarray, covariance: np.ndarray, mean_abs: Value):
        self.e, self.covariance, self.mean_abs = e, covariance, mean_abs

    @attribute
    def factored(self) -> tuple[np.ndarray, np.ndarray]:
        """Each series' shock given those before it, and its variance."""
        lower, variances = pivots(self.covariance)
        return forward(lower, self.e), variances

    @property
    def outer(self) -> np.ndarray:
        return np.outer(self.e, self.e)

    def through(self, matrix: np.ndarray) -> np.ndarray:
        moved = self.e @ matrix
        return np.outer(moved, moved)

    @property
    def falls(self) -> np.ndarray:
        down = each(lambda e: minimum(e, 0.0), self.e)
        return np.outer(down, down)

    @property
    def z(self) -> np.ndarray:
        surprises, variances = self.factored
        return surprises / each(sqrt, variances)

    @property
    def size(self) -> np.ndarray:
        return each(lambda z: abs(z) - self.mean_abs, self.z)
