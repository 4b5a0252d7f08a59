"""The options of one command each."""

from collections.abc import Sequence
from typing import Annotated, Literal, TypedDict

from archcli.options.shared import FORECAST, OUTPUT, SIMULATION, TESTS
from archcli.options.types import DataSource, Loss, Moment, Numbers, Orders, Path, Texts, panel

RANKING = panel("Ranking")
BACKTEST = panel("Backtest")
PROPERTIES = panel("Properties")
STUDY = panel("Study")
SEVERAL = panel("Several series")
SPILLOVER = panel("Spillover")


class FitFiles(TypedDict, total=False):
    save: Annotated[Path, OUTPUT("--save FILE", "Save the fitted model, for use as a spec.")]
    series: Annotated[Path, OUTPUT("--series FILE", "Write the residuals and variances, as CSV or .xlsx.")]
    report: Annotated[
        Path, OUTPUT("--report FILE", "Write one HTML page with the table, checks, pictures and spec.")
    ]


class Splitting(TypedDict, total=False):
    split: Annotated[
        Moment | Sequence[Moment],
        TESTS(
            "--split DATE", "Also fit the parts before and from this date, and test for change. Repeatable."
        ),
    ]


class Systemic(TypedDict, total=False):
    system: Annotated[
        str | int, SEVERAL("--system NAME", "Give the CoVaR and MES of each other series against this one.")
    ]


class FitStudies(Systemic, total=False):
    var: Annotated[Numbers, SEVERAL("--var LIST", "Their tail probabilities, in percent (default 1,5).")]
    hedge: Annotated[
        bool, SEVERAL("--hedge", "Give the hedge ratios of each pair, with their effectiveness.")
    ]


class ArchTests(TypedDict, total=False):
    lags: Annotated[Orders, TESTS("--lags LIST", "The lags to test at, such as 1,5,10 (default 5).")]
    test: Annotated[
        Texts,
        TESTS(
            "--test LIST",
            "lm, f, ljung-box-squared (the usual three), tsay, score, demos-sentana, lee-king, li-mak, "
            "bds or all; or breaks or icss, for breaks in the variance. Repeatable.",
        ),
    ]


class Tail(TypedDict, total=False):
    tail: Annotated[
        float, FORECAST("--tail PERCENT", "The share of the residuals in the tail of evt (default 10).")
    ]


class Forecasting(Tail, Systemic, total=False):
    origin: Annotated[
        Moment, FORECAST("--origin DATE", "Forecast from this date, with the parameters of the whole sample.")
    ]
    level: Annotated[
        float, FORECAST("--level PERCENT", "The coverage of the interval and the bands (default 95).")
    ]
    cumulative: Annotated[
        bool, FORECAST("--cumulative", "Add the mean, VaR and ES of the return summed up to each step.")
    ]
    bands: Annotated[bool, FORECAST("--bands", "Add bands for the volatility.")]
    parameter_uncertainty: Annotated[
        bool, FORECAST("--parameter-uncertainty", "Add bands that allow for estimation error.")
    ]
    annualize: Annotated[
        bool, FORECAST("--annualize", "Give the volatility and its bands at an annual rate.")
    ]
    periods_per_year: Annotated[
        float, FORECAST("--periods-per-year N", "Annualise with this many observations a year.")
    ]


class Simulating(TypedDict, total=False):
    paths: Annotated[int, SIMULATION("--paths N", "How many paths; adds a path column.")]
    shocks: Annotated[
        DataSource,
        SIMULATION("--shocks FILE", "Standardised shocks in place of random ones, one column a series."),
    ]
    continue_: Annotated[bool, SIMULATION("--continue", "Start from the last state of a saved model.")]


class Checks(TypedDict, total=False):
    lags: Annotated[Orders, TESTS("--lags LIST", "The lags to test at, such as 5,20 (default 10).")]
    add: Annotated[
        Texts,
        TESTS(
            "--add TERM",
            "Test an added term: arch, garch, asymmetry, ar, ma, in-mean, mean-x=NAME, variance-x=NAME, "
            "or a held parameter. Repeatable.",
        ),
    ]


class Ranking(TypedDict, total=False):
    criterion: Annotated[
        Literal["aic", "sc", "hq", "mse", "hmse", "hmae", "qlike", "log-squared"],
        RANKING(
            "--criterion NAME",
            "What to rank by: aic (the default), sc or hq; or a loss of the variances: mse, hmse, hmae, "
            "qlike or log-squared.",
        ),
    ]
    top: Annotated[int, RANKING("--top N", "How many models get a column of coefficients.")]
    lr: Annotated[
        bool, RANKING("--lr", "Likelihood ratio tests between nested models, even if there are over six.")
    ]


