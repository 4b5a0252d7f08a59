"""Forecasts of one series: closed forms wherever they exist, and seeded simulation for the rest."""

from collections.abc import Iterator, Sequence

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError, some
from archcli.forecasting import cornish_fisher
from archcli.forecasting.extremes import Extremes
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.shocks import History, standard_tails
from archcli.forecasting.variance import VarianceForecast
from archcli.models.equations.polynomials import product
from archcli.models.families.measures import MEAN
from archcli.models.univariate.persistence import longest_lag

_FEWEST_RESIDUALS = 2


def _history(innovations: np.ndarray | None, request: Request) -> History:
    draws = f"--method {request.method} draws from the residuals"
    if innovations is None:
        raise InputError(f"{draws}, so it needs data. Name the file.")
    if len(innovations) < _FEWEST_RESIDUALS:
        raise InputError(f"{draws}, and the data give {len(innovations)}. Give the earlier rows too.")
    return Extremes(innovations, request.tail) if request.method == "evt" else History(innovations)


class SeriesForecast(VarianceForecast):
    """The bootstrap and evt draw from `innovations`. Given `alternatives`, the bands pool all their paths."""

    def __init__(
        self,
        origin: ForecastOrigin,
        x: np.ndarray,
        request: Request,
        innovations: np.ndarray | None = None,
        alternatives: Sequence[ForecastOrigin] = (),
    ):
        history = _history(innovations, request) if request.uses_residuals else None
        super().__init__(origin, x, request, history)
        self.alternatives, self.probabilities = alternatives, request.probabilities
        self.notes: list[str] = []
        with np.errstate(all="ignore"):
            self.columns = self._columns()

    def at_level(self, level: float) -> "SeriesForecast":
        """The same forecast with another interval, and with bands."""
        request = self.request._replace(level=level, bands=True, cumulative=False)
        innovations = self.history.values if self.history else None
        return SeriesForecast(self.origin, self.x, request, innovations, self.alternatives)

    def _columns(self) -> dict[str, np.ndarray]:
        mean, variance = np.array([self._next_day[0]]), self.variances()
        if self.infinite_from:
            cause = "" if self.scenarios.ran_away.any() else " under these errors"
            self.notes.append(
                f"From step {self.infinite_from} the expected variance is infinite{cause}, so "
                "variance is exp(E ln h), and the variances of the return are built on that."
            )
        columns = {"variance": variance, "volatility": np.sqrt(variance)}
        if self.model.has_return:
            columns = self._of_return(
                np.append(mean, self._mean()[1:]) if self.horizon > 1 else mean, variance
            )
        if self.request.bands:
            self.simulated.append("volatility bands")
            lower, upper = self.scenarios.bands(self.alternatives)[..., 0]
            columns |= {"volatility_lower": lower, "volatility_upper": upper}
        self.notes = list(dict.fromkeys([*self.notes, *self._cautions()]))
        return columns

    def _of_return(self, mean: np.ndarray, variance: np.ndarray) -> dict[str, np.ndarray]:
        of_return, cumulative = self._error_variances(variance)
        tails = {"means": self._tails("means", mean, of_return)}
        if self.request.cumulative:
            tails["totals"] = self._tails("totals", mean.cumsum(), cumulative)
        return self.request.columns(mean, variance, of_return, cumulative, tails)

    def _mean(self) -> np.ndarray:
        mean, moments = self.model.mean, self.moments
        if mean.is_linear or (
            self._takes_closed_forms and mean.has_closed_form(moments.scale, moments.linear)
        ):
            return self._expected[0] if self.moments.linear else self._calm_returns()
        return self._from_paths("mean")["mean"]

    def _calm_returns(self) -> np.ndarray:
        """The path without shocks, which is the forecast of a mean that is linear in them."""
        paths = self.model.paths(self.origin.p, self.origin.state, 1)
        return paths.advance(np.zeros((1, self.horizon)), self.x).means[0]

    def _error_variances(self, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each step's return, and of the returns summed up to it."""
        if self.horizon == 1:
            return variance, variance
        if self.model.mean.is_linear:
            weights = self._responses
            squares = weights**2, weights.cumsum() ** 2
            return product(squares[0], variance, self.horizon), product(squares[1], variance, self.horizon)
        found, later = self._from_paths("variances of the return"), np.arange(self.horizon) > 0
        return variance + later * found["mean_spread"], variance + later * found["total_spread"]

    @attribute
    def _responses(self) -> np.ndarray:
        return self.model.mean.responses(self.origin.p, self.model.own_lags, self.horizon)

    def _tails(self, centre: str, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """Quantiles and shortfalls, by probability and step. `centre` is "totals" for the summed return."""
        what = "intervals, VaR and ES" if centre == "means" else "cumulative VaR and ES"
        if self.method == "cornish-fisher":
            return mean + self._expanded(centre) * np.sqrt(variance)
        standard = standard_tails(self._next_day[2], self.probabilities, self.history)
        found = mean + standard[:, :, None] * np.sqrt(variance)
        if self.method == "bootstrap" and self.model.has_hidden_state:  # even step 1 draws a state
            return self._from_paths(what)[centre]
        if self.horizon == 1 or (self._takes_closed_forms and self._keeps_its_shape(centre)):
            return found
        if self.method == "analytic":
            self.notes.append(
                "After step 1, intervals, VaR and ES are approximate: "
                "they give the return the errors' own shape. "
                "Leave out --method analytic to simulate its true one."
            )
        else:
            later = self._from_paths(what)[centre][:, :, 1:]
            found[:, :, 1:] = np.where(np.isnan(standard)[:, :, None], np.nan, later)  # a tail with no mean
        return found

    def _expanded(self, centre: str) -> np.ndarray:
        shape = cornish_fisher.error_shape(self._next_day[2])[:, None]
        if self.horizon > 1:
            shape = np.hstack([shape, self._from_paths("skewness and kurtosis")[centre][:, 1:]])
        if not cornish_fisher.is_monotone(shape).all():
            self.notes.append(
                "Skewness or kurtosis is too large for the Cornish-Fisher expansion to be a "
                "quantile function, "
                "so do not rely on its intervals, VaR and ES. Use --method simulation."
            )
        return np.array(cornish_fisher.expansion(shape, self.probabilities))

    def _keeps_its_shape(self, centre: str) -> bool:
        """Whether later returns, or their sums, have the errors' own distribution, but for mean and scale."""
        family = self.model.family
        if longest_lag(family) or self.model.hazards.long_memory or self.model.has_hidden_state:
            return False
        if not (self.moments.linear and self.model.mean.is_linear):
            return False
        return self.model.distribution.name == "normal" or not (
            centre == "totals" or self._responses[1:].any()
        )

    def _cautions(self) -> Iterator[str]:
        yield from self.request.cautions(self.paths if self.simulated else None)
        if share := self.scenarios.ran_away[-1]:
            yield (
                f"By step {self.horizon} the variance has exploded or collapsed on {100 * share:.2g}% of the "
                "paths. They are left out from then on, so the far tails are too thin. --family egarch "
                "cannot do that."
            )
        if self.history:
            yield from self.history.cautions(self.request, self.horizon)
        if self.model.is_regression:
            yield from self._on_regression()

    def _on_regression(self) -> Iterator[str]:
        mean = self.origin.p[MEAN]
        if len(steps := np.flatnonzero(abs(self.moments.scale.h(self._expected[1]) / mean - 1) < 1e-12)):
            yield (
                f"At {some([f'step {step + 1}' for step in steps])} the equation gives a variance outside "
                f"the range of the realised variance, so its mean ({mean:.4g}) stands in."
            )
        if self.model.measures[1:] and self.horizon > 1:
            drift = f", whose weights sum to {self.moments.persistence:.2f}, so far steps grow without end"
            yield (
                "Later quarticities are not known, so after step 1 the forecast uses only the HAR terms"
                f"{drift * (self.moments.persistence >= 1)}."
            )
