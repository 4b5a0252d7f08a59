"""Forecasts of the means and the covariance matrix, and what a portfolio manager takes from them."""

from collections.abc import Sequence

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.forecasting.hedging import hedge_ratios
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.scenarios import Scenarios
from archcli.forecasting.shocks import standard_tails
from archcli.forecasting.systemic import Systemic
from archcli.forecasting.univariate import SeriesForecast
from archcli.models.multivariate.autoregression import MeanPaths, responses
from archcli.models.multivariate.copula import CopulaModel
from archcli.models.multivariate.matrices import correlation, is_definite, unvech
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.paths import MOST_SIMULATED, check_simulated, not_definite
from archcli.models.multivariate.process import Process

_PATHS = 50_000
MOST_CELLS = 20_000_000  # of all steps' matrices, or of all paths' matrices at one step
_USUAL_DRAWS = 100_000_000  # entries of matrices; by default, more series or steps take fewer paths


def check_request(model: SystemModel, horizon: int, request: Request) -> None:
    """It needs no estimates, so that it can refuse before any fit."""
    n, family = model.n, model.family
    if max(horizon, request.paths or 0) * n**2 > MOST_CELLS:
        raise InputError(
            f"{n} series allow at most {MOST_CELLS // n**2:,} steps or paths. Lower --horizon or --paths."
        )
    is_simulated = request.bands or (request.method == "simulation" and horizon > 1)
    if isinstance(model, CopulaModel) and request.weights is not None:
        is_simulated = True
        if request.method == "analytic":
            raise InputError(
                f"a portfolio's VaR under a {family.name} is simulated. Leave out --method analytic."
            )
    if is_simulated:
        check_simulated(n)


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
        self.errors, n = self.model.portfolio_errors(origin.p), self.model.n
        check_request(self.model, self.horizon, request)
        self.simulates_first = self.errors is None and request.weights is not None
        self.paths = request.paths or min(_PATHS, max(_USUAL_DRAWS // (n**2 * max(self.horizon, 10)), 1000))
        self.scenarios = Scenarios(origin, x, request, self.paths)
        self.simulated: list[str] = []
        self.notes: list[str] = []
        with np.errstate(all="ignore"):
            self.means, self.covariances = self._moments()
        for step, matrix in enumerate(self.covariances, 1):
            if not (np.isfinite(matrix).all() and is_definite(matrix, 1e-13)):
                raise not_definite("forecast", step)
        self.columns = {} if request.weights is None else self._portfolio(np.array(request.weights))
        self.by_series = {"volatility": np.sqrt(self.covariances.diagonal(0, 1, 2))}
        self.systemic = (
            {} if request.system is None else self._systemic(Systemic(request.system, request.var))
        )
        if self.errors is None:
            self.notes.append(
                "The covariances are the copula's correlations times the margins' standard deviations, which "
                "is only roughly what the returns have. Simulated VaR and ES do not rest on them."
            )
        if request.bands:
            self.simulated.append("volatility bands")
            for name, band in zip(
                ("volatility_lower", "volatility_upper"), self.scenarios.bands(alternatives)
            ):
                self.by_series[name] = band[:, :n]
                self.columns |= {name: band[:, n]} if self.columns else {}
        self.notes += (request if self.columns or self.systemic else request._replace(var=())).cautions(
            self.paths if self.simulated else None
        )

    def _systemic(self, systemic: Systemic) -> dict[str, np.ndarray]:
        if self.horizon > 1:
            self.notes.append(
                "After step 1, CoVaR and MES are approximate: they take that day's expected means and "
                "covariances as known, with the errors' own shape."
            )
        return systemic.measures(self.model, self.origin.p, self.means, self.covariances)

    def _portfolio(self, weights: np.ndarray) -> dict[str, np.ndarray]:
        """Given the past, a portfolio of normal or t series is itself normal or t, so step 1 is exact."""
        request, mean, variance = self.request, self.means @ weights, self.covariances @ weights @ weights
        of_return, cumulative = variance, variance.cumsum()
        if self.model.ar:
            effects = weights @ responses(self.model, self.arrays, self.horizon)
            of_return, cumulative = (
                _error_variances(each, self.covariances) for each in (effects, effects.cumsum(0))
            )
        is_rough = request.method == "analytic" or self.model.n > MOST_SIMULATED
        if self.model.in_mean and self.horizon > 1 and not is_rough:  # the premium is random too
            found = self.scenarios.found
            of_return, cumulative = variance + found["mean_spread"], variance + found["total_spread"]
        moments = {"means": (mean, of_return)} | (
            {"totals": (mean.cumsum(), cumulative)} if request.cumulative else {}
        )
        if self.errors is None:
            self.simulated.append("intervals, VaR and ES")
            return request.columns(mean, variance, of_return, cumulative, self.scenarios.found)
        standard = standard_tails(self.errors, request.probabilities)[:, :, None]
        tails = {centre: middle + standard * np.sqrt(spread) for centre, (middle, spread) in moments.items()}
        if self.horizon > 1 and is_rough:
            premium = ", and leave out the risk of the premium" * bool(self.model.in_mean)
            self.notes.append(
                "After step 1, intervals, VaR and ES are approximate: they give the return the "
                f"errors' own shape{premium}."
            )
        elif self.horizon > 1:
            self.simulated.append("intervals, VaR and ES")
            for centre, each in tails.items():
                each[:, :, 1:] = self.scenarios.found[centre][:, :, 1:]
        return request.columns(mean, variance, of_return, cumulative, tails)

    def _means(self, premiums: np.ndarray) -> np.ndarray:
        return MeanPaths(self.model, self.arrays, self.origin.state.returns, 1).advance(
            premiums[None], self.x
        )[0]

    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The means and the covariances."""
        model, family, method = self.model, self.model.family, self.request.method
        in_logs = model.margin.family.in_logs if model.margin else family.in_logs
        errors = (model.margin_errors(self.origin.p, i) for i in range(model.n))
        is_infinite = (
            in_logs and self.horizon > 1 and any(x.tail_index < np.inf or x.has_heavy_tails for x in errors)
        )
        if is_infinite:
            self.notes.append(
                f"From step 2 the expected variances are infinite under {model.distribution.name} errors, "
                "so they are given as exp(E ln h)."
            )
        needs_paths = not (family.is_linear or family.has_margins)
        is_simulated = method == "simulation" or (needs_paths and method == "auto")
        if is_simulated and self.horizon > 1 and not is_infinite:
            self.simulated.append("covariances")
            means, covariances = self._simulated_moments()
            return means if model.in_mean else self._means(np.zeros(means.shape)), covariances
        expected = Process(model, self.origin.p, self.origin.state.family).expect(self.x)
        means, found = self._means(expected.premiums), expected.covariances
        if model.in_mean and not model.in_mean.is_linear and self.horizon > 1:
            if method == "analytic":
                self.notes.append(
                    "After step 1 the means are approximate: they put the variance at its forecast."
                )
            else:
                self.simulated.append("means")
                means = self._simulated_moments()[0]
        if self.model.margin:
            sizes = np.sqrt([self._variances(i, is_infinite) for i in range(self.model.n)]).T
            found = found * sizes[:, :, None] * sizes[:, None, :]
        if self.horizon > 1 and not family.is_linear and self.model.n > 1:
            exact = "" if is_infinite else " --method simulation gives their expectation."
            self.notes.append(
                "After step 1 the covariances are approximate: "
                f"they put each term of the equation at its forecast.{exact}"
            )
        return means, found

    def _simulated_moments(self) -> tuple[np.ndarray, np.ndarray]:
        parts = [(days.means.mean(axis=0), days.variances.mean(axis=0)) for days in self.scenarios.days()]
        means, entries = map(np.concatenate, zip(*parts))
        return means, unvech(entries)

    def _variances(self, series: int, is_infinite: bool) -> np.ndarray:
        model, x = self.model.margin, self.model.of_variances(self.x)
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
        errors = self.model.margin_errors(self.origin.p, series)
        found = Scenarios(start, x, Request(var=(), seed=self.request.seed), self.paths, errors).found
        return np.exp(found["log_variance"]) if is_infinite else found["variance"]

    @attribute
    def correlations(self) -> np.ndarray:
        return correlation(self.covariances)

    @attribute
    def hedge_ratios(self) -> np.ndarray:
        return hedge_ratios(self.covariances)

    @attribute
    def hedge_effectiveness(self) -> np.ndarray:
        """The share of the variance that each of those hedges is expected to remove."""
        return self.correlations**2

    def at_horizon(self) -> tuple[np.ndarray, np.ndarray]:
        """The means of the last step's returns or, if cumulative, of their sum, and the covariance matrix
        of the errors in those. Through a VAR, earlier shocks add to it."""
        means, effects = self.means[-1], responses(self.model, self.arrays, self.horizon)
        if self.request.cumulative:
            means, effects = self.means.sum(axis=0), effects.cumsum(axis=0)
        return means, (effects @ self.covariances[::-1] @ effects.transpose(0, 2, 1)).sum(axis=0)

    @attribute
    def minimum_variance_weights(self) -> np.ndarray:
        """They sum to one, and may be negative."""
        found = np.linalg.solve(self.covariances, np.ones((self.horizon, self.model.n, 1)))[:, :, 0]
        return found / found.sum(axis=1, keepdims=True)
