"""Time and memory to read a series: python benchmarks/reading.py [ROWS ...]

With `archcli` on the path and the `arch` package installed, it also times both from file to fit.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WRITE = """
import sys, numpy as np
rows, h, e, returns = int(sys.argv[2]), 1.0, 0.0, []
for z in np.random.default_rng(1).standard_normal(rows).tolist():
    h = 0.05 + 0.1 * e * e + 0.85 * h
    returns.append(e := z * h**0.5)
dates = np.datetime64("2000-01-03T00:00:00") + 60 * np.arange(rows)
with open(sys.argv[1], "w") as file:
    file.write("date,return\\n")
    file.writelines(f"{date},{value:.8f}\\n" for date, value in zip(dates.astype(str).tolist(), returns))
"""
READ = "import sys; from archcli.data import load_sample; load_sample(sys.argv[1])"
TIMED_READ = """
import sys, timeit
from archcli.data import load_sample
print(f"{min(timeit.repeat(lambda: load_sample(sys.argv[1]), number=1, repeat=3)):7.3f} s")
"""
PANDAS = "import sys, pandas; frame = pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True)"
ARCH = PANDAS + "; import arch; arch.arch_model(frame['return']).fit(disp='off')"


def whole_process(command: list[str]) -> str:
    """The best of three runs, start-up included."""
    runs = []
    for _ in range(3):
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            return "failed"
        runs.append((time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return "{:6.2f} s {:6.2f} s of CPU {:5.0f} MB".format(*min(runs))


def large_files(sizes: list[int]) -> None:
    commands = {"archcli, read": [sys.executable, "-c", READ], "pandas, read": [sys.executable, "-c", PANDAS]}
    if archcli := shutil.which("archcli"):
        commands["archcli, read and fit"] = [archcli, "fit"]
    if find_spec("arch"):
        commands["pandas and arch"] = [sys.executable, "-c", ARCH]
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "series.csv")
        for rows in sizes:
            # In a process of its own, because a child's peak memory starts from its parent's.
            subprocess.run([sys.executable, "-c", WRITE, path, str(rows)], check=True)
            for name, command in commands.items():
                print(f"{rows:>10,} rows  {name:<22}{whole_process([*command, path])}")
            print(f"{rows:>10,} rows  {'read, less start-up':<22}", end="", flush=True)
            subprocess.run([sys.executable, "-c", TIMED_READ, path], cwd=ROOT, check=True)


def small_inputs() -> None:
    import numpy as np

    sys.path.insert(0, str(ROOT))
    from archcli.data import load_sample

    inputs = {
        "sample_data/sp500.csv": ROOT / "sample_data/sp500.csv",
        "an array of 5,000": np.random.default_rng(1).standard_normal(5000),
    }
    for name, source in inputs.items():
        seconds = min(timeit.repeat(lambda source=source: load_sample(source), number=5, repeat=30)) / 5
        print(f"{name:<24}{seconds * 1e6:8.0f} microseconds")


if __name__ == "__main__":
    large_files([int(rows) for rows in sys.argv[1:]] or [100_000, 1_000_000])
    small_inputs()
