"""A daily-refit GJR-t backtest of the S&P 500 against the same loop in arch, and against cold fits.

    python benchmarks/backtest_speed.py [STRIDE]

arch takes every STRIDE-th window (default 10), and its time is scaled to all 4,030.
"""

import os
import sys
import time
import warnings
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
from arch import arch_model

import archcli

WINDOW, MODEL = 1000, {"family": "gjr", "dist": "t"}
stride = int(sys.argv[1]) if sys.argv[1:] else 10
y = 100 * np.diff(np.log(pd.read_csv(Path(__file__).parents[1] / "sample_data/sp500.csv")["close"]))
starts = range(len(y) - WINDOW)
warnings.simplefilter("ignore")


def arch_loop(chosen):
    began = time.process_time()
    for start in chosen:
        model = arch_model(y[start : start + WINDOW], o=1, dist="t")
        result = model.fit(disp="off")
        result.forecast(horizon=1)
        model.distribution.ppf([0.01, 0.05], result.params.iloc[-1:])
    return time.process_time() - began


# Half of arch's windows come before ours and half after, so that a change in load falls on both.
sampled = starts[::stride]
theirs = arch_loop(sampled[::2])
began = time.process_time()
report = archcli.backtest(y, window=WINDOW, **MODEL)
report.render()
ours = time.process_time() - began
theirs = (theirs + arch_loop(sampled[1::2])) * len(starts) / len(sampled)
print(
    f"{len(starts)} fits, CPU seconds: archcli {ours:.2f}, arch {theirs:.1f}; "
    f"{theirs / ours:.1f} times faster"
)

warm = report.to_frame()["loglik"].to_numpy()
gaps = [warm[start] - archcli.fit(y[start : start + WINDOW], **MODEL).loglik for start in starts]
print(f"log likelihood less that of a cold fit, in {len(gaps)} windows: {min(gaps):.1e} to {max(gaps):.1e}")
