"""Test data from a plain GARCH recursion, and readers of the output."""

import io

import numpy as np
import pandas as pd

TRUTH = {"mu": 0.03, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}


def garch(rows, seed=0, columns=None, nu=None):
    rng, shape = np.random.default_rng(seed), (rows,) if columns is None else (rows, columns)
    z = rng.standard_t(nu, shape) * np.sqrt((nu - 2) / nu) if nu else rng.standard_normal(shape)
    h, e = 1.0, np.empty(shape)
    for t in range(rows):
        e[t] = np.sqrt(h) * z[t]
        h = 0.05 + 0.1 * e[t] ** 2 + 0.85 * h
    return 0.03 + e


def wide(rows, columns, seed=0):
    names, dates = [f"s{i}" for i in range(columns)], pd.bdate_range("2001-01-01", periods=rows, name="date")
    return pd.DataFrame(garch(rows, seed, columns).round(5), dates, names)


def table(done):
    assert done.code == 0, done.err
    return pd.read_csv(io.StringIO(done.out))
