"""Two-step standard errors against the spread of the estimates, and the size of the multivariate tests.

python benchmarks/multivariate_monte_carlo.py [SAMPLES]
"""

import os
import sys

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import archcli

NOBS = 2000
MARGINS = {
    f"{name}_{i}": v for i in (1, 2, 3) for name, v in (("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85))
}
CCC = MARGINS | {"r_1_2": 0.7, "r_1_3": 0.3, "r_2_3": 0.4}
NO_ARCH = CCC | {name: 0.0 for name in MARGINS if not name.startswith("omega")}
FACTOR = {"m_1_1": 0.3, "m_1_2": 0.1, "m_2_2": 0.5, "alpha1_1": 0.15, "beta1_1": 0.8}
FACTOR |= {"loading_2_1": 0.8, "weight_2_1": 0.3}
ERRORS = {"normal": {}, "t": {"nu": 6}}


def samples(count, family, values, dist):
    values = values | ERRORS[dist]
    return archcli.simulate(
        family=family, dist=dist, no_constant=True, set=values, nobs=NOBS, paths=count
    ).returns


def standard_errors(count):
    print(f"DCC, {count} samples of {NOBS}: median standard error over the estimates' spread")
    names = ["mu_1", "alpha1_1", "r_1_2", "r_1_3", "a", "b", "nu"]
    print(f"{'errors':20}" + "".join(f"{name:>10}" for name in names))
    for dist, likelihood in (("normal", "full"), ("t", "full"), ("t", "composite")):
        option = {"likelihood": likelihood}
        draws = samples(count, "dcc", CCC | {"a": 0.05, "b": 0.9}, dist)
        fits = [archcli.fit(y, family="dcc", dist=dist, option=option) for y in draws]
        ratios = [
            np.nanmedian([fit.std_errors[name] for fit in fits])
            / np.std([fit.parameters[name] for fit in fits])
            for name in names
            if name in fits[0].parameters
        ]
        print(f"{dist + ', ' + likelihood:20}" + "".join(f"{ratio:10.2f}" for ratio in ratios))


def sizes(count):
    print(
        f"\nRejections of a true null at 5%, {count} samples of {NOBS}, "
        f"5 lags\n{'':28}{'normal':>8}{'t(6)':>8}"
    )
    nulls = [
        ("ccc", NO_ARCH, None, ["lm", "portmanteau-squared", "portmanteau"]),
        ("ccc", CCC, None, ["engle-sheppard", "tse", "causality-in-variance"]),
        ("factor", FACTOR, None, ["common-arch"]),
        ("ccc", CCC, "ccc", ["lm", "portmanteau-squared", "engle-sheppard-remaining"]),
    ]
    for family, values, fitted, names in nulls:
        found = [
            [archcli.test_arch(y, column=list(range(1, y.shape[1] + 1)), family=fitted).tests for y in draws]
            for draws in (samples(count, family, values, dist) for dist in ERRORS)
        ]
        for name in names:
            rates = [
                np.mean([x.rejects for tests in each for x in tests if x.name == name]) for each in found
            ]
            print(
                f"{name + ', after a fit' * bool(fitted and 'remaining' not in name):28}"[:28]
                + "".join(f"{rate:8.1%}" for rate in rates)
            )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    standard_errors(count)
    sizes(count)
