"""Mixtures of normal distributions, moved and scaled to mean zero and variance one."""

import math

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, exp, log, sqrt, square
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL

Component = tuple[Value, Value, Value]  # weight, mean, standard deviation


class Mixture(Distribution):
    def raw_components(self) -> list[Component]:
        """The last is the widest."""
        raise NotImplementedError

    @attribute
    def components(self) -> list[Component]:
        raw = self.raw_components()
        total = sum(weight for weight, _, _ in raw)
        centre = sum(weight * mean for weight, mean, _ in raw) / total
        size = sqrt(sum(weight * (square(mean - centre) + square(sd)) for weight, mean, sd in raw) / total)
        return [(weight / total, (mean - centre) / size, sd / size) for weight, mean, sd in raw]

    def log_density(self, z: Value) -> Value:
        # Relative to the widest component, so that the sum cannot underflow.
        exponents = [-0.5 * square((z - mean) / sd) for _, mean, sd in self.components]
        parts = (
            weight / sd * exp(each - exponents[-1])
            for (weight, _, sd), each in zip(self.components, exponents)
        )
        return log(sum(parts)) + exponents[-1] - 0.5 * math.log(2 * math.pi)

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return np.sum([weight * NORMAL.cdf((z - mean) / sd) for weight, mean, sd in self.components], axis=0)

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        def below(mean: float, sd: float) -> np.ndarray:
            u = (z - mean) / sd
            return mean * NORMAL.cdf(u) - sd * np.exp(-0.5 * u**2) / math.sqrt(2 * math.pi)

        return np.sum([weight * below(mean, sd) for weight, mean, sd in self.components], axis=0)

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        weights, means, sds = np.array(self.components).T
        chosen = rng.choice(len(weights), shape, p=weights)
        return means[chosen] + sds[chosen] * rng.standard_normal(shape)
