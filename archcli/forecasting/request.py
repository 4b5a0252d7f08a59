"""What a forecast is asked to give."""

from typing import NamedTuple

import numpy as np

METHODS = ("auto", "analytic", "simulation", "bootstrap", "cornish-fisher")
MOST_HORIZON = 10_000


class Request(NamedTuple):
    level: float = 95.0  # of the interval and the bands, in percent
    var: tuple[float, ...] = (1.0, 5.0)  # tail probabilities, in percent
    paths: int | None = None
    seed: int = 0
    method: str = "auto"
    cumulative: bool = False  # add the mean, VaR and ES of the returns summed up to each step
    bands: bool = False  # add quantiles of the volatility

    @property
    def probabilities(self) -> np.ndarray:
        """The ends of the interval, then each VaR."""
        outside = (100 - self.level) / 2
        return np.array([outside, 100 - outside, *self.var]) / 100
