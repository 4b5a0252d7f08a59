from typing import Any

import archcli
from archcli.cli.options import DATA, OUTPUT, PLOT, READING, takes, text
from archcli.cli.shell import Invocation

LAGS = {"lags": text("--lags", "N", "The length of the correlograms (default 12).")}


@takes(DATA, LAGS, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Show how a file was read, and the stylised facts of its series.

    \b
    Example:
      archcli describe sample_data/sp500.csv
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.describe(**invocation.given))
