"""The values of regressors on a table's trading rows."""

from functools import reduce

import numpy as np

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
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.proxies import PROXIES, proxy_values
from archcli.data.preparation.series import Series, blank_missing_codes
from archcli.data.sample import Background
from archcli.errors import InputError, suggest
from archcli.spec.schema import Regressor

_OWN_NAMES = ("return", "returns", "y")


class Design:
    """A series and its regressors. Those that are columns are recorded in the background, for forecasts."""

    def __init__(
        self, series: Series, background: Background, timeline: Timeline, level_before: float
    ) -> None:
        self.series, self.table, self.background, self.timeline = series, series.table, background, timeline
        self.notes: list[str] = []
        self.y = series.transformed(background.numbers - 1, level_before)
        self.own_lags = tuple(map(self._own_lag, background.regressors))
        self.x = np.empty((len(self.y), len(self.own_lags)))
        for i, (regressor, own_lag) in enumerate(zip(background.regressors, self.own_lags)):
            values = self.y if own_lag else self._values(regressor)
            self.x[:, i] = np.concatenate((background.before(regressor), values))[: len(values)]

    def complete_rows(self) -> np.ndarray:
        return ~reduce(np.logical_or, map(np.isnan, self.x.T), np.isnan(self.y))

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
        if not regressor.lag and squeezed(regressor.name) in map(squeezed, PROXIES):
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
            values = self.table.numbers(position)[self.background.numbers - 1]
            self.notes += blank_missing_codes(values, regressor.name)
            self.background.columns[regressor.label] = values
            return values
        if dummy:
            return self.background.dummies.setdefault(regressor.label, self._dummy(dummy))
        if (proxy := proxy_values(regressor.name, self.series, self.timeline)) is not None:
            self.background.columns[regressor.label] = proxy[self.background.numbers - 1]
            return self.background.columns[regressor.label]
        names = [shown(name)[1:-1] for name in self.table.numeric_columns()]
        hint = suggest(regressor.name, [*names, *DUMMIES, *PROXIES])
        if not hint.startswith("Did"):
            hint = (
                f"Choose a column ({abridged(names, most=12)}) or a dummy such as weekend, holiday or monday."
            )
        raise InputError(
            f"the regressor {shown(regressor.name)} is neither a column nor a calendar dummy. {hint}"
        )

    def _event(self, regressor: Regressor) -> np.ndarray:
        dates, numbers = self.background.dates, self.background.numbers + self.background.offset
        values, unmatched = event_dummy(regressor, numbers if dates is None else dates)
        if unmatched:
            self.notes.append(
                f"The event {shown(regressor.name)} has no observation on {abridged(unmatched)}."
            )
        return self.background.dummies.setdefault(regressor.label, values)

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
            if regressor.label in self.background.dummies and (values := column[rows]).min() == values.max():
                raise InputError(
                    f"the dummy {shown(regressor.label)} never varies in the sample (always {values[0]:g}), "
                    "so its effect cannot be estimated. Remove it, or widen the sample."
                )
