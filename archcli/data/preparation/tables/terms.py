"""The terms of a series' expression, or of a condition, on every row of a table."""

import numpy as np

from archcli.data.calendars.dummies import (
    CLOSURES,
    calendar_dummy,
    date_term,
    dummy_name,
    event_dummy,
    no_dates,
)
from archcli.data.calendars.timeline import Timeline
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.series import blank_missing_codes
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.preparation.tables.periods import date_columns
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import Regressor


def column_of(term: Regressor, table: Table) -> int | None:
    return None if term.name.startswith("@") else table.find(term.name)


def column_values(term: Regressor, table: Table, position: int, notes: list[str]) -> np.ndarray:
    if term.within and table.dates is not None and date_columns(table) == [position]:
        raise InputError(
            f"{shown(term.name)} holds the dates, which are no numbers. In --where, compare it with a date "
            "written like 2010-01-31; elsewhere use @after(2010-01-31) or @during."
        )
    values = table.numbers(position)
    if term.lag and isinstance(table.columns[position], Carried):
        notes.append(
            f"{shown(term.name)} is carried forward from slower rows, and its lags and changes count the "
            "data's rows, not its own. To have its own, add them to its file."
        )
    return values


def term_values(term: Regressor, table: Table, trend: int, notes: list[str]) -> np.ndarray:
    """Before the lag is taken. `trend` is that of the first row."""
    dates, rows = table.dates, np.arange(len(table))
    if term.is_event:
        return event_dummy(term, rows + 1 + table.offset if dates is None else dates)[0]
    if term.name.startswith("@"):
        return rows + float(trend) if term.name == "@trend" else date_term(term.name, dates)
    if (position := table.find(term.name)) is not None:
        values = column_values(term, table, position, notes)
        notes += blank_missing_codes(values, term.name)
        return values
    if (dummy := dummy_name(term)) and dummy not in CLOSURES:
        if dates is None:
            raise no_dates(dummy)
        return calendar_dummy(dummy, np.concatenate((dates[:1], dates, dates[-1:])), Timeline()) * 1.0
    names = [shown(name)[1:-1] for name in table.names]
    hint = suggest(term.name, names, f"Use one of: {abridged(names, most=20)}.")
    raise InputError(
        f"{table.origin} has no column {shown(term.name)}, which {shown(term.within)} needs. {hint}"
    )
