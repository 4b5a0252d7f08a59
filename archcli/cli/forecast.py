from typing import Any

import archcli
from archcli.cli.options import (
    DATA,
    ESTIMATION,
    FUTURE,
    MANY,
    MODEL,
    OUTPUT,
    PLOT,
    READING,
    SEED,
    WEIGHTS,
    takes,
    text,
)
from archcli.cli.shell import Invocation

FORECAST = {
    "horizon": text("--horizon", "N", "Steps ahead (default 10)."),
    "var": text("--var", "LIST", "Tail probabilities of VaR and ES, in percent (default 1,5)."),
    "level": text("--level", "PERCENT", "The coverage of the interval (default 95)."),
    "paths": text("--paths", "N", "Paths, where a forecast needs simulation (default 50,000)."),
}


@takes(DATA, FORECAST, FUTURE, SEED, MODEL, ESTIMATION, WEIGHTS, MANY, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Forecast the mean, the variance, intervals, VaR and ES.

    With a saved model and no data, it starts where that fit ended.

    \b
    Examples:
      archcli forecast sample_data/sp500.csv -f gjr -d t --horizon 5
      archcli forecast sample_data/fx.csv -c dm --transform log-returns --var 2.5 --format csv
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.forecast(**invocation.given))
