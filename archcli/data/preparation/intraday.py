"""Intraday rows as one row a day, with the realised measures."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.preparation.computed import with_column
from archcli.data.preparation.finer_rows import NOTHING_BEFORE, Before, FinerRows, within
from archcli.data.preparation.rows import with_distinct_dates
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.preparation.tables.grouping import one_row_each
from archcli.data.preparation.tables.prepared import given_methods
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


class IntradayDays(FinerRows):
    def __init__(
        self, table: Table, spec: DataSpec, wanted: Collection[str], before: Before = NOTHING_BEFORE
    ):
        times = with_distinct_dates(table).dates
        if times is None or times.dtype == "M8[D]":
            raise InputError(
                f"realised variance is built from several rows a day, which {table.origin} does not have. "
                "Give intraday data, add --frequency weekly or monthly, or name a column that holds it."
            )
        super().__init__(table, spec, times.astype("M8[D]"), "day", wanted, before)

    def as_table(self) -> Table:
        """The series, the measures, and then the other columns."""
        series, rows = self.series, self.rows
        heading = self.spec.columns[0] if series.computed else series.name  # so that the spec finds it again
        daily = replace(
            self.table.take(rows[self.lasts]), headings=(), columns=(), labels=(), dates=self.dates
        )
        places = np.arange(len(daily))
        closes = self.closes(daily, places)
        daily = self.with_measures(with_column(daily, heading, closes), places, closes)
        note = f"The {len(rows)} intraday rows were joined into {len(daily)} days, for the realised variance."
        notes = (*daily.notes, note, *self.notes(self.asked(daily)))
        return replace(self._with_other_columns(daily), notes=notes)

    def _with_other_columns(self, daily: Table) -> Table:
        """As --frequency converts them. One from a slower file keeps its own periods."""
        table, closes = self.table.take(self.rows), self.lasts
        methods = given_methods(self.spec)
        names, taken = table.names, set(map(squeezed, daily.names))
        converted = one_row_each(table, closes, lambda i: methods.get(squeezed(names[i])), "day").columns
        kept = [i for i, name in enumerate(names) if i not in table.labels and squeezed(name) not in taken]
        columns = (table.columns[i] if isinstance(table.columns[i], Carried) else converted[i] for i in kept)
        headings = (*daily.headings, *(names[i] for i in kept))
        return replace(daily, headings=headings, columns=(*daily.columns, *columns))

    def beside(self, daily: Table, returns: np.ndarray) -> Table:
        """Another table of days, with the measures of its dates. `returns` are its own, by row."""
        assert daily.dates is not None
        moved, traded = daily.dates[abs(returns) > 0], daily.dates[~np.isnan(returns)]
        asked = self.asked(daily)
        spanning, notes = self._after_lacking(moved), list(self.notes(asked))
        is_asked = within(self.dates, asked) & (self.dates >= min(traded[:1], default=self.dates[0]))
        if len(days := spanning[is_asked[spanning]]):
            notes.append(
                f"On {self.among(days)} the overnight return of --intraday spans days that it lacks, "
                "so there is no realised variance."
            )
        if len(days := np.flatnonzero(is_asked & ~np.isin(self.dates, traded))):
            notes.append(
                f"On {self.among(days)} --intraday has rows, and the data have no return. "
                "The moves of such days are in no realised variance."
            )
        places = self.places_of(daily)
        daily = self.with_measures(daily, np.where(np.isin(places, spanning), -1, places))
        return replace(daily, notes=(*daily.notes, *notes))

    def _after_lacking(self, dates: np.ndarray) -> np.ndarray:
        """The days whose first return spans any of these dates."""
        after = np.unique(np.searchsorted(self.dates, np.setdiff1d(dates, self.dates)))
        return after[(after > 0) & (after < len(self.dates)) & (self.series.transform != "none")]
