"""Short windows of every sample series and of white noise, against arch: python benchmarks/windows.py [EACH]

EACH windows (default 6) of each length are spread evenly over each series. Both programs fit the same model,
with t errors and arch's conventions for the presample and the constraints, on one thread. Ours includes
standard errors and `to_dict()`. Times are means over the windows on which arch reaches our peak; the last
column counts all of them, at our default conventions. A higher value of arch's is "unstable" if we say that
the likelihood has no maximum there.
"""

import os
import sys
import time
import warnings
from collections import defaultdict
from contextlib import suppress

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from arch import arch_model
from torture import REAL

import archcli

NAMES = ["dem_gbp", "sp500", "nasdaq", "dm", "bp", "cd", "dy", "sf", "noise"]
MODELS = {
    "garch": {},
    "gjr": {"o": 1},
    "egarch": {"vol": "EGARCH", "o": 1},
    "aparch": {"vol": "APARCH", "o": 1},
}
SAME_PEAK = 0.01


def windows(rows, each):
    for name, whole in zip(
        NAMES, [*REAL, np.random.default_rng(rows).standard_normal(rows * each)], strict=True
    ):
        for first in np.linspace(0, len(whole) - rows, each).astype(int):
            yield name, whole[first : first + rows]


def timed(job):
    """The better of two runs, in milliseconds, and its result."""
    best = np.inf
    for _ in range(2):
        began = time.perf_counter()
        result = job()
        best = min(best, 1e3 * (time.perf_counter() - began))
    return best, result


def in_arch(y, family):
    result = arch_model(y, dist="t", rescale=False, **MODELS[family]).fit(disp="off", show_warning=False)
    with suppress(np.linalg.LinAlgError):  # its Hessian can be singular
        return result.loglikelihood, result.std_err
    return result.loglikelihood, None


def cell(family, rows, each):
    by_series, gaps, every = defaultdict(lambda: np.zeros(2)), [], np.zeros(2)
    unstable = 0
    for name, y in windows(rows, each):
        theirs, (peak, _) = timed(lambda y=y: in_arch(y, family))
        ours, fit = timed(lambda y=y: archcli.fit(y, family=family, dist="t", like="arch").to_dict())
        gaps.append(fit["loglik"] - peak)
        unstable += gaps[-1] <= -SAME_PEAK and any("has no maximum" in note for note in fit["notes"])
        if abs(gaps[-1]) < SAME_PEAK:
            by_series[name] += ours, theirs
        every += timed(lambda y=y: archcli.fit(y, family=family, dist="t").to_dict())[0], theirs
    (ours, theirs), same = sum(by_series.values()), sum(abs(gap) < SAME_PEAK for gap in gaps)
    worst, name = min((pair[1] / pair[0], name) for name, pair in by_series.items())
    lower, higher = sum(gap >= SAME_PEAK for gap in gaps), sum(gap <= -SAME_PEAK for gap in gaps)
    print(
        f"{family:8}{rows:5}{same:6}{lower:7}{higher - unstable:7}{unstable:9}"
        f"{ours / same:9.1f}{theirs / same:9.1f}{theirs / ours:7.1f}"
        f"{worst:7.1f} {name:8}{every[1] / every[0]:6.1f}",
        flush=True,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("               arch's peak is                 ms a fit            least ratio      all")
    print("family   rows  ours  lower higher unstable  archcli     arch  ratio  of a series    ratio")
    for rows in (250, 1000):
        for family in MODELS:
            cell(family, rows, int(sys.argv[1]) if sys.argv[1:] else 6)
