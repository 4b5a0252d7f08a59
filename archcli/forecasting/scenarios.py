"""What simulated paths say about each step of a forecast."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from archcli.forecasting.outset import Outset, check_variances
from archcli.models.distributions.base import Distribution
from archcli.models.paths import Paths

_STEPS_AT_ONCE = 10


class Scenarios(NamedTuple):
    """Each has one entry a step; the last two have one row a probability."""

    mean: np.ndarray
    mean_spread: np.ndarray  # the variance of the conditional mean
    total_spread: np.ndarray  # the variance of the earlier returns' sum plus the conditional mean
    variance: np.ndarray
    log_variance: np.ndarray
    quantiles: np.ndarray
    shortfalls: np.ndarray


def stratified_shocks(errors: Distribution, count: int) -> np.ndarray:
    """The means of equally likely slices of the distribution: a sample with no sampling error."""
    cuts = errors.partial_mean(errors.quantile(np.arange(1, count) / count))
    return np.diff(cuts, prepend=0.0, append=0.0) * count


def tails(draws: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Quantiles, and the means below them, of each row of draws."""
    ordered, count = np.sort(draws, axis=-1), draws.shape[-1]
    positions = np.clip(probabilities * count - 0.5, 0, count - 1)
    below = np.minimum(positions.astype(int), count - 2)
    quantiles = ordered[:, below] + (positions - below) * (ordered[:, below + 1] - ordered[:, below])
    shortfalls = [ordered[:, : max(round(p * count), 1)].mean(axis=1) for p in probabilities]
    return quantiles.T, np.array(shortfalls)


def scenarios(outset: Outset, x: np.ndarray, probabilities: np.ndarray, count: int, seed: int) -> Scenarios:
    with np.errstate(over="ignore", invalid="ignore"):
        pieces = zip(*_pieces(outset, x, probabilities, count, seed))
        return Scenarios(*(np.concatenate(each, axis=-1) for each in pieces))


def _pieces(
    outset: Outset, x: np.ndarray, probabilities: np.ndarray, count: int, seed: int
) -> Iterator[Scenarios]:
    # A step's mean and variance are known the day before, so its own shock need not be random.
    errors, rng = outset.model.distribution(outset.p), np.random.default_rng(seed)
    paths, last_shocks, total = Paths(*outset, count), stratified_shocks(errors, count), np.zeros(count)
    for start in range(0, len(x), _STEPS_AT_ONCE):
        rows = x[start : start + _STEPS_AT_ONCE]
        shocks = errors.sample(rng, (count, _STEPS_AT_ONCE))[:, : len(rows)]
        returns, variances, means = (np.ascontiguousarray(each.T) for each in paths.advance(shocks, rows))
        check_variances(variances.T, start, "forecast")
        totals = total + returns.cumsum(axis=0)
        total = totals[-1]
        yield Scenarios(
            means.mean(axis=1),
            means.var(axis=1),
            (totals - returns + means).var(axis=1),
            variances.mean(axis=1),
            np.log(variances).mean(axis=1),
            *tails(means + np.sqrt(variances) * last_shocks, probabilities),
        )
