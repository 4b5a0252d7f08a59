"""The F-statistic of older versions of EViews, under the table of an ARCH model."""

import math
from itertools import count

from archcli.estimation.result import SeriesResult


def _incomplete_beta(a: float, b: float, x: float) -> float:
    """Regularised, by its continued fraction. To import scipy's would take longer than the fit."""
    if x > (a + 1) / (a + b + 2):
        return 1 - _incomplete_beta(b, a, 1 - x)
    if x <= 0:
        return 0.0
    fraction, above, below = 1.0, 1.0, 0.0
    for step in count(1):
        m = step // 2
        term = x * (-(a + m) * (a + b + m) if step % 2 else m * (b - m)) / ((a + step - 1) * (a + step))
        above, below = 1 + term / above, 1 / (1 + term * below)
        fraction *= above * below
        if abs(above * below - 1) < 1e-14:
            break
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    return math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) / (a * fraction)


def f_test(r_squared: float | None, nobs: int, estimated: int) -> dict[str, float | None]:
    """`estimated` counts the variance's parameters too. A negative R-squared has no F."""
    df, spare = estimated - 1, nobs - estimated
    if r_squared is None or not 0 <= r_squared < 1 or spare < 1:
        return {"f_statistic": None, "f_p_value": None}
    return {
        "f_statistic": r_squared / df / ((1 - r_squared) / spare),
        "f_p_value": _incomplete_beta(spare / 2, df / 2, 1 - r_squared),
    }


def f_test_of(fit: SeriesResult) -> dict[str, float | None]:
    """Empty unless the mean has an estimated constant, and estimated terms to set against it."""
    is_constant = {x.role == "constant" for x in fit.model.blocks["mean"] if x.name in fit.free}
    if is_constant != {True, False}:
        return {}
    counted = [fit.model.parameters[name] for name in fit.free]
    if fit.model.family.name == "constant":
        counted = [x for x in counted if x in fit.model.blocks["mean"]]  # as in a plain regression
    return f_test(fit.equations[fit.sample.name]["r_squared"], fit.nobs, len(counted))
