"""Mixtures of one distribution at several places and widths, with mean zero and variance one in all."""

from functools import cached_property

import numpy as np

from archcli.compiler import Value, exp, log, sqrt, square
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL

Component = tuple[Value, Value, Value]  # weight, mean, standard deviation


class Mixture(Distribution):
    base: Distribution = NORMAL

    def raw_components(self) -> list[Component]:
        """The last is the widest."""
        raise NotImplementedError

    @cached_property
    def components(self) -> list[Component]:
        raw = self.raw_components()
        total = sum(weight for weight, _, _ in raw)
        centre = sum(weight * mean for weight, mean, _ in raw) / total
        size = sqrt(sum(weight * (square(mean - centre) + square(sd)) for weight, mean, sd in raw) / total)
        return [(weight / total, (mean - centre) / size, sd / size) for weight, mean, sd in raw]

    @property
    def tail_index(self) -> Value:
        return self.base.tail_index

    def log_density(self, z: Value) -> Value:
        # Relative to the widest component, so that the sum cannot underflow.
        exponents = [self.base.log_density((z - mean) / sd) for _, mean, sd in self.components]
        parts = (
            weight / sd * exp(each - exponents[-1])
            for (weight, _, sd), each in zip(self.components, exponents)
        )
        return log(sum(parts)) + exponents[-1]

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return np.sum(
            [weight * self.base.cdf((z - mean) / sd) for weight, mean, sd in self.components], axis=0
        )

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        def below(mean: float, sd: float) -> np.ndarray:
            u = (z - mean) / sd
            return mean * self.base.cdf(u) + sd * self.base.partial_mean(u)

        return np.sum([weight * below(mean, sd) for weight, mean, sd in self.components], axis=0)

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        weights, means, sds = np.array(self.components).T
        chosen = rng.choice(len(weights), shape, p=weights)
        return means[chosen] + sds[chosen] * self.base.sample(rng, shape)


class ScaleMixture(Mixture):
    """The standardised residual of a day whose variance depends on a hidden regime.

    Components run along the first axis. A second axis gives each observation its own mixture.
    """

    def __init__(self, errors: Distribution, weights: np.ndarray, variances: np.ndarray):
        super().__init__(errors.p)
        self.base, self.weights, self.variances = errors, weights, variances

    def raw_components(self) -> list[Component]:
        return [(weight, 0.0, np.sqrt(variance)) for weight, variance in zip(self.weights, self.variances)]
