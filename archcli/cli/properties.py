from typing import Any

import archcli
from archcli.cli.options import DATA, ESTIMATION, MODEL, OUTPUT, PLOT, READING, SEED, takes, text
from archcli.cli.shell import Invocation

IMPLIED = {
    "lags": text("--lags", "N", "How many autocorrelations of squares to give (default 10)."),
    "aggregate": text("--aggregate", "N", "Also describe the sums of N observations, such as 5 for weeks."),
}


@takes(DATA, IMPLIED, MODEL, ESTIMATION, SEED, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Show what a model implies: moments, stationarity, aggregation.

    Give data to fit the model on, a saved model, or a value for each parameter.

    \b
    Examples:
      archcli properties --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --aggregate 5
      archcli properties sample_data/sp500.csv -f gjr
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.properties(**invocation.given))
