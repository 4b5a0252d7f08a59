"""The dates of the steps ahead."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from archcli.data.calendars.dummies import (
    no_dates,
)
from archcli.data.calendars.exchanges import matching_exchange
from archcli.data.calendars.schedule import date_before, dates_after, schedule_notes
from archcli.data.calendars.timeline import Timeline, infer_timeline
from archcli.data.calendars.trading_days import Calendar, trading_days
from archcli.data.phrases import abridged, shown
from archcli.data.table import Table
from archcli.errors import InputError

_EAGER = 100_000  # more stamps than this are written only when they are asked for
_YEAR = 260  # steps ahead, among which holidays are named


class Stamps(Sequence[str]):
    def __init__(self, dates: np.ndarray, timeline: Timeline) -> None:
        self.dates, self.timeline = dates, timeline

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice):
            return self.timeline.stamps(self.dates[rows])
        return self.timeline.stamps(self.dates[[rows]])[0]

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _EAGER):
            yield from self[start : start + _EAGER]


class Steps:
    """`past` ends at the last observation; `later` are the dates after it that the data already give.

    `table` is the file of future values, with one row a date.
    """

    def __init__(
        self,
        timeline: Timeline,
        calendar: Calendar,
        horizon: int,
        past: np.ndarray | None,
        later: np.ndarray | None,
        table: Table | None,
    ) -> None:
        self.timeline, self.calendar, self.horizon, self.past = timeline, calendar, horizon, past
        self.notes = [] if table is None else [f"In {table.origin}: {note}" for note in table.notes]
        self.table = None if table is None else self._rows_ahead(table)
        listed = None if self.table is None else self.table.dates
        if listed is not None and (past is not None or not timeline.number):
            later = listed
        self.given = 0 if later is None else len(later)
        self.dates = self._dates(later)  # one more than the horizon, for `pre_holiday`

    def _rows_ahead(self, table: Table) -> Table:
        if table.dates is None:
            return table
        if self.past is None:
            if not self.timeline.number:
                self.timeline = infer_timeline(table.dates)
                self.past = np.array([date_before(self.timeline, self.calendar, table.dates[0])])
            return table
        ahead = np.flatnonzero(table.dates > self.past[-1])
        if not len(ahead):
            raise InputError(
                f"{table.origin} has no date after {self.past[-1]}. Give --future the rows that follow."
            )
        expected = dates_after(self.timeline, self.calendar, 1)
        if expected is not None and table.dates[ahead[0]] > expected[0]:
            self.notes.append(
                f"Step 1 is {table.dates[ahead[0]]}, as in {table.origin}; {expected[0]} was expected."
            )
        return table.take(ahead)

    def _dates(self, later: np.ndarray | None) -> np.ndarray | None:
        count = self.horizon + 1
        if later is None or not len(later):
            return dates_after(self.timeline, self.calendar, count)
        if len(later) >= count:
            return later[:count]
        rest = dates_after(self.timeline.ending(0, later[-1]), self.calendar, count - len(later))
        if rest is None:
            return np.concatenate((later, later[-1:])) if len(later) == self.horizon else None
        return np.concatenate((later, rest))

    def around(self, name: str, lag: int) -> np.ndarray:
        """The dates from `lag` + 1 observations back to one after the horizon."""
        if self.past is None:
            raise no_dates(name)
        if self.dates is None:
            raise InputError(
                f"{shown(name)} needs dates ahead, but the data's are irregular. List them in --future."
            )
        past = self.past[-lag - 1 :]
        while len(past) <= lag:
            past = np.concatenate(([date_before(self.timeline, self.calendar, past[0])], past))
        return np.concatenate((past, self.dates))

    def stamps(self, closed: Sequence[str]) -> Sequence[str] | None:
        """`closed` are the sample's `closed_days`."""
        stamps: Sequence[str] | None = None
        if self.dates is not None:
            self.notes += schedule_notes(self.timeline, self.calendar, self.dates[self.given : self.horizon])
            self.notes += self._exchange_notes(closed, self.dates[self.given : self.horizon])
            stamps = Stamps(self.dates[: self.horizon], self.timeline)
            stamps = stamps[:] if self.horizon <= _EAGER else stamps
        elif self.past is not None:
            self.notes.append("The data's dates are irregular, so the steps ahead have no dates.")
        return stamps

    def _exchange_notes(self, closed: Sequence[str], made_up: np.ndarray) -> list[str]:
        if not closed or not len(made_up) or self.calendar.name or self.calendar.holidays is not None:
            return []
        if not (name := matching_exchange(closed, self.timeline.last)):
            return []
        first = made_up[:_YEAR]
        shut = first[~np.is_busday(first, busdaycal=trading_days(Calendar(name), "", first[0], len(first)))]
        effect = (
            f"to pass over {abridged(shut.astype(str).tolist(), most=3)}"
            if len(shut)
            else "to allow for them"
        )
        return [f"The gaps in the data match the holidays of {name}. Add --calendar {name} {effect}."]
