from typing import Any

import archcli
from archcli.cli.forecast import RISK
from archcli.cli.options import (
    DATA,
    ESTIMATION,
    MANY,
    MODEL,
    OUTPUT,
    PLOT,
    READING,
    SEED,
    WEIGHTS,
    output_file,
    repeated,
    switch,
    takes,
    text,
)
from archcli.cli.shell import Invocation, format_of
from archcli.errors import InputError
from archcli.files import replacing

BACKTEST = {
    "spec": repeated("--spec -s", "FILE", "A YAML spec or a saved model. Flags override it."),
    "window": text("--window", "N", "Observations in each fit (default 1,000, or half of a short sample)."),
    "expanding": switch("--expanding", "Let the window grow from N rather than move."),
    "refit_every": text("--refit-every", "N", "Origins from one fit to the next (default 1)."),
    "horizon": text("--horizon", "N", "Steps from the origin to the target (default 1)."),
    "cumulative": switch("--cumulative", "Forecast the return summed over the horizon."),
    **RISK,
    "proxy": text(
        "--proxy",
        "NAME",
        "What stands in for the variance: squared-returns (the default), squared-residuals, parkinson, "
        "garman-klass, realized, a column of variances, squared_COLUMN or implied_COLUMN.",
    ),
    "intraday": text("--intraday", "FILE", "Intraday rows from which to build the realised variance."),
    "known_ahead": repeated(
        "--known-ahead", "NAME", "A regressor whose future values are known at the origin."
    ),
}
MODELS = {
    "family": text("--family -f", "LIST", "Variance equations, such as garch,gjr (default garch)."),
    "dist": text("--dist -d", "LIST", "Distributions of the errors, such as normal,t (default normal)."),
}
FITTING = {name: flag for name, flag in ESTIMATION.items() if name != "covariance"}
FILES = {"summary": output_file("--summary", "Also write the summary; its suffix chooses the format.")}


@takes(DATA, BACKTEST, SEED, MODEL, MODELS, FITTING, WEIGHTS, MANY, FILES, PLOT, OUTPUT, READING)
def command(**flags: Any) -> int:
    """Forecast out of sample from each origin in turn, and test the VaR.

    The table is the summary, the CSV has one row a forecast, and the JSON has both.

    \b
    Examples:
      archcli backtest sample_data/sp500.csv -f garch,gjr -d t --from 2013 --refit-every 50
      archcli backtest sample_data/sp500.csv --from 2014 --proxy parkinson -o rows.csv --summary summary.txt
    """
    if format_of(flags["summary"] or "") == "csv":
        raise InputError(
            "the CSV holds the rows, not the summary. End --summary with .txt, .json, .md or .tex."
        )
    invocation = Invocation(flags, FILES, is_long=True)
    result = archcli.backtest(**invocation.given)

    def write_summary(path: str) -> None:
        with replacing(path) as file:
            result.write(file, format_of(path) or "table")

    return invocation.deliver(result, summary=write_summary)
