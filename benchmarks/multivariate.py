"""Multivariate fits against arch's GARCH(1,1) and scivol's DCC, warm, in CPU time.

python benchmarks/multivariate.py
"""

import os
import resource
import time
import warnings

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import scivol
from arch import arch_model

import archcli

NOBS = 2500


def best(call, repeats):
    """The least CPU time, after one run to warm up."""
    result, times = call(), []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times), result


def with_errors(fit):
    assert fit.std_errors
    return fit


def dcc_returns(n, a=0.02, b=0.96):
    """In plain numpy, since `simulate` takes fewer series than this needs."""
    rng = np.random.default_rng(n)
    loadings = rng.uniform(0.4, 0.8, n)
    target = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    q, h, returns = target, np.ones(n), np.empty((NOBS, n))
    for t in range(NOBS):
        z = np.linalg.cholesky(q) @ rng.standard_normal(n) / np.sqrt(q.diagonal())
        returns[t] = z * np.sqrt(h)
        q, h = (1 - a - b) * target + a * np.outer(z, z) + b * q, 0.03 + 0.07 * returns[t] ** 2 + 0.9 * h
    return returns


def bekk_returns():
    a = [[0.28, 0.04, 0.0], [-0.03, 0.24, 0.05], [0.02, 0.0, 0.3]]
    b = [[0.94, -0.01, 0.0], [0.01, 0.95, -0.02], [0.0, 0.01, 0.93]]
    values = {f"m_{i + 1}_{j + 1}": 0.04 if i == j else 0.015 for i in range(3) for j in range(i, 3)}
    for name, matrix in (("a1", a), ("b1", b)):
        values |= {f"{name}_{i + 1}_{j + 1}": matrix[i][j] for i in range(3) for j in range(3)}
    return archcli.simulate(family="bekk", no_constant=True, set=values, nobs=NOBS, seed=1).returns


def against_arch():
    """The errors of a fit are found when first wanted, so it is timed alone and with all of its output."""
    table = np.loadtxt("sample_data/sp500.csv", delimiter=",", skiprows=1, usecols=4, max_rows=NOBS + 1)
    other = np.loadtxt("sample_data/nasdaq.csv", delimiter=",", skiprows=1, usecols=4, max_rows=NOBS + 1)
    stocks = 100 * np.diff(np.log(np.column_stack([table, other])), axis=0)
    three, five, hundred = bekk_returns(), dcc_returns(5), dcc_returns(100)
    print(f"| {NOBS:,} rows | seconds | in GARCH(1,1) fits of arch | the same, with all output | target |")
    for label, returns, family, target, repeats in (
        ("2 stock indices", stocks, "bekk", 20, 7),
        ("2 simulated series", three[:, :2], "bekk", 20, 7),
        ("3 series", three, "bekk", "", 3),
        ("4 series", five[:, :4], "bekk", "", 1),
        ("5 series", five, "bekk", "", 1),
        ("2 stock indices", stocks, "vech", "", 3),
        ("3 series", three, "vech", "", 1),
        ("5 series", five, "go-garch", "", 3),
        ("5 series", five, "copula", "", 3),
        ("100 series", hundred, "copula", "", 1),
        ("100 series", hundred, "cdcc", "", 3),
        ("100 series", hundred, "dcc", 40, 7),
    ):
        seconds, fit = best(lambda y=returns, f=family: archcli.fit(y, family=f), repeats)
        whole, _ = best(lambda y=returns, f=family: archcli.fit(y, family=f).to_dict(), repeats)
        unit = np.mean([best(lambda y=y: arch_model(y).fit(disp="off"), 5)[0] for y in returns.T[:3].copy()])
        assert fit.converged
        print(
            f"| `{family}`, {label} | {seconds:.2f} | {seconds / unit:.0f} | {whole / unit:.0f} | {target} |"
        )
    print(
        f"The last has a = {fit.parameters['a']:.4f} and b = {fit.parameters['b']:.4f}; "
        "the truth is 0.02 and 0.96."
    )
    print(
        "Peak memory of the whole process: "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )


def against_scivol():
    """Its margins have no mean, and start from the sample variance."""
    table = np.loadtxt("sample_data/fx.csv", delimiter=",", skiprows=1, usecols=range(1, 6))
    fx = 100 * np.diff(np.log(table), axis=0)
    print(f"\n{'DCC':22}{'seconds':>9}{'a':>10}{'b':>10}")
    for label, returns in (
        ("5 exchange rates", fx - fx.mean(axis=0)),
        ("10 simulated series", dcc_returns(10)),
    ):
        options = {"family": "dcc", "no_constant": True, "presample": "unconditional"}
        ours, fit = best(lambda y=returns, o=options: with_errors(archcli.fit(y, **o)), 5)
        theirs, peer = best(lambda y=returns: scivol.DCC().fit(y, n_jobs=1), 5)
        print(label)
        print(f"  {'archcli':20}{ours:9.3f}{fit.parameters['a']:10.6f}{fit.parameters['b']:10.6f}")
        print(f"  {'scivol':20}{theirs:9.3f}{peer.theta[0]:10.6f}{peer.theta[1]:10.6f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    against_arch()
    against_scivol()
