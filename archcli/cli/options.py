"""Flags that several commands share. Values stay text here; the spec reader checks them."""

from collections.abc import Callable, Mapping
from typing import Any

import click

Flag = Callable[[str], click.Parameter]  # given its keyword
Group = Mapping[str, Flag]


def _option(flags: str, **settings: Any) -> Flag:
    return lambda keyword: click.Option([*flags.split(), keyword], **settings)


def text(flags: str, metavar: str, help: str) -> Flag:
    return _option(
        flags, metavar=metavar, help=help, type=click.Path(readable=False) if metavar == "FILE" else None
    )


def repeated(flags: str, metavar: str, help: str) -> Flag:
    return _option(flags, metavar=metavar, help=f"{help} Repeatable.", multiple=True)


def switch(flags: str, help: str) -> Flag:
    return _option(flags, help=help, is_flag=True)


def output_file(flags: str, help: str) -> Flag:
    return text(flags, "FILE", help)


def positional(keyword: str) -> click.Parameter:
    return click.Argument([keyword], required=False, type=click.Path(readable=False))


SPEC: Group = {"spec": text("--spec -s", "FILE", "A YAML spec or a saved model. Flags override it.")}
DATA: Group = {
    "data": positional,
    **SPEC,
    "column": repeated("--column -c", "NAME", "The series, by name or by position from 1."),
    "transform": text("--transform", "KIND", "auto, none, log-returns, simple-returns or diff."),
    "scale": text("--scale", "NUMBER", "A multiplier: 100 for the two return transforms, else 1."),
    "from_": text("--from", "DATE", "The first date or observation number."),
    "to": text("--to", "DATE", "The last date or observation number."),
}
READING: Group = {
    "date": text("--date", "NAME", "The column of dates, or none."),
    "date_format": text("--date-format", "FORMAT", "How dates are written, such as %d/%m/%Y."),
    "missing": text("--missing", "RULE", "drop (the default) or error, for a gap in the series."),
    "na": repeated("--na", "TEXT", "Another word for a missing value."),
    "delimiter": text("--delimiter", "CHAR", "What separates the columns."),
    "decimal": text("--decimal", "CHAR", "The decimal mark."),
    "encoding": text("--encoding", "NAME", "The text encoding."),
    "skip": text("--skip", "N", "Lines to skip above the table."),
    "no_header": switch("--no-header", "The first row is data."),
    "sheet": text("--sheet", "NAME", "The sheet of a workbook."),
}
MODEL: Group = {
    "family": text("--family -f", "NAME", "The variance equation (default garch); see `archcli models`."),
    "arch": text("--arch", "N", "Lags of the shock."),
    "garch": text("--garch", "N", "Lags of the variance."),
    "asymmetry": text("--asymmetry", "N", "Lags of the asymmetric term."),
    "option": repeated("--option", "KEY=VALUE", "Another key of the family, such as centered=true."),
    "equation": text("--equation", "TEXT", "Your own variance equation, such as 'h = w + a*e(-1)^2'."),
    "dist": text("--dist -d", "NAME", "The distribution of the errors (default normal)."),
    "no_constant": switch("--no-constant", "Leave the constant out of the mean."),
    "ar": text("--ar", "N", "The AR order."),
    "ma": text("--ma", "N", "The MA order."),
    "ar_lags": text("--ar-lags", "LIST", "Chosen AR lags, such as 1,5."),
    "ma_lags": text("--ma-lags", "LIST", "Chosen MA lags."),
    "in_mean": text("--in-mean", "FORM", "std, variance or log-variance."),
    "lebaron": switch("--lebaron", "LeBaron's mean, whose autocorrelation falls as the variance rises."),
    "mean_equation": text("--mean-equation", "TEXT", "Your own mean equation, such as 'y = c + b*y(-1)'."),
    "mean_x": repeated("--mean-x", "NAME", "A regressor in the mean: a column, 'vix(-1)', or a dummy."),
    "variance_x": repeated("--variance-x", "NAME", "One in the variance; add :impulse or :multiplicative."),
    "calendar": text(
        "--calendar", "NAME", "Trading days ahead: weekdays, daily, an exchange, or a file of holidays."
    ),
    "set": repeated("--set", "NAME=VALUE", "Hold a parameter at a value."),
    "presample": text(
        "--presample", "RULE", "backcast (the default), unconditional, benchmark, or a variance."
    ),
    "constraints": text("--constraints", "KIND", "positive (the default), stationary or none."),
    "like": text("--like", "PACKAGE", "Follow the conventions of eviews, arch or gretl."),
}
ESTIMATION: Group = {
    "covariance": text("--covariance", "KIND", "opg (the default), hessian, robust or all."),
    "initial": repeated("--initial", "NAME=VALUE", "A starting value."),
    "max_iterations": text("--max-iterations", "N", "The most Newton steps from one start."),
    "refit": switch("--refit", "Estimate the spec's parameters instead of holding them."),
    "estimation_method": text("--estimation-method", "KIND", "joint or two-step, for a multivariate family."),
}
WEIGHTS: Group = {
    "weights": text("--weights", "LIST", "Portfolio weights, one a column of a multivariate model.")
}
WORKERS: Group = {
    "jobs": text("--jobs -j", "N", "Local processes to share the work (default 1)."),
    "scheduler": text("--scheduler", "ADDRESS", "A Dask scheduler to run the work on."),
}
MANY: Group = {
    "all_columns": switch("--all-columns", "Treat each numeric column as a series of its own."),
    "by": text("--by", "NAME", "Treat the rows of each value of this column as a series."),
    **WORKERS,
    "resume": switch("--resume", "Continue an interrupted run that was writing to --output."),
}
PLOT: Group = {"plot": output_file("--plot", "Draw the result, as .png, .svg or .pdf.")}
FUTURE: Group = {"future": text("--future", "FILE", "Future values of the regressors.")}
SEED: Group = {"seed": text("--seed", "N", "The seed of the random numbers (default 0).")}
OUTPUT: Group = {
    "format": text("--format", "NAME", "table, json, csv, markdown or latex."),
    "output": output_file("--output -o", "Write the result here; its suffix can choose the format."),
    "quiet": switch("--quiet -q", "Keep notes and progress off standard error."),
}


def takes(*groups: Group) -> Callable[[Callable[..., int]], click.Command]:
    """Make a command of `def command(**flags)`, whose docstring is its help."""
    flags = {keyword: flag for group in groups for keyword, flag in group.items()}
    parameters = [flag(keyword) for keyword, flag in flags.items()]
    epilog = "DATA is a file, or - for standard input, which is also read when it is piped." * (
        "data" in flags
    )
    return lambda run: click.Command(None, callback=run, params=parameters, help=run.__doc__, epilog=epilog)
