"""Realised variance: a column of a daily table, or built from intraday rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.columns import Closes, IntradaySums
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series, number_column, with_column
from archcli.data.preparation.rows import edge_row, trading_rows, with_distinct_dates
from archcli.data.table import Table, by_source_row
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_REALIZED = ("realized", "realised")
_QUARTICITY = "quarticity"
_PARTIAL = 0.75  # of the usual number of rows in a day


class DayBefore(NamedTuple):
    """What a saved model knows of the intraday rows that these follow."""

    close: float = np.nan
    rows: float = 0.0  # the usual number


NO_DAY_BEFORE = DayBefore()


def is_realized(name: str) -> bool:
    return squeezed(name) in _REALIZED


def is_quarticity(name: str) -> bool:
    return squeezed(name) == _QUARTICITY


def realized_column(table: Table) -> int | None:
    return next((found for found in map(table.find, _REALIZED) if found is not None), None)


def _short_ends(daily: Table, spec: DataSpec, counts: np.ndarray, usual: float) -> Iterator[str]:
    """Unless --from or --to leaves them out."""
    for which, flag, edge, i in (("first", "--from", spec.first, 0), ("last", "--to", spec.last, -1)):
        is_kept = not edge or min(edge_row(edge, flag, daily, []), len(daily)) == (len(daily) if i else 0)
        has_measure = not np.isnan(daily.numbers(1)[i]) and (i or len(daily) > 1)
        if counts[i] < _PARTIAL * usual and is_kept and has_measure:
            yield (
                f"The {which} day, {daily.mention(np.arange(len(daily))[[i]])}, has {counts[i]} of the usual "
                f"{usual:.0f} rows. Unless the market kept short hours, its realised variance is too low; "
                f"leave it out with {flag}."
            )


def _measure_column(table: Table, values: np.ndarray) -> IntradaySums:
    column = number_column(table, values)
    return IntradaySums(column.values, column.style)


def _by_day(table: Table, spec: DataSpec, with_quarticity: bool, before: DayBefore = NO_DAY_BEFORE) -> Table:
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
    returns, days = series.transformed(rows, before.close), dates[rows].astype("M8[D]")
    series.check(returns, rows, np.arange(len(rows)), 0)
    series.check_variation(returns)
    starts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
    closes = rows[np.append(starts[1:], len(rows)) - 1]
    levels = (
        np.add.reduceat(series.levels[rows], starts) if series.transform == "none" else series.levels[closes]
    )
    note = f"The {len(rows)} intraday rows were joined into {len(starts)} days, for the realised variance."
    heading = spec.columns[0] if series.computed else series.name  # so that the spec finds it again
    counts, measures = np.diff(starts, append=len(rows)), {"realized": np.add.reduceat(returns**2, starts)}
    if with_quarticity:
        measures[_QUARTICITY] = counts / 3 * np.add.reduceat(returns**4, starts)
    daily = replace(table.take(closes), headings=(), columns=(), labels=(), dates=days[starts])
    times, usual = by_source_row(daily, dates[closes], dates[0]), before.rows or float(np.median(counts))
    daily = with_column(daily, heading, Closes(number_column(daily, levels), times, usual))
    for name, values in measures.items():
        daily = with_column(daily, name, _measure_column(daily, values))
    return replace(daily, notes=(*table.notes, note, *_short_ends(daily, spec, counts, usual)))


def with_realized(
    table: Table,
    intraday: Table | None,
    spec: DataSpec,
    with_quarticity: bool = False,
    before: DayBefore = NO_DAY_BEFORE,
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
        table = with_column(table, days.name(position), _measure_column(table, values))
    return table, named
