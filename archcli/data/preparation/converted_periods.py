"""The realised measures of the weeks or months that --frequency made, from the rows behind them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from archcli.data.columns import Column
from archcli.data.phrases import shown
from archcli.data.preparation.computed import chosen_series, source_positions
from archcli.data.preparation.finer_rows import REALIZED, Before, FinerRows
from archcli.data.preparation.rows import trading_rows
from archcli.data.preparation.tables.conversion import Converted
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_APART = 0.5  # realised volatilities, by which simple returns hardly ever fail to add up


def is_by_period(column: Column) -> TypeGuard[Converted]:
    return isinstance(column, Converted) and bool(column.period)


def converted_source(table: Table, spec: DataSpec) -> Converted | None:
    """A column behind the series, if its values stand for finer rows."""
    if table.dates is None or table.dates.dtype != "M8[D]":  # intraday rows are joined into days
        return None
    columns = [table.columns[i] for i in source_positions(table, spec)]
    if not (converted := [each for each in columns if is_by_period(each)]):
        return None
    if len(converted) < len(columns) or len({id(each.source) for each in converted}) > 1:
        raise InputError(
            "realised variance is built for one series, from the rows of one file. "
            "Give one --column of one file, or name a column that holds the variance."
        )
    return converted[0]


def _rows_behind(table: Table, column: Converted) -> tuple[Table, np.ndarray]:
    """Under the table's own headings; and the date of each one's period."""
    source, groups = column.source, column.groups
    own = {name: x for name, x in zip(table.names, table.columns) if is_by_period(x) and x.source is source}
    columns = tuple(source.columns[each.position] for each in own.values())
    finer = replace(source, headings=tuple(own), columns=columns, labels=(), key=None, aliases=table.aliases)
    assert source.dates is not None and table.dates is not None
    # A period that the table has lost keeps the date of its last row, and so a place of its own.
    rows = np.flatnonzero(groups >= 0)
    dates = np.zeros(groups.max() + 1, table.dates.dtype)
    dates[groups[rows]] = source.dates[rows]
    taken = column.takes[table.rows]
    dates[taken[taken >= 0]] = table.dates[taken >= 0]
    return finer.take(rows), dates[groups[rows]]


class ConvertedPeriods(FinerRows):
    def __init__(
        self, table: Table, column: Converted, spec: DataSpec, wanted: Collection[str], before: Before
    ):
        finer, periods = _rows_behind(table, column)
        super().__init__(finer, spec, periods, column.period, wanted, before)
        computed = self.series.computed
        if computed and self.rows[0] and any(each.term.lag for each in computed.inputs):
            for values in self.measures.values():  # the lag has taken a return from the first period
                values[self.dates == periods[0]] = np.nan

    def beside(self, table: Table) -> Table:
        places, asked = self.places_of(table), self.asked(table)
        note = (
            f"Each {self.noun}'s realised variance is built from {shown(self.series.label)} on its own rows, "
            f"usually {self.usual:.0f}."
        )
        notes = (*table.notes, note, *self.notes(asked), *self._mismatches(table, places, asked))
        return replace(self.with_measures(table, places, self.closes(table, places)), notes=notes)

    def _mismatches(self, table: Table, places: np.ndarray, asked: np.ndarray) -> Iterator[str]:
        """It measures the variance of the sum of a period's returns, which the period's series must be."""
        series = chosen_series(table, self.spec)[0]
        rows = trading_rows(table, [series])
        own, sums = places[rows], np.add.reduceat(self.returns, self.starts)
        gaps = abs(series.transformed(rows) - sums[own])
        is_apart = gaps > _APART * np.sqrt(self.measures[REALIZED][own])
        if len(apart := own[is_apart & (own >= 0) & np.isin(self.dates[own], asked)]):
            yield (
                f"In {self.among(apart)} the series is far from the sum of its rows' returns, so the "
                "realised variance is not its variance. Check --convert, --transform and any gap before."
            )
