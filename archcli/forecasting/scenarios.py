"""What simulated paths say about each step of a forecast."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from archcli.forecasting.outset import Outset, check_variances
from archcli.forecasting.shocks import Shocks
from archcli.models.paths import Paths

_STEPS_AT_ONCE = 10


class Steps(NamedTuple):
    """A few steps of many paths, one row a step.

    A step's mean and variance are known the day before, so its own shock is left out: a statistic can
    then treat that shock exactly.
    """

    means: np.ndarray
    variances: np.ndarray
    totals: np.ndarray  # the sum of the earlier returns, plus the conditional mean


Statistic = Callable[[Steps], np.ndarray]  # with the steps on its last axis

MOMENTS: dict[str, Statistic] = {
    "mean": lambda steps: steps.means.mean(axis=1),
    "mean_spread": lambda steps: steps.means.var(axis=1),
    "total_spread": lambda steps: steps.totals.var(axis=1),
    "variance": lambda steps: steps.variances.mean(axis=1),
    "log_variance": lambda steps: np.log(steps.variances).mean(axis=1),
}


def simulated_steps(
    outset: Outset, x: np.ndarray, shocks: Shocks, count: int, rng: "np.random.Generator"
) -> Iterator[Steps]:
    paths, total = Paths(*outset, count), np.zeros(count)
    for start in range(0, len(x), _STEPS_AT_ONCE):
        rows = x[start : start + _STEPS_AT_ONCE]
        # Step by step, so that a step's shocks do not depend on the horizon.
        z = shocks.sample(rng, (len(rows), count)).T
        returns, variances, means = (np.ascontiguousarray(each.T) for each in paths.advance(z, rows))
        check_variances(variances.T, start, "forecast")
        totals = total + returns.cumsum(axis=0)
        total = totals[-1]
        yield Steps(means, variances, totals - returns + means)


def summarised(pieces: Iterator[Steps], statistics: Mapping[str, Statistic]) -> dict[str, np.ndarray]:
    with np.errstate(over="ignore", invalid="ignore"):
        found = [[statistic(steps) for statistic in statistics.values()] for steps in pieces]
    return {name: np.concatenate(parts, axis=-1) for name, parts in zip(statistics, zip(*found))}


def pooled(pieces: Sequence[Steps]) -> Steps:
    return Steps(*(np.concatenate(parts, axis=1) for parts in zip(*pieces)))
