"""The dates that follow a timeline."""

import numpy as np

from archcli.data.calendars.timeline import DAY, MONTHS_IN, Timeline
from archcli.data.calendars.trading_days import Calendar, trading_days, unknown_holidays
from archcli.options.usage import used


def _days_after(days: np.busdaycalendar, last: np.datetime64, count: int) -> np.ndarray:
    span = count * 7 // int(days.weekmask.sum()) + 2 * len(days.holidays) * 7 + 14
    candidates = last + np.arange(1, span)
    return candidates[np.is_busday(candidates, busdaycal=days)][:count]


def _in_months(months: np.ndarray, anchor: str, days: np.busdaycalendar) -> np.ndarray:
    starts, ends = months.astype("M8[D]"), (months + 1).astype("M8[D]") - 1
    if anchor == "first-weekday":
        return np.busday_offset(starts, 0, "forward", busdaycal=days)
    if anchor == "last-weekday":
        return np.busday_offset(ends, 0, "backward", busdaycal=days)
    if anchor.isdigit():
        return np.minimum(starts + int(anchor) - 1, ends)
    return ends if anchor == "end" else starts


def _intraday(timeline: Timeline, calendar: Calendar, last: np.datetime64, count: int) -> np.ndarray:
    today, step = last.astype("M8[D]"), timeline.step
    now = int((last - today).astype("m8[us]").astype(np.int64))
    left = min(count, max(0, (timeline.closes - now) // step))
    per_day = (timeline.closes - timeline.opens) // step + 1
    day, slot = np.divmod(np.arange(count - left), per_day)
    needed = (count - left) // per_day + 1
    days = _days_after(trading_days(calendar, timeline.week, today, needed), today, needed).view(np.int64)
    ticks = (
        today.astype(np.int64) * DAY + now + step * np.arange(1, left + 1),
        days[day] * DAY + timeline.opens + slot * step,
    )
    moments = np.concatenate(ticks).astype("M8[us]")
    whole_seconds = not any(ticks % 10**6 for ticks in (step, timeline.opens, now))
    return moments.astype("M8[s]") if whole_seconds else moments


def dates_after(timeline: Timeline, calendar: Calendar, count: int) -> np.ndarray | None:
    """None where the data have no dates, or no rhythm to carry on."""
    if timeline.frequency in ("undated", "irregular"):
        return None
    last = np.datetime64(timeline.last)
    if timeline.frequency == "intraday":
        return _intraday(timeline, calendar, last, count)
    last = last.astype("M8[D]")
    if timeline.frequency == "weekly":
        if timeline.anchor:  # a holiday, or the end of the data, may have moved the last date off its weekday
            shift = int(timeline.anchor) - (last.astype(np.int64) + 3) % 7
            last = last + (shift if timeline.is_converted else (shift + 3) % 7 - 3)
        return last + np.arange(1, count + 1) * (timeline.step // DAY)
    if timeline.frequency == "daily":
        return _days_after(trading_days(calendar, timeline.week, last, count), last, count)
    step = MONTHS_IN[timeline.frequency]
    days = trading_days(calendar, timeline.week, last, count * step * 21)
    return _in_months(last.astype("M8[M]") + np.arange(1, count + 1) * step, timeline.anchor, days)


def steps_between(timeline: Timeline, calendar: Calendar, date: np.datetime64, most: int) -> int:
    """How many observations are due after the timeline's last and before this date, up to `most`."""
    due = dates_after(timeline, calendar, most + 1)
    if due is None:
        return 0
    used("calendar")
    return int(abs(due - date.astype(due.dtype)).argmin())


def schedule_notes(timeline: Timeline, calendar: Calendar, dates: np.ndarray) -> list[str]:
    """On dates that `dates_after` or `date_before` gave, if holidays could have moved them."""
    skips_holidays = timeline.frequency in ("daily", "intraday") or timeline.anchor.endswith("weekday")
    if not skips_holidays:
        return []
    used("calendar")
    return unknown_holidays(calendar, dates)


def date_before(timeline: Timeline, calendar: Calendar, first: np.datetime64) -> np.datetime64:
    """The observation that would have come before the first one."""
    day = first.astype("M8[D]")
    if timeline.frequency in ("daily", "intraday"):
        return np.busday_offset(day, -1, "forward", busdaycal=trading_days(calendar, timeline.week, day, 0))
    return day - 1
