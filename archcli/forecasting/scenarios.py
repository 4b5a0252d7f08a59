"""What simulated paths say about each step of a forecast."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.forecasting import cornish_fisher
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.shocks import Marginal, stratified_shocks, tails
from archcli.models.days import Days, Paths

_STEPS_AT_ONCE = 10


class Steps(NamedTuple):
    """A few steps of many paths, one row a step.

    A step's mean and variance are known the day before, so its own shock is left out: a statistic can
    then treat that shock exactly.
    """

    means: np.ndarray
    variances: np.ndarray
    totals: np.ndarray  # the sum of the earlier returns, plus the conditional mean
    residuals: np.ndarray  # for errors of no known shape


Statistic = Callable[[Steps], np.ndarray]  # with the steps on its last axis

_MOMENTS: dict[str, Statistic] = {
    "mean": lambda steps: steps.means.mean(axis=1),
    "mean_spread": lambda steps: steps.means.var(axis=1),
    "total_spread": lambda steps: steps.totals.var(axis=1),
    "variance": lambda steps: steps.variances.mean(axis=1),
    "log_variance": lambda steps: np.log(steps.variances).mean(axis=1),
}


def _without(days: Days, sound: np.ndarray) -> Days:
    """At each step, copies of the sound paths take the places of the others."""
    sources = np.indices(sound.shape)[0]
    for column, kept in zip(sources.T, sound.T):
        if kept.any():
            column[~kept] = np.resize(np.flatnonzero(kept), np.count_nonzero(~kept))
    return Days(*(np.take_along_axis(each, sources, axis=0) for each in days[:3]))


class Scenarios:
    """Nothing is drawn until it is needed. `shocks` replace those of a model of one series."""

    def __init__(
        self,
        origin: ForecastOrigin,
        x: np.ndarray,
        request: Request,
        paths: int,
        shocks: Marginal | None = None,
    ):
        self.origin, self.x, self.request, self.paths, self.shocks = origin, x, request, paths, shocks
        self.ran_away = np.zeros(len(x))  # by step, the share of the paths that have been left out
        self.weights = None if request.weights is None else np.array(request.weights)

    def days(self, alternatives: Sequence[ForecastOrigin] = ()) -> Iterator[Days]:
        """A few steps at a time, and the same at each call. Any `alternatives` share the paths."""
        rng, origins = np.random.default_rng(self.request.seed), alternatives or [self.origin]
        for first, *others in zip(
            *(self._days(each, -(-self.paths // len(origins)), rng) for each in origins)
        ):
            yield Days(*(np.concatenate(parts) for parts in zip(first[:3], *others))) if others else first

    def _paths(self, origin: ForecastOrigin, count: int) -> Paths:
        return origin.paths(count)

    def _days(self, origin: ForecastOrigin, count: int, rng: "np.random.Generator") -> Iterator[Days]:
        paths, model = self._paths(origin, count), origin.model
        shocks = self.shocks or model.shocks(origin.p)
        drawn = model.batches(self.paths).forecast_steps
        together = max(drawn, _STEPS_AT_ONCE // model.n**2)
        sound = np.ones((count, 1), bool)
        for start in range(0, len(self.x), together):
            rows = self.x[start : start + together]
            z = [shocks.sample(rng, (count, len(rows[i : i + drawn]))) for i in range(0, len(rows), drawn)]
            days = paths.run(np.concatenate(z, axis=1), rows, "forecast", start)
            if days.at_limit is not None:
                sound = np.logical_and.accumulate(~days.at_limit, axis=1) & sound[:, -1:]
                if origin is self.origin:
                    self.ran_away[start : start + len(rows)] = 1 - sound.mean(axis=0)
                days = _without(days, sound)
            yield days

    @attribute
    def found(self) -> dict[str, np.ndarray]:
        """Of the series or the portfolio: the moments, and under `means` and `totals` the tails of the
        return and of its sum."""
        statistics = _MOMENTS | {
            name: self._tails(name) for name in ["means", *["totals"] * self.request.cumulative]
        }
        found, total = [], np.zeros(self.paths)
        for days in self.days():
            own = days if self.weights is None else days.portfolio(self.weights)
            returns, variances, means = (
                np.ascontiguousarray(each.T) for each in (own.returns, own.variances, own.means)
            )
            totals = total + returns.cumsum(axis=0)
            total, steps = totals[-1], Steps(means, variances, totals - returns + means, returns - means)
            found.append([statistic(steps) for statistic in statistics.values()])
        return {name: np.concatenate(parts, axis=-1) for name, parts in zip(statistics, zip(*found))}

    def bands(self, alternatives: Sequence[ForecastOrigin]) -> np.ndarray:
        """Lower and upper, by step, of the volatility of each series and then of any portfolio."""
        found = []
        for days in self.days(alternatives):
            variances = days.own_variances
            if self.weights is not None:
                variances = np.dstack([variances, days.portfolio(self.weights).variances])
            draws = np.ascontiguousarray(np.sqrt(variances).reshape(len(variances), -1).T)
            found.append(tails(draws, self.request.probabilities[:2])[0].reshape(2, *variances.shape[1:]))
        return np.concatenate(found, axis=1)

    def _tails(self, centre: str) -> Statistic:
        """Quantiles and shortfalls, or for Cornish-Fisher the skewness and kurtosis."""
        if (errors := self.origin.model.portfolio_errors(self.origin.p)) is None:
            return lambda steps: np.array(
                tails(getattr(steps, centre) + steps.residuals, self.request.probabilities)
            )
        if self.request.method == "cornish-fisher":
            shape = cornish_fisher.error_shape(errors)
            return lambda steps: cornish_fisher.mixture_shape(getattr(steps, centre), steps.variances, shape)
        last_shocks = stratified_shocks(self.shocks or errors, self.paths)

        def statistic(steps: Steps) -> np.ndarray:
            returns = getattr(steps, centre) + np.sqrt(steps.variances) * last_shocks
            return np.array(tails(returns, self.request.probabilities))

        return statistic
