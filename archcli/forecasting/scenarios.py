"""What simulated paths say about each step of a forecast."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.forecasting import cornish_fisher
from archcli.forecasting.outset import Outset, check_variances
from archcli.forecasting.request import Request
from archcli.forecasting.shocks import Shocks, stratified_shocks, tails
from archcli.models.paths import Paths

_STEPS_AT_ONCE = 10
_PATHS, _LONG_MEMORY_PATHS = 50_000, 10_000  # each of the latter carries its own long window
_MOST_DRAWS = 50_000_000  # by default; longer horizons take fewer paths


class Steps(NamedTuple):
    """A few steps of many paths, one row a step.

    A step's mean and variance are known the day before, so its own shock is left out: a statistic can
    then treat that shock exactly.
    """

    means: np.ndarray
    variances: np.ndarray
    totals: np.ndarray  # the sum of the earlier returns, plus the conditional mean


Statistic = Callable[[Steps], np.ndarray]  # with the steps on its last axis

_MOMENTS: dict[str, Statistic] = {
    "mean": lambda steps: steps.means.mean(axis=1),
    "mean_spread": lambda steps: steps.means.var(axis=1),
    "total_spread": lambda steps: steps.totals.var(axis=1),
    "variance": lambda steps: steps.variances.mean(axis=1),
    "log_variance": lambda steps: np.log(steps.variances).mean(axis=1),
}


class Scenarios:
    """Nothing is drawn until it is needed. `shocks` replace the model's own."""

    def __init__(self, outset: Outset, x: np.ndarray, request: Request, shocks: Shocks | None):
        self.outset, self.x, self.request, self.shocks = outset, x, request, shocks
        usual = _LONG_MEMORY_PATHS if outset.model.family.window_length else _PATHS
        self.paths = request.paths or min(usual, _MOST_DRAWS // len(x))

    @cached_property
    def found(self) -> dict[str, np.ndarray]:
        """The moments, and under `means` and `totals` the tails of the return and of its sum."""
        centres = ["means", *["totals"] * self.request.cumulative]
        return self._summarised([self.outset], _MOMENTS | {name: self._tails(name) for name in centres})

    def bands(self, alternatives: Sequence[Outset]) -> np.ndarray:
        """Of the volatility. Given `alternatives`, the paths are shared among them."""
        band = {"band": lambda steps: tails(np.sqrt(steps.variances), self.request.probabilities[:2])[0]}
        return self._summarised(alternatives or [self.outset], band)["band"]

    def _shocks(self, outset: Outset) -> Shocks:
        return self.shocks or outset.model.distribution(outset.p)

    @cached_property
    def _last_shocks(self) -> np.ndarray:
        return stratified_shocks(self._shocks(self.outset), self.paths)

    def _tails(self, centre: str) -> Statistic:
        """Quantiles and shortfalls, or for Cornish-Fisher the skewness and kurtosis."""
        if self.request.method == "cornish-fisher":
            shape = cornish_fisher.error_shape(self.outset.model.distribution(self.outset.p))
            return lambda steps: cornish_fisher.mixture_shape(getattr(steps, centre), steps.variances, shape)

        def statistic(steps: Steps) -> np.ndarray:
            returns = getattr(steps, centre) + np.sqrt(steps.variances) * self._last_shocks
            return np.array(tails(returns, self.request.probabilities))

        return statistic

    def _summarised(
        self, outsets: Sequence[Outset], statistics: Mapping[str, Statistic]
    ) -> dict[str, np.ndarray]:
        rng, count, found = np.random.default_rng(self.request.seed), -(-self.paths // len(outsets)), []
        for first, *others in zip(*(self._steps(each, count, rng) for each in outsets)):
            steps = Steps(*map(np.hstack, zip(first, *others))) if others else first
            found.append([statistic(steps) for statistic in statistics.values()])
        return {name: np.concatenate(parts, axis=-1) for name, parts in zip(statistics, zip(*found))}

    def _steps(self, outset: Outset, count: int, rng: "np.random.Generator") -> Iterator[Steps]:
        paths, shocks, total = Paths(*outset, count), self._shocks(outset), np.zeros(count)
        for start in range(0, len(self.x), _STEPS_AT_ONCE):
            rows = self.x[start : start + _STEPS_AT_ONCE]
            # A step at a time, so that its shocks do not depend on the horizon.
            z = np.column_stack([shocks.sample(rng, (count,)) for _ in rows])
            returns, variances, means = (np.ascontiguousarray(each.T) for each in paths.advance(z, rows))
            check_variances(variances.T, start, "forecast")
            totals = total + returns.cumsum(axis=0)
            total = totals[-1]
            yield Steps(means, variances, totals - returns + means)
