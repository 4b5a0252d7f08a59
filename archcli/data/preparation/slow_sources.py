"""Which columns a slow variable comes from, and which period each row lies in."""

import numpy as np

from archcli.data.calendars.timeline import period_numbers
from archcli.data.columns import RealizedSums, as_shown
from archcli.data.expressions import terms_of, tree_of
from archcli.data.phrases import shown
from archcli.data.preparation.realized import is_realized, realized_column
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.preparation.tables.terms import column_of, term_values
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import Regressor

USUAL_LAGS = {"quarter": 12, "month": 36, "week": 52}


def period_name(text: str) -> str:
    """Empty for `auto`. Any but a week, a month or a quarter is a column of labels."""
    word = text.strip().lower()
    return "" if word == "auto" else next((x for x in USUAL_LAGS if word in (x, f"{x}ly", f"{x}s")), text)


def slow_terms(text: str, table: Table) -> list[Regressor]:
    if tree := tree_of(Regressor(text), table, is_realized):
        return list(terms_of(tree, text).values())
    if not is_realized(text):
        table.position(text, "--midas")  # or its error
    return [Regressor(text)]


def _position(term: Regressor, table: Table) -> int | None:
    if is_realized(term.name):
        position = realized_column(table)  # one that was built for a proxy must not change the model
        return None if position is None or isinstance(table.columns[position], RealizedSums) else position
    return column_of(term, table) if term.within else table.position(term.name)


def sums_squares(term: Regressor, table: Table) -> bool:
    """Whether it is the realised variance, to be built from the series."""
    return is_realized(term.name) and _position(term, table) is None


def needs_series(text: str, table: Table) -> bool:
    return any(sums_squares(term, table) for term in slow_terms(text, table))


def slow_columns(regressor: Regressor, table: Table) -> list[int]:
    """Those of a slow variable, and of any labels of its periods."""
    found = [_position(term, table) for term in slow_terms(regressor.name, table)]
    found.append(None if regressor.period in USUAL_LAGS else table.find(regressor.period))
    return [position for position in found if position is not None]


def file_period(column: Carried) -> str:
    return period_name(column.spacing.frequency)


def carried_column(term: Regressor, table: Table) -> Carried | None:
    """If it is from a file of weeks, months or quarters, which may reach further back than the data."""
    column = None if (position := _position(term, table)) is None else table.columns[position]
    return column if isinstance(column, Carried) and file_period(column) in USUAL_LAGS else None


def on_rows(term: Regressor, table: Table, notes: list[str]) -> np.ndarray:
    position = _position(term, table)
    plain = term if position is None else term._replace(name=table.name(position), lag=0)
    return term_values(plain, table, 0, notes)


def period_labels(table: Table, period: str) -> np.ndarray:
    if (position := table.find(period)) is None:
        hint = suggest(period, [*USUAL_LAGS, *table.names], "Use week, month, quarter or a column of labels.")
        raise InputError(f"the period {shown(period)} is no column of {table.origin}. {hint}")
    if not (filled := table.is_filled(position)).all():
        raise InputError(
            f"{table.origin}, {table.where(int(filled.argmin()))}: {shown(period)} names each row's period, "
            "and is empty here. Fill it in."
        )
    return as_shown(table.columns[position]).cells(table.rows)


def row_periods(table: Table, period: str) -> np.ndarray:
    if period not in USUAL_LAGS:
        labels = period_labels(table, period)
        return np.append(0, np.cumsum(labels[1:] != labels[:-1]))
    if table.dates is None:
        raise InputError(
            f"{table.origin} has no dates to tell its {period}s by. Name a column that labels the periods, "
            "with --option period=NAME."
        )
    return period_numbers(table.dates, period)


def moves_within(values: np.ndarray, numbers: np.ndarray) -> bool:
    """Within any period."""
    values, numbers = (each[~np.isnan(values)] for each in (values, numbers))
    return bool(((values[1:] != values[:-1]) & (numbers[1:] == numbers[:-1])).any())


def _own_period(term: Regressor, table: Table) -> str:
    if column := carried_column(term, table):
        return file_period(column)
    if sums_squares(term, table) or term.name.startswith("@"):
        return "month"
    values = on_rows(term, table, [])
    if period := next((x for x in USUAL_LAGS if not moves_within(values, row_periods(table, x))), None):
        return period
    if is_realized(term.name):
        return "month"
    raise InputError(
        f"{shown(term.name)} moves within weeks, so it shows no period of its own. Give --option "
        "period=month, week, quarter or a column of labels; each period then takes its last value."
    )


def usual_period(text: str, table: Table) -> str:
    """That of its own file, or else the longest within which it never moves."""
    return max(
        (_own_period(x, table) for x in slow_terms(text, table)), key=USUAL_LAGS.__getitem__, default="month"
    )


def usual_lags(table: Table, period: str) -> int:
    """Labels take those of the period that is nearest in length, on daily rows."""
    if period in USUAL_LAGS:
        return USUAL_LAGS[period]
    rows = len(table) / (row_periods(table, period)[-1] + 1)
    return USUAL_LAGS["week" if rows < 10 else "month" if rows < 36 else "quarter"]
