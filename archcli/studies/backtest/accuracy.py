"""How close forecasts came: losses, Mincer-Zarnowitz, Diebold-Mariano and EViews' evaluation."""

import math
from collections.abc import Callable

import numpy as np

from archcli.estimation.newey_west import long_run_sum, newey_west_lags

# Of the proxy v and the forecast h. The Handbook's L1 to L4 are mse, hmse, qlike and log_squared.
LOSSES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "mse": lambda v, h: (v - h) ** 2,
    "qlike": lambda v, h: np.log(h) + v / h,
    "mae": lambda v, h: abs(v - h),
    "hmse": lambda v, h: (v / h - 1) ** 2,
    "hmae": lambda v, h: abs(v / h - 1),
    "log_squared": lambda v, h: np.log(v[v > 0] / h[v > 0]) ** 2,
}


def average(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def _size(*arrays: np.ndarray) -> float:
    """A unit in which no square overflows. It is a power of two, so that no digit changes."""
    return math.ldexp(0.5, math.frexp(max(float(abs(each).max(initial=0)) for each in arrays))[1])


def quantile_loss(actual: np.ndarray, var: np.ndarray, rate: float) -> np.ndarray:
    return (actual - var) * (rate - (actual < var))


def mincer_zarnowitz(proxy: np.ndarray, variance: np.ndarray, horizon: int) -> dict[str, float]:
    """proxy = intercept + slope * variance, and a Wald test of (0, 1) with Newey-West errors."""
    names = (
        "intercept",
        "slope",
        "intercept_std_error",
        "slope_std_error",
        "r_squared",
        "statistic",
        "p_value",
    )
    unit = average(variance / (size := _size(variance))) * size
    y, design = proxy / unit, np.column_stack([np.ones(len(proxy)), variance / unit])
    if len(proxy) < 10 or design[:, 1].std() <= 1e-8 or not 1e-100 < y.std() < 1e100:
        return dict.fromkeys(names, math.nan)
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    residuals, gap = y - design @ coefficients, coefficients - (0, 1)
    covariance = long_run_sum((solver * residuals).T, newey_west_lags(len(y), horizon))
    wald = float(gap @ np.linalg.pinv(covariance) @ gap)
    scaled = [*coefficients * (unit, 1), *np.sqrt(covariance.diagonal()) * (unit, 1)]
    return dict(
        zip(names, map(float, [*scaled, 1 - residuals.var() / y.var(), wald, math.exp(-max(wald, 0.0) / 2)]))
    )


def diebold_mariano(differences: np.ndarray, horizon: int) -> dict[str, float]:
    """Equal expected loss, two-sided. A negative statistic favours the first model."""
    from scipy.special import stdtr

    n, mean, statistic = len(differences), average(differences), math.nan
    scaled = differences / _size(differences)
    if n >= 10 and scaled.std() > 0:
        spread = long_run_sum((scaled - scaled.mean())[:, None], newey_west_lags(n, horizon))
        statistic = float(scaled.mean()) * n / math.sqrt(spread[0, 0])
    return {"difference": mean, "statistic": statistic, "p_value": float(2 * stdtr(n - 1, -abs(statistic)))}


def forecast_evaluation(actual: np.ndarray, forecast: np.ndarray) -> dict[str, float]:
    """EViews' block. The percentage error does not exist if an actual value is zero."""
    names = (
        "rmse",
        "mae",
        "mape",
        "theil",
        "bias_proportion",
        "variance_proportion",
        "covariance_proportion",
    )
    unit = _size(actual, forecast)
    mape = 100 * average(abs((forecast - actual) / actual)) if actual.all() else math.nan
    actual, forecast = actual / unit, forecast / unit
    errors = forecast - actual
    if not (mse := average(errors**2)) > 0:
        return dict.fromkeys(names, math.nan)
    sizes = math.sqrt(average(forecast**2)) + math.sqrt(average(actual**2))
    bias, spread = average(errors) ** 2 / mse, float(forecast.std() - actual.std()) ** 2 / mse
    found = [math.sqrt(mse) * unit, average(abs(errors)) * unit, mape, math.sqrt(mse) / sizes]
    return dict(zip(names, [*found, bias, spread, max(1 - bias - spread, 0.0)]))
