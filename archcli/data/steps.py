"""The steps ahead: their dates, then each regressor on those dates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from archcli.data.calendars.dummies import (
    CLOSURES,
    calendar_dummy,
    date_term,
    dummy_name,
    event_dummy,
    no_dates,
)
from archcli.data.calendars.exchanges import matching_exchange
from archcli.data.calendars.schedule import date_before, dates_after, schedule_notes
from archcli.data.calendars.timeline import Timeline, infer_timeline
from archcli.data.calendars.trading_days import Calendar, trading_days
from archcli.data.expressions import evaluated, has_heading, terms_of, tree_of
from archcli.data.phrases import abridged, counted, shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import Regressor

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


@dataclass(frozen=True, eq=False)
class Future:
    stamps: Sequence[str] | None
    x: np.ndarray  # zero in the columns of the series' own lags, which the model fills
    notes: tuple[str, ...] = ()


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
        self.read: set[int] = set()  # the table's columns that gave a value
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

    def future(
        self,
        regressors: tuple[Regressor, ...],
        own_lags: tuple[int, ...],
        known: Mapping[str, Sequence[float]],
        closed: Sequence[str] = (),
    ) -> Future:
        """`closed` are the sample's `closed_days`."""
        x = np.zeros((self.horizon, len(regressors)))
        for i, (regressor, own_lag) in enumerate(zip(regressors, own_lags)):
            if not own_lag:
                x[:, i] = self._regressor(regressor, known)
        if self.table is not None and not regressors and self.table.dates is None:
            raise InputError("the model has no regressors, so it cannot use --future. Remove it.")
        if unread := self._unread():
            self.notes.append(
                f"The {'columns' if unread[1:] else 'column'} {abridged(unread)} of --future "
                f"{'are' if unread[1:] else 'is'} not used: no regressor takes its values from there."
            )
        stamps: Sequence[str] | None = None
        if self.dates is not None:
            self.notes += schedule_notes(self.timeline, self.calendar, self.dates[self.given : self.horizon])
            self.notes += self._exchange_notes(closed, self.dates[self.given : self.horizon])
            stamps = Stamps(self.dates[: self.horizon], self.timeline)
            stamps = stamps[:] if self.horizon <= _EAGER else stamps
        elif self.past is not None:
            self.notes.append("The data's dates are irregular, so the steps ahead have no dates.")
        return Future(stamps, x, tuple(dict.fromkeys(self.notes)))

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

    def _unread(self) -> list[str]:
        if (table := self.table) is None:
            return []
        others = (i for i in range(len(table.columns)) if i not in self.read and i not in table.labels)
        return [shown(table.name(i)) for i in others if not table.is_counter(i)]

    def _regressor(self, regressor: Regressor, known: Mapping[str, Sequence[float]]) -> np.ndarray:
        """An expression is worked out from its terms, unless the file gives it under its own name."""
        is_plain = regressor.label in known or any(
            has_heading(self.table, x) for x in (regressor.key, regressor.label)
        )
        had_terms = any(record.endswith(f" in {regressor.label}") for record in known)

        def is_known(name: str) -> bool:
            return (
                name.isidentifier()
                if had_terms
                else self.table is not None and self.table.find(name) is not None
            )

        tree = None if is_plain else tree_of(regressor, None, is_known)
        if tree is None:
            return self._values(regressor, known.get(regressor.label))
        terms = terms_of(tree, regressor.label)
        columns = {term: self._values(term, known.get(term.record)) for term in terms.values()}
        values, undefined = evaluated(
            tree, {leaf: columns[term] for leaf, term in terms.items()}, self.horizon
        )
        if undefined.any():
            raise InputError(
                f"the regressor {shown(regressor.label)} gives no number at step {undefined.argmax() + 1}, "
                "as when it divides by zero or takes the log of zero or less. Correct it in --future."
            )
        return values

    def _values(self, regressor: Regressor, known: Sequence[float] | None) -> np.ndarray:
        if regressor.within and regressor.name.startswith("@"):
            return self._event(regressor) if regressor.is_event else self._date_term(regressor, known)
        given = self.table is not None and any(
            self.table.find(name) is not None for name in (regressor.name, regressor.key, regressor.label)
        )
        dummy = dummy_name(regressor)
        is_built = regressor.is_event or (dummy and known is None)
        if self.table is not None and not given:
            source = "its dates" if regressor.is_event else "the calendar" if is_built else "the data"
            self.notes.append(
                f"--future has no column {shown(regressor.name)}, so the values of {shown(regressor.label)} "
                f"come from {source}."
            )
        if regressor.is_event and not given:
            return self._event(regressor)
        if dummy and is_built and not given:
            return self._dummy(dummy, regressor.lag)
        return self._column(regressor, np.array([] if known is None else known[: self.horizon], float))

    def _around(self, name: str, lag: int) -> np.ndarray:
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

    def _event(self, regressor: Regressor) -> np.ndarray:
        if self.past is None:
            times = self.timeline.number + 1 - regressor.lag + np.arange(self.horizon)
        else:
            times = self._around(regressor.name, regressor.lag)[1 : self.horizon + 1]
        return event_dummy(regressor, times)[0]

    def _date_term(self, term: Regressor, known: Sequence[float] | None) -> np.ndarray:
        if term.name == "@trend":
            return (known[0] if known else self.timeline.number - term.lag) + np.arange(
                self.horizon, dtype=float
            )
        return date_term(term.name, self._around(term.name, term.lag)[1 : self.horizon + 1])

    def _dummy(self, name: str, lag: int) -> np.ndarray:
        dates = self._around(name, lag)
        values = calendar_dummy(name, dates, self.timeline)[: self.horizon]
        no_holidays = not self.calendar.name and self.calendar.holidays is None
        if name in CLOSURES and not name.startswith("weekend") and no_holidays and self.given < self.horizon:
            self.notes.append("No holidays are assumed ahead. Name a calendar, such as NYSE, to have them.")
        elif name == "pre_holiday" and self.given <= self.horizon:
            self.notes += schedule_notes(self.timeline, self.calendar, dates[-1:])
        return values

    def _column(self, regressor: Regressor, values: np.ndarray) -> np.ndarray:
        table, lag = self.table, regressor.lag
        if table is not None:
            direct = [
                found for found in map(table.find, (regressor.key, regressor.label)) if found is not None
            ]
            if direct:
                values = table.numbers(direct[0])
                self.read.add(direct[0])
            elif (position := table.find(regressor.name)) is not None:
                if len(values) < min(lag, self.horizon):
                    raise InputError(
                        f"the first values of {shown(regressor.label)} lie before {table.origin} starts. "
                        f"Give it a column {shown(regressor.key)}, with one value a step."
                    )
                values = np.concatenate((values[:lag], table.numbers(position)))
                if lag < self.horizon:
                    self.read.add(position)
                else:
                    self.notes.append(
                        f"The values of {shown(regressor.label)} come from the data, given its lag."
                    )
        gaps = np.flatnonzero(np.isnan(values))
        have = gaps[0] if len(gaps) else len(values)
        if have < self.horizon:
            steps = (
                f"step {self.horizon}" if have + 1 == self.horizon else f"steps {have + 1} to {self.horizon}"
            )
            rows = counted(self.horizon - (lag if have >= lag else 0), "row")
            name = regressor.name if have >= lag else regressor.key
            what = shown(regressor.label) + f" in {shown(regressor.within)}" * bool(regressor.within)
            other = ""
            if regressor.within and lag and have >= lag:
                other = (
                    f", or lower --horizon to {have}. If it is the series itself, "
                    f"write the term with y(-{lag}) in --mean-equation or --equation, which forecast it"
                )
            raise InputError(
                f"future values of the regressor {what} are needed for {steps}. "
                f"Give --future a file with {rows} in a column {shown(name)}{other}."
            )
        return values[: self.horizon]
