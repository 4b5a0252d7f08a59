"""Test outcomes as rows of a table or a CSV."""

from collections.abc import Sequence

from archcli.diagnostics.bds import Bds
from archcli.diagnostics.outcome import Outcome
from archcli.report.blocks import Cell, Section, Table, probability
from archcli.report.machine import Records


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
    rows: list[list[Cell]] = [
        [outcome.lags, excess, error, outcome.statistic, probability(outcome.p_value)]
        for excess, error, outcome in found
    ]
    return Table(["Dimension", "BDS Statistic", "Std. Error", "z-Statistic", "Prob."], [Section(rows)])
