from typing import Any

import archcli
from archcli.cli.options import (
    ESTIMATION,
    FUTURE,
    MANY,
    MODEL,
    OUTPUT,
    SEED,
    SPEC,
    WORKERS,
    output_file,
    repeated,
    takes,
    text,
)
from archcli.cli.shell import Invocation
from archcli.cli.simulate import PATHS

STUDY = {
    "replications": text("--replications -r", "N", "How many times to simulate and refit (default 500)."),
    **{name: PATHS[name] for name in ("nobs", "burn", "start")},
    "level": text("--level", "PERCENT", "The nominal coverage of the intervals (default 95)."),
    "fit_dist": text("--fit-dist", "NAME", "Fit with this distribution instead, such as normal for QML."),
    "hold": repeated("--hold", "NAME", "Keep this parameter at its true value in the fits."),
    "max_iterations": ESTIMATION["max_iterations"],
}
TRUTH = {"set": repeated("--set", "NAME=VALUE", "The true value of a parameter.")}
RUNNING = {**WORKERS, "resume": MANY["resume"]}
FILES = {"estimates": output_file("--estimates", "Write each replication's estimates as CSV.")}


@takes(SPEC, STUDY, SEED, FUTURE, MODEL, TRUTH, RUNNING, FILES, OUTPUT)
def command(**flags: Any) -> int:
    """Simulate a model and refit it many times: bias, RMSE and coverage.

    \b
    Examples:
      archcli montecarlo -s specs/gjr.yaml -n 2000 -r 50
      archcli montecarlo -s specs/gjr.yaml -d t --set nu=6 --fit-dist normal -n 2000 -r 50
    """
    invocation = Invocation(flags, FILES, is_long=True)
    result = archcli.montecarlo(**invocation.given)
    return invocation.deliver(result, estimates=result.write_estimates)
