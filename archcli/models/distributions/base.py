"""What an error distribution provides. Each has mean zero and variance one."""

import math
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Expr, Value, maximum, negative, power, where_less
from archcli.models.distributions import quadrature
from archcli.models.parameters import Evidence, Parameter, Values


class Distribution:
    """A distribution at given parameter values. The density and the moments also take symbols."""

    name: ClassVar[str]
    title: ClassVar[str]  # as in "Method: ML ARCH - ..."
    summary: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    start: ClassVar[dict[str, float]] = {}
    other_starts: ClassVar[tuple[dict[str, float], ...]] = ()  # near other maxima of its shapes
    is_symmetric = False
    several_maxima = False  # in short samples its likelihood often has several local maxima
    measured_freedom: ClassVar[int] = 0  # what measured parameters add to an information criterion's count

    def __init__(self, p: Values):
        self.p = p

    @classmethod
    def measure(cls, evidence: Evidence) -> dict[str, float]:
        return {}

    def requirements(self) -> dict[str, Value]:
        """What must not be negative, besides the parameters' own ranges."""
        return {}

    def log_density(self, z: Value) -> Value:
        raise NotImplementedError

    def cdf(self, z: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def brackets(self) -> tuple[np.ndarray, np.ndarray]:
        """A fine grid, and the cdf on it."""
        nodes = np.sinh(np.linspace(-12, 12, 6001))
        return nodes, np.maximum.accumulate(self.cdf(nodes))

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        """By default, Newton steps on the cdf within the brackets."""
        nodes, levels = self.brackets()
        above = np.clip(np.searchsorted(levels, probability), 1, len(nodes) - 1)
        z = np.interp(probability, levels, nodes)
        for _ in range(3):
            step = (self.cdf(z) - probability) / (np.exp(self.log_density(z)) + 1e-300)
            z = np.clip(z - step, nodes[above - 1], nodes[above])
        return z

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        """E[Z; Z < z]."""
        raise NotImplementedError

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        return self.quantile(rng.random(shape))

    def expected_shortfall(self, probability: np.ndarray) -> np.ndarray:
        return self.partial_mean(self.quantile(probability)) / probability

    @property
    def kink(self) -> Value:
        """Where the density is not smooth, or else its peak."""
        return 0.0

    @property
    def tail_index(self) -> Value:
        """Moments of this order and above are infinite."""
        return math.inf

    @attribute
    def grid(self) -> tuple[np.ndarray, np.ndarray]:
        return quadrature.grid(self.log_density, self.kink)

    @property
    def has_heavy_tails(self) -> bool:
        """Heavier than exponential, so that E exp(c |Z|) is infinite for every c > 0."""
        z, log_mass = self.grid
        return bool(np.nanmax(log_mass + 1e-6 * abs(z)) > 1)

    def expect(self, function: Callable[[Value], Value]) -> Value:
        if not any(isinstance(value, Expr) for value in self.p.values()):
            return quadrature.expect_numbers(function, *self.grid)
        return self._integrals(function)

    @attribute
    def _integrals(self) -> quadrature.Integrals:
        return quadrature.Integrals(self.log_density, self.kink)

    def half_moments(self, order: Value) -> tuple[Value, Value]:
        """E[|Z|^order; Z < 0] and E[|Z|^order; Z > 0], for order > 0."""
        below = self.expect(lambda z: power(maximum(-z, 0.0), order))
        above = self.expect(lambda z: power(maximum(z, 0.0), order))
        limit = self.tail_index
        return where_less(order, limit, below, math.inf), where_less(order, limit, above, math.inf)

    @attribute
    def mean_abs(self) -> Value:
        return 2 * self.half_moments(1)[0]  # the halves are equal, since the mean is zero

    @attribute
    def chance_down(self) -> Value:
        return self.expect(negative)


class Symmetric(Distribution):
    is_symmetric, chance_down = True, 0.5

    def abs_moment(self, order: Value) -> Value:
        raise NotImplementedError

    def half_moments(self, order: Value) -> tuple[Value, Value]:
        half = 0.5 if not isinstance(order, Expr) and order == 2 else 0.5 * self.abs_moment(order)
        return half, half

    def beyond(self, z: np.ndarray, order: int) -> np.ndarray:
        """The share of E|Z|^order that lies beyond |z|. Give this, or else `cdf` and `partial_mean`."""
        raise NotImplementedError

    def cdf(self, z: np.ndarray) -> np.ndarray:
        tail = self.beyond(z, 0) / 2
        return np.where(z < 0, tail, 1 - tail)

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        return -self.mean_abs / 2 * self.beyond(z, 1)
