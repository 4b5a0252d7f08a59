import math
from typing import ClassVar

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, exp, log, sqrt, square
from archcli.compiler.bessel import LogScaledK, log_scaled_k
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.quadrature import Cumulative
from archcli.models.parameters import Parameter

NU = Parameter("nu", "SHAPE", domain=(0.25, 25.0), role="tail")
SKEW = Parameter("skew", "SKEW", domain=(-0.99, 0.99), null=0.0, role="skew")
_PANELS, _UNDERFLOW = 600, 800.0


class GeneralizedHyperbolic(Distribution):
    """Z is X = b W + sqrt(W) N standardised, with N standard normal and W generalised inverse Gaussian.

    The density of W follows w^(lambda - 1) exp(-(1/w + nu^2 w) / 2).
    """

    name = "gh"
    title = "Generalized hyperbolic distribution"
    summary = "generalised hyperbolic, as in rugarch; lambda = -0.5 is nig, and skew = 0 is symmetric"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        NU,
        SKEW,
        Parameter("lambda", "LAMBDA", domain=(-6.0, 6.0), null=-0.5, trades_with="nu"),
    )
    start = {"nu": 2.0, "skew": 0.0, "lambda": -0.5}
    # Each end of the ridge in nu and lambda can hold a peak: near the variance gamma, and near the t.
    other_starts: ClassVar[tuple[dict[str, float], ...]] = (
        {"nu": 0.3, "skew": 0.0, "lambda": 4.5},
        {"nu": 2.0, "skew": 0.0, "lambda": -5.5},
    )

    @property
    def order(self) -> Value:
        return self.p["lambda"]

    @attribute
    def _a(self) -> Value:
        """Then b is skew a."""
        return self.p.nu / sqrt(1 - square(self.p.skew))

    @attribute
    def _log_ks(self) -> list[Value]:
        """E W^k is the ratio of the kth to the first, over nu^k."""
        return log_scaled_k([self.order + k for k in range(3)], self.p.nu, self.parameters[0].domain)

    @attribute
    def _log_k(self) -> LogScaledK:
        return LogScaledK(self.order - 0.5, self.parameters[0].domain[0])

    @attribute
    def _place(self) -> tuple[Value, Value]:
        """The mean and the standard deviation of X."""
        first, second = (exp(self._log_ks[k] - self._log_ks[0]) / self.p.nu**k for k in (1, 2))
        b = self.p.skew * self._a
        return b * first, sqrt(first + square(b) * (second - square(first)))

    @property
    def kink(self) -> Value:
        """A small nu makes a sharp peak here."""
        return -self._place[0] / self._place[1]

    def log_density(self, z: Value) -> Value:
        (mean, sd), a, nu, order = self._place, self._a, self.p.nu, self.order
        constant = log(sd / math.sqrt(2 * math.pi)) + order * log(nu) - (2 * order - 1) * log(a)
        x = mean + sd * z
        radius = a * sqrt(1 + square(x))
        of_x = self._log_k(radius) + (order - 0.5) * log(radius) + (self.p.skew * a * x - radius)
        return constant + nu - self._log_ks[0] + of_x

    @attribute
    def _cumulative(self) -> Cumulative:
        """With X = sinh s, the density falls as exp(-nu cosh(s - atanh skew))."""
        (mean, sd), reach = self._place, math.acosh(1 + _UNDERFLOW / self.p.nu)
        s = math.atanh(self.p.skew) + np.linspace(-reach, reach, _PANELS + 1)
        return Cumulative(self.log_density, (np.sinh(s) - mean) / sd)

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return self._cumulative.below(z, 0)

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        return self._cumulative.below(z, 1)

    def brackets(self) -> tuple[np.ndarray, np.ndarray]:
        return self._cumulative.edges, self._cumulative.totals[0]

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        (mean, sd), nu = self._place, self.p.nu
        w = np.exp(_log_gig(rng, self.order, nu, math.prod(shape))).reshape(shape) / nu
        return (self.p.skew * self._a * w + np.sqrt(w) * rng.standard_normal(shape) - mean) / sd


def _log_gig(rng: "np.random.Generator", order: float, nu: float, count: int) -> np.ndarray:
    """Draws of t = ln(nu W), whose density follows exp(order t - nu cosh t).

    That is log-concave, so with a peak of height M it lies under M min(1, exp(1 - M |t - mode|)), and a
    quarter of the draws from that curve are kept (Devroye 1984).
    """
    mode, found = math.asinh(order / nu), [np.zeros(0)]
    log_area = math.log(2) + log_scaled_k([order], nu, (nu, nu))[0] - nu
    height = math.exp(order * mode - nu * math.cosh(mode) - log_area)
    while (wanted := count - sum(map(len, found))) > 0:
        u, chance = rng.random((2, min(4 * wanted + 100, 1 << 16)))
        level = np.minimum(2 - abs(4 * u - 2) + 1e-16, 1)  # of the curve, over M
        t = mode + np.where(level < 1, np.sign(u - 0.5) * (1 - np.log(level)), 4 * u - 2) / height
        density = np.exp(order * t - nu * np.cosh(np.clip(t, -700, 700)) - log_area)
        found.append(t[chance * level * height < density])
    return np.concatenate(found)[:count]
