"""Does each newer model recover its own parameters, with honest standard errors?

usage: python benchmarks/recovery.py [REPLICATIONS] [NAME...]
For each it prints the largest bias, in standard deviations of the estimate, and the least and the greatest
coverage of 95% intervals over its parameters.
"""

import sys

import numpy as np
import pandas as pd

import archcli
from archcli.models import registry

NOBS = 4000
GARCH = {"mu": 0.03, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
FAMILIES = "garch-midas har realized-garch ms-garch gas harch riskmetrics-2006 hentschel fiaparch hygarch"


def slow_variable():
    days = pd.bdate_range("2000-01-03", periods=NOBS, name="date")
    months, values = (days.year - 2000) * 12 + days.month - 1, [0.0]
    for shock in np.random.default_rng(0).standard_normal(months.max()):
        values.append(0.9 * values[-1] + 0.44 * shock)
    return pd.DataFrame({"x": np.array(values)[months]}, days)


def of_family(name):
    options = {"family": name, "set": {"mu": 0.03, **registry.family_named(name).example}}
    if name == "garch-midas":
        options |= {"midas": "x", "option": {"lags": 12}, "future": slow_variable()}
    if name == "har":
        del options["set"]["mu"]
    options["set"] |= {"nu": 8.0} if name == "gas" else {}
    return options | ({"presample": 1.0} if name == "riskmetrics-2006" else {})


CASES = {name: of_family(name) for name in FAMILIES.split()} | {
    "arfima": {"fractional": True, "ar": 1, "burn": 0, "set": GARCH | {"d_mean": 0.3, "ar1": 0.2}},
    "nig": {"dist": "nig", "set": GARCH | {"nu": 1.8, "skew": -0.2}},
    "gh": {"dist": "gh", "set": GARCH | {"nu": 1.0, "skew": -0.2, "lambda": -1.5}},
}

if __name__ == "__main__":
    count, names = int(next(iter(sys.argv[1:]), 300)), sys.argv[2:] or CASES
    print("| model | largest bias | `opg` | `hessian` | `robust` |\n|---|--:|--:|--:|--:|")
    for name in names:
        result = archcli.montecarlo(nobs=NOBS, replications=count, jobs=2, **CASES[name])
        rows = result.to_frame()
        ranges = (100 * rows[f"coverage_{kind}"] for kind in ("opg", "hessian", "robust"))
        cells = " | ".join(f"{each.min():.0f} to {each.max():.0f}" for each in ranges)
        print(f"| `{name}` | {(rows.bias / rows.std_dev).abs().max():.2f} | {cells} |", flush=True)
        print(*result.notes, sep="\n", file=sys.stderr)
