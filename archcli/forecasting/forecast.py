"""Forecasts: closed forms wherever they exist, and seeded simulation for the rest."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.forecasting.outset import Outset, check_variances
from archcli.forecasting.scenarios import Scenarios, scenarios
from archcli.models.moments import Moments
from archcli.models.paths import Paths, expected_path
from archcli.models.persistence import longest_lag
from archcli.models.polynomials import product

MOST_HORIZON = 10_000
_PATHS = 50_000
_MOST_DRAWS = 50_000_000  # by default; longer horizons take fewer paths


class Request(NamedTuple):
    level: float = 95.0  # of the interval, in percent
    var: tuple[float, ...] = (1.0, 5.0)  # tail probabilities, in percent
    paths: int | None = None
    seed: int = 0


class Forecast:
    """`x` has one row a step. `simulated` names the quantities that come from simulation after step 1."""

    def __init__(self, outset: Outset, x: np.ndarray, request: Request):
        self.outset, self.x, self.request = outset, x, request
        self.horizon, self.model = len(x), outset.model
        self.moments = Moments(outset.model, outset.p, x.mean(axis=0))
        self.paths = request.paths or min(_PATHS, _MOST_DRAWS // self.horizon)
        outside = (100 - request.level) / 2
        self.probabilities = np.array([outside, 100 - outside, *request.var]) / 100
        self.simulated: list[str] = []
        self.notes: list[str] = []
        with np.errstate(all="ignore"):
            self.columns = self._columns()

    @cached_property
    def scenarios(self) -> Scenarios:
        return scenarios(self.outset, self.x, self.probabilities, self.paths, self.request.seed)

    @cached_property
    def _expected(self) -> np.ndarray:
        return expected_path(*self.outset, self.x)

    def _columns(self) -> dict[str, np.ndarray]:
        _, variance, mean = (each[0] for each in Paths(*self.outset, 1).advance(np.zeros((1, 1)), self.x))
        check_variances(variance, 0, "forecast")
        if self.horizon > 1:
            variance = np.append(variance, self._variance()[1:])
            mean = np.append(mean, self._mean()[1:])
        of_return, cumulative = self._error_variances(variance)
        quantiles, shortfalls = self._tails(mean, of_return)
        columns = {"mean": mean, "variance": variance, "volatility": np.sqrt(variance)}
        columns |= {"return_variance": of_return, "cumulative_variance": cumulative}
        columns |= {"lower": quantiles[0], "upper": quantiles[1]}
        for percent, quantile, shortfall in zip(self.request.var, quantiles[2:], shortfalls[2:]):
            columns |= {f"var_{percent:g}": quantile, f"es_{percent:g}": shortfall}
        return columns

    def _variance(self) -> np.ndarray:
        moments = self.moments
        if moments.has_closed_form:
            _, levels, factors = self._expected
            at_mean_level = moments.scale.h(levels) * factors
            check_variances(at_mean_level, 0, "forecast")
            expected = moments.expected_variances(levels) * factors
        else:
            self.simulated.append("variance")
            expected, at_mean_level = self.scenarios.variance, np.exp(self.scenarios.log_variance)
            if self.model.family.in_logs and moments.errors.has_heavy_tails:
                expected = np.append(expected[0], np.full(self.horizon - 1, np.inf))
        infinite = ~np.isfinite(expected)
        if infinite.any():
            self.notes.append(
                f"From step {infinite.argmax() + 1} the expected variance is infinite under these errors, so "
                "variance is exp(E ln h), and the variances of the return are built on that."
            )
        return np.where(infinite, at_mean_level, expected)

    def _mean(self) -> np.ndarray:
        if self.model.mean.has_closed_form(self.moments.scale, self.moments.linear):
            return self._expected[0] if self.moments.linear else self._calm_returns()
        self.simulated.append("mean")
        return self.scenarios.mean

    def _calm_returns(self) -> np.ndarray:
        """The path without shocks, which is the forecast of a mean that is linear in them."""
        return Paths(*self.outset, 1).advance(np.zeros((1, self.horizon)), self.x)[2][0]

    def _error_variances(self, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each step's return, and of the returns summed up to it."""
        if self.horizon == 1:
            return variance, variance
        if self.model.mean.is_linear:
            weights = self._responses
            return product(weights**2, variance, self.horizon), product(
                weights.cumsum() ** 2, variance, self.horizon
            )
        self.simulated.append("variances of the return")
        later = np.arange(self.horizon) > 0
        return variance + later * self.scenarios.mean_spread, variance + later * self.scenarios.total_spread

    @cached_property
    def _responses(self) -> np.ndarray:
        return self.model.mean.responses(self.outset.p, self.model.own_lags, self.horizon)

    def _tails(self, mean: np.ndarray, of_return: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        errors, size = self.moments.errors, np.sqrt(of_return)
        quantiles = mean + errors.quantile(self.probabilities)[:, None] * size
        shortfalls = mean + errors.expected_shortfall(self.probabilities)[:, None] * size
        if self.horizon > 1 and not self._keeps_its_shape():
            self.simulated.append("intervals, VaR and ES")
            quantiles[:, 1:], shortfalls[:, 1:] = (
                self.scenarios.quantiles[:, 1:],
                self.scenarios.shortfalls[:, 1:],
            )
            if self.probabilities.min() * self.paths < 50:
                self.notes.append(
                    "Fewer than 50 paths lie beyond the farthest quantile, so it is rough. Raise --paths."
                )
        return quantiles, shortfalls

    def _keeps_its_shape(self) -> bool:
        """Whether later returns have the errors' own distribution, but for mean and scale."""
        if longest_lag(self.model.family) or not (self.moments.linear and self.model.mean.is_linear):
            return False
        return self.model.distribution.name == "normal" or not self._responses[1:].any()
