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
    switch,
    takes,
    text,
)
from archcli.cli.shell import Invocation

RISK = {
    "var": text("--var", "LIST", "Tail probabilities of VaR and ES, in percent (default 1,5)."),
    "method": text(
        "--method", "NAME", "auto (the default), analytic, simulation, bootstrap or cornish-fisher."
    ),
    "paths": text("--paths", "N", "Paths, where a forecast needs simulation (default 50,000)."),
}
FORECAST = {
    "horizon": text("--horizon", "N", "Steps ahead (default 10)."),
    "origin": text("--origin", "DATE", "Forecast from this date, with the parameters of the whole sample."),
    "level": text("--level", "PERCENT", "The coverage of the interval and the bands (default 95)."),
    **RISK,
    "cumulative": switch("--cumulative", "Add the mean, VaR and ES of the return summed up to each step."),
    "bands": switch("--bands", "Add bands for the volatility."),
    "parameter_uncertainty": switch("--parameter-uncertainty", "Add bands that allow for estimation error."),
    "annualize": switch("--annualize", "Give the volatility and its bands at an annual rate."),
    "periods_per_year": text("--periods-per-year", "N", "Annualise with this many observations a year."),
    "all_steps": switch("--all-steps", "With many series, give a row for every step, not just the last."),
}


@takes(DATA, FORECAST, FUTURE, SEED, MODEL, ESTIMATION, WEIGHTS, MANY, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Forecast the mean, the variance, intervals, VaR and ES.

    With a saved model and no data, it starts where that fit ended.

    \b
    Examples:
      archcli forecast sample_data/sp500.csv -f gjr -d t --horizon 5
      archcli forecast sample_data/sp500.csv --method bootstrap --cumulative --bands --annualize
      archcli forecast sample_data/fx.csv -c dm --transform log-returns --var 2.5 --format csv
    """
    invocation = Invocation(flags)
    return invocation.deliver(archcli.forecast(**invocation.given))
