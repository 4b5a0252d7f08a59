"""The multivariate normal and t, each with unit covariance."""

import math

import numpy as np

from archcli.compiler import Value, lgamma, log


def log_density(distance: Value, n: int, nu: Value | None) -> Value:
    """`distance` is e' H^-1 e. The caller subtracts half the log determinant of H."""
    if nu is None:
        return -0.5 * (n * math.log(2 * math.pi) + distance)
    constant = lgamma((nu + n) / 2) - lgamma(nu / 2) - n / 2 * log(math.pi * (nu - 2))
    return constant - (nu + n) / 2 * log(1 + distance / (nu - 2))


def spherical_shocks(rng: "np.random.Generator", shape: tuple[int, ...], nu: float | None) -> np.ndarray:
    """The last axis runs over the series, which share one draw of the t's scale."""
    shocks = rng.standard_normal(shape)
    return shocks if nu is None else shocks * np.sqrt((nu - 2) / rng.chisquare(nu, (*shape[:-1], 1)))
