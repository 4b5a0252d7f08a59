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
DCC = CCC | {"a": 0.05, "b": 0.9}
COPULA = {"nu_1": 6, "nu_2": 6, "nu_3": 6, "copula_nu": 6}
GO_GARCH = {"loading_1_1": 1.0, "loading_1_2": 0.3, "loading_2_1": 0.8, "loading_2_2": -0.6}
GO_GARCH |= {"alpha1_1": 0.08, "beta1_1": 0.88, "alpha1_2": 0.15, "beta1_2": 0.7}
TWO_STEPS = [
    (DCC, {"family": "dcc"}),
    (DCC | {"nu": 6}, {"family": "dcc", "dist": "t"}),
    (DCC | {"nu": 6}, {"family": "dcc", "dist": "t", "option": "likelihood=composite"}),
    (DCC | {"nu": 6}, {"family": "cdcc", "dist": "t"}),
    (DCC | COPULA, {"family": "copula", "dist": "t"}),
    (CCC | COPULA, {"family": "copula", "dist": "t", "option": "dynamics=constant"}),
    (GO_GARCH, {"family": "go-garch"}),
    (GO_GARCH | {"nu": 6}, {"family": "go-garch", "dist": "t"}),
]
SHOWN = ["mu_1", "alpha1_1", "beta1_1", "r_1_2", "a", "b", "nu", "copula_nu", "loading_1_1", "loading_1_2"]


def samples(count, family, values, dist):
    values = values | ERRORS[dist]
    return archcli.simulate(
        family=family, dist=dist, no_constant=True, set=values, nobs=NOBS, paths=count
    ).returns


def standard_errors(count):
    print(f"{count} samples of {NOBS}: median standard error over the estimates' spread")
    for values, model in TWO_STEPS:
        draws = archcli.simulate(no_constant=True, set=values, nobs=NOBS, paths=count, **model).returns
        fits = [archcli.fit(y, **model) for y in draws]
        ratios = {
            name: np.nanmedian([fit.std_errors[name] for fit in fits])
            / np.std([fit.parameters[name] for fit in fits])
            for name in SHOWN
            if name in fits[0].parameters
        }
        print(*model.values(), "\n  ", ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items()))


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
