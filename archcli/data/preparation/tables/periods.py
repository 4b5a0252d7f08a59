"""How long a table's rows are apart, and when each is known."""

import numpy as np

from archcli.data.calendars.timeline import DAY, MONTHS_IN, infer_timeline
from archcli.data.cells.periods import period
from archcli.data.phrases import text_of
from archcli.data.table import Table

PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}
_DAYS_IN = {"daily": 1.0, "weekly": 7.0} | {name: 30.44 * months for name, months in MONTHS_IN.items()}
_CODES = {"daily": "D", "weekly": "W-SUN", "monthly": "M", "quarterly": "Q-DEC", "annual": "Y-DEC"}
_ALIKE = 1.5  # the most by which two spacings of one frequency differ
_LAST_DAYS = 4  # of a month, on one of which its trading ends


def period_ends(dates: np.ndarray, frequency: str) -> np.ndarray:
    """The last day of the period that each date lies in."""
    import pandas as pd

    periods = pd.DatetimeIndex(dates.astype("M8[D]")).to_period(_CODES[frequency])
    return periods.asfreq("D", "end").asi8.astype("M8[D]")


def date_columns(table: Table) -> list[int]:
    return [position for position in table.labels if position != table.key]


class Spacing:
    """Of a table with distinct dates. `frequency` is given where it was converted to one."""

    def __init__(self, table: Table, frequency: str | None = None):
        assert table.dates is not None
        self.table, self.dates, self.timeline = table, table.dates, infer_timeline(table.dates)
        self.frequency = frequency or self.timeline.frequency
        if self.frequency in _DAYS_IN and (frequency or self.timeline.step <= 7 * DAY):
            self.days = _DAYS_IN[self.frequency]
        else:
            self.days = float(np.median(np.diff(self.dates) / np.timedelta64(1, "D")))

    def is_slower_than(self, days: float) -> bool:
        return self.days > _ALIKE * days

    def is_faster_than(self, days: float) -> bool:
        return self.days * _ALIKE < days

    @property
    def names_whole_periods(self) -> bool:
        """As 1990-01 and 1990Q1 do, though they are read as the period's first day."""
        table, positions = self.table, date_columns(self.table)
        if self.timeline.anchor != "start" or len(positions) > 2:
            return False
        if not positions:
            return type(table.index).__name__ != "DatetimeIndex"
        span = period(text_of(table.columns[positions[0]].cells(table.rows[:1])[0]))
        return span is not None and bool(span[1] - span[0] > np.timedelta64(1, "D"))

    def known_by(self, to_month_end: bool = False) -> np.ndarray:
        """The last moment that each row covers. A month's last trading day may stand for its end."""
        if self.dates.dtype != "M8[D]":
            return self.dates.astype("M8[us]")
        days, months = self.dates, self.dates.astype("M8[M]")
        if self.names_whole_periods:
            days = (months + MONTHS_IN[self.timeline.frequency]).astype("M8[D]") - 1
        elif to_month_end and self.frequency in MONTHS_IN:
            ends = (months + 1).astype("M8[D]") - 1
            days = np.where((ends - days).astype(np.int64) <= _LAST_DAYS, ends, days)
        return (days + 1).astype("M8[us]") - 1


def days_in(frequency: str) -> float:
    return _DAYS_IN[frequency]
