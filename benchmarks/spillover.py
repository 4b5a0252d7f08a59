"""Rolling spillovers against arch's GARCH(1,1) and a loop of statsmodels' VAR, warm, in CPU time.

python benchmarks/spillover.py
"""

import os
import time
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from arch import arch_model
from statsmodels.tsa.api import VAR

import archcli

WINDOWS, LOOPED = 2500, 100  # the loop's time is scaled up from its first windows


def best(call, repeats):
    """The least CPU time, after one run to warm up."""
    call()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def log_variances(rows, n, memory):
    rng = np.random.default_rng(n)
    values = rng.standard_normal((rows, n)) + rng.standard_normal((rows, 1))
    for t in range(1, rows):
        values[t] += memory * values[t - 1]
    return values - 9


def rolling(values, window):
    return archcli.spillover(values, window=window).to_frame()


def loop(values, window):
    for first in range(LOOPED):
        fit = VAR(values[first : first + window]).fit(4)
        ((fit.ma_rep(9) @ fit.sigma_u) ** 2).sum(axis=0) / fit.sigma_u.diagonal()


def main():
    truth = {"mu": 0, "omega": 0.03, "alpha1": 0.07, "beta1": 0.9}
    returns = archcli.simulate(set=truth, nobs=2500).to_frame()["return"].to_numpy()
    unit = best(lambda: arch_model(returns).fit(disp="off"), 20)
    print(f"One GARCH fit by arch: {1000 * unit:.1f} ms\n")
    print("| series | window | memory | ms | arch fits | statsmodels loop, ms |\n|--:|--:|--:|--:|--:|--:|")
    for n, window, memory in ((4, 200, 0.8), (4, 1000, 0.8), (4, 200, 0.995), (10, 200, 0.8), (20, 500, 0.8)):
        values = log_variances(WINDOWS + window - 1, n, memory)
        ours = best(partial(rolling, values, window), 7 if n < 10 else 2)
        theirs = best(partial(loop, values, window), 2) * WINDOWS / LOOPED
        print(
            f"| {n} | {window} | {memory} | {1000 * ours:,.0f} | {ours / unit:.1f} | {1000 * theirs:,.0f} |"
        )


if __name__ == "__main__":
    main()
