"""A second table's columns on the rows of the first. No row takes a value that is dated after it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.columns import Column, TextColumn, as_shown, moved_cells
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.tables.conversion import MOST_CARRIED, Carried, Converted
from archcli.data.preparation.tables.periods import PERIODS, Spacing
from archcli.data.table import Table, by_source_row
from archcli.errors import InputError

_LONG_WEEKEND = 4  # days


def _span(days: float) -> np.timedelta64:
    return np.timedelta64(round(days * 86_400e6), "us")


def _latest(moments: np.ndarray, others: np.ndarray, within: float | None) -> np.ndarray:
    """For each moment the last of the others up to it, or -1 if that is more days ago than `within`."""
    import pandas as pd

    right = pd.DataFrame({"moment": others, "row": np.arange(len(others))})
    tolerance = None if within is None else pd.Timedelta(_span(within))
    found = pd.merge_asof(pd.DataFrame({"moment": moments}), right, on="moment", tolerance=tolerance)
    return found["row"].fillna(-1).to_numpy(np.int64, copy=True)


class Join:
    """`last` gives each row of the first table the latest of the second's that it takes, or -1.

    `since` is the moment after which the first table's first row runs, if that is known.
    """

    def __init__(self, first: Spacing, second: Spacing, since: np.datetime64 | None = None):
        self.first, self.second, self.notes = first, second, list[str]()
        self.is_carried = second.is_slower_than(first.days)
        self.is_converted = second.is_faster_than(first.days)
        self.groups = np.arange(len(second.dates))
        if self.is_carried:
            self.last = self._carried()
        else:
            self.last = self._converted(since) if self.is_converted else self._matched()
        for table, does in (
            (first, "each takes the values of the one before"),
            (second, "its values are used before they were known"),
        ):
            if table.starts_periods and not table.covers_periods and not self._is_exact():
                noun = PERIODS.get(table.timeline.frequency, "period")
                self.notes.append(
                    f"The dates of {table.table.origin} are each at the start of a {noun}. "
                    f"If a row describes that whole {noun}, as in FRED's and Yahoo's files, "
                    f"add --whole-periods: as it is, {does}."
                )

    def _is_exact(self) -> bool:
        is_alike = not (self.is_carried or self.is_converted)
        return is_alike and bool((self.second.dates[self.last] == self.first.dates)[self.last >= 0].all())

    def _matched(self) -> np.ndarray:
        """Of one frequency. Days must be the same; a week or a month may be dated earlier in the second."""
        first, second = self.first, self.second
        same = _latest(first.dates.astype("M8[us]"), second.dates.astype("M8[us]"), 0)
        if not first.is_slower_than(1) or first.frequency == "irregular":
            return same
        last = np.where(same < 0, _latest(first.known_by(True), second.known_by(), first.days + 2), same)
        last[1:][last[1:] == last[:-1]] = -1  # its period has no row of its own
        if len(moved := np.flatnonzero((last >= 0) & (same < 0))):
            self.notes.append(
                f"Where its dates differ, a row takes the one that is latest by then, as "
                f"{first.dates[moved[0]]} takes {second.timeline.stamps(second.dates[last[moved[:1]]])[0]}."
            )
        return last

    def _carried(self) -> np.ndarray:
        second, is_regular = self.second, self.second.frequency != "irregular"
        how = "from the day on which it is dated"
        if second.covers_periods:
            how = "from the last day of its period"
        elif second.dates.dtype == "M8[D]" != self.first.dates.dtype:
            how = "from the day after its own, when it is known"
        self.notes.append(f"Its rows are {second.frequency}, so each value is carried forward {how}.")
        within = MOST_CARRIED * max(second.days, _LONG_WEEKEND * (second.days >= 1)) if is_regular else None
        return _latest(self.first.known_by(), second.known_by(), within)

    def _converted(self, since: np.datetime64 | None) -> np.ndarray:
        """A row takes all those since the row before it."""
        ends, moments = self.first.known_by(), self.second.known_by()
        start = ends[0] - _span(self.first.days) if since is None else since
        if since is None and self.first.days > 28:
            months = round(self.first.days / 30.44)
            edge = (ends[0] + _span(_LONG_WEEKEND + 1)).astype("M8[M]")
            start = (edge - months).astype("M8[us]") - 1 if edge > ends[0] else start
        self.groups = np.searchsorted(ends, moments)
        self.groups[(moments <= start) | (self.groups == len(ends))] = -1
        last = _latest(ends, moments, None)
        last[self.groups[last] != np.arange(len(ends))] = -1
        slack = max(self.second.days, _LONG_WEEKEND * (self.first.days > 1) or self.first.days)
        last[ends > moments[-1] + _span(slack)] = -1  # the second table stops short of this period's end
        return last

    def _column(self, position: int, method: str | None, note: str) -> Column:
        source, table = self.second.table, self.first.table
        takes, column = by_source_row(table, self.last, -1), source.columns[position]
        if not column.is_numeric(source.rows):
            sources = np.where(takes < 0, -1, source.rows[takes])
            return TextColumn(partial(moved_cells, as_shown(column), sources), column.style)
        if self.is_converted:
            own = by_source_row(table, np.where(self.last < 0, -1, np.arange(len(table))), -1)
            return Converted(
                source, position, self.groups, own, method, PERIODS.get(self.first.frequency, "row")
            )
        if self.is_carried:
            return Carried(self.second, position, takes, note)
        return Converted(source, position, self.groups, takes, "last")

    def table(self, headings: dict[int, str], method: Callable[[int], str | None]) -> Table:
        """With the second's columns at these positions, under these headings."""
        table, source = self.first.table, self.second.table
        if (self.last < 0).all():
            own, other = (f"{each.dates[0]} to {each.dates[-1]}" for each in (self.first, self.second))
            raise InputError(
                f"{source.origin} has a value for no date of {table.origin}: it runs from {other}, and the "
                f"data from {own}. Check the dates of both, or give --with another file."
            )
        lost = np.flatnonzero(self.last < 0)
        outcome = f"no row of the {len(table):,} was lost"
        if len(lost):
            outcome = (
                f"it has no value for {len(lost):,} of the {len(table):,} rows ({table.mention(lost)}), "
            )
            outcome += (
                "so those are lost to a model that uses it" if self.is_carried else "so those were dropped"
            )
        note = " ".join((f"{source.origin} was joined by date: {outcome}.", *self.notes))
        note = note[0].upper() + note[1:]
        joined = replace(
            table,
            headings=(*table.names, *headings.values()),
            columns=(*table.columns, *(self._column(i, method(i), note) for i in headings)),
            notes=(
                *table.notes,
                *(f"In {source.origin}: {each}" for each in source.notes),
                note,
            ),
        )
        return joined if self.is_carried else joined.take(np.flatnonzero(self.last >= 0))


def joined_headings(table: Table, second: Table, name: str) -> tuple[dict[int, str], list[str]]:
    """By position in the second table, and notes on those whose own names are taken."""
    positions = [i for i in range(len(second.columns)) if i not in second.labels and not second.is_counter(i)]
    taken = {squeezed(each) for each in table.names}
    own = {i: second.headings[i] or (second.name(i) if positions[1:] else name) for i in positions}
    headings = {i: f"{name}.{each}" if squeezed(each) in taken else each for i, each in own.items()}
    if twice := [each for each in headings.values() if squeezed(each) in taken]:
        raise InputError(
            f"two columns would be named {shown(twice[0])}. Give --with files of different names."
        )
    renamed = [shown(each) for i, each in headings.items() if each != own[i]]
    note = f"Where a name was taken, the column of {second.origin} is called {abridged(renamed)}."
    return headings, [note] * bool(renamed)
