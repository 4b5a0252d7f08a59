"""Regressors that are built from dates."""

import numpy as np

from archcli.data.calendars.timeline import DAY_NAMES, WEEKDAYS, Timeline
from archcli.data.cells.date_patterns import MONTH_NAMES
from archcli.data.cells.dates import weekday_of
from archcli.data.cells.periods import required_period
from archcli.data.phrases import shown
from archcli.errors import InputError
from archcli.spec.schema import Regressor

CLOSURES = ("weekend", "holiday", "closure", "weekend_days", "holiday_days", "pre_holiday")
DUMMIES = (*CLOSURES, *DAY_NAMES, *MONTH_NAMES)


def dummy_name(regressor: Regressor) -> str | None:
    name = regressor.name.lower().replace("-", "_")
    return name if name in DUMMIES else None


def calendar_dummy(name: str, dates: np.ndarray, timeline: Timeline) -> np.ndarray:
    """For dates[1:-1]: closures need the observation before, and `pre_holiday` the one after."""
    days = dates.astype("M8[D]")
    if name in DAY_NAMES:
        return weekday_of(days[1:-1]) == DAY_NAMES.index(name)
    if name in MONTH_NAMES:
        return days[1:-1].astype("M8[M]").view(np.int64) % 12 == MONTH_NAMES.index(name)
    if timeline.frequency not in ("daily", "intraday", "irregular"):
        raise InputError(
            f"the dummy '{name}' never varies on {timeline.frequency} data: it marks days without trading. "
            "Remove it, or use daily data."
        )
    first_idle = np.minimum(days[:-1] + 1, days[1:])
    idle = (days[1:] - first_idle).astype(np.int64)
    # Some markets rest on Friday and Saturday.
    week = timeline.week if timeline.week.count("1") == 5 else WEEKDAYS
    holidays = np.busday_count(first_idle, days[1:], week)
    if name == "pre_holiday":
        return holidays[1:] > 0
    counts = (idle if name == "closure" else holidays if name.startswith("holiday") else idle - holidays)[:-1]
    return counts if name.endswith("_days") else counts > 0


def date_term(name: str, dates: np.ndarray | None) -> np.ndarray:
    """A part of the date, numbered as in EViews."""
    if dates is None:
        raise no_dates(name)
    days, months = dates.astype("M8[D]"), dates.astype("M8[M]")
    count = months.view(np.int64)
    parts = {
        "@year": count // 12 + 1970,
        "@quarter": count % 12 // 3 + 1,
        "@month": count % 12 + 1,
        "@day": (days - months).astype(np.int64) + 1,
        "@weekday": weekday_of(days) + 1,
        "@hour": (dates - days) // np.timedelta64(1, "h"),
    }
    if name not in parts:
        raise InputError(
            f"{shown(name)} is no number. Compare it with a date in --where, or use @after(...)."
        )
    return parts[name].astype(np.float64)


def _span(text: str, regressor: Regressor, dated: bool) -> tuple:
    what = f"a date of the event {shown(regressor.name)}"
    if dated:
        return required_period(text, what)
    if not (text.strip().isdecimal() and len(text) < 18):
        raise InputError(
            f"{what} is {shown(text)}, but the data have no dates. "
            "Give observation numbers, or --date; in a simulation, --start."
        )
    return int(text), int(text) + 1


def event_dummy(regressor: Regressor, times: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Its values at ordered dates or observation numbers, and its own dates that fall between them."""
    dated = times.dtype.kind == "M"

    def rows(text: str) -> list[int]:
        edges = np.array(_span(text, regressor, dated))
        rounded = edges.astype(times.dtype)  # the other way round, far dates would overflow
        return np.searchsorted(times, rounded + (rounded < edges).astype(np.int64)).tolist()

    values = np.zeros(len(times))
    if regressor.first or regressor.last:
        start = rows(regressor.first)[0] if regressor.first else 0
        values[start : rows(regressor.last)[1] if regressor.last else None] = 1
    if regressor.first and regressor.last:
        first, last = (_span(text, regressor, dated) for text in (regressor.first, regressor.last))
        if first[0] >= last[1]:
            raise InputError(f"the event {shown(regressor.name)} ends before it starts. Swap its dates.")
    unmatched = []
    for text in regressor.dates:
        start, stop = rows(text)
        values[start:stop] = 1
        if 0 < start == stop < len(times):
            unmatched.append(text)
    return values, unmatched


def no_dates(name: str) -> InputError:
    return InputError(
        f"the dummy '{name}' is built from dates, and there are none. "
        "Use dated data (--date names the column), or --start in a simulation."
    )
