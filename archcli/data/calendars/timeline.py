"""How often a series is observed, and where it ends."""

from dataclasses import dataclass, replace

import numpy as np

from archcli.data.cells.dates import weekday_of
from archcli.errors import InputError

DAY = 86_400_000_000  # in microseconds
MONTHS_IN = {"monthly": 1, "quarterly": 3, "semiannual": 6, "annual": 12}
WEEKDAYS, EVERY_DAY = "1111100", "1111111"
DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FREQUENCIES = ("undated", "intraday", "daily", "weekly", *MONTHS_IN, "irregular")
_ANCHORS = ("", "start", "end", "first-weekday", "last-weekday", *map(str, range(32)))


@dataclass(frozen=True)
class Timeline:
    frequency: str = "undated"  # or intraday, daily, weekly, a key of MONTHS_IN, irregular
    last: str = ""  # the last date, in ISO form
    number: int = 0  # of the last observation
    week: str = WEEKDAYS  # the days with trading, from Monday
    anchor: str = ""  # the day in a week or month: its number, or one of the words in _ANCHORS
    step: int = 0  # microseconds between intraday or weekly observations
    opens: int = 0  # the first and last intraday observation, in microseconds from midnight
    closes: int = 0
    is_converted: bool = False  # by --frequency, so that each row stands for the period that it is dated in

    @property
    def periods_per_year(self) -> float | None:
        days = {7: 365.0, 6: 302.0}.get(self.week.count("1"), 252.0)
        if self.frequency == "daily":
            return days
        if self.frequency == "intraday":
            return days * ((self.closes - self.opens) // self.step + 1)
        if self.frequency == "weekly":
            return 52 * 7 * DAY / self.step
        return 12 / MONTHS_IN[self.frequency] if self.frequency in MONTHS_IN else None

    def check(self) -> None:
        """A saved model may have been edited."""
        try:
            sound = (
                self.frequency in _FREQUENCIES
                and self.anchor in (("", *"0123456") if self.frequency == "weekly" else _ANCHORS)
                and all(type(value) is int for value in (self.number, self.step, self.opens, self.closes))
                and 0 <= self.number < 2**53
                and 0 <= self.opens <= self.closes < DAY
                and {"intraday": 1, "weekly": DAY}.get(self.frequency, 0) <= self.step <= 400 * DAY
                and np.busdaycalendar(self.week).weekmask.sum() == self.week.count("1")
                and (self.frequency == "undated") == bool(np.isnat(np.datetime64(self.last, "us")))
            )
        except (ValueError, TypeError, AttributeError):
            sound = False
        if not sound:
            raise InputError("the saved model's timeline is damaged. Fit and save the model again.")

    def ending(self, number: int, date: np.datetime64 | None) -> "Timeline":
        return replace(self, number=int(number), last="" if date is None else str(date))

    def stamps(self, dates: np.ndarray) -> list[str]:
        """Dates as text: 1990-01, 1990Q1 or 1990 where they stand for whole periods."""
        if self.anchor == "start":
            months = dates.astype("M8[M]")
            into_year = months.view(np.int64) % 12
            if self.frequency == "annual" and not into_year.any():
                return dates.astype("M8[Y]").astype(str).tolist()
            if self.frequency == "quarterly" and not (into_year % 3).any():
                return [f"{month[:-3]}Q{int(month[-2:]) // 3 + 1}" for month in months.astype(str).tolist()]
            dates = months
        return dates.astype(str).tolist()


def year_of(date: np.datetime64) -> int:
    return int(date.astype("M8[Y]").astype(np.int64)) + 1970


def _typical(values: np.ndarray) -> int:
    """The lower median. Where most values are equal, sorting is twenty times as quick as partitioning."""
    return int(np.sort(values)[(len(values) - 1) // 2])


def _week(days: np.ndarray) -> str:
    counts = np.bincount(weekday_of(days), minlength=7)
    if len(days) < 15:
        return EVERY_DAY if counts[5:].any() else WEEKDAYS
    return "".join("1" if count > counts.max() / 4 else "0" for count in counts)


def _anchor(days: np.ndarray) -> str:
    months = days.astype("M8[M]")
    since, until = (days - months).astype(np.int64), ((months + 1) - days).astype(np.int64)
    if not since.any():
        return "start"
    if (until == 1).all():
        return "end"
    if _typical(until) <= 4 and np.ptp(since):
        return "last-weekday"
    return "first-weekday" if since.max() <= 4 and np.ptp(since) else str(_typical(since) + 1)


def _intraday(moments: np.ndarray) -> Timeline:
    ticks = moments.astype("M8[us]").view(np.int64)
    steps = np.diff(ticks)
    step = _typical(steps)
    if (steps == step).mean() < 0.5:
        return Timeline("irregular")
    days, times = np.divmod(ticks, DAY)
    starts = np.flatnonzero(np.diff(days, prepend=days[0] - 1))
    if len(starts) < 3:
        opens, closes = int(times.min()), int(times.max())
    else:
        opens, closes = _typical(times[starts[1:]]), _typical(times[starts[1:] - 1])
    week = _week(days[starts].astype("M8[D]"))
    return Timeline("intraday", week=week, step=step, opens=opens, closes=max(opens, closes))


def infer_timeline(dates: np.ndarray | None) -> Timeline:
    """From distinct dates in order; `ending` then says where the sample stops."""
    if dates is None:
        return Timeline()
    if len(dates) < 2:
        return Timeline("daily")
    if dates.dtype != "M8[D]":
        return _intraday(dates)
    steps = np.diff(dates.view(np.int64))
    step = _typical(steps)
    if step == 1 or (step <= 3 and len(dates) < 5):
        return Timeline("daily", week=_week(dates))
    for days in (7, 14):
        if abs(step - days) <= 1 and (abs(steps - days) <= 3).mean() > 0.7:
            return Timeline("weekly", anchor=str(np.bincount(weekday_of(dates)).argmax()), step=days * DAY)
    for frequency, months in MONTHS_IN.items():
        if (abs(steps - round(30.44 * months)) <= 6).mean() > 0.7:
            return Timeline(frequency, anchor=_anchor(dates))
    return Timeline("irregular")


def period_numbers(dates: np.ndarray, period: str) -> np.ndarray:
    """Of the week, which ends on Sunday, or the month or the quarter that each date lies in."""
    if period == "week":
        return (dates.astype("M8[D]").astype(np.int64) + 3) // 7
    return dates.astype("M8[M]").astype(np.int64) // (3 if period == "quarter" else 1)
