"""Intraday rows as one row a day, with the realised measures."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.columns import Closes, IntradaySums
from archcli.data.phrases import counted, shown
from archcli.data.preparation.computed import chosen_series, number_column, with_column
from archcli.data.preparation.rows import asked_range, report_gaps, trading_rows, with_distinct_dates
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.preparation.tables.grouping import one_row_each
from archcli.data.preparation.tables.prepared import given_methods
from archcli.data.table import Table, by_source_row
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

QUARTICITY = "quarticity"
_PARTIAL = 0.75  # of the usual number of rows in a day


class DayBefore(NamedTuple):
    """What a saved model knows of the intraday rows that these follow."""

    close: float = np.nan
    rows: float = 0.0  # the usual number


NO_DAY_BEFORE = DayBefore()


def _with_measure(table: Table, name: str, values: np.ndarray) -> Table:
    column = number_column(table, values)
    return with_column(table, name, IntradaySums(column.values, column.style))


def _within(dates: np.ndarray, span: np.ndarray) -> np.ndarray:
    return (span[0] <= dates) & (dates <= span[-1])


class IntradayDays:
    """`realized` is the sum of a day's squared returns. It includes the overnight one, as the day's return
    does."""

    def __init__(
        self, table: Table, spec: DataSpec, with_quarticity: bool, before: DayBefore = NO_DAY_BEFORE
    ):
        times = with_distinct_dates(table).dates
        if times is None or times.dtype == "M8[D]":
            raise InputError(
                f"realised variance is built from several rows a day, which {table.origin} does not have. "
                "Give intraday data, or name a column that holds it."
            )
        series, *others = chosen_series(table, spec)
        if others:
            raise InputError("realised variance is built for one series. Give one --column.")
        self.table, self.spec, self.series, self.times = table, spec, series, times
        traded = trading_rows(table, [series])
        self.empty = np.delete(np.arange(len(table)), traded)
        self.rows = rows = traded[~np.isnan(series.levels[traded])]
        returns, days = series.transformed(rows, before.close), times[rows].astype("M8[D]")
        series.check(returns, rows, np.arange(len(rows)), 0)
        series.check_variation(returns)
        self.starts = starts = np.flatnonzero(np.append(True, days[1:] != days[:-1]))
        self.dates, self.counts = days[starts], np.diff(starts, append=len(rows))
        self.usual = before.rows or float(np.median(self.counts))
        self.measures = {"realized": np.add.reduceat(returns**2, starts)}
        if with_quarticity:
            self.measures[QUARTICITY] = self.counts / 3 * np.add.reduceat(returns**4, starts)

    def as_table(self) -> Table:
        """The series, the measures, and then the other columns."""
        series, rows = self.series, self.rows
        closes = rows[self.starts + self.counts - 1]
        is_summed = series.transform == "none"
        levels = np.add.reduceat(series.levels[rows], self.starts) if is_summed else series.levels[closes]
        heading = self.spec.columns[0] if series.computed else series.name  # so that the spec finds it again
        daily = replace(self.table.take(closes), headings=(), columns=(), labels=(), dates=self.dates)
        times = by_source_row(daily, self.times[closes], self.times[0])
        daily = with_column(daily, heading, Closes(number_column(daily, levels), times, self.usual))
        for name, values in self.measures.items():
            daily = _with_measure(daily, name, values)
        note = f"The {len(rows)} intraday rows were joined into {len(daily)} days, for the realised variance."
        notes = (*daily.notes, note, *self._notes(self._asked(daily)))
        return replace(self._with_other_columns(daily), notes=notes)

    def _with_other_columns(self, daily: Table) -> Table:
        """As --frequency converts them. One from a slower file keeps its own periods."""
        table, closes = self.table.take(self.rows), self.starts + self.counts - 1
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
        asked = self._asked(daily)
        spanning, notes = self._after_lacking(moved), list(self._notes(asked))
        is_asked = _within(self.dates, asked) & (self.dates >= min(traded[:1], default=self.dates[0]))
        if len(days := spanning[is_asked[spanning]]):
            notes.append(
                f"On {self._among(days)} the overnight return of --intraday spans days that it lacks, "
                "so there is no realised variance."
            )
        if len(days := np.flatnonzero(is_asked & ~np.isin(self.dates, traded))):
            notes.append(
                f"On {self._among(days)} --intraday has rows, and the data have no return. "
                "The moves of such days are in no realised variance."
            )
        at = np.searchsorted(self.dates, daily.dates).clip(max=len(self.dates) - 1)
        has_measure = (self.dates[at] == daily.dates) & ~np.isin(at, spanning)
        for name, values in self.measures.items():
            daily = _with_measure(daily, name, np.where(has_measure, values[at], np.nan))
        return replace(daily, notes=(*daily.notes, *notes))

    def _after_lacking(self, dates: np.ndarray) -> np.ndarray:
        """The days whose first return spans any of these dates."""
        after = np.unique(np.searchsorted(self.dates, np.setdiff1d(dates, self.dates)))
        return after[(after > 0) & (after < len(self.dates)) & (self.series.transform != "none")]

    def _among(self, days: np.ndarray) -> str:
        return f"{counted(len(days), 'day')} ({replace(self.table, dates=self.dates).mention(days)})"

    def _asked(self, daily: Table) -> np.ndarray:
        """The dates within --from and --to, which may count the rows of `daily`."""
        start, stop, _ = asked_range(daily, self.spec)
        assert daily.dates is not None
        return daily.dates[start:stop]

    def _notes(self, asked: np.ndarray) -> Iterator[str]:
        """On missing values and short days."""
        empty = self.empty[_within(self.times[self.empty].astype("M8[D]"), asked)]
        what = f"the intraday column {shown(self.series.name)}"
        yield from report_gaps(self.table, empty, what, "such rows were left out of their days", self.spec)
        has_measure = np.isin(self.dates, asked) & ~np.isnan(self.measures["realized"])
        short, last = np.flatnonzero(has_measure & (self.counts < _PARTIAL * self.usual)), len(self.dates) - 1
        for day in short[(short == 0) | (short == last)]:
            which, flag = ("last", "--to") if day == last else ("first", "--from")
            yield (
                f"The {which} day, {self.dates[day]}, has {self.counts[day]} of the usual {self.usual:.0f} "
                "rows. Unless the market kept short hours, its realised variance is too low; "
                f"leave it out with {flag}."
            )
        if len(inner := short[(short > 0) & (short < last)]):
            yield (
                f"On {self._among(inner)} there are under three quarters of the usual {self.usual:.0f} rows. "
                "Unless the market kept short hours, the realised variance misses part of such a day."
            )
