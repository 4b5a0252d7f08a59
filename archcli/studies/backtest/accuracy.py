"""How close forecasts came: losses, Mincer-Zarnowitz, Diebold-Mariano and EViews' evaluation."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import stdtr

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


def quantile_loss(actual: np.ndarray, var: np.ndarray, rate: float) -> np.ndarray:
    return (actual - var) * (rate - (actual < var))


def newey_west_lags(nobs: int, horizon: int) -> int:
    """Their rule of thumb, beyond the lags at which forecasts overlap."""
    return int(4 * (nobs / 100) ** (2 / 9)) + horizon - 1


def _long_run_sum(scores: np.ndarray, lags: int) -> np.ndarray:
    total = scores.T @ scores
    for lag in range(1, min(lags + 1, len(scores))):
        cross = scores[lag:].T @ scores[:-lag]
        total = total + (1 - lag / (lags + 1)) * (cross + cross.T)
    return total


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
    if len(proxy) < 10 or variance.std() <= 1e-8 * variance.mean() or not proxy.std():
        return dict.fromkeys(names, math.nan)
    unit = float(variance.mean())
    y, design = proxy / unit, np.column_stack([np.ones(len(proxy)), variance / unit])
    solver = np.linalg.pinv(design)
    coefficients = solver @ y
    residuals, gap = y - design @ coefficients, coefficients - (0, 1)
    covariance = _long_run_sum((solver * residuals).T, newey_west_lags(len(y), horizon))
    wald = float(gap @ np.linalg.pinv(covariance) @ gap)
    scaled = [*coefficients * (unit, 1), *np.sqrt(covariance.diagonal()) * (unit, 1)]
    return dict(zip(names, map(float, [*scaled, 1 - residuals.var() / y.var(), wald, math.exp(-wald / 2)])))


def diebold_mariano(differences: np.ndarray, horizon: int) -> dict[str, float]:
    """Equal expected loss, two-sided. A negative statistic favours the first model."""
    n, mean, statistic = len(differences), average(differences), math.nan
    if n >= 10 and differences.std():
        spread = _long_run_sum((differences - mean)[:, None], newey_west_lags(n, horizon))
        statistic = mean * n / math.sqrt(spread[0, 0])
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
    errors = forecast - actual
    if not (mse := average(errors**2)) > 0:
        return dict.fromkeys(names, math.nan)
    sizes = math.sqrt(average(forecast**2)) + math.sqrt(average(actual**2))
    bias, spread = average(errors) ** 2 / mse, float(forecast.std() - actual.std()) ** 2 / mse
    mape = 100 * average(abs(errors / actual)) if actual.all() else math.nan
    found = [math.sqrt(mse), average(abs(errors)), mape, math.sqrt(mse) / sizes]
    return dict(zip(names, [*found, bias, spread, max(1 - bias - spread, 0.0)]))
