"""The commands. Each lists its groups of options, in the order of its help, and calls the library."""

import math
import os
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypedDict, Unpack

import typer

import archcli
from archcli.cli.shell import run
from archcli.options import shared
from archcli.options.own import (
    ArchTests,
    Backtest,
    Checks,
    FitFiles,
    FitStudies,
    Forecasting,
    Implied,
    Ranking,
    Simulating,
    Spilling,
    Splitting,
    Study,
)
from archcli.options.pricing import Pricing
from archcli.options.shared import (
    ESTIMATION,
    FORECAST,
    MANY,
    MODEL,
    OUTPUT,
    SIMULATION,
    TESTS,
    Estimation,
    Future,
    Iterations,
    Later,
    Length,
    Model,
    Plot,
    Reading,
    ResidualTests,
    Restrictions,
    Risk,
    Search,
    Seed,
    Steps,
    Workers,
)
from archcli.options.types import Flag, Named, Orders, Path, Presample, Texts

_MODELS_A_PROCESS = 6  # fewer do not repay its start


class Data(shared.Data, total=False):
    data: Annotated[
        str, Flag(None, "DATA", "A file, or - for standard input, which is also read when piped.")
    ]


class Spec(TypedDict, total=False):
    spec: Annotated[Path, MODEL("--spec -s FILE", "A YAML spec or a saved model. Flags override it.")]


class Specs(TypedDict, total=False):
    spec: Annotated[
        Texts, MODEL("--spec -s FILE", "A YAML spec or a saved model. Flags override it. Repeatable.")
    ]


class Models(Model, total=False):
    family: Annotated[Texts, MODEL("--family -f LIST", "Variance equations, such as garch,gjr.")]
    dist: Annotated[Texts, MODEL("--dist -d LIST", "Distributions of the errors, such as normal,t.")]


class TrueModel(Model, total=False):
    set: Annotated[Named, MODEL("--set NAME=VALUE", "The true value of a parameter. Repeatable.")]


class LongRun(Workers, total=False):
    resume: Annotated[bool, MANY("--resume", "Continue an interrupted run that was writing to --output.")]


class Many(LongRun, shared.Many):
    pass


class Output(shared.Output, total=False):
    quiet: Annotated[bool, OUTPUT("--quiet -q", "Keep notes and progress off standard error.")]


class Fit(
    Data,
    Later,
    Spec,
    Model,
    Estimation,
    Restrictions,
    Splitting,
    FitStudies,
    Many,
    Output,
    Plot,
    Reading,
    FitFiles,
):
    pass


def fit(**options: Unpack[Fit]) -> int:
    """Estimate a model and print the EViews table.

    Examples:
      archcli fit sample_data/dem_gbp.csv
      archcli fit sample_data/sp500.csv -f gjr -d t --ar 1 --save model.yaml
      archcli fit sample_data/dem_gbp.csv --wald "alpha1 + beta1 = 1"
      archcli fit sample_data/dem_gbp.csv --equation 'h = w + a*e(-1)^2' --initial w=0.1 --initial a=0.3
      archcli fit sample_data/dem_gbp.csv --mean-equation 'y = c + b*y(-1)' --initial c=0 --initial b=0
    """
    # The CSV holds the parameters; the table of a split holds only what its parts share.
    formats = ("table", "csv", "markdown", "latex", "html", "xlsx", "docx") if options["split"] else ("csv",)
    return run(archcli.fit, options, unshown=dict.fromkeys(formats, ["hedge", "system", "var"]))


class TestArch(
    Data, Later, ArchTests, ResidualTests, Spec, Model, Estimation, Seed, Many, Output, Plot, Reading
):
    pass


def test_arch(**options: Unpack[TestArch]) -> int:
    """Test for ARCH effects.

    It tests the residuals of the mean equation or, given a variance model, the standardised residuals.

    Examples:
      archcli test-arch sample_data/dem_gbp.csv --lags 1,5
      archcli test-arch sample_data/dem_gbp.csv --test lee-king,bds
      archcli test-arch sample_data/sp500.csv -f gjr -d t
    """
    return run(archcli.test_arch, options)


class Horizon(TypedDict, total=False):
    horizon: Annotated[int, FORECAST("--horizon N", "Steps ahead (default 10).")]


class Forecast(
    Data,
    Later,
    Horizon,
    Forecasting,
    Spec,
    Model,
    Risk,
    Future,
    Estimation,
    Seed,
    Many,
    Output,
    Plot,
    Reading,
    total=False,
):
    all_steps: Annotated[
        bool, MANY("--all-steps", "With many series, give a row for every step, not just the last.")
    ]


def forecast(**options: Unpack[Forecast]) -> int:
    """Forecast the mean, the variance, intervals, VaR and ES.

    With a saved model and no data, it starts where that fit ended.

    Examples:
      archcli forecast sample_data/sp500.csv -f gjr -d t --horizon 5
      archcli forecast sample_data/sp500.csv --method bootstrap --cumulative --bands --annualize
      archcli forecast sample_data/fx.csv -c dm --transform log-returns --var 2.5 --format csv
    """
    return run(archcli.forecast, options)


