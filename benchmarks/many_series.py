"""Fitting many series of 2,500 rows: against scivol's fit_many, by their number, and by workers.

    python benchmarks/many_series.py [SERIES]

It times SERIES (default 1,000) and ten times as many. The last line needs two idle cores.
"""

import os
import sys
import time
import warnings

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
import scivol

import archcli

ROWS, count = 2500, int(sys.argv[1]) if sys.argv[1:] else 1000
warnings.simplefilter("ignore")


def panel(series):
    rng, h, rows = np.random.default_rng(1), np.ones(series), []
    for _ in range(ROWS):
        rows.append(np.sqrt(h) * rng.standard_t(8, series) * np.sqrt(6 / 8))
        h = 0.05 + 0.1 * rows[-1] ** 2 + 0.85 * h
    return pd.DataFrame(np.array(rows), columns=[f"s{i}" for i in range(series)])


def seconds(action, clock=time.process_time, repeats=2):
    def once():
        began = clock()
        action()
        return clock() - began

    return min(once() for _ in range(repeats))


def ours(frame, **options):
    """Without a mean, as scivol's default."""
    return lambda: archcli.fit(frame, all_columns=True, no_constant=True, **options).render("csv")


large = panel(10 * count)
small = large.iloc[:, :count].copy()
for label, spec, options in [
    ("GARCH normal", scivol.GARCH(1, 1) + scivol.Normal(), {}),
    ("GJR t", scivol.GJRGARCH(1, 1) + scivol.StudentT(), {"family": "gjr", "dist": "t"}),
]:
    theirs, mine = seconds(lambda spec=spec: spec.fit_many(small, n_jobs=1)), seconds(ours(small, **options))
    print(f"{count} series, {label}, CPU seconds: archcli {mine:.2f}, scivol {theirs:.2f}", flush=True)

few, many = seconds(ours(small)), seconds(ours(large), repeats=1)
print(
    f"{10 * count} series, GARCH normal: {many:.2f} CPU seconds, {many / few:.1f} times as long", flush=True
)
one, two = (seconds(ours(large, jobs=jobs), time.perf_counter) for jobs in (1, 2))
print(f"{10 * count} series, wall seconds: one worker {one:.2f}, two {two:.2f}; {one / two:.2f} times faster")
