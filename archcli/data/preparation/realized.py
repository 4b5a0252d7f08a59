"""Realised variance: a column of a daily table, or built from intraday rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.columns import Closes
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series, number_column, with_column
from archcli.data.preparation.rows import edge_row, trading_rows, with_distinct_dates
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_REALIZED = ("realized", "realised")
_QUARTICITY = "quarticity"
_PARTIAL = 0.75  # of the usual number of rows in a day


def is_realized(name: str) -> bool:
    return squeezed(name) in _REALIZED


def is_quarticity(name: str) -> bool:
    return squeezed(name) == _QUARTICITY


def realized_column(table: Table) -> int | None:
    return next((found for found in map(table.find, _REALIZED) if found is not None), None)


def _check_last_day(table: Table, dates: np.ndarray, spec: DataSpec) -> None:
    if not spec.last or spec.last.strip().isdecimal():
        return
    stop, days = edge_row(spec.last, "--to", table, []), dates.astype("M8[D]")
    if 0 < stop < len(days) and days[stop] == days[stop - 1]:
        raise InputError(
            f"--to {spec.last} falls inside a day, and a realised variance takes it whole. Give a date."
        )


def _short_ends(days: np.ndarray, counts: np.ndarray, has_first: bool) -> Iterator[str]:
    usual = float(np.median(counts))
    for which, i in {"first": 0, "last": -1}.items():
        if counts[i] < _PARTIAL * usual and (has_first or i):
            yield (
                f"The {which} day, {days[i]}, has {counts[i]} of the usual {usual:.0f} rows. "
                "Unless the market kept short hours, its realised variance is too low; "
                f"leave it out with {'--to' if i else '--from'}."
            )


def _by_day(table: Table, spec: DataSpec, with_quarticity: bool = False, before: float = np.nan) -> Table:
    """Intraday rows as one row a day: the series, and `realized`, the sum of its squared returns.

    The sum includes the overnight return, as the day's return does. `before` is the level that comes before.
    """
    dates = with_distinct_dates(table).dates
    if dates is None or dates.dtype == "M8[D]":
        raise InputError(
            f"realised variance is built from several rows a day, which {table.origin} does not have. "
            "Give intraday data, or name a column that holds it."
        )
    _check_last_day(table, dates, spec)
    series, *others = chosen_series(table, spec)
    if others:
        raise InputError("realised variance is built for one series. Give one --column.")
    rows = trading_rows(table, [series])
    rows = rows[~np.isnan(series.levels[rows])]
    returns, days = series.transformed(rows, before), dates[rows].astype("M8[D]")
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
    counts = np.diff(starts, append=len(rows))
    if with_quarticity:
        columns[_QUARTICITY] = counts / 3 * np.add.reduceat(returns**4, starts)
    daily = replace(table.take(closes), headings=(), columns=(), labels=(), dates=days[starts])
    for name, values in columns.items():
        column = number_column(daily, values)
        daily = with_column(daily, name, Closes(column.values, column.style) if name == heading else column)
    short = _short_ends(days[starts], counts, not np.isnan(returns[0]))
    return replace(daily, notes=(*table.notes, note, *short))


def with_realized(
    table: Table,
    intraday: Table | None,
    spec: DataSpec,
    with_quarticity: bool = False,
    before: float = np.nan,
) -> tuple[Table, DataSpec]:
    """A daily table with the column `realized`, and the spec that finds the series in it."""
    if intraday is None and realized_column(table) is not None:
        return table, spec
    chosen = zip_longest(chosen_series(table, spec), spec.columns)
    named = replace(spec, columns=tuple(text if series.computed else series.name for series, text in chosen))
    if intraday is None:
        return _by_day(table, spec, with_quarticity, before), named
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
