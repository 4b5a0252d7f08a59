"""A table at a lower frequency."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from archcli.data.cells.periods import period
from archcli.data.phrases import counted
from archcli.data.preparation.tables.grouping import one_row_each
from archcli.data.preparation.tables.periods import PERIODS, Spacing, days_in, period_ends
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


def at_frequency(
    table: Table, spec: DataSpec, preferred: np.ndarray, method: Callable[[int], str | None]
) -> Table:
    """A period ends on its last row among the `preferred`, if it has any: those with every price."""
    import pandas as pd

    frequency = str(spec.frequency)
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
    note = f"The {counted(len(table), 'row')} became {counted(len(ends), noun)}, each dated by its last row."
    converted = one_row_each(table, ends, method, noun)
    return replace(converted, dates=days, notes=(*table.notes, note, *_cut_short(own, days, spec)))


def _cut_short(own: Spacing, days: np.ndarray, spec: DataSpec) -> list[str]:
    """A note if one more row, before the first or after the last, would have been of the same period."""
    frequency, step, first = str(spec.frequency), max(round(own.days), 1), own.dates[0].astype("M8[D]")
    ends = (
        (f"the first starts on {first}", first, days[0], -step),
        (f"the last ends on {days[-1]}", days[-1], days[-1], step),
    )
    since, until = period(spec.first or ""), period(spec.last or "")
    short = []
    for words, day, dated, move in ends if frequency != "daily" else ():
        roll: Literal["forward", "backward"] = "forward" if move > 0 else "backward"
        pair = period_ends(
            np.array([day, np.busday_offset(day + move, 0, roll, own.timeline.week)]), frequency
        )
        is_left_out = (since and dated < since[0]) or (until and dated >= until[1])
        short += [words] * bool(pair[0] == pair[1] and not is_left_out)
    verdict = f"so {'they' if short[1:] else 'it'} may be incomplete"
    return [f"Of these {PERIODS[frequency]}s, {' and '.join(short)}, {verdict}."] * bool(short)
