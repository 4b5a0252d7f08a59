"""Does each newer model recover its own parameters, with honest standard errors?

usage: python benchmarks/recovery.py [REPLICATIONS] [NAME...] [--rows N]
For each it prints the largest bias, in standard deviations of the estimate, and the least and the greatest
coverage of 95% intervals over its parameters.
"""

import argparse
import sys

import numpy as np
import pandas as pd

import archcli
from archcli.models import registry

GARCH = {"mu": 0.03, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
FAMILIES = "garch-midas har realized-garch ms-garch gas harch riskmetrics-2006 hentschel fiaparch hygarch"
FAMILIES += " nelson-foster sv"


def slow_variable(nobs):
    days = pd.bdate_range("2000-01-03", periods=nobs, name="date")
    months, values = (days.year - 2000) * 12 + days.month - 1, [0.0]
    for shock in np.random.default_rng(0).standard_normal(months.max()):
        values.append(0.9 * values[-1] + 0.44 * shock)
    return pd.DataFrame({"x": np.array(values)[months]}, days)


def of_family(name, nobs):
    options = {"family": name, "set": {"mu": 0.03, **registry.family_named(name).example}}
    if name == "garch-midas":
        options |= {"midas": "x", "option": {"lags": 12}, "future": slow_variable(nobs)}
    if name == "har":
        del options["set"]["mu"]
    options["set"] |= {"nu": 8.0} if name == "gas" else {}
    return options | ({"presample": 1.0} if name == "riskmetrics-2006" else {})


OTHERS = {
    "arfima": {"fractional": True, "ar": 1, "burn": 0, "set": GARCH | {"d_mean": 0.3, "ar1": 0.2}},
    "nig": {"dist": "nig", "set": GARCH | {"nu": 1.8, "skew": -0.2}},
    "gh": {"dist": "gh", "set": GARCH | {"nu": 1.0, "skew": -0.2, "lambda": -1.5}},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("replications", type=int, nargs="?", default=300)
    parser.add_argument("names", nargs="*", default=[*FAMILIES.split(), *OTHERS])
    parser.add_argument("--rows", type=int, default=4000)
    asked = parser.parse_args()
    print("| model | largest bias | `opg` | `hessian` | `robust` |\n|---|--:|--:|--:|--:|")
    for name in asked.names:
        case = OTHERS.get(name) or of_family(name, asked.rows)
        result = archcli.montecarlo(nobs=asked.rows, replications=asked.replications, jobs=2, **case)
        rows = result.to_frame()
        ranges = (100 * rows[f"coverage_{kind}"] for kind in ("opg", "hessian", "robust"))
        cells = " | ".join(f"{each.min():.0f} to {each.max():.0f}" for each in ranges)
        print(f"| `{name}` | {(rows.bias / rows.std_dev).abs().max():.2f} | {cells} |", flush=True)
        print(*result.notes, sep="\n", file=sys.stderr)
