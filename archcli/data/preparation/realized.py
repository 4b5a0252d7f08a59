"""Realised variance: a column of a daily table, or built from intraday rows."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series, number_column, with_column
from archcli.data.preparation.rows import trading_rows, with_distinct_dates
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_REALIZED = ("realized", "realised")
_QUARTICITY = "quarticity"


def is_realized(name: str) -> bool:
    return squeezed(name) in _REALIZED


def is_quarticity(name: str) -> bool:
    return squeezed(name) == _QUARTICITY


def realized_column(table: Table) -> int | None:
    return next((found for found in map(table.find, _REALIZED) if found is not None), None)


def _by_day(table: Table, spec: DataSpec, with_quarticity: bool = False) -> Table:
    """Intraday rows as one row a day: the series, and `realized`, the sum of its squared returns.

    The sum includes the overnight return, as the day's return does.
    """
    dates = with_distinct_dates(table).dates
    if dates is None or dates.dtype == "M8[D]":
        raise InputError(
            f"realised variance is built from several rows a day, which {table.origin} does not have. "
            "Give intraday data, or name a column that holds it."
        )
    series, *others = chosen_series(table, spec)
    if others:
        raise InputError("realised variance is built for one series. Give one --column.")
    rows = trading_rows(table, [series])
    rows = rows[~np.isnan(series.levels[rows])]
    returns, days = series.transformed(rows), dates[rows].astype("M8[D]")
    series.check(returns, rows, np.arange(len(rows)), 0)
    series.check_variation(returns)
    starts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    closes = rows[np.append(starts[1:], len(rows)) - 1]
    levels = (
        np.add.reduceat(series.levels[rows], starts) if series.transform == "none" else series.levels[closes]
    )
    note = f"The {len(rows)} intraday rows were joined into {len(starts)} days, for the realised variance."
    heading = spec.columns[0] if series.computed else series.name  # so that the spec finds it again
    columns = {heading: levels, "realized": np.add.reduceat(returns**2, starts)}
    if with_quarticity:
        counts = np.diff(starts, append=len(rows))
        columns[_QUARTICITY] = counts / 3 * np.add.reduceat(returns**4, starts)
    daily = replace(table.take(closes), headings=(), columns=(), labels=(), dates=days[starts])
    for name, values in columns.items():
        daily = with_column(daily, name, number_column(daily, values))
    return replace(daily, notes=(*table.notes, note))


def with_realized(
    table: Table, intraday: Table | None, spec: DataSpec, with_quarticity: bool = False
) -> tuple[Table, DataSpec]:
    """A daily table with the column `realized`, and the spec that finds the series in it."""
    if intraday is None and realized_column(table) is not None:
        return table, spec
    chosen = zip_longest(chosen_series(table, spec), spec.columns)
    named = replace(spec, columns=tuple(text if series.computed else series.name for series, text in chosen))
    if intraday is None:
        return _by_day(table, spec, with_quarticity), named
    dates = with_distinct_dates(table).dates
    if dates is None or dates.dtype != "M8[D]" or realized_column(table) is not None:
        raise InputError(
            "--intraday adds a column 'realized' to data with one row a date. Leave it out here."
        )
    has_series = intraday.find(named.columns[0]) is not None
    days = _by_day(intraday, replace(spec, columns=named.columns * has_series), with_quarticity)
    if not has_series:
        note = (
            f"--intraday has no column {shown(named.columns[0])}, "
            f"so the realised variance is that of {shown(days.name(0))}."
        )
        table = replace(table, notes=(*table.notes, note))
    assert days.dates is not None
    at = np.searchsorted(days.dates, dates).clip(max=len(days) - 1)
    for position in range(1, len(days.columns)):
        values = np.where(days.dates[at] == dates, days.numbers(position)[at], np.nan)
        table = with_column(table, days.name(position), number_column(table, values))
    return table, named
