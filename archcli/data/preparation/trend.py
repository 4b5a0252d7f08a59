"""Where @trend starts to count."""

from collections.abc import Mapping

import numpy as np

from archcli.data.background import Tail
from archcli.data.calendars.schedule import steps_between
from archcli.data.calendars.timeline import infer_timeline
from archcli.data.calendars.trading_days import Calendar
from archcli.data.table import Table
from archcli.errors import InputError


def first_trend(table: Table, saved: Mapping[str, int] | None, tail: Tail | None, calendar: Calendar) -> int:
    """Its value on the table's first row. It keeps the count that a saved model has for two dates."""
    if table.dates is None or not saved:
        return tail.timeline.number - tail.rows if tail else table.offset
    counts = sorted(((np.datetime64(date), value) for date, value in saved.items()), reverse=True)
    for date, value in counts:
        row = int(np.searchsorted(table.dates, date))
        if row < len(table) and (row or table.dates[0] == date):
            return value - row
    (date, value), timeline = counts[0], tail.timeline if tail else infer_timeline(table.dates)
    # One step may be a holiday.
    if table.dates[0] > date and steps_between(timeline.ending(0, date), calendar, table.dates[0], 2) <= 1:
        return value + 1
    raise InputError(
        f"the saved model's @trend counts the rows, and {table.origin} neither has {' or '.join(saved)} nor "
        "follows on from there. Give data that do, or add --refit."
    )