class Simulate(Length, Steps, Seed, Spec, TrueModel, Future, Output, Plot, Simulating, total=False):
    presample: Annotated[
        Presample,
        SIMULATION("--presample NUMBER", "Start at this variance (default: the long-run level)."),
    ]


def simulate(**options: Unpack[Simulate]) -> int:
    """Draw paths from a model whose parameters are all given.

    Examples:
      archcli simulate -s specs/gjr.yaml -n 20000 --seed 1 | archcli fit -f gjr
      archcli simulate -f arch --no-constant --set omega=1 --set alpha1=0.5 -n 5
    """
    return run(archcli.simulate, options)


class Describe(Data, Spec, Output, Plot, Reading, total=False):
    lags: Annotated[int, OUTPUT("--lags N", "The length of the correlograms (default 12).")]
    all_columns: Annotated[bool, MANY("--all-columns", "Describe every numeric column, side by side.")]
    by: Annotated[str, MANY("--by NAME", "Treat the rows of each value of this column as a series.")]


def describe(**options: Unpack[Describe]) -> int:
    """Show how a file was read, and the stylised facts of its series.

    Several columns stand side by side, with their correlations.

    Examples:
      archcli describe sample_data/sp500.csv
      archcli describe sample_data/fx.csv -c dm -c bp -c sf --transform log-returns
    """
    unshown = dict.fromkeys(("table", "json", "csv") if options["by"] else ("csv",), ["lags"])
    return run(archcli.describe, options, unshown=unshown)


class UnitRootTests(TypedDict, total=False):
    test: Annotated[Texts, TESTS("--test LIST", "adf, pp, kpss, dfgls or all (the default). Repeatable.")]
    trend: Annotated[
        Literal["none", "constant", "linear"],
        TESTS("--trend KIND", "none, constant (the default), or linear for a constant and a trend."),
    ]
    lags: Annotated[
        int,
        TESTS(
            "--lags N",
            "The lags of adf and dfgls (default: by SC), and the bandwidth of pp and kpss "
            "(default: Newey-West).",
        ),
    ]


class UnitRoot(Data, UnitRootTests, Spec, Many, Output, Reading):
    pass


def unit_root(**options: Unpack[UnitRoot]) -> int:
    """Test for a unit root: ADF, Phillips-Perron, KPSS and DF-GLS.

    As in every command, a column named like a price becomes returns. --transform none tests its level.

    Examples:
      archcli unit-root sample_data/sp500.csv --transform none --trend linear
      archcli unit-root sample_data/fx.csv -c dm --transform log-returns --test adf,kpss --lags 4
    """
    return run(archcli.unit_root, options)


class Diagnose(
    Data, Later, Checks, Restrictions, ResidualTests, Spec, Model, Estimation, Seed, Output, Plot, Reading
):
    pass


def diagnose(**options: Unpack[Diagnose]) -> int:
    """Check a fitted model, and say what to try next.

    Examples:
      archcli diagnose sample_data/sp500.csv -f gjr -d t
      archcli diagnose sample_data/dem_gbp.csv --add arch --bootstrap 49
    """
    return run(archcli.diagnose, options, progress="Bootstrap" if options["bootstrap"] else None)


def _jobs(given: Mapping[str, Any]) -> int:
    models = len(given["spec"] or [None]) * math.prod(
        (given.get(name) or "").count(",") + 1 for name in shared.GRID
    )
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, models // _MODELS_A_PROCESS), 1)


class Compare(Data, Ranking, Specs, Models, Estimation, Workers, Output, Plot, Reading, total=False):
    arch: Annotated[Orders, MODEL("--arch LIST", "Lags of the shock, such as 1,2.")]
    garch: Annotated[Orders, MODEL("--garch LIST", "Lags of the variance.")]
    asymmetry: Annotated[Orders, MODEL("--asymmetry LIST", "Lags of the asymmetric term.")]
    ar: Annotated[Orders, MODEL("--ar LIST", "AR orders.")]
    ma: Annotated[Orders, MODEL("--ma LIST", "MA orders.")]
    in_mean: Annotated[Texts, MODEL("--in-mean LIST", "Of none, std, variance and log-variance.")]
    estimation_method: Annotated[
        Literal["joint", "two-step"],
        ESTIMATION("--estimation-method LIST", "Of joint and two-step."),
    ]
    jobs: Annotated[
        int, MANY("--jobs -j N", "Local processes (default: one for every 6 models, up to the cores).")
    ]
    save: Annotated[Path, OUTPUT("--save FILE", "Save the best model, for use as a spec.")]
    series: Annotated[Path, OUTPUT("--series FILE", "Write each model's variances, as CSV or .xlsx.")]


