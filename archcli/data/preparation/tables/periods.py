"""How long a table's rows are apart, and when each is known."""

from dataclasses import replace

import numpy as np

from archcli.data.calendars.timeline import DAY, MONTHS_IN, Timeline, infer_timeline
from archcli.data.cells.periods import period
from archcli.data.phrases import text_of
from archcli.data.table import Table
from archcli.options.usage import used

PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}
_DAYS_IN = {"daily": 1.0, "weekly": 7.0} | {name: 30.44 * months for name, months in MONTHS_IN.items()}
_CODES = {"daily": "D", "weekly": "W-SUN", "monthly": "M", "quarterly": "Q-DEC", "annual": "Y-DEC"}
_ALIKE = 1.5  # the most by which two spacings of one frequency differ
_RHYTHM = 5  # rows, from which their dates show a frequency
_LAST_DAYS = 4  # of a month, on one of which its trading ends


def period_ends(dates: np.ndarray, frequency: str) -> np.ndarray:
    """The last day of the period that each date lies in."""
    import pandas as pd

    periods = pd.DatetimeIndex(dates.astype("M8[D]")).to_period(_CODES[frequency])
    return periods.asfreq("D", "end").asi8.astype("M8[D]")


def date_columns(table: Table) -> list[int]:
    return [position for position in table.labels if position != table.key]


class Spacing:
    """Of a table with distinct dates.

    `frequency` is given where it was converted to one, and `saved` where its rows follow a saved model's.
    `whole_periods` says that a date at the start of a week or a month stands for all of it.
    """

    def __init__(
        self,
        table: Table,
        frequency: str | None = None,
        saved: Timeline | None = None,
        whole_periods: bool = False,
    ):
        assert table.dates is not None
        self.table, self.dates = table, table.dates
        is_few = (
            saved is not None and saved.frequency not in ("undated", "irregular") and len(table) < _RHYTHM
        )
        self.timeline = saved if saved and is_few else infer_timeline(table.dates)
        self.frequency = frequency or self.timeline.frequency
        if self.timeline.step and not frequency:
            self.days = self.timeline.step / DAY
        elif self.frequency in _DAYS_IN:
            self.days = _DAYS_IN[self.frequency]
        else:
            self.days = float(np.median(np.diff(self.dates) / np.timedelta64(1, "D")))
        weekly_start = self.timeline.frequency == "weekly" and self.timeline.anchor in ("0", "6")
        # Yahoo dates a week by its Monday, and Investing.com by the Sunday before.
        self.starts_periods = self.timeline.anchor == "start" or (weekly_start and not frequency)
        self.covers_periods = self.starts_periods and (whole_periods or self._names_whole_periods())
        if self.starts_periods:
            used("whole_periods")

    def is_slower_than(self, days: float) -> bool:
        return self.days > _ALIKE * days

    def is_faster_than(self, days: float) -> bool:
        return self.days * _ALIKE < days

    def _names_whole_periods(self) -> bool:
        """As 1990-01, 1990Q1 and 1990-W01 do, though they are read as the period's first day."""
        table, positions = self.table, date_columns(self.table)
        if len(positions) > 2:
            return False
        if not positions:
            return self.timeline.anchor == "start" and type(table.index).__name__ != "DatetimeIndex"
        span = period(text_of(table.columns[positions[0]].cells(table.rows[:1])[0]))
        return span is not None and bool(span[1] - span[0] > np.timedelta64(1, "D"))

    def known_by(self, to_month_end: bool = False, days: np.ndarray | None = None) -> np.ndarray:
        """The last moment that each row covers. A month's last trading day may stand for its end."""
        days = self.dates if days is None else days.astype(self.dates.dtype)
        if days.dtype != "M8[D]":
            return days.astype("M8[us]")
        months = days.astype("M8[M]")
        if self.covers_periods and self.timeline.frequency == "weekly":
            days = days + round(self.days) - 1
        elif self.covers_periods:
            days = (months + MONTHS_IN[self.timeline.frequency]).astype("M8[D]") - 1
        elif to_month_end and self.frequency in MONTHS_IN:
            ends = (months + 1).astype("M8[D]") - 1
            days = np.where((ends - days).astype(np.int64) <= _LAST_DAYS, ends, days)
        return (days + 1).astype("M8[us]") - 1


def _instants(table: Table) -> np.ndarray | None:
    return None if table.utc is None else table.utc[table.rows].astype("M8[us]")


def on_the_clock_of(first: Table, second: Table) -> Table:
    """Two intraday tables may be of different time zones."""
    assert first.dates is not None and second.dates is not None
    if "M8[D]" in (first.dates.dtype, second.dates.dtype):
        return second
    own, other = _instants(first), _instants(second)
    if own is None or other is None:
        note = "Its times were matched as they are written, so both files must be of one time zone."
        return replace(second, notes=(*second.notes, note))
    # The offset is that of the next row of the first table, which is the first that may take the value.
    moments = other + (first.dates - own)[np.searchsorted(own, other).clip(max=len(own) - 1)]
    order = np.unique(moments, return_index=True)[1]
    return replace(second, dates=moments).take(order)


def days_in(frequency: str) -> float:
    return _DAYS_IN[frequency]
