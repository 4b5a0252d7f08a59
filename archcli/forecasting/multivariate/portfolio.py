"""The forecast of a weighted sum of the series, in the columns of a univariate forecast."""

from collections.abc import Iterator

import numpy as np

from archcli.forecasting.multivariate.forecast import SystemForecast
from archcli.forecasting.scenarios import Steps
from archcli.forecasting.shocks import standard_tails, stratified_shocks, tails
from archcli.models.multivariate.autoregression import responses
from archcli.models.multivariate.matrices import vech
from archcli.models.multivariate.process import MOST_SIMULATED


def _error_variances(effects: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """At each step, the sum over earlier steps of effect' covariance effect."""
    length = 2 * len(effects)
    spectra = np.fft.rfft(effects[:, :, None] * effects[:, None, :], length, 0) * np.fft.rfft(
        covariances, length, 0
    )
    return np.fft.irfft(spectra.sum(axis=(1, 2)), length)[: len(effects)]


def _steps(forecast: SystemForecast, weights: np.ndarray) -> Iterator[Steps]:
    products, total = vech(np.outer(weights, weights) * (2 - np.eye(len(weights)))), 0.0
    for days in forecast.days():
        returns, residuals = (days.returns @ weights).T, (days.residuals @ weights).T
        totals = total + returns.cumsum(axis=0)
        total = totals[-1]
        yield Steps(returns - residuals, (days.covariances @ products).T, totals - residuals)


def _tails(forecast: SystemForecast, weights: np.ndarray, moments: dict[str, tuple]) -> dict[str, np.ndarray]:
    """Quantiles and shortfalls, by probability and step. Given the past, a portfolio of normal or t
    series is itself normal or t, so step 1 is exact."""
    request, errors = forecast.request, forecast.errors
    probabilities = request.probabilities
    standard = standard_tails(errors, probabilities)[:, :, None]
    found = {centre: mean + standard * np.sqrt(variance) for centre, (mean, variance) in moments.items()}
    if forecast.horizon == 1:
        return found
    if request.method == "analytic" or forecast.system.n > MOST_SIMULATED:
        forecast.notes.append(
            "After step 1, intervals, VaR and ES are approximate: they give the return the errors' own shape."
        )
        return found
    forecast.simulated.append("intervals, VaR and ES")
    last_shocks = stratified_shocks(errors, forecast.paths)
    drawn: dict[str, list] = {centre: [] for centre in found}
    for steps in _steps(forecast, weights):
        for centre, pieces in drawn.items():
            pieces.append(
                tails(getattr(steps, centre) + np.sqrt(steps.variances) * last_shocks, probabilities)
            )
    for centre, pieces in drawn.items():
        found[centre][:, :, 1:] = np.concatenate(pieces, axis=-1)[:, :, 1:]
    return found


def portfolio_columns(forecast: SystemForecast, weights: np.ndarray) -> dict[str, np.ndarray]:
    request, mean, variance = (
        forecast.request,
        forecast.means @ weights,
        forecast.covariances @ weights @ weights,
    )
    of_return, cumulative = variance, variance.cumsum()
    if forecast.system.ar:
        effects = weights @ responses(forecast.system, forecast.p, forecast.horizon)
        of_return, cumulative = (
            _error_variances(each, forecast.covariances) for each in (effects, effects.cumsum(0))
        )
    moments = {"means": (mean, of_return)} | (
        {"totals": (mean.cumsum(), cumulative)} if request.cumulative else {}
    )
    found = _tails(forecast, weights, moments)
    forecast.notes += request.cautions(forecast.paths if forecast.simulated else None)
    return request.columns(mean, variance, of_return, cumulative, found)