def compare(**options: Unpack[Compare]) -> int:
    """Fit several models on one sample and rank them.

    Give several specs, or comma lists in --family, --dist, --arch, --garch, --asymmetry, --ar, --ma and
    --in-mean. With neither, it tries garch, gjr and egarch with normal and t errors.

    Examples:
      archcli compare sample_data/sp500.csv -f garch,gjr,egarch -d normal,t --save best.yaml
      archcli compare sample_data/dem_gbp.csv --arch 1,2 --format latex
    """
    if options["jobs"] is None and options["scheduler"] is None:
        options["jobs"] = _jobs(options)
    unshown = {"csv": ["top", "lr", "covariance"], "json": ["top"]}
    return run(archcli.compare, options, progress="Fitting", unshown=unshown)


class Backtesting(
    Data, Backtest, Specs, Models, Risk, Search, Seed, Many, Output, Plot, Reading, total=False
):
    summary: Annotated[
        Path, OUTPUT("--summary FILE", "Also write the summary; its suffix chooses the format.")
    ]


def backtest(**options: Unpack[Backtesting]) -> int:
    """Forecast out of sample from each origin in turn, and test the VaR.

    The table is the summary, the CSV has one row a forecast, and the JSON has both. The default model is
    garch with normal errors.

    Examples:
      archcli backtest sample_data/sp500.csv -f garch,gjr -d t --from 2013 --refit-every 50
      archcli backtest sample_data/sp500.csv --from 2014 --proxy parkinson -o rows.csv --summary summary.txt
    """
    unshown = {} if options["all_columns"] or options["by"] else {"csv": ["loss", "bootstrap"]}
    return run(archcli.backtest, options, is_long=True, unshown=unshown)


class Properties(Data, Later, Implied, Spec, Model, Estimation, Seed, Output, Plot, Reading):
    pass


def properties(**options: Unpack[Properties]) -> int:
    """Show what a model implies: moments, stationarity, aggregation.

    Give data to fit the model on, a saved model, or a value for each parameter.

    Examples:
      archcli properties --set omega=0.05 --set alpha1=0.1 --set beta1=0.85 --aggregate 5
      archcli properties sample_data/sp500.csv -f gjr
    """
    return run(archcli.properties, options, needs_data=False)


class Option(Data, Later, Pricing, Spec, Model, Future, Estimation, Seed, Output, Plot, Reading):
    pass


def option(**options: Unpack[Option]) -> int:
    """Price European options by risk-neutral simulation, beside Black-Scholes.

    It starts where the data or a saved fit end. Without either, give a value for each parameter.

    Examples:
      archcli option sample_data/sp500.csv -f gjr --rate 2.4 --dividend 2 --strike 2400,2500,2600
      archcli option sample_data/dem_gbp.csv --returns percent --periods-per-year 252 --plot smile.png
    """
    return run(archcli.option, options)


class Volatility(Model, total=False):
    family: Annotated[
        Texts, MODEL("--family -f NAME", "Fit this model, of one series or several, and use its variances.")
    ]


class Spillover(Data, Later, Spilling, Spec, Volatility, Search, Output, Plot, Reading):
    pass


def spillover(**options: Unpack[Spillover]) -> int:
    """Measure how much volatility passes between series (Diebold and Yilmaz).

    The columns are used as they are, all of them without --column. With --range or a model, the series are
    the log variances that it gives.

    Examples:
      archcli spillover sample_data/sp500.csv --with sample_data/nasdaq.csv --range parkinson
      archcli spillover sample_data/fx.csv --transform log-returns -f garch --window 200 --plot index.png
    """
    return run(archcli.spillover, options)


class MonteCarlo(
    Study, Length, Steps, Seed, Spec, TrueModel, Future, Iterations, LongRun, Output, total=False
):
    estimates: Annotated[Path, OUTPUT("--estimates FILE", "Write each replication's estimates as CSV.")]


def montecarlo(**options: Unpack[MonteCarlo]) -> int:
    """Simulate a model and refit it many times: bias, RMSE and coverage.

    Examples:
      archcli montecarlo -s specs/gjr.yaml -n 2000 -r 50
      archcli montecarlo -s specs/gjr.yaml -d t --set nu=6 --fit-dist normal -n 2000 -r 50
    """
    return run(archcli.montecarlo, options, is_long=True)


class Catalogue(Output, total=False):
    family: Annotated[str, Flag(None, "FAMILY", "The family whose spec to print.")]


def models(**options: Unpack[Catalogue]) -> int:
    """List the models, or print a spec to start from.

    Examples:
      archcli models
      archcli models gjr -o my_model.yaml
    """
    if options["family"]:  # a spec, whatever the suffix of --output
        options["format"] = options["format"] or "table"
    return run(archcli.models, options)


class Examples(TypedDict):
    folder: Annotated[str, Flag(None, "DIR", "The folder to copy into.")]


def examples(**options: Unpack[Examples]) -> int:
    """Copy the sample data and the example specs into a folder.

    Examples:
      archcli examples demo
    """
    folder = options["folder"]
    copies, sample = archcli.examples(folder), os.path.join(folder, "sample_data", "sp500.csv")
    typer.echo(f"Copied {len(copies)} files. Try: archcli fit {os.path.normpath(sample)}")
    return 0
