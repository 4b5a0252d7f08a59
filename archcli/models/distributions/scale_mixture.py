"""The standardised residual of a day whose variance depends on a hidden regime."""

import numpy as np

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution


class ScaleMixture(Distribution):
    """Components run along the first axis. A second axis gives each observation its own mixture."""

    def __init__(self, errors: Distribution, weights: np.ndarray, variances: np.ndarray):
        super().__init__(errors.p)
        self.errors, self.weights = errors, weights
        self.sizes = np.sqrt(variances / (weights * variances).sum(axis=0))

    @property
    def tail_index(self) -> Value:
        return self.errors.tail_index

    def log_density(self, z: Value) -> Value:
        parts = [self.errors.log_density(z / size) - np.log(size) for size in self.sizes]
        top = np.max(parts, axis=0)
        return top + np.log(sum(weight * np.exp(part - top) for weight, part in zip(self.weights, parts)))

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return np.sum([w * self.errors.cdf(z / size) for w, size in zip(self.weights, self.sizes)], axis=0)

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        parts = [w * size * self.errors.partial_mean(z / size) for w, size in zip(self.weights, self.sizes)]
        return np.sum(parts, axis=0)
