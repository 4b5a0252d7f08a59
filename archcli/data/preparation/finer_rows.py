"""Realised measures: sums over the finer rows of each day, week or month."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from archcli.data.columns import Closes, RealizedSums
from archcli.data.phrases import counted, shown
from archcli.data.preparation.computed import chosen_series, number_column, with_column
from archcli.data.preparation.rows import asked_range, report_gaps, trading_rows
from archcli.data.table import Table, by_source_row
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

REALIZED, CORRECTED, QUARTICITY = "realized", "realized_corrected", "quarticity"
_PARTIAL = 0.75  # of the usual number of rows in a period


class Before(NamedTuple):
    """What a saved model knows of the finer rows that these follow."""

    close: float = np.nan
    rows: float = 0.0  # the usual number


NOTHING_BEFORE = Before()


def within(dates: np.ndarray, span: np.ndarray) -> np.ndarray:
    return (span[0] <= dates) & (dates <= span[-1])


class FinerRows:
    """`periods` gives each row the date of its period, which `noun` names. `wanted` names the measures.

    A period's first return runs from the last row before it, as the period's own return does.
    """

    def __init__(
        self,
        table: Table,
        spec: DataSpec,
        periods: np.ndarray,
        noun: str,
        wanted: Collection[str],
        before: Before,
    ):
        series, *others = chosen_series(table, spec)
        if others:
            raise InputError("realised variance is built for one series. Give one --column.")
        self.table, self.spec, self.series, self.periods = table, spec, series, periods
        self.noun, self.wanted = noun, wanted
        traded = trading_rows(table, [series])
        self.empty = np.delete(np.arange(len(table)), traded)
        self.rows = rows = traded[~np.isnan(series.levels[traded])]
        self.returns, own = series.transformed(rows, before.close), periods[rows]
        series.check(self.returns, rows, np.arange(len(rows)), 0)
        series.check_variation(self.returns)
        self.starts = starts = np.flatnonzero(np.append(True, own[1:] != own[:-1]))
        self.dates, self.counts = own[starts], np.diff(starts, append=len(rows))
        self.lasts = starts + self.counts - 1
        self.usual = before.rows or float(np.median(self.counts))
        self.measures = self._measures()

    def _measures(self) -> dict[str, np.ndarray]:
        returns, starts = self.returns, self.starts
        squares = np.add.reduceat(returns**2, starts)
        adjacent = returns * np.roll(returns, 1)
        adjacent[starts] = 0.0  # French, Schwert and Stambaugh (1987) pair no returns of two periods
        return {
            REALIZED: squares,
            CORRECTED: squares + 2 * np.add.reduceat(adjacent, starts),
            QUARTICITY: self.counts / 3 * np.add.reduceat(returns**4, starts),
        }

    def places_of(self, coarse: Table) -> np.ndarray:
        """The period of each of its rows, or -1."""
        assert coarse.dates is not None
        at = np.searchsorted(self.dates, coarse.dates).clip(max=len(self.dates) - 1)
        return np.where(self.dates[at] == coarse.dates, at, -1)

    def closes(self, coarse: Table, places: np.ndarray) -> Closes:
        """The series by period: the sum of returns, or the last of prices."""
        assert self.table.dates is not None
        levels, times = self.series.levels[self.rows], self.table.dates[self.rows[self.lasts]]
        levels = (
            np.add.reduceat(levels, self.starts) if self.series.transform == "none" else levels[self.lasts]
        )
        column = number_column(coarse, np.where(places < 0, np.nan, levels[places]))
        return Closes(column, by_source_row(coarse, times[places], times[0]), self.usual)

    def with_measures(self, coarse: Table, places: np.ndarray, closes: Closes | None = None) -> Table:
        for name in self.wanted:
            values = self.measures[name]
            positive = np.where(values > 0, values, self.measures[REALIZED]) if name == CORRECTED else values
            own, for_models = (
                number_column(coarse, np.where(places < 0, np.nan, each[places]))
                for each in (values, positive)
            )
            coarse = with_column(coarse, name, RealizedSums(own, for_models, self.noun, closes))
        return coarse

    def among(self, places: np.ndarray) -> str:
        return f"{counted(len(places), self.noun)} ({replace(self.table, dates=self.dates).mention(places)})"

    def asked(self, coarse: Table) -> np.ndarray:
        """The dates within --from and --to, which may count the rows of `coarse`."""
        start, stop, _ = asked_range(coarse, self.spec)
        assert coarse.dates is not None
        return coarse.dates[start:stop]

    def notes(self, asked: np.ndarray) -> Iterator[str]:
        """On missing values, short periods and corrections that overshoot."""
        noun, is_day = self.noun, self.noun == "day"
        empty = self.empty[within(self.periods[self.empty], asked)]
        what = f"the {'intraday ' * is_day}column {shown(self.series.name)}"
        yield from report_gaps(
            self.table, empty, what, f"such rows were left out of their {noun}s", self.spec
        )
        has_measure = np.isin(self.dates, asked) & ~np.isnan(self.measures[REALIZED])
        short, last = np.flatnonzero(has_measure & (self.counts < _PARTIAL * self.usual)), len(self.dates) - 1
        unless = f"Unless the market {'kept short hours' if is_day else 'was shut'}"
        for place in short[(short == 0) | (short == last)]:
            which, flag = ("last", "--to") if place == last else ("first", "--from")
            yield (
                f"The {which} {noun}, {self.dates[place]}, has {self.counts[place]} of the usual "
                f"{self.usual:.0f} rows. {unless}, its realised variance is too low; "
                f"leave it out with {flag}."
            )
        spans_gaps = self.series.transform != "none" and not is_day  # a lost close is in the next return
        if len(inner := short[(short > 0) & (short < last)]) and not spans_gaps:
            yield (
                f"{'On' if is_day else 'In'} {self.among(inner)} there are under three quarters of the usual "
                f"{self.usual:.0f} rows. {unless}, the realised variance misses part of such a {noun}."
            )
        if CORRECTED in self.wanted and len(
            low := np.flatnonzero(has_measure & (self.measures[CORRECTED] <= 0))
        ):
            yield (
                f"The corrected realised variance is zero or negative in {self.among(low)}, where adjacent "
                "returns offset each other. A model of it takes the plain sum of squares there. A regressor "
                "or a proxy keeps the value, which only the log squared loss leaves out."
            )
