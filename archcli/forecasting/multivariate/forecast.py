"""Forecasts of the means and the covariance matrix, and what a portfolio manager takes from them."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from archcli.errors import InputError
from archcli.estimation.multivariate.filtering import Outset
from archcli.forecasting import outset as univariate
from archcli.forecasting.forecast import Forecast
from archcli.forecasting.multivariate.paths import Days, SystemPaths, not_definite
from archcli.forecasting.request import Request
from archcli.forecasting.scenarios import Scenarios
from archcli.models.moments import Moments
from archcli.models.multivariate.autoregression import MeanPaths
from archcli.models.multivariate.matrices import correlation, is_definite, unvech
from archcli.models.multivariate.process import Process
from archcli.models.multivariate.system import nu_of
from archcli.models.parameters import Values

METHODS = ("auto", "analytic", "simulation")
_PATHS = 50_000
_MOST_CELLS = 20_000_000  # of all steps' matrices, or of all paths' matrices at one step
_USUAL_DRAWS = 100_000_000  # entries of matrices; by default, more series or steps take fewer paths


class SystemForecast:
    """`x` has one row a step. `simulated` names what comes from simulation after step 1."""

    def __init__(self, outset: Outset, x: np.ndarray, request: Request):
        self.outset, self.x, self.request, self.horizon = outset, x, request, len(x)
        self.system, self.p = outset.system, outset.system.arrays(outset.values)
        self.errors = self.system.distribution(Values(nu=nu_of(self.p)))
        cells = self.system.n**2
        if max(self.horizon, request.paths or 0) * cells > _MOST_CELLS:
            raise InputError(
                f"{self.system.n} series allow at most {_MOST_CELLS // cells:,} steps or paths. "
                "Lower --horizon or --paths."
            )
        self.paths = request.paths or min(_PATHS, max(_USUAL_DRAWS // (cells * max(self.horizon, 10)), 1000))
        self.simulated: list[str] = []
        self.notes: list[str] = []
        with np.errstate(all="ignore"):
            calm = np.zeros((1, self.horizon, self.system.n))
            self.means = MeanPaths(self.system, self.p, outset.recent, 1).advance(calm, x)[0]
            self.covariances = self._covariances()
        for step, matrix in enumerate(self.covariances, 1):
            if not (np.isfinite(matrix).all() and is_definite(matrix, 1e-13)):
                raise not_definite("forecast", step)

    def days(self) -> Iterator[Days]:
        """The same paths at each call."""
        paths = SystemPaths(self.outset, self.paths, np.random.default_rng(self.request.seed))
        return (days for _, days in paths.run(self.x, "forecast"))

    def _covariances(self) -> np.ndarray:
        family, method = self.system.family, self.request.method
        in_logs = self.system.margin.family.in_logs if self.system.margin else not family.is_linear
        is_infinite = in_logs and self.system.has_t_errors and self.horizon > 1
        if is_infinite:
            self.notes.append(
                "From step 2 the expected variances are infinite under t errors, "
                "so they are given as exp(E ln h)."
            )
        needs_paths = not (family.is_linear or family.has_margins)
        if (
            self.horizon > 1
            and not is_infinite
            and (method == "simulation" or (needs_paths and method == "auto"))
        ):
            self.simulated.append("covariances")
            return unvech(np.concatenate([days.covariances.mean(axis=0) for days in self.days()]))
        found = Process(family, self.p, self.outset.state).expect(self.horizon)
        if self.system.margin:
            sizes = np.sqrt([self._variances(i, is_infinite) for i in range(self.system.n)]).T
            found = found * sizes[:, :, None] * sizes[:, None, :]
        if self.horizon > 1 and not family.is_linear and self.system.n > 1:
            exact = "" if is_infinite else " --method simulation gives their expectation."
            self.notes.append(
                "After step 1 the covariances are approximate: "
                f"they put each term of the equation at its forecast.{exact}"
            )
        return found

    def _variances(self, series: int, is_infinite: bool) -> np.ndarray:
        model, x = self.system.margin, self.x[:, len(self.system.regressors) :]
        assert model
        start = univariate.Outset(
            model, self.system.margin_values(self.outset.values, series), self.outset.margins[series]
        )
        moments = Moments(model, start.p, x.mean(axis=0))
        # The margins of a two-step fit assume normal shocks, which matters unless the equation is in h.
        suits = model.distribution is self.system.distribution or moments.scale.exponent == 2
        if self.horizon == 1 or (moments.has_closed_form and suits and not is_infinite):
            return Forecast(start, x, Request(var=(), method="analytic")).columns["variance"]
        if self.request.method == "analytic":
            raise InputError(
                "these margins have no closed form for the variance. Leave out --method analytic."
            )
        self.simulated += ["variances"] * (series == 0)
        request = Request(var=(), paths=self.paths, seed=self.request.seed)
        found = Scenarios(start, x, request, self.errors).found
        return np.exp(found["log_variance"]) if is_infinite else found["variance"]

    @cached_property
    def correlations(self) -> np.ndarray:
        return correlation(self.covariances)

    @cached_property
    def hedge_ratios(self) -> np.ndarray:
        """Entry (i, j): the units of series j to sell against one of series i, for the least variance."""
        return self.covariances / self.covariances.diagonal(0, 1, 2)[:, None, :]

    @cached_property
    def minimum_variance_weights(self) -> np.ndarray:
        """They sum to one, and may be negative."""
        found = np.linalg.solve(self.covariances, np.ones((self.horizon, self.system.n, 1)))[:, :, 0]
        return found / found.sum(axis=1, keepdims=True)