class Backtest(Tail, total=False):
    window: Annotated[
        int | Literal["moving", "expanding"],
        BACKTEST("--window N", "Observations in each fit (default 1,000, or half of a short sample)."),
    ]
    start: Annotated[
        Moment, BACKTEST("--start DATE", "The date, or observation number, of the first forecast.")
    ]
    expanding: Annotated[bool, BACKTEST("--expanding", "Let the window grow from N rather than move.")]
    refit_every: Annotated[int, BACKTEST("--refit-every N", "Origins from one fit to the next (default 1).")]
    proxy: Annotated[
        str,
        BACKTEST(
            "--proxy NAME",
            "What stands in for the variance: squared-returns (the default), squared-residuals, parkinson, "
            "garman-klass, realized or realized-corrected (from intraday rows, or under --frequency), a "
            "column of variances, squared_COLUMN or implied_COLUMN.",
        ),
    ]
    loss: Annotated[
        Loss,
        BACKTEST(
            "--loss NAME",
            "What the confidence set and SPA compare: qlike (the default) or mse; with --matrices, also "
            "matrix-qlike or frobenius.",
        ),
    ]
    bootstrap: Annotated[
        int, BACKTEST("--bootstrap N", "Resamples for the confidence set and SPA (default 5,000).")
    ]
    intraday: Annotated[
        DataSource, BACKTEST("--intraday FILE", "Intraday rows from which to build the realised variance.")
    ]
    known_ahead: Annotated[
        Texts,
        BACKTEST(
            "--known-ahead NAME", "A regressor whose future values are known at the origin. Repeatable."
        ),
    ]
    horizon: Annotated[int, FORECAST("--horizon N", "Steps from the origin to the target (default 1).")]
    cumulative: Annotated[bool, FORECAST("--cumulative", "Forecast the return summed over the horizon.")]
    matrices: Annotated[
        bool, BACKTEST("--matrices", "Of several series, also keep and judge each covariance matrix.")
    ]


class Implied(TypedDict, total=False):
    lags: Annotated[int, PROPERTIES("--lags N", "How many autocorrelations of squares to give (default 10).")]
    aggregate: Annotated[
        int, PROPERTIES("--aggregate N", "Also describe the sums of N observations, such as 5 for weeks.")
    ]
    stock: Annotated[
        bool, PROPERTIES("--stock", "With --aggregate, take every Nth observation instead of the sums.")
    ]
    shock: Annotated[
        Moment, SEVERAL("--shock DATE", "Add the covariances' responses to the shock of this day.")
    ]
    shock_size: Annotated[
        Numbers,
        SEVERAL(
            "--shock-size LIST", "A standardised shock in its place, one number a series.", by_series=True
        ),
    ]
    horizon: Annotated[int, SEVERAL("--horizon N", "The steps of those responses (default 100).")]


class Study(TypedDict, total=False):
    replications: Annotated[
        int, STUDY("--replications -r N", "How many times to simulate and refit (default 500).")
    ]
    level: Annotated[float, STUDY("--level PERCENT", "The nominal coverage of the intervals (default 95).")]
    fit_dist: Annotated[
        str, STUDY("--fit-dist NAME", "Fit with this distribution instead, such as normal for QML.")
    ]
    hold: Annotated[
        Texts, STUDY("--hold NAME", "Keep this parameter at its true value in the fits. Repeatable.")
    ]


class Spilling(TypedDict, total=False):
    range: Annotated[
        Literal["parkinson", "garman-klass"],
        SPILLOVER(
            "--range NAME",
            "parkinson or garman-klass: use each market's highs and lows. --column then names markets.",
        ),
    ]
    by: Annotated[str, SPILLOVER("--by NAME", "In a long file, the column that names the series.")]
    lags: Annotated[int, SPILLOVER("--lags N", "The order of the VAR (default 4).")]
    horizon: Annotated[int, SPILLOVER("--horizon N", "Steps ahead of the forecast errors (default 10).")]
    method: Annotated[
        Literal["generalized", "cholesky"],
        SPILLOVER("--method NAME", "generalized (the default), or cholesky, for which order matters."),
    ]
    window: Annotated[int, SPILLOVER("--window N", "Also estimate the VAR on each run of N rows.")]
