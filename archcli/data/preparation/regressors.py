"""The values of regressors on a table's trading rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from archcli.data.background import Background
from archcli.data.calendars.dummies import (
    CLOSURES,
    DUMMIES,
    calendar_dummy,
    dummy_name,
    event_dummy,
    no_dates,
)
from archcli.data.calendars.schedule import date_before, dates_after, schedule_notes
from archcli.data.calendars.timeline import Timeline
from archcli.data.cells.headings import squeezed
from archcli.data.expressions import evaluated, has_heading, lagged, terms_of, tree_of, undefined_notes
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.proxies import PROXIES, proxy_values, source_columns
from archcli.data.preparation.realized import realized_kind
from archcli.data.preparation.series import Series, blank_missing_codes
from archcli.data.preparation.slow import SlowVariable
from archcli.data.preparation.slow_sources import slow_columns
from archcli.data.preparation.tables.terms import column_of, column_values, term_values
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import Regressor

if TYPE_CHECKING:
    from archcli.spec.expression import Node

_OWN_NAMES = ("return", "returns", "y")


def _is_built_in(name: str) -> bool:
    return name.lower() in _OWN_NAMES or bool(realized_kind(name) or source_columns(name))


def names_in(regressor: Regressor, table: Table) -> list[str]:
    """Its own, or those in its expression."""
    if regressor.period:
        return [] if regressor.lag else list(map(table.name, slow_columns(regressor, table)))
    tree = tree_of(regressor, table, _is_built_in)
    names = [leaf.name for leaf in tree.leaves()] if tree else [regressor.name]
    return [name for name in names if not name.startswith("@") or has_heading(table, name)]


def row_names(regressors: Sequence[Regressor], table: Table) -> list[str]:
    """Those that need a value on each row. A slow variable sums its own squares."""
    return [name for x in regressors if not x.period for name in names_in(x, table)]


class Design:
    """A series and its regressors. Those that are columns are recorded in the background, for forecasts."""

    def __init__(
        self, series: Series, background: Background, timeline: Timeline, level_before: float
    ) -> None:
        self.series, self.table, self.background, self.timeline = series, series.table, background, timeline
        self.notes: list[str] = []
        self.y = series.transformed(background.numbers - 1, level_before)
        background.series.append(self.y)
        regressors = background.regressors
        trees = [None if x.period else tree_of(x, self.table, _is_built_in) for x in regressors]
        self.own_lags = tuple(
            0 if tree or x.period else self._own_lag(x) for x, tree in zip(regressors, trees)
        )
        self.x = np.empty((len(self.y), len(self.own_lags)))
        for key in dict.fromkeys((x.name, x.period) for x in regressors if x.period):
            places = [i for i, x in enumerate(regressors) if (x.name, x.period) == key]
            self.x[:, places] = self._slow_lags(*key, [regressors[i].lag for i in places])
        for i, (regressor, tree, own_lag) in enumerate(zip(regressors, trees, self.own_lags)):
            if regressor.period:
                continue
            if tree:
                self.x[:, i] = self._expression(regressor, tree)
            else:
                self.x[:, i] = lagged(
                    self.y if own_lag else self._values(regressor), background.before(regressor)
                )

    def _slow_lags(self, name: str, period: str, lags: list[int]) -> np.ndarray:
        background, rows, count = self.background, self.background.numbers - 1, max(lags)
        if (name, period) not in background.periods:  # the first series is the one whose squares count
            squares, tail = np.full(len(self.table), np.nan), background.tail
            squares[rows] = np.where(np.isfinite(self.y), self.y, np.nan) ** 2
            saved, seen = (tail.periods, tail.rows) if tail and tail.periods else ({}, 0)
            is_strict = background.spec.missing == "error"
            variable = SlowVariable(Regressor(name, period=period), self.table, is_strict, saved, seen)
            background.periods[name, period] = variable.periods(squares)
            self.notes += variable.notes
        periods = background.periods[name, period]
        by_period = periods.lags(count)
        if np.isnan(by_period[periods.places[rows[0]] : periods.places[rows[-1]] + 1]).any(axis=1).all():
            raise InputError(
                f"no row has {count} earlier periods ({period}) of {shown(name)} to take its lags from: "
                f"there are {np.count_nonzero(~np.isnan(periods.values))} in all. Give earlier rows too, or "
                "lower --option lags."
            )
        return by_period[:, lags][periods.places[rows]]

    def _expression(self, regressor: Regressor, tree: "Node") -> np.ndarray:
        background, terms = self.background, terms_of(tree, regressor.label)
        background.expressions[regressor] = tuple(dict.fromkeys(terms.values()))
        columns = {
            term: lagged(self._term(term), background.before(term))
            for term in background.expressions[regressor]
        }
        values, undefined = evaluated(
            tree, {leaf: columns[term] for leaf, term in terms.items()}, len(self.y)
        )
        rows = background.numbers[undefined & ~np.isnan(self.y)] - 1
        is_strict = background.spec.missing == "error"
        self.notes += undefined_notes(regressor.label, self.table, rows, is_strict, regressor.expression)
        if not background.own.isdisjoint(columns):
            self.notes.append(
                f"The regressor {shown(regressor.label)} uses the past of the series, "
                "or of a column behind it. "
                "Persistence, long-run figures and simulations take it as given, with no feedback."
            )
        return values

    def _term(self, term: Regressor) -> np.ndarray:
        """Of an expression, before the lag is taken."""
        background, series = self.background, self.series
        if term.name.startswith("@") and not term.is_event:
            values = term_values(term, self.table, background.trend, self.notes)[background.numbers - 1]
            return background.dummies.setdefault(term.record, values)
        position = column_of(term, self.table)
        is_own = self._own_lag(term)  # it refuses the series of the same day
        sources, inputs = (series.computed.sources, series.computed.inputs) if series.computed else ((), ())
        if term.lag and (is_own or position in (series.position, *sources)):
            background.own.add(term)
        prices = [series.position, *(column_of(each.term, self.table) for each in inputs if each.term.lag)]
        if not term.lag and position is not None and position in prices:
            self.notes.append(
                f"The regressor {shown(term.within)} uses {shown(term.name)} of the very day whose return it "
                f"explains. Unless you mean that, write {term.name}(-1)."
            )
        if is_own and position is None:
            return background.columns.setdefault(term.record, self.y)
        return self._values(term)

    def complete_rows(self) -> np.ndarray:
        return ~(np.isnan(self.y) | np.isnan(self.x).any(axis=1))

    def _own_lag(self, regressor: Regressor) -> int:
        if regressor.is_event:
            return 0
        position = self.table.find(regressor.name)
        if position is None:
            own = regressor.name.lower() in _OWN_NAMES
        else:
            own = position == self.series.position and self.series.transform == "none"
        if own and not regressor.lag:
            raise InputError(
                f"{shown(regressor.name)} is the series itself. Use a lag: {regressor.name}(-1)."
            )
        return regressor.lag if own else 0

    def _values(self, regressor: Regressor) -> np.ndarray:
        """Before the lag is taken."""
        if regressor.is_event:
            return self._event(regressor)
        is_respelt = realized_kind(regressor.name) and self.table.find(regressor.name) is None
        if not regressor.lag and (is_respelt or squeezed(regressor.name) in map(squeezed, PROXIES)):
            raise InputError(
                f"{shown(regressor.name)} measures the very day that it would explain. "
                f"Use {regressor.name}(-1)."
            )
        dummy = dummy_name(regressor)
        if (position := self.table.find(regressor.name)) is not None:
            if dummy:
                self.notes.append(
                    f"The column {shown(regressor.name)} was used, not the calendar dummy of that name."
                )
            values = column_values(regressor, self.table, position, self.notes)[self.background.numbers - 1]
            self.notes += blank_missing_codes(values, regressor.name)
            self.background.columns[regressor.record] = values
            return values
        if dummy:
            return self.background.dummies.setdefault(regressor.record, self._dummy(dummy))
        if (proxy := proxy_values(regressor.name, self.series, self.timeline)) is not None:
            self.background.columns[regressor.record] = proxy[self.background.numbers - 1]
            return self.background.columns[regressor.record]
        names = [shown(name)[1:-1] for name in self.table.numeric_columns()]
        usual = f"Choose a column ({abridged(names, most=12)}) or a dummy such as weekend, holiday or monday."
        hint = suggest(regressor.name, [*names, *DUMMIES, *PROXIES], usual)
        what = (
            f"{shown(regressor.name)} in {shown(regressor.within)}"
            if regressor.within
            else shown(regressor.name)
        )
        raise InputError(f"the regressor {what} is neither a column nor a calendar dummy. {hint}")

    def _event(self, regressor: Regressor) -> np.ndarray:
        dates, numbers = self.background.dates, self.background.numbers + self.background.offset
        values, unmatched = event_dummy(regressor, numbers if dates is None else dates)
        if unmatched:
            self.notes.append(
                f"The event {shown(regressor.name)} has no observation on {abridged(unmatched)}."
            )
        return self.background.dummies.setdefault(regressor.record, values)

    def _dummy(self, name: str) -> np.ndarray:
        dates, calendar = self.background.dates, self.background.calendar
        if dates is None:
            raise no_dates(name)
        before, after = dates[:1], dates[-1:]
        if (tail := self.background.tail) and tail.timeline.last:
            before = np.array([tail.timeline.last], dates.dtype)
        elif name in CLOSURES:
            before = np.array([date_before(self.timeline, calendar, dates[0])])
        if name == "pre_holiday":
            following = dates_after(self.timeline.ending(0, dates[-1]), calendar, 1)
            after = after if following is None else following
            self.notes += schedule_notes(self.timeline, calendar, after)
        elif name in CLOSURES and not np.isnan(self.y[0]):
            self.notes += schedule_notes(self.timeline, calendar, before)
        return calendar_dummy(name, np.concatenate((before, dates, after)), self.timeline).astype(np.float64)

    def check_variation(self, rows: np.ndarray) -> None:
        self.series.check_variation(self.y[rows])
        for regressor, column in zip(self.background.regressors, self.x.T):
            terms = self.background.terms_of(regressor)
            is_dummy = all(term.record in self.background.dummies for term in terms)
            if is_dummy and (values := column[rows]).min() == values.max():
                fix = "Remove it, or widen the sample."
                if any(term.dates for term in terms):
                    fix = "Give dates on which the sample has a row, or a range that includes them."
                raise InputError(
                    f"the dummy {shown(regressor.label)} never varies in the sample (always {values[0]:g}), "
                    f"so its effect cannot be estimated. {fix}"
                )
