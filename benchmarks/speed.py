"""archcli beside arch, scivol and gretl, in one run: python benchmarks/speed.py

One thread, standard errors included, the same model on both sides, best of several. scivol has no
constant in the mean, so it is set against our fit without one.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import scivol
from arch import arch_model

import archcli

FILE = Path(__file__).parents[1] / "sample_data/sp500.csv"
Y = 100 * np.diff(np.log(np.loadtxt(FILE, delimiter=",", skiprows=1, usecols=4)))
MODELS = {
    "GARCH-normal": ({}, {}, lambda: scivol.GARCH(1, 1) + scivol.Normal()),
    "GJR-t": (
        {"family": "gjr", "dist": "t"},
        {"o": 1, "dist": "t"},
        lambda: scivol.GJRGARCH(1, 1) + scivol.StudentT(),
    ),
    "EGARCH-t": (
        {"family": "egarch", "dist": "t"},
        {"vol": "EGARCH", "o": 1, "dist": "t"},
        lambda: scivol.EGARCH(1, 1) + scivol.StudentT(),
    ),
    "FIGARCH-normal": ({"family": "figarch"}, {"vol": "FIGARCH"}, None),
}
TYPED = {
    "gjr": "h = omega + (alpha + gamma*[e(-1) < 0])*e(-1)^2 + beta*h(-1)",
    "egarch": "log(h) = omega + alpha*abs(z(-1)) + gamma*z(-1) + beta*log(h(-1))",
    "nagarch": "h = omega + alpha*(e(-1) - gamma*sqrt(h(-1)))^2 + beta*h(-1)",
}
# Where the built-in families start on this series, so that both sides have as far to go.
STARTS = {
    "gjr": (0.029, 0.045, 0.09, 0.89),
    "egarch": (-0.11, 0.153, 0, 0.98),
    "nagarch": (0.029, 0.09, 0, 0.89),
}
ARCH_SCRIPT = f"""
import numpy, pandas
from arch import arch_model
prices = pandas.read_csv({str(FILE)!r}, index_col=0, parse_dates=True)["close"]
returns = 100 * numpy.log(prices).diff().dropna()
print(arch_model(returns).fit(disp="off").summary())
"""
GRETL_SCRIPT = f'open "{FILE}" --quiet\nseries r = 100 * ldiff(close)\ngarch 1 1 ; r\n'


def race(*jobs, seconds=3.0):
    """The best time of each, in milliseconds. They take turns, so a busy spell slows all alike."""
    best, end, rounds = [np.inf] * len(jobs), time.perf_counter() + seconds, 0
    while rounds < 4 or time.perf_counter() < end:
        for i, job in enumerate(jobs):
            for _ in range(3 if best[i] < 20 else 1):
                start = time.perf_counter()
                job()
                best[i] = min(best[i], 1e3 * (time.perf_counter() - start))
        rounds += 1
    return best


def show(what, peer, ours, theirs):
    print(f"{what:34}{ours:10.2f}   {peer:14}{theirs:10.2f}{theirs / ours:9.2f}", flush=True)


def ours(y, **options):
    return lambda: archcli.fit(y, **options).std_errors


def warm_fits():
    for name, (options, for_arch, for_scivol) in MODELS.items():
        show(
            name,
            "arch",
            *race(ours(Y, **options), lambda kw=for_arch: arch_model(Y, **kw).fit(disp="off").std_err),
        )
        if for_scivol:
            peer = lambda make=for_scivol: make().fit(Y / 100).std_errors  # noqa: E731
            show(f"{name}, zero mean", "scivol", *race(ours(Y, no_constant=True, **options), peer))
    long = archcli.simulate(
        no_constant=True, set={"omega": 0.02, "alpha1": 0.1, "beta1": 0.88}, nobs=10**6
    ).returns
    peer = lambda: MODELS["GARCH-normal"][2]().fit(long / 100).std_errors  # noqa: E731
    show("GARCH-normal, 1,000,000 rows", "scivol", *race(ours(long, no_constant=True), peer))
    for family, equation in TYPED.items():
        start = dict(zip(("omega", "alpha", "gamma", "beta"), STARTS[family]))
        bounds = {} if family == "egarch" else {"omega": [0, None], "alpha": [0, 1]}
        show(
            f"{family}, typed",
            "built in",
            *race(ours(Y, equation=equation, start=start, bounds=bounds), ours(Y, family=family)),
        )


def whole_commands(folder):
    script = Path(folder, "garch.inp")
    script.write_text(GRETL_SCRIPT)
    commands = {
        "archcli": [shutil.which("archcli", path=Path(sys.executable).parent), "fit", FILE],
        "arch script": [sys.executable, "-c", ARCH_SCRIPT],
        "import numpy": [sys.executable, "-c", "import numpy"],
    }
    if shutil.which("gretlcli"):
        commands["gretl"] = ["gretlcli", "-b", script]
    jobs = [
        lambda line=line: subprocess.run(line, check=True, capture_output=True, cwd=folder)
        for line in commands.values()
    ]
    first, *others = race(*jobs, seconds=20)
    for peer, theirs in zip(list(commands)[1:], others):
        show("whole command, GARCH-normal", peer, first, theirs)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"{'':34}{'ours, ms':>10}   {'peer':14}{'ms':>10}{'ratio':>9}")
    warm_fits()
    with tempfile.TemporaryDirectory() as scratch:
        whole_commands(scratch)
