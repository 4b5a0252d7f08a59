"""Bands for future volatility that allow for the error in the estimates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.estimate import filtered
from archcli.estimation.result import Result
from archcli.forecasting.origin import ForecastOrigin, after_fit
from archcli.models.given import named_bounds

DRAWS = 500
_MOST_TRIES = 20 * DRAWS


class Draws(NamedTuple):
    origins: Sequence[ForecastOrigin]
    rejected: int  # for breaking the model's constraints


def drawn_origins(fit: Result, covariance: np.ndarray, sample: Sample, x: np.ndarray, seed: int) -> Draws:
    """Parameters from the estimates' normal distribution, each with the state that it gives the sample.

    A draw that would overflow on the days `x` that lie ahead is drawn again.
    """
    covariance = np.nan_to_num(covariance)  # a parameter without a standard error stays as it is
    sizes = np.sqrt(abs(covariance.diagonal()))
    if not sizes.any():
        raise InputError(
            "--parameter-uncertainty needs standard errors, and this model has none. "
            "Add --refit to estimate it."
        )
    units = np.where(sizes > 0, sizes, 1.0)
    values, vectors = np.linalg.eigh(covariance / units / units[:, None])
    root = sizes[:, None] * ((vectors * np.sqrt(values.clip(0))) @ vectors.T)
    rng, centre = np.random.default_rng([seed, 1]), np.array(list(fit.parameters.values()))
    sample = sample.refiltered()
    origins, bounds = list[ForecastOrigin](), named_bounds(fit.spec, fit.model)
    shocks = fit.model.shocks(fit.parameters).sample(np.random.default_rng([seed, 2]), (1, len(x)))
    for tries in range(1, _MOST_TRIES + 1):
        drawn = dict(zip(fit.parameters, (centre + root @ rng.standard_normal(len(centre))).tolist()))
        if not all(low <= drawn[name] <= high for name, (low, high) in bounds.items()):
            continue
        try:
            origin = after_fit(filtered(fit.spec, fit.model, drawn, sample))
            origin.paths(1).run(shocks, x, "forecast", 0)
        except InputError:
            continue
        origins.append(origin)
        if len(origins) == DRAWS:
            return Draws(origins, tries - DRAWS)
    raise InputError(
        "nearly all draws of the parameters break the model's constraints, so their normal approximation is "
        "useless. Leave out --parameter-uncertainty, or use a simpler model."
    )
