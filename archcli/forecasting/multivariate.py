"""Forecasts of the means and the covariance matrix, and what a portfolio manager takes from them."""

from collections.abc import Sequence

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.scenarios import Scenarios
from archcli.forecasting.shocks import standard_tails
from archcli.forecasting.univariate import SeriesForecast
from archcli.models.multivariate.autoregression import MeanPaths, responses
from archcli.models.multivariate.matrices import correlation, is_definite, unvech
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.paths import MOST_SIMULATED, not_definite
from archcli.models.multivariate.process import Process

_PATHS = 50_000
_MOST_CELLS = 20_000_000  # of all steps' matrices, or of all paths' matrices at one step
_USUAL_DRAWS = 100_000_000  # entries of matrices; by default, more series or steps take fewer paths


def _error_variances(effects: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """At each step, the sum over earlier steps of effect' covariance effect."""
    length = 2 * len(effects)
    spectra = np.fft.rfft(effects[:, :, None] * effects[:, None, :], length, 0) * np.fft.rfft(
        covariances, length, 0
    )
    return np.fft.irfft(spectra.sum(axis=(1, 2)), length)[: len(effects)]


class SystemForecast:
    """As `SeriesForecast`. `columns` are those of the portfolio, and are empty without weights."""

    def __init__(
        self,
        origin: ForecastOrigin,
        x: np.ndarray,
        request: Request,
        alternatives: Sequence[ForecastOrigin] = (),
    ):
        self.model: SystemModel = origin.model
        self.origin, self.x, self.request, self.horizon = origin, x, request, len(x)
        self.arrays = self.model.arrays(origin.p)
        self.errors = self.model.distribution(origin.p)
        n = self.model.n
        if max(self.horizon, request.paths or 0) * n**2 > _MOST_CELLS:
            raise InputError(
                f"{n} series allow at most {_MOST_CELLS // n**2:,} steps or paths. Lower --horizon or "
                "--paths."
            )
        self.paths = request.paths or min(_PATHS, max(_USUAL_DRAWS // (n**2 * max(self.horizon, 10)), 1000))
        self.scenarios = Scenarios(origin, x, request, self.paths)
        self.simulated: list[str] = []
        self.notes: list[str] = []
        with np.errstate(all="ignore"):
            calm = np.zeros((1, self.horizon, n))
            self.means = MeanPaths(self.model, self.arrays, origin.state.returns, 1).advance(calm, x)[0]
            self.covariances = self._covariances()
        for step, matrix in enumerate(self.covariances, 1):
            if not (np.isfinite(matrix).all() and is_definite(matrix, 1e-13)):
                raise not_definite("forecast", step)
        self.columns = {} if request.weights is None else self._portfolio(np.array(request.weights))
        self.by_series = {"volatility": np.sqrt(self.covariances.diagonal(0, 1, 2))}
        if request.bands:
            self.simulated.append("volatility bands")
            for name, band in zip(
                ("volatility_lower", "volatility_upper"), self.scenarios.bands(alternatives)
            ):
                self.by_series[name] = band[:, :n]
                self.columns |= {name: band[:, n]} if self.columns else {}
        self.notes += (request if self.columns else request._replace(var=())).cautions(
            self.paths if self.simulated else None
        )

    def _portfolio(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        """Given the past, a portfolio of normal or t series is itself normal or t, so step 1 is exact."""
        request, mean, variance = self.request, self.means @ weights, self.covariances @ weights @ weights
        of_return, cumulative = variance, variance.cumsum()
        if self.model.ar:
            effects = weights @ responses(self.model, self.arrays, self.horizon)
            of_return, cumulative = (
                _error_variances(each, self.covariances) for each in (effects, effects.cumsum(0))
            )
        moments = {"means": (mean, of_return)} | (
            {"totals": (mean.cumsum(), cumulative)} if request.cumulative else {}
        )
        standard = standard_tails(self.errors, request.probabilities)[:, :, None]
        tails = {centre: middle + standard * np.sqrt(spread) for centre, (middle, spread) in moments.items()}
        if self.horizon > 1 and (request.method == "analytic" or self.model.n > MOST_SIMULATED):
            self.notes.append(
                "After step 1, intervals, VaR and ES are approximate: they give the return the "
                "errors' own shape."
            )
        elif self.horizon > 1:
            self.simulated.append("intervals, VaR and ES")
            for centre, found in tails.items():
                found[:, :, 1:] = self.scenarios.found[centre][:, :, 1:]
        return request.columns(mean, variance, of_return, cumulative, tails)

    def _covariances(self) -> np.ndarray:
        family, method = self.model.family, self.request.method
        in_logs = self.model.margin.family.in_logs if self.model.margin else family.in_logs
        is_infinite = in_logs and self.model.has_t_errors and self.horizon > 1
        if is_infinite:
            self.notes.append(
                "From step 2 the expected variances are infinite under t errors, "
                "so they are given as exp(E ln h)."
            )
        needs_paths = not (family.is_linear or family.has_margins)
        is_simulated = method == "simulation" or (needs_paths and method == "auto")
        if is_simulated and self.horizon > 1 and not is_infinite:
            self.simulated.append("covariances")
            return unvech(np.concatenate([days.variances.mean(axis=0) for days in self.scenarios.days()]))
        found = Process(self.model, self.origin.p, self.origin.state.family).expect(self.horizon)
        if self.model.margin:
            sizes = np.sqrt([self._variances(i, is_infinite) for i in range(self.model.n)]).T
            found = found * sizes[:, :, None] * sizes[:, None, :]
        if self.horizon > 1 and not family.is_linear and self.model.n > 1:
            exact = "" if is_infinite else " --method simulation gives their expectation."
            self.notes.append(
                "After step 1 the covariances are approximate: "
                f"they put each term of the equation at its forecast.{exact}"
            )
        return found

    def _variances(self, series: int, is_infinite: bool) -> np.ndarray:
        model, x = self.model.margin, self.model.of_margins(self.x)
        assert model
        start = ForecastOrigin(
            model, self.model.margin_values(self.origin.p, series), self.origin.state.margins[series]
        )
        moments = model.moments(start.p, x.mean(axis=0))
        # The margins of a two-step fit assume normal shocks, which matters unless the equation is in h.
        suits = model.distribution is self.model.distribution or moments.scale.exponent == 2
        if self.horizon == 1 or (moments.has_closed_form and suits and not is_infinite):
            return SeriesForecast(start, x, Request(var=(), method="analytic")).columns["variance"]
        if self.request.method == "analytic":
            raise InputError(
                "these margins have no closed form for the variance. Leave out --method analytic."
            )
        self.simulated += ["variances"] * (series == 0)
        found = Scenarios(start, x, Request(var=(), seed=self.request.seed), self.paths, self.errors).found
        return np.exp(found["log_variance"]) if is_infinite else found["variance"]

    @attribute
    def correlations(self) -> np.ndarray:
        return correlation(self.covariances)

    @attribute
    def hedge_ratios(self) -> np.ndarray:
        """Entry (i, j): the units of series j to sell against one of series i, for the least variance."""
        return self.covariances / self.covariances.diagonal(0, 1, 2)[:, None, :]

    @attribute
    def minimum_variance_weights(self) -> np.ndarray:
        """They sum to one, and may be negative."""
        found = np.linalg.solve(self.covariances, np.ones((self.horizon, self.model.n, 1)))[:, :, 0]
        return found / found.sum(axis=1, keepdims=True)
