"""Made-up columns for the families that observe more than the returns."""

import numpy as np
import pandas as pd

from archcli.models import registry


def with_inputs(y, family, rng):
    """The data and the keywords that a fit of these returns needs."""
    options = registry.family_named(family).options
    if "realized" in options:
        squares = pd.Series(np.minimum(y**2, 100 * np.median(y**2) + y.var()))
        local = squares.rolling(9, center=True, min_periods=1).mean() + 0.01 * squares.mean()
        measure = local * rng.lognormal(0, 0.4, len(y))
        return pd.DataFrame({"y": y, "realized": measure}), {"column": "y"}
    if "midas" in options:
        weeks = np.arange(len(y)) // 5
        slow = np.convolve(rng.standard_normal(weeks[-1] + 10), np.ones(10), "valid")[weeks]
        option = {"period": "week_number", "lags": 8, "weights": str(rng.choice(["declining", "hump"]))}
        return pd.DataFrame({"y": y, "week_number": weeks, "x": slow}), {"midas": "x", "option": option}
    return y, {}
