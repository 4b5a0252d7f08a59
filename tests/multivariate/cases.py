"""Parameters to simulate from, and the five exchange rates."""

from functools import cache
from pathlib import Path

import numpy as np

import archcli

FX = "sample_data/fx.csv -c dm -c bp -c sf --transform log-returns"
_M = {"m_1_1": 0.06, "m_1_2": 0.02, "m_2_2": 0.1}


def _full(stem, rows):
    return {f"{stem}_{i}_{j}": value for i, row in enumerate(rows, 1) for j, value in enumerate(row, 1)}


def _each(**columns):
    return {f"{stem}_{i}": value for stem, values in columns.items() for i, value in enumerate(values, 1)}


_CCC = _each(omega=(0.05, 0.1, 0.02), alpha1=(0.1, 0.15, 0.07), beta1=(0.85, 0.75, 0.9))
_CCC |= {"r_1_2": 0.6, "r_1_3": -0.2, "r_2_3": 0.1}
TRUTH = {
    "vech": _M
    | _full("a1", [[0.12, 0.02, 0.03], [0.01, 0.09, 0.01], [0.03, 0.02, 0.14]])
    | _full("b1", [[0.75, 0.0, 0.02], [0.0, 0.7, 0.01], [0.02, 0.0, 0.7]]),
    "diagonal-vech": _M
    | {"a1_1_1": 0.1, "a1_1_2": 0.06, "a1_2_2": 0.14, "b1_1_1": 0.85, "b1_1_2": 0.72, "b1_2_2": 0.75},
    "bekk": _M | _full("a1", [[0.33, 0.1], [-0.08, 0.28]]) | _full("b1", [[0.9, -0.05], [0.04, 0.92]]),
    "diagonal-bekk": _M | {"a1_1_1": 0.35, "a1_2_2": 0.25, "b1_1_1": 0.9, "b1_2_2": 0.94},
    "scalar-bekk": _M | {"alpha1": 0.08, "beta1": 0.87},
    "factor": {"m_1_1": 0.3, "m_1_2": -0.1, "m_2_2": 0.5, "alpha1_1": 0.15, "beta1_1": 0.8}
    | {"loading_2_1": 0.8, "weight_2_1": 0.4},
    "ccc": _CCC,
    "dcc": _CCC | {"a": 0.05, "b": 0.9},
    "adcc": _CCC | {"a": 0.03, "b": 0.88, "g": 0.08},
    "cdcc": _CCC | {"a": 0.08, "b": 0.88},
    "copula": _CCC | {"a": 0.05, "b": 0.9, "copula_nu": 6.0},
    "go-garch": _full("loading", [[1.0, 0.3], [0.8, -0.6]]) | _each(alpha1=(0.08, 0.2), beta1=(0.9, 0.6)),
    "bivariate-egarch": {"alpha_m": 0.1, "delta_m": 0.95, "theta_m": -0.08, "gamma_m": 0.15}
    | {"lambda0": 0.8, "lambda1": 0.04, "lambda2": -0.02, "lambda3": -0.01, "lambda4": 0.95}
    | {
        "alpha_p": -0.7,
        "delta_p": 0.9,
        "theta_p": -0.04,
        "gamma_p": 0.2,
        "theta_pm": -0.05,
        "gamma_pm": 0.06,
    },
    "ewma": {"decay": 0.995},
    "latent-factor": _each(loading=(1.0, 0.7, -0.5), noise=(0.3, 0.5, 0.4)) | {"alpha1": 0.15, "beta1": 0.8},
}


def truth(family):
    n = 3 if family in ("ccc", "dcc", "adcc", "cdcc", "copula", "latent-factor") else 2
    return TRUTH[family] | _each(mu=(0.05, -0.03, 0.0)[:n])


@cache
def simulated(family, nobs=3000, nu=None):
    options = {"presample": 1.0} if family == "ewma" else {}
    values = truth(family) | ({"nu": nu} if nu else {})
    return archcli.simulate(
        family=family, dist="t" if nu else "normal", set=values, nobs=nobs, seed=3, **options
    )


def fit(returns, family, **options):
    start = {"decay": 0.97} if family == "ewma" else None
    return archcli.fit(returns, family=family, start=start, **options)


@cache
def fitted(family):
    return fit(simulated(family).returns, family)


@cache
def exchange_rates():
    path = Path(__file__).parents[2] / "sample_data" / "fx.csv"
    return 100 * np.diff(np.log(np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 6))), axis=0)
