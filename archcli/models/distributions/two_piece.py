"""Skewness by stretching the two halves of a symmetric density by different amounts."""

from typing import ClassVar

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, log, sqrt, where_less
from archcli.models.distributions.base import Distribution, Symmetric


class TwoPiece(Distribution):
    """Z = (X - mean) / sd, where X is the base variate times 1 - tilt below zero and 1 + tilt above."""

    base_type: ClassVar[type[Symmetric]]

    @property
    def tilt(self) -> Value:
        return self.p.skew

    @attribute
    def base(self) -> Symmetric:
        return self.base_type(self.p)

    @attribute
    def mean(self) -> Value:
        return 2 * self.tilt * self.base.mean_abs

    @attribute
    def sd(self) -> Value:
        return sqrt(1 + 3 * self.tilt**2 - self.mean**2)

    @property
    def kink(self) -> Value:
        return -self.mean / self.sd

    @property
    def tail_index(self) -> Value:
        return self.base.tail_index

    def _to_base(self, z: Value) -> Value:
        x = z * self.sd + self.mean
        return x * where_less(x, 0.0, 1 / (1 - self.tilt), 1 / (1 + self.tilt))

    def log_density(self, z: Value) -> Value:
        return log(self.sd) + self.base.log_density(self._to_base(z))

    def cdf(self, z: np.ndarray) -> np.ndarray:
        u = self._to_base(z)
        tail = self.base.cdf(-abs(u))
        return np.where(u < 0, (1 - self.tilt) * tail, 1 - (1 + self.tilt) * tail)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        left = probability < (1 - self.tilt) / 2
        tail = np.where(left, probability / (1 - self.tilt), (1 - probability) / (1 + self.tilt))
        x = self.base.quantile(tail) * np.where(left, 1 - self.tilt, -1 - self.tilt)
        return (x - self.mean) / self.sd

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        u = self._to_base(z)
        tail = self.base.partial_mean(-abs(u))
        of_x = np.where(u < 0, (1 - self.tilt) ** 2 * tail, self.mean + (1 + self.tilt) ** 2 * tail)
        return (of_x - self.mean * self.cdf(z)) / self.sd

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        stretch = np.where(rng.random(shape) < (1 - self.tilt) / 2, self.tilt - 1, self.tilt + 1)
        return (abs(self.base.sample(rng, shape)) * stretch - self.mean) / self.sd
