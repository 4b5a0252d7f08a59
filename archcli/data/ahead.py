"""What follows a sample, a saved model or the start of a simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data.calendars.schedule import date_before
from archcli.data.calendars.timeline import EVERY_DAY, WEEKDAYS, Timeline
from archcli.data.calendars.trading_days import Calendar
from archcli.data.cells.periods import required_period
from archcli.data.future_values import Future, FutureValues
from archcli.data.preparation.rows import with_distinct_dates
from archcli.data.prepare import read_beside
from archcli.data.read import read_calendar, read_table
from archcli.data.sample import Sample
from archcli.data.steps import Steps
from archcli.spec.schema import CalendarSpec, Regressor


def future(sample: Sample, horizon: int, source: Any = None) -> Future:
    """`source` holds the future values of regressors that are columns."""
    background = sample.background
    table = None if source is None else with_distinct_dates(read_beside(source, background.spec))
    past, later = sample.dates_around_end()
    steps = Steps(sample.timeline, background.calendar, horizon, past, later, table)
    return FutureValues(steps).future(
        background.regressors, sample.own_lags, sample.known_values(horizon), sample.closed_days()
    )


def future_without_data(
    regressors: tuple[Regressor, ...],
    own_lags: tuple[int, ...],
    calendar: CalendarSpec,
    horizon: int,
    *,
    timeline: Timeline | None = None,
    start: str | None = None,
    source: Any = None,
    known: Mapping[str, Sequence[float]] | None = None,
    closed: Sequence[str] = (),
) -> Future:
    """After a saved model's `timeline`, or from the date `start`. `known` is a sample's `known_values()`."""
    trading = read_calendar(calendar)
    timeline, first = timeline or Timeline(), None
    timeline.check()
    if start is not None:
        timeline, first = _starting(start, timeline, trading)
    past = np.array([np.datetime64(timeline.last)]) if timeline.last else None
    table = None if source is None else with_distinct_dates(read_table(source))
    steps = Steps(timeline, trading, horizon, past, first, table)
    return FutureValues(steps).future(regressors, own_lags or (0,) * len(regressors), known or {}, closed)


def _starting(start: str, timeline: Timeline, calendar: Calendar) -> tuple[Timeline, np.ndarray | None]:
    """A timeline that ends just before `start`, and the first date where the timeline would not give it."""
    moment = required_period(start, "--start")[0]
    day = moment.astype("M8[D]")
    if timeline.frequency in ("undated", "irregular"):
        timeline = Timeline("daily", week=EVERY_DAY if calendar.name == "daily" else WEEKDAYS)
    if timeline.frequency == "daily":
        return timeline.ending(0, date_before(timeline, calendar, day)), None
    if timeline.frequency == "intraday":
        if moment == day:
            closing = date_before(timeline, calendar, day) + np.timedelta64(timeline.closes, "us")
            return timeline.ending(0, closing), None
        return timeline.ending(0, moment - np.timedelta64(timeline.step, "us")), None
    if timeline.frequency == "weekly" or (timeline.anchor == "start" and day != day.astype("M8[M]")):
        timeline = replace(timeline, anchor="" if timeline.frequency == "weekly" else str(int(str(day)[-2:])))
    return timeline.ending(0, day - 1), np.array([day])
