"""Series for these tests, made without archcli."""

from functools import cache
from pathlib import Path

import numpy as np

DATA = Path(__file__).parents[2] / "sample_data"
DEM, SP500 = str(DATA / "dem_gbp.csv"), str(DATA / "sp500.csv")


@cache
def returns(name):
    if name == "dem_gbp":
        return np.loadtxt(DEM, delimiter=",", skiprows=1, usecols=0)
    return 100 * np.diff(np.log(np.loadtxt(SP500, delimiter=",", skiprows=1, usecols=4)))[-2000:]


def garch(seed, n=2000, omega=0.05, alpha=0.1, beta=0.85, gamma=0.0, ar=0.0, nu=None):
    """`omega` and `alpha` may be one value a day."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal(n) if nu is None else rng.standard_t(nu, n) * np.sqrt(1 - 2 / nu)
    h, y = 1.0, [0.0]
    for z, level, weight in np.column_stack(np.broadcast_arrays(shocks, omega, alpha)).tolist():
        e = z * h**0.5
        y.append(ar * y[-1] + e)
        h = level + (weight + gamma * (e < 0)) * e * e + beta * h
    return np.array(y[1:])


def named(report, name, lags=None):
    return next(each for each in report.tests if each.name == name and lags in (None, each.lags))
