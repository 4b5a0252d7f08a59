"""A table at a lower frequency."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from archcli.data.phrases import counted
from archcli.data.preparation.tables.grouping import one_row_each
from archcli.data.preparation.tables.periods import PERIODS, Spacing, days_in, period_ends
from archcli.data.table import Table
from archcli.errors import InputError


def at_frequency(
    table: Table, frequency: str, preferred: np.ndarray, method: Callable[[int], str | None]
) -> Table:
    """A period ends on its last row among the `preferred`, if it has any: those with every price."""
    import pandas as pd

    own, noun = Spacing(table), PERIODS[frequency]
    if own.is_slower_than(days_in(frequency)) and own.frequency != "irregular":
        raise InputError(
            f"the rows of {table.origin} are {own.frequency}, so they cannot be made {frequency}. "
            "Choose a lower --frequency, or leave it out."
        )
    periods = period_ends(own.dates, frequency)
    rank = pd.Series(np.arange(len(table)) + len(table) * preferred)
    ends = rank.groupby(periods.view(np.int64)).idxmax().to_numpy()
    days = own.dates[ends].astype("M8[D]")
    if len(ends) == len(table) and own.frequency == frequency and len(table) > 1:
        return replace(table, dates=days)
    notes = [
        f"The {counted(len(table), 'row')} became {counted(len(ends), noun)}, each dated by its last row."
    ]
    if frequency != "daily":
        week, step = own.timeline.week, max(round(own.days), 1)
        before, after = (np.busday_offset(day, 0, roll, week) for day, roll in _neighbours(own, days, step))
        short = [f"the first starts on {own.dates[0].astype('M8[D]')}"] * _is_in(
            before, periods[0], frequency
        )
        short += [f"the last ends on {days[-1]}"] * _is_in(after, periods[-1], frequency)
        if short:
            notes.append(
                f"Of these {noun}s, {' and '.join(short)}, "
                f"so {'they' if short[1:] else 'it'} may be incomplete."
            )
    converted = one_row_each(table, ends, method, noun)
    return replace(converted, dates=days, notes=(*table.notes, *notes))


def _neighbours(own: Spacing, days: np.ndarray, step: int) -> list[tuple]:
    """The days on which one more row would have come, before the first and after the last."""
    return [(own.dates[0].astype("M8[D]") - step, "backward"), (days[-1] + step, "forward")]


def _is_in(day: np.datetime64, end: np.datetime64, frequency: str) -> bool:
    return bool(period_ends(np.array([day]), frequency)[0] == end)
