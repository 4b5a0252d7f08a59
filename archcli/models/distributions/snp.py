import math

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, log, sqrt, square
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL
from archcli.models.parameters import Parameter

# Hermite polynomials by power of x. Degrees 1 and 2 would only move the mean and the variance, which are
# fixed.
_HERMITE = {3: (0, -3, 0, 1), 4: (3, 0, -6, 0, 1), 5: (0, 15, 0, -10, 0, 1), 6: (-15, 0, 45, 0, -15, 0, 1)}
_FLOOR = 1e-3  # added to the square, so that the density is nowhere zero


def _normal_moment(order: int) -> int:
    return 0 if order % 2 else math.prod(range(1, order, 2))


class Snp(Distribution):
    """Gallant and Tauchen (1989): X has the normal density times a squared polynomial, and Z is X
    standardised.
    """

    name = "snp"
    title = "Semi-nonparametric distribution (Hermite expansion)"
    summary = (
        "the normal times a squared Hermite series of degree 4; a start for hermite5 or hermite6 frees it"
    )
    parameters = tuple(
        Parameter(
            f"hermite{k}", f"HERMITE({k})", domain=(-2.0, 2.0), null=0.0, default=0.0 if k > 4 else None
        )
        for k in _HERMITE
    )
    several_maxima = True
    start = {"hermite3": 0.0, "hermite4": 0.1, "hermite5": 0.0, "hermite6": 0.0}

    @attribute
    def _polynomial(self) -> list[Value]:
        found: list[Value] = [1.0, *[0.0] * max(_HERMITE)]
        for degree, coefficients in _HERMITE.items():
            for i, coefficient in enumerate(coefficients):
                found[i] += self.p[f"hermite{degree}"] * (coefficient / math.sqrt(math.factorial(degree)))
        return found

    @attribute
    def _squared(self) -> list[Value]:
        """The density of X over the normal's, by power of x."""
        terms, degree = self._polynomial, max(_HERMITE)
        found = [
            sum(a * terms[n - i] for i, a in enumerate(terms) if 0 <= n - i <= degree)
            for n in range(2 * degree + 1)
        ]
        found[0] += _FLOOR
        return [each / self._total for each in found]

    @attribute
    def _total(self) -> Value:
        return 1 + _FLOOR + sum(square(self.p[f"hermite{degree}"]) for degree in _HERMITE)

    @attribute
    def _place(self) -> tuple[Value, Value]:
        first, second = (sum(c * _normal_moment(n + k) for n, c in enumerate(self._squared)) for k in (1, 2))
        return first, sqrt(second - square(first))

    def log_density(self, z: Value) -> Value:
        mean, sd = self._place
        x, value = mean + sd * z, 0.0
        for coefficient in reversed(self._polynomial):
            value = value * x + coefficient
        return log(sd / self._total) + log(square(value) + _FLOOR) - 0.5 * (square(x) + math.log(2 * math.pi))

    def _below(self, z: np.ndarray, order: int) -> np.ndarray:
        """E[X^order; Z < z], integrating by parts."""
        x = np.clip(self._place[0] + self._place[1] * z, -38, 38)
        edge = np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)
        integrals = [NORMAL.cdf(x), -edge]
        for n in range(2, len(self._squared) + order):
            edge = edge * x
            integrals.append((n - 1) * integrals[n - 2] - edge)
        return np.tensordot(self._squared, integrals[order:], 1)

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return self._below(z, 0)

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        return (self._below(z, 1) - self._place[0] * self.cdf(z)) / self._place[1]
