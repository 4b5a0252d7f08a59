"""The options that several commands share. One with a sentence in place of a flag is for Python only."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from archcli.options.types import (
    Columns,
    DataSource,
    Method,
    Moment,
    Named,
    Numbers,
    Orders,
    Path,
    Presample,
    Regressors,
    Texts,
    panel,
)

DATA = panel("Data")
MODEL = panel("Model")
ESTIMATION = panel("Estimation")
TESTS = panel("Tests")
FORECAST = panel("Forecast")
SIMULATION = panel("Simulation")
MANY = panel("Many fits")
OUTPUT = panel("Output")
READING = panel("Reading the file")

# In `compare`, each of these may be a list.
GRID = (
    "family",
    "dist",
    "distribution",
    "arch",
    "garch",
    "asymmetry",
    "ar",
    "ma",
    "in_mean",
    "estimation_method",
)


class Data(TypedDict, total=False):
    column: Annotated[
        Columns,
        DATA(
            "--column -c NAME",
            "The series: a name, a position from 1, or an expression, as 'r - rf'. Repeatable.",
        ),
    ]
    columns: Annotated[Columns, "Another name for `column`."]
    transform: Annotated[
        Literal["auto", "none", "log-returns", "simple-returns", "diff"],
        DATA("--transform KIND", "auto, none, log-returns, simple-returns or diff."),
    ]
    scale: Annotated[
        float, DATA("--scale NUMBER", "A multiplier: 100 for the two return transforms, else 1.")
    ]
    from_: Annotated[Moment, DATA("--from DATE", "The first date or observation number.")]
    to: Annotated[Moment, DATA("--to DATE", "The last date or observation number.")]
    where: Annotated[
        Texts, DATA("--where CONDITION", """The rows to keep, such as 'ticker == "AAPL"'. Repeatable.""")
    ]
    duplicates: Annotated[
        Literal["error", "first", "last", "mean"],
        DATA("--duplicates RULE", "error (the default), first, last or mean, for rows of one date."),
    ]
    with_: Annotated[DataSource, DATA("--with FILE", "More columns, matched by date. Repeatable.")]
    whole_periods: Annotated[
        bool, DATA("--whole-periods", "In a join, a date that starts a week or a month stands for all of it.")
    ]
    frequency: Annotated[
        Literal["daily", "weekly", "monthly", "quarterly", "annual", "none"],
        DATA("--frequency NAME", "Convert the rows to daily, weekly, monthly, quarterly or annual ones."),
    ]
    convert: Annotated[
        Mapping[str, str] | Texts,
        DATA(
            "--convert NAME=METHOD",
            "A column's value for a period: last, first, sum, mean, max or min. Repeatable.",
        ),
    ]


class Later(TypedDict, total=False):
    continue_: Annotated[
        bool, DATA("--continue", "The rows follow on from a saved model's sample, though no dates show it.")
    ]


class Reading(TypedDict, total=False):
    date: Annotated[str, READING("--date NAME", "The column of dates, several as y,m,d, or none.")]
    date_format: Annotated[str, READING("--date-format FORMAT", "How dates are written, such as %d/%m/%Y.")]
    missing: Annotated[
        Literal["drop", "error"],
        READING("--missing RULE", "drop (the default) or error, for a gap in the series."),
    ]
    na: Annotated[Texts, READING("--na TEXT", "Another word for a missing value. Repeatable.")]
    delimiter: Annotated[str, READING("--delimiter CHAR", "What separates the columns.")]
    decimal: Annotated[str, READING("--decimal CHAR", "The decimal mark.")]
    encoding: Annotated[str, READING("--encoding NAME", "The text encoding.")]
    skip: Annotated[int, READING("--skip N", "Lines to skip above the table.")]
    header: Annotated[bool, "Whether the first row holds the names."]
    no_header: Annotated[bool, READING("--no-header", "The first row is data.")]
    sheet: Annotated[
        str | int, READING("--sheet NAME", "The sheet of a workbook, the page of a workfile, or an R object.")
    ]


class Model(TypedDict, total=False):
    family: Annotated[
        Texts, MODEL("--family -f NAME", "The variance equation (default garch); see `archcli models`.")
    ]
    arch: Annotated[Orders, MODEL("--arch N", "Lags of the shock.")]
    garch: Annotated[Orders, MODEL("--garch N", "Lags of the variance.")]
    asymmetry: Annotated[Orders, MODEL("--asymmetry N", "Lags of the asymmetric term.")]
    option: Annotated[
        Mapping[str, Any] | Texts,
        MODEL("--option KEY=VALUE", "Another key of the family, such as centered=true. Repeatable."),
    ]
    equation: Annotated[
        str, MODEL("--equation TEXT", "Your own variance equation; `archcli fit -h` has an example.")
    ]
    realized: Annotated[
        str,
        MODEL(
            "--realized NAME",
            "For har and realized-garch: a column or expression of realised variances, parkinson, "
            "garman-klass or realized-corrected. By default it is built from intraday rows, or from the rows "
            "that --frequency converts.",
        ),
    ]
    quarticity: Annotated[str, MODEL("--quarticity NAME", "For har: the realised quarticity, to fit HARQ.")]
    midas: Annotated[
        str, MODEL("--midas NAME", "For garch-midas: the slow variable (default: the realised variance).")
    ]
    dist: Annotated[
        Texts, MODEL("--dist -d NAME", "The distribution of the errors (default normal; t for gas).")
    ]
    distribution: Annotated[Texts, "Another name for `dist`."]
    constant: Annotated[bool, "Whether the mean has a constant."]
    no_constant: Annotated[bool, MODEL("--no-constant", "Leave the constant out of the mean.")]
    ar: Annotated[Orders, MODEL("--ar N", "The AR order.")]
    ma: Annotated[Orders, MODEL("--ma N", "The MA order.")]
    ar_lags: Annotated[Orders, MODEL("--ar-lags LIST", "Chosen AR lags, such as 1,5.")]
    ma_lags: Annotated[Orders, MODEL("--ma-lags LIST", "Chosen MA lags.")]
    fractional: Annotated[bool, MODEL("--fractional", "Add a fractional difference, for an ARFIMA mean.")]
    in_mean: Annotated[
        Texts, MODEL("--in-mean FORM", "std, variance, log-variance or, for several series, covariance.")
    ]
    weights: Annotated[
        Numbers,
        MODEL("--weights LIST", "The portfolio of --in-mean covariance (default equal).", by_series=True),
    ]
    lebaron: Annotated[
        bool, MODEL("--lebaron", "LeBaron's mean, whose autocorrelation falls as the variance rises.")
    ]
    mean_equation: Annotated[
        str, MODEL("--mean-equation TEXT", "Your own mean equation; `archcli fit -h` has an example.")
    ]
    mean_x: Annotated[
        Regressors,
        MODEL(
            "--mean-x NAME",
            "A regressor in the mean: a column, a dummy, or such as 'log(vix(-1))'. Repeatable.",
        ),
    ]
    variance_x: Annotated[
        Regressors,
        MODEL("--variance-x NAME", "One in the variance; add :impulse or :multiplicative. Repeatable."),
    ]
    calendar: Annotated[
        Path | Mapping[str, str],
        MODEL("--calendar NAME", "Trading days ahead: weekdays, daily, an exchange, or a file of holidays."),
    ]
    set: Annotated[Named, MODEL("--set NAME=VALUE", "Hold a parameter at a value. Repeatable.")]
    parameters: Annotated[Named, "Another name for `set`."]
    presample: Annotated[
        Presample,
        ESTIMATION(
            "--presample RULE", "backcast (the default), unconditional, benchmark, stationary, or a variance."
        ),
    ]
    constraints: Annotated[
        Literal["positive", "stationary", "none"],
        ESTIMATION("--constraints KIND", "positive (the default), stationary or none."),
    ]
    like: Annotated[
        Literal["eviews", "arch", "gretl", "rugarch"],
        ESTIMATION("--like PACKAGE", "Follow the conventions of eviews, arch, gretl or rugarch."),
    ]


class Future(TypedDict, total=False):
    future: Annotated[DataSource, MODEL("--future FILE", "Future values of the regressors.")]


class Iterations(TypedDict, total=False):
    max_iterations: Annotated[int, ESTIMATION("--max-iterations N", "The most Newton steps from one start.")]


class Search(Iterations, total=False):
    initial: Annotated[Named, ESTIMATION("--initial NAME=VALUE", "A starting value. Repeatable.")]
    bounds: Annotated[Mapping[str, Sequence[float | None]], "The lower and upper limit of named parameters."]
    refit: Annotated[bool, ESTIMATION("--refit", "Estimate the spec's parameters instead of holding them.")]
    estimation_method: Annotated[
        Literal["joint", "two-step"],
        ESTIMATION(
            "--estimation-method KIND",
            "joint or two-step: least squares first for one series, margins or portfolios first for several.",
        ),
    ]


class Estimation(Search, total=False):
    covariance: Annotated[
        Literal["opg", "hessian", "robust", "bw", "information", "hac", "all"],
        ESTIMATION(
            "--covariance KIND",
            "opg (the default), hessian, robust, bw, information, hac, or all for the first three.",
        ),
    ]


class Restrictions(TypedDict, total=False):
    wald: Annotated[
        Texts,
        TESTS(
            "--wald EQUATIONS", "A Wald test, such as 'alpha1 + beta1 = 1'; commas join several. Repeatable."
        ),
    ]
    lr: Annotated[
        Texts,
        TESTS("--lr NAME=VALUE", "A likelihood ratio test of held values; commas join several. Repeatable."),
    ]


class ResidualTests(TypedDict, total=False):
    dimension: Annotated[int, TESTS("--dimension N", "The longest history in the BDS test (default 5).")]
    distance: Annotated[
        float, TESTS("--distance NUMBER", "What BDS counts as close, in standard deviations (default 1.5).")
    ]
    bootstrap: Annotated[
        int, TESTS("--bootstrap N", "Simulate the p-values from N refitted samples, such as 499.")
    ]


class Risk(TypedDict, total=False):
    var: Annotated[
        Numbers, FORECAST("--var LIST", "Tail probabilities of VaR and ES, in percent (default 1,5).")
    ]
    method: Annotated[
        Method,
        FORECAST(
            "--method NAME", "auto (the default), analytic, simulation, bootstrap, cornish-fisher or evt."
        ),
    ]
    paths: Annotated[int, FORECAST("--paths N", "Paths, where a forecast needs simulation (default 50,000).")]
    weights: Annotated[
        Numbers,
        FORECAST(
            "--weights LIST", "Portfolio weights, one a column of a multivariate model.", by_series=True
        ),
    ]


class Length(TypedDict, total=False):
    nobs: Annotated[int, SIMULATION("--nobs -n N", "Steps in a path (default 1,000).")]


class Steps(TypedDict, total=False):
    burn: Annotated[
        int, SIMULATION("--burn N", "Steps to discard first (default 500 from the long-run level, else 0).")
    ]
    start: Annotated[Moment, SIMULATION("--start DATE", "The first date; adds a date column.")]


class Seed(TypedDict, total=False):
    seed: Annotated[int, SIMULATION("--seed N", "The seed of the random numbers (default 0).")]


class Workers(TypedDict, total=False):
    jobs: Annotated[int, MANY("--jobs -j N", "Local processes to share the work (default 1).")]
    scheduler: Annotated[str, MANY("--scheduler ADDRESS", "A Dask scheduler to run the work on.")]


class Many(Workers, total=False):
    all_columns: Annotated[bool, MANY("--all-columns", "Treat each numeric column as a series of its own.")]
    by: Annotated[str, MANY("--by NAME", "Treat the rows of each value of this column as a series.")]


class Output(TypedDict, total=False):
    format: Annotated[
        Literal["table", "json", "csv", "markdown", "latex", "html", "xlsx", "docx"],
        OUTPUT("--format NAME", "table, json, csv, markdown, latex, html, xlsx or docx."),
    ]
    output: Annotated[
        Path, OUTPUT("--output -o FILE", "Write the result here; its suffix can choose the format.")
    ]


class Plot(TypedDict, total=False):
    plot: Annotated[Path, OUTPUT("--plot FILE", "Draw the result, as .png, .svg or .pdf.")]
