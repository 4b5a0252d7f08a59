import math

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value, asinh, exp, log, sqrt, square
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL
from archcli.models.parameters import Parameter


class JohnsonSu(Distribution):
    """Z = centre + width sinh((N + skew) / nu), with N standard normal."""

    name = "jsu"
    title = "Johnson's SU distribution"
    summary = "Johnson's SU, as in rugarch; a small nu gives fat tails, and skew = 0 is symmetric"
    parameters = (
        Parameter("nu", "SHAPE", domain=(0.4, 100.0), legal=(0.2, 1e4), role="tail"),
        Parameter("skew", "SKEW", domain=(-20.0, 20.0), null=0.0, role="skew"),
    )
    start = {"nu": 2.0, "skew": 0.0}

    @attribute
    def _place(self) -> tuple[Value, Value]:
        spread, tilt = exp(1 / square(self.p.nu)), exp(self.p.skew / self.p.nu)
        width = 1 / sqrt((spread - 1) * (spread * (square(tilt) + 1 / square(tilt)) / 2 + 1) / 2)
        return -width * sqrt(spread) * (tilt - 1 / tilt) / 2, width

    def _normal(self, z: Value) -> Value:
        centre, width = self._place
        return self.p.nu * asinh((z - centre) / width) - self.p.skew

    def _from_normal(self, normal: np.ndarray) -> np.ndarray:
        centre, width = self._place
        return centre + width * np.sinh((normal + self.p.skew) / self.p.nu)

    def log_density(self, z: Value) -> Value:
        centre, width = self._place
        stretch = square(width) + square(z - centre)
        return log(self.p.nu) - 0.5 * (math.log(2 * math.pi) + log(stretch) + square(self._normal(z)))

    def cdf(self, z: np.ndarray) -> np.ndarray:
        return NORMAL.cdf(self._normal(z))

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        return self._from_normal(NORMAL.quantile(probability))

    def partial_mean(self, z: np.ndarray) -> np.ndarray:
        (centre, width), normal, rate = self._place, self._normal(z), 1 / self.p.nu
        tilt = math.exp(self.p.skew * rate)
        halves = tilt * NORMAL.cdf(normal - rate) - NORMAL.cdf(normal + rate) / tilt
        sinh_below = math.exp(rate**2 / 2) * halves / 2
        return centre * NORMAL.cdf(normal) + width * sinh_below

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        return self._from_normal(rng.standard_normal(shape))
