"""Measures of each day's variance that are built from other columns, in the series' own units."""

import math
from collections.abc import Sequence

import numpy as np

from archcli.data.calendars.timeline import Timeline
from archcli.data.cells.headings import squeezed
from archcli.data.phrases import shown
from archcli.data.preparation.realized import realized_column
from archcli.data.preparation.series import Series, blank_missing_codes
from archcli.data.table import Table
from archcli.errors import InputError

PROXIES = ("parkinson", "garman_klass", "realized", "realized_corrected")
_PRICES = {"parkinson": ("high", "low"), "garmanklass": ("high", "low", "open", "close")}


def source_columns(name: str) -> tuple[str, ...]:
    """The columns that a proxy of this name is built from."""
    kind, _, column = name.partition("_")
    return (column,) if column and kind.lower() in ("implied", "squared") else _PRICES.get(squeezed(name), ())


def proxy_values(name: str, series: Series, timeline: Timeline) -> np.ndarray | None:
    """On every row of the series' table. None if the name is no proxy's."""
    table = series.table
    if (position := realized_column(table, name)) is not None:
        return table.numbers(position)
    if not (names := source_columns(name)):
        return None
    positions = []
    for each in names:
        if (position := table.find(each)) is None:
            raise InputError(
                f"{shown(name)} needs a column {shown(each)}, and {table.origin} has none. Add it."
            )
        positions.append(position)
    if squeezed(name) in _PRICES:
        return range_variance(table, name, positions) * _per_unit_return(series) ** 2
    column = _numbers(table, positions[0])
    if name.lower().startswith("squared"):
        return column**2
    if not timeline.periods_per_year:
        raise InputError(
            f"{shown(name)} needs regular dates, to turn a year into a period. Use squared_COLUMN."
        )
    return (column / 100 * _per_unit_return(series)) ** 2 / timeline.periods_per_year


def _numbers(table: Table, position: int) -> np.ndarray:
    blank_missing_codes(values := table.numbers(position), table.name(position))
    return values


def _per_unit_return(series: Series) -> float:
    """What a log return of one is in the series' units. Ready-made returns are taken to be in percent."""
    if series.transform == "diff":
        raise InputError(
            "this proxy measures returns, and the series is a difference. Use --transform log-returns."
        )
    return series.scale * (1 if series.is_priced else 100)


def range_variance(table: Table, name: str, positions: Sequence[int]) -> np.ndarray:
    """Of a log return, from the proxy's `source_columns` at these positions."""
    high, low, *ends = (_numbers(table, position) for position in positions)
    wrong = (low <= 0) | (high < low)
    for price in ends:
        wrong |= (price < low * (1 - 1e-6)) | (price > high * (1 + 1e-6))
    if wrong.any():
        row = np.flatnonzero(wrong)[:1]
        raise InputError(
            f"{table.origin}, {table.where(row[0])}: {shown(name)} needs positive prices that lie between "
            f"the low and the high. Correct the row ({table.mention(row)}), "
            f"or leave its {shown(table.name(positions[0]))} empty."
        )
    squared_range = np.log(high / low) ** 2
    if not ends:
        return squared_range / (4 * math.log(2))
    return squared_range / 2 - (2 * math.log(2) - 1) * np.log(ends[1] / ends[0]) ** 2
