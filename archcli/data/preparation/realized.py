"""Realised variance: a column of the table, or built from finer rows."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from archcli.data.calendars.timeline import MONTHS_IN, infer_timeline
from archcli.data.cells.headings import squeezed
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series
from archcli.data.preparation.converted_periods import ConvertedPeriods, converted_source
from archcli.data.preparation.finer_rows import CORRECTED, NOTHING_BEFORE, QUARTICITY, REALIZED, Before
from archcli.data.preparation.intraday import IntradayDays
from archcli.data.preparation.rows import trading_rows, with_distinct_dates
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_SPELLINGS = {name: (name, name.replace("z", "s")) for name in (REALIZED, CORRECTED)}
_KINDS = {squeezed(each): name for name, spellings in _SPELLINGS.items() for each in spellings}


def realized_kind(name: str) -> str | None:
    """The plain or the corrected realised variance, by its usual name."""
    return _KINDS.get(squeezed(name))


def is_realized(name: str) -> bool:
    return realized_kind(name) == REALIZED


def realized_column(table: Table, name: str = REALIZED) -> int | None:
    spellings = _SPELLINGS.get(realized_kind(name) or "", ())
    return next((found for found in map(table.find, spellings) if found is not None), None)


def to_build(table: Table, names: Iterable[str]) -> list[str]:
    """The measures among these names that the table lacks. A quarticity comes only with a variance."""
    names = list(names)
    kinds = set(map(realized_kind, names))
    lacking = [kind for kind in _SPELLINGS if kind in kinds and realized_column(table, kind) is None]
    return lacking + [QUARTICITY] * bool(lacking and QUARTICITY in map(squeezed, names))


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
    spec: DataSpec,
    names: Iterable[str],
    intraday: Table | None = None,
    before: Before = NOTHING_BEFORE,
) -> tuple[Table, DataSpec]:
    """A table with a column for each measure among the `names`, and the spec that finds the series in it."""
    if not (wanted := to_build(table, names)) and intraday is None:
        return table, spec
    every = chosen_series(table, spec)
    chosen = zip_longest(every, spec.columns)
    named = replace(spec, columns=tuple(text if series.computed else series.name for series, text in chosen))
    if intraday is None and (column := converted_source(table, named)):
        return ConvertedPeriods(table, column, named, wanted, before).beside(table), named
    if intraday is None:
        return IntradayDays(table, spec, wanted, before).as_table(), named
    table = with_distinct_dates(table)
    if table.dates is None or table.dates.dtype != "M8[D]" or not wanted:
        raise InputError(
            "--intraday adds a column 'realized' to data with one row a date. Leave it out here."
        )
    if (frequency := infer_timeline(table.dates).frequency) in ("weekly", *MONTHS_IN):
        raise InputError(
            f"--intraday gives the variance of one day, and these rows are {frequency}. "
            "Use daily rows, or leave out --intraday to build it from the rows that --frequency converts."
        )
    intraday = _of_group(intraday, table)
    has_series = intraday.find(named.columns[0]) is not None
    days = IntradayDays(intraday, replace(spec, columns=named.columns * has_series), wanted)
    if not has_series:
        note = (
            f"--intraday has no column {shown(named.columns[0])}, "
            f"so the realised variance is that of {shown(days.series.name)}."
        )
        table = replace(table, notes=(*table.notes, note))
    rows, returns = trading_rows(table, [every[0]]), np.full(len(table), np.nan)
    returns[rows] = every[0].transformed(rows)
    return days.beside(table, returns), named
