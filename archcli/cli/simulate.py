from typing import Any

import archcli
from archcli.cli.options import FUTURE, MODEL, OUTPUT, SEED, SPEC, switch, takes, text
from archcli.cli.shell import Invocation

PATHS = {
    "nobs": text("--nobs -n", "N", "Steps in a path (default 1,000)."),
    "paths": text("--paths", "N", "How many paths; adds a path column."),
    "burn": text("--burn", "N", "Steps to discard first (default 500 from the long-run level, else 0)."),
    "shocks": text("--shocks", "FILE", "Standardised shocks to use in place of random ones."),
    "start": text("--start", "DATE", "The first date; adds a date column."),
    "continue_": switch("--continue", "Start from the last state of a saved model."),
}


@takes(SPEC, PATHS, SEED, FUTURE, MODEL, OUTPUT)
def command(**flags: Any) -> int:
    """Draw paths from a model whose parameters are all given.

    \b
    Examples:
      archcli simulate -s specs/gjr.yaml -n 20000 --seed 1 | archcli fit -f gjr
      archcli simulate -f arch --no-constant --set omega=1 --set alpha1=0.5 -n 5
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.simulate(**invocation.given))
