from typing import Any

import archcli
from archcli.cli.inference import BDS, BOOTSTRAP, RESTRICTIONS
from archcli.cli.options import DATA, ESTIMATION, MODEL, OUTPUT, PLOT, READING, repeated, takes, text
from archcli.cli.progress import progress_bar
from archcli.cli.shell import Invocation

CHECKS = {
    "lags": text("--lags", "LIST", "The lags to test at, such as 5,20 (default 10)."),
    "add": repeated(
        "--add",
        "TERM",
        "Test an added term: arch, garch, asymmetry, ar, ma, in-mean, mean-x=NAME, variance-x=NAME, "
        "or a held parameter.",
    ),
}


@takes(DATA, CHECKS, RESTRICTIONS, BDS, BOOTSTRAP, MODEL, ESTIMATION, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Check a fitted model, and say what to try next.

    \b
    Examples:
      archcli diagnose sample_data/sp500.csv -f gjr -d t
      archcli diagnose sample_data/dem_gbp.csv --add arch --bootstrap 49
    """
    invocation = Invocation(flags)
    if "bootstrap" not in invocation.given:
        return invocation.deliver(archcli.diagnose(**invocation.given))
    with progress_bar("Bootstrap", invocation.quiet) as progress:
        result = archcli.diagnose(**invocation.given, progress=progress)
    return invocation.deliver(result)
