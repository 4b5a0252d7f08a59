"""The sample data, read without the code under test."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


def _columns(name, which):
    return np.loadtxt(ROOT / "sample_data" / name, delimiter=",", skiprows=1, usecols=which)


DEM_GBP = _columns("dem_gbp.csv", 0)
SP500 = 100 * np.diff(np.log(_columns("sp500.csv", 4)))
FX = dict(
    zip(["dm", "bp", "cd", "dy", "sf"], 100 * np.diff(np.log(_columns("fx.csv", range(1, 6))), axis=0).T)
)


def garch(nobs=2000, omega=0.05, alpha=0.1, beta=0.85, seed=0):
    """A GARCH(1,1) path by a plain loop."""
    h, path = omega / (1 - alpha - beta), []
    for z in np.random.default_rng(seed).standard_normal(nobs):
        path.append(z * h**0.5)
        h = omega + alpha * path[-1] ** 2 + beta * h
    return np.array(path)
