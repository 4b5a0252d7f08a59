"""Test outcomes and correlograms, as rows of a table or a CSV."""

import math
from collections.abc import Sequence

import numpy as np

from archcli.diagnostics.bds import Bds
from archcli.diagnostics.correlogram import Correlogram
from archcli.diagnostics.outcome import Outcome
from archcli.report.blocks import Cell, Fixed, Table, probability, table
from archcli.report.records import Records, as_objects, from_columns

_HALF, _SHORT_HALF = 7, 5  # characters in a full bar


def outcome_row(label: str, outcome: Outcome) -> list[Cell]:
    df = outcome.df
    shown = "" if df is None else f"({df[0]}, {df[1]})" if isinstance(df, tuple) else df
    return [label, outcome.statistic, shown, probability(outcome.p_value)]


def outcome_records(outcomes: Sequence[Outcome]) -> Records:
    """An F test's second degrees of freedom have a column of their own."""
    rows = [
        [x.name, x.lags, x.statistic, *(x.df if isinstance(x.df, tuple) else (x.df, None)), x.p_value]
        for x in outcomes
    ]
    return ["name", "lags", "statistic", "df", "df2", "p_value"], rows


def bds_table(found: Sequence[Bds]) -> Table:
    rows = [
        [outcome.lags, excess, error, outcome.statistic, probability(outcome.p_value)]
        for excess, error, outcome in found
    ]
    return table(["Dimension", "BDS Statistic", "Std. Error", "z-Statistic", "Prob."], rows)


def _bar(correlation: float, std_error: float, full: float, half: int) -> str:
    """Stars for the size, and a dot at two standard errors."""

    def length(size: float) -> int:
        return min(round(size / full * half), half) if math.isfinite(size) else 0

    empty, stars = (" " * (length(2 * std_error) - 1) + ".").ljust(half), length(abs(correlation))
    filled = "*" * stars + empty[stars:]
    return f"{filled[::-1]}|{empty}" if correlation < 0 else f"{empty[::-1]}|{filled}"


def _columns(found: Correlogram) -> dict[str, np.ndarray]:
    columns = {"ac": found.autocorrelations, "pac": found.partial, "q": found.q, "p_value": found.p_values}
    if found.robust:
        columns |= {"q_robust": found.robust.q, "p_value_robust": found.robust.p_values}
    return columns


def correlogram_table(found: Correlogram, full: float = 1.0) -> Table:
    """`full` is the correlation that fills a bar. Shorter bars make room for the robust test."""
    headings, half = ["Autocorrelation", "Partial Correlation", "", "AC", "PAC", "Q-Stat", "Prob"], _HALF
    if found.robust:
        headings, half = ["Autocorr.", "Partial", *headings[2:], "Robust Q", "Prob"], _SHORT_HALF
    rows = [
        [*(_bar(value, error, full, half) for value in values[:2]), lag, *(Fixed(x, 3) for x in values)]
        for lag, (error, *values) in enumerate(zip(found.std_errors, *_columns(found).values()), 1)
    ]
    return table(headings, rows, 2)


def correlogram_fields(found: Correlogram) -> list[dict]:
    return as_objects(from_columns({"lag": range(1, len(found.q) + 1), **_columns(found)}))
