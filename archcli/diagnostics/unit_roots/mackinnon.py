"""Asymptotic p-values of the Dickey-Fuller t-ratio, from the response surfaces of MacKinnon (1994)."""

import math
from typing import NamedTuple


class _Surface(NamedTuple):
    """Polynomials in the statistic, from the constant up, that give the normal quantile of its p-value."""

    small: tuple[float, ...]
    large: tuple[float, ...]
    least: float
    switch: float  # where `large` takes over
    most: float


_SURFACES = {
    "none": _Surface(
        (0.6344, 1.2378, 0.032496), (0.4797, 0.93557, -0.06999, 0.033066), -19.04, -1.04, math.inf
    ),
    "constant": _Surface(
        (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368), -18.83, -1.61, 2.74
    ),
    "linear": _Surface(
        (3.2512, 1.6047, 0.049588), (2.5261, 0.61654, -0.37956, -0.060285), -16.18, -2.89, 0.7
    ),
}


def mackinnon_p_value(statistic: float, trend: str) -> tuple[float, bool]:
    """And whether it is only a lower bound, since the statistic lies above the surface's range."""
    surface = _SURFACES[trend]
    if statistic < surface.least:  # it is under 1e-20
        return 0.0, False
    tau = min(statistic, surface.most)
    quantile = sum(
        c * tau**i for i, c in enumerate(surface.small if tau <= surface.switch else surface.large)
    )
    return math.erfc(-quantile / math.sqrt(2)) / 2, statistic > surface.most
