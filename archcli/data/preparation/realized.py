"""Realised variance: a column of a daily table, or built from intraday rows."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from archcli.data.calendars.timeline import MONTHS_IN, infer_timeline
from archcli.data.cells.headings import squeezed
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series
from archcli.data.preparation.intraday import NO_DAY_BEFORE, QUARTICITY, DayBefore, IntradayDays
from archcli.data.preparation.rows import trading_rows, with_distinct_dates
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_REALIZED = ("realized", "realised")


def is_realized(name: str) -> bool:
    return squeezed(name) in _REALIZED


def is_quarticity(name: str) -> bool:
    return squeezed(name) == QUARTICITY


def realized_column(table: Table) -> int | None:
    return next((found for found in map(table.find, _REALIZED) if found is not None), None)


def _of_group(intraday: Table, table: Table) -> Table:
    """Under --by, the rows with the table's key, if the intraday file has that column too."""
    if table.key is None or intraday.find(name := table.name(table.key)) is None:
        return intraday
    key, groups = next(table.groups(name))[0], dict(intraday.groups(name))
    if key not in groups:
        raise InputError(f"--intraday has no rows whose {shown(name)} is {shown(key)}. Add them.")
    return groups[key]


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
    every = chosen_series(table, spec)
    chosen = zip_longest(every, spec.columns)
    named = replace(spec, columns=tuple(text if series.computed else series.name for series, text in chosen))
    if intraday is None:
        return IntradayDays(table, spec, with_quarticity, before).as_table(), named
    table = with_distinct_dates(table)
    if table.dates is None or table.dates.dtype != "M8[D]" or realized_column(table) is not None:
        raise InputError(
            "--intraday adds a column 'realized' to data with one row a date. Leave it out here."
        )
    if (frequency := infer_timeline(table.dates).frequency) in ("weekly", *MONTHS_IN):
        raise InputError(
            f"--intraday gives the variance of one day, and these rows are {frequency}. "
            "Use daily rows, or give a column of realised variances."
        )
    intraday = _of_group(intraday, table)
    has_series = intraday.find(named.columns[0]) is not None
    days = IntradayDays(intraday, replace(spec, columns=named.columns * has_series), with_quarticity)
    if not has_series:
        note = (
            f"--intraday has no column {shown(named.columns[0])}, "
            f"so the realised variance is that of {shown(days.series.name)}."
        )
        table = replace(table, notes=(*table.notes, note))
    rows, returns = trading_rows(table, [every[0]]), np.full(len(table), np.nan)
    returns[rows] = every[0].transformed(rows)
    return days.beside(table, returns), named
