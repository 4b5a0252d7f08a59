"""The expected variance of one series at each step: a closed form if there is one, else simulated."""

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.scenarios import Scenarios
from archcli.forecasting.shocks import History
from archcli.models.days import check_variances
from archcli.models.distributions.scale_mixture import ScaleMixture
from archcli.models.families.abilities import KnownLaw, Mixture
from archcli.models.univariate.model import SeriesModel
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.paths import expected_path, next_day


class VarianceForecast:
    """`x` has one row a step. `simulated` names the quantities that come from simulation after step 1."""

    def __init__(
        self, origin: ForecastOrigin, x: np.ndarray, request: Request, history: History | None = None
    ):
        self.origin, self.x, self.request, self.history = origin, x, request, history
        self.model: SeriesModel = origin.model
        self.horizon, self.method = len(x), request.method
        self._next_day = next_day(*origin, x)
        self.paths = request.paths_for(self.model, len(x))
        self.scenarios = Scenarios(origin, x, request, self.paths, history)
        self._takes_closed_forms = self.method != "simulation" and not history
        self.simulated: list[str] = []
        self.infinite_from: int | None = None  # the first step at which exp(E ln h) stands in

    def _from_paths(self, what: str) -> dict[str, np.ndarray]:
        if self.method == "analytic":
            raise InputError(f"this model has no closed form for the {what}. Leave out --method analytic.")
        if what not in self.simulated:
            self.simulated.append(what)
        return self.scenarios.found

    @attribute
    def moments(self) -> SeriesMoments:
        return self.model.moments(self.origin.p, self.x.mean(axis=0))

    @attribute
    def _expected(self) -> np.ndarray:
        return expected_path(*self.origin, self.x)

    def variances(self) -> np.ndarray:
        first = np.array([self._next_day[1]])
        check_variances(first, 0, "forecast")
        return np.append(first, self._expected_variances()[1:]) if self.horizon > 1 else first

    def _expected_variances(self) -> np.ndarray:
        moments, family, (_, first, shape) = self.moments, self.model.family, self._next_day
        feeds_back = any(self.model.own_lags[i] for i in self.model.variance_columns)
        if isinstance(family, KnownLaw) and self._takes_closed_forms and not feeds_back:
            assert isinstance(shape, ScaleMixture)
            factors = self.model.factor(self.origin.p, self.x.T) * np.ones(self.horizon)
            day = Mixture(shape.weights.tolist(), first * shape.sizes**2 / factors[0])
            expected = factors * family.expected_variances(self.origin.p, moments.errors, day, self.horizon)
            check_variances(expected, 0, "forecast")
            return expected
        if moments.has_closed_form and self._takes_closed_forms:
            _, levels, factors = self._expected
            at_mean_level = moments.scale.h(levels) * factors
            check_variances(at_mean_level, 0, "forecast")
            expected = moments.expected_variances(levels) * factors
        else:
            found = self._from_paths("variance")
            expected, at_mean_level = found["variance"], np.exp(found["log_variance"])
            if (self.history or moments.errors).has_heavy_tails and moments.has_unbounded_news_in_logs:
                expected = np.append(expected[0], np.full(self.horizon - 1, np.inf))
            if self.scenarios.ran_away.any():  # it takes two shocks for one to feed on the other
                expected = np.where(np.arange(self.horizon) < 2, expected, np.inf)
        infinite = ~np.isfinite(expected)
        self.infinite_from = int(infinite.argmax()) + 1 if infinite.any() else None
        return np.where(infinite, at_mean_level, expected)
