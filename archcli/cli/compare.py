import math
import os
from typing import Any

import archcli
from archcli.cli.options import (
    DATA,
    ESTIMATION,
    MODEL,
    OUTPUT,
    PLOT,
    READING,
    WORKERS,
    output_file,
    repeated,
    switch,
    takes,
    text,
)
from archcli.cli.progress import progress_bar
from archcli.cli.shell import Invocation
from archcli.cli.writers import writers

CHOICE = {
    "spec": repeated("--spec -s", "FILE", "A YAML spec or a saved model. Flags override it."),
    "criterion": text("--criterion", "NAME", "What to rank by: aic (the default), sc or hq."),
    "top": text("--top", "N", "How many models get a column of coefficients."),
    "lr": switch("--lr", "Likelihood ratio tests between nested models, even if there are over six."),
    "save": output_file("--save", "Save the best model, for use as a spec."),
}


JOBS = {"jobs": text("--jobs -j", "N", "Local processes (default: one for every 6 models, up to the cores).")}
_LISTS = ("family", "dist", "arch", "garch", "asymmetry", "ar", "ma", "in_mean")
_MODELS_A_PROCESS = 6  # fewer do not repay its start


def _jobs(given: dict[str, Any]) -> int:
    models = len(given.get("spec", [None])) * math.prod(given.get(name, "").count(",") + 1 for name in _LISTS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, models // _MODELS_A_PROCESS), 1)


@takes(DATA, CHOICE, MODEL, ESTIMATION, WORKERS, JOBS, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Fit several models on one sample and rank them.

    Give several specs, or comma lists in --family, --dist, --arch, --garch, --asymmetry, --ar, --ma and
    --in-mean. With neither, it tries garch, gjr and egarch with normal and t errors.

    \b
    Examples:
      archcli compare sample_data/sp500.csv -f garch,gjr,egarch -d normal,t --save best.yaml
      archcli compare sample_data/dem_gbp.csv --arch 1,2 --format latex
    """
    invocation = Invocation(flags, ["save"])
    if invocation.given.keys().isdisjoint(WORKERS):
        invocation.given["jobs"] = _jobs(invocation.given)
    with progress_bar("Fitting", invocation.quiet) as progress:
        result = archcli.compare(**invocation.given, progress=progress)
    return invocation.deliver(result, **writers(result, invocation.paths))
