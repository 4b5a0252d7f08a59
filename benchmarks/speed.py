"""archcli beside arch, scivol and gretl, in one run: python benchmarks/speed.py

One thread, with standard errors and `to_dict()`, the same model on both sides, best of several. scivol has no
constant in the mean, so it is set against our fit without one.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
import warnings
from functools import partial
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
    return lambda: archcli.fit(y, **options).to_dict()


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


def passes():
    """With the gradient and the outer product."""
    for name, (options, *_) in MODELS.items():
        evaluator = archcli.fit(Y, **options).fit.covariances.objective.evaluator
        (best,) = race(lambda each=evaluator: each.run(1), seconds=1.0)
        print(f"one pass, {name:24}{1e6 * best / len(Y):10.1f} ns a row", flush=True)


def growth():
    """In the second series, trading stops; the variance's derivatives then decay into subnormal numbers."""
    model = {"omega": 0.02, "alpha1": 0.1, "beta1": 0.88}
    whole = archcli.simulate(no_constant=True, set=model, nobs=500_000).returns
    for rows in (5_000, 50_000, 500_000):
        idle = np.where(np.arange(rows) < rows // 10, whole[:rows], 0.0)
        found = []
        for y, options in ((whole[:rows], {}), (idle, {"no_constant": True, "set": {"omega": 0.02}})):
            tracemalloc.start()
            objective = archcli.fit(y, **options).fit.covariances.objective
            memory = tracemalloc.get_traced_memory()[1] / rows
            tracemalloc.stop()
            start = np.array([0.0, *model.values()])[-len(objective.free) :]
            fit, one = race(ours(y, **options), lambda x=objective, at=start: x.at(at), seconds=1.0)
            found.append(
                f"fit {1e6 * fit / rows:6.0f} ns, pass {1e6 * one / rows:4.1f} ns, {memory:4.0f} bytes"
            )
        print(f"a row of {rows:7,}: {found[0]}; decaying: {found[1]}", flush=True)


def slow_families():
    for family in ("general-egarch", "figarch", "fiegarch"):
        archcli.fit(Y[:250], family=family, dist="t")
        samples = [Y[first : first + rows] for rows in (250, 500) for first in range(0, 4500, 750)]
        times = [timeit.timeit(ours(y, family=family, dist="t"), number=1) for y in samples]
        print(
            f"{family}-t, 250 and 500 rows: mean {np.mean(times):.2f} s, longest {max(times):.2f} s",
            flush=True,
        )


def whole_commands(folder):
    """A cold one compiles all that it needs; a warm one finds it on disk."""
    script = Path(folder, "garch.inp")
    script.write_text(GRETL_SCRIPT)
    fit = [shutil.which("archcli", path=Path(sys.executable).parent), "fit", FILE]
    commands = {
        "import numpy": ([sys.executable, "-c", "import numpy"], ""),
        "arch script": ([sys.executable, "-c", ARCH_SCRIPT], ""),
        **({"gretl": (["gretlcli", "-b", script], "")} if shutil.which("gretlcli") else {}),
    }
    for flags in ("", "--to 1999-12-31", "--ar 50", "--ar 100", "--arch 50"):
        commands |= {
            f"fit {flags} {how}": ([*fit, *flags.split()], cache)
            for how, cache in (("cold", "off"), ("warm", folder))
        }
    jobs = [
        partial(
            subprocess.run,
            line,
            check=True,
            capture_output=True,
            cwd=folder,
            env=os.environ | {"ARCHCLI_CACHE": cache},
        )
        for line, cache in commands.values()
    ]
    for name, best in zip(commands, times := race(*jobs, seconds=60)):
        print(f"whole command, {name:28}{best:8.0f} ms {best / times[0]:6.2f} times import numpy", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"{'':34}{'ours, ms':>10}   {'peer':14}{'ms':>10}{'ratio':>9}")
    warm_fits()
    passes()
    growth()
    slow_families()
    with tempfile.TemporaryDirectory() as scratch:
        whole_commands(scratch)
