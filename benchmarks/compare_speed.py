"""`archcli compare` over 60 models on the S&P 500, against the same loop in arch. Both are whole
processes.
"""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

DATA = str(Path(__file__).parents[1] / "sample_data" / "sp500.csv")
GRID = "-f garch,gjr,tgarch,egarch,aparch -d normal,t,ged --arch 1,2 --garch 1,2"
OURS = [sys.executable, "-m", "archcli", "compare", DATA, *GRID.split(), "--format", "json", "--quiet"]
LOOP = """
import itertools, json, sys
import numpy as np, pandas as pd
from arch import arch_model

prices = pd.read_csv(sys.argv[1])
returns = 100 * np.log(prices[sys.argv[2]]).diff().dropna()
families = [{}, {"o": 1}, {"o": 1, "power": 1.0}, {"vol": "EGARCH", "o": 1}, {"vol": "APARCH", "o": 1}]
models = []
for family, dist, p, q in itertools.product(families, ["normal", "t", "ged"], [1, 2], [1, 2]):
    fit = arch_model(returns, p=p, q=q, dist=dist, **family).fit(disp="off", show_warning=False)
    models.append({"aic": fit.aic, "converged": fit.convergence_flag == 0})
print(json.dumps({"models": sorted(models, key=lambda model: model["aic"])}))
"""
THEIRS = [sys.executable, "-c", LOOP, DATA, "close"]
ROUNDS = 3


def timed(command: list[str]) -> tuple[float, float, list[dict]]:
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, check=True, env=environment, stdin=subprocess.DEVNULL)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), wall, json.loads(done.stdout)["models"]


def main() -> None:
    commands = {"archcli": OURS, "archcli --jobs 1": [*OURS, "--jobs", "1"], "arch": THEIRS}
    runs = [{name: timed(command) for name, command in commands.items()} for _ in range(ROUNDS)]
    best = {name: [min(run[name][i] for run in runs) for i in (0, 1)] for name in commands}
    print("| program | converged | CPU s | of arch's | wall s | of arch's |\n|:--|--:|--:|--:|--:|--:|")
    for name, (cpu, wall) in best.items():
        models = runs[0][name][2]
        print(
            f"| {name} | {sum(model['converged'] for model in models)} of {len(models)} "
            f"| {cpu:.2f} | {cpu / best['arch'][0]:.2f} | {wall:.2f} | {wall / best['arch'][1]:.2f} |"
        )


if __name__ == "__main__":
    main()
