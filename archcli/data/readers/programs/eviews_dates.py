"""The dates of a workfile's page. They follow from its header, unless a series lists them."""

import struct
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from archcli.data.phrases import shown
from archcli.data.readers.programs.datasets import (
    Dataset,
    as_day_numbers,
    days_from,
    moments,
    months_from,
)

EXPORT = "In EViews, export the page as CSV."
_DAY_OF_1970 = 719_162  # EViews counts from 0001-01-01
_UNDATED, _DAILY = 6, (4, 5)
_PERIODS = {0: 1, 1: 4, 2: 12, 4: 5, 5: 7}  # for each code of frequency: in a year, or days in a week
_HEADER = struct.Struct("<hh2xiii")


class Structure(NamedTuple):
    code: int
    periods: int
    year: int
    month: int  # or the quarter
    day: int
    position: int = 0  # of the header's copy near the end of the page, which the rest follows
    series: str = ""  # that was said to hold the dates; it may be gone
    span: tuple[np.datetime64, np.datetime64] | None = None  # the first and last day


def structure_of(raw: bytes, start: int, end: int, rows: int) -> Structure:
    header, count = Structure(*_HEADER.unpack_from(raw, start + 122)), struct.pack("<i", rows)
    position = raw.rfind(count + raw[start + 122 : start + 132], start + 140, end) + 4
    if position < 4:
        return header
    name, rest = b"", raw[position + 58 : position + 400]
    if rest[16:20] != count:
        name, _, rest = rest.partition(b"\0")
    if rest[16:20] != count:
        return header
    first, last = moments((np.floor(np.frombuffer(rest, "<f8", 2)) - _DAY_OF_1970) * 86400).astype("M8[D]")
    span = (first, last) if first <= last else None
    return header._replace(position=position, series=name.decode("cp1252", "replace").upper(), span=span)


def _period_starts(dates: np.ndarray, structure: Structure) -> np.ndarray:
    if structure.code in _DAILY:
        return dates.astype("M8[D]")
    months, step = dates.astype("M8[M]"), 12 // structure.periods
    return (months - months.view(np.int64) % step).astype("M8[D]")


def _regular_dates(structure: Structure, rows: int) -> list[np.ndarray]:
    """Each reading of the header: a quarterly page may give its first quarter or its first month."""
    code, periods, year, month, day = structure[:5]
    if code in _DAILY:
        with suppress(ValueError):
            return [days_from(np.datetime64(f"{year:04}-{month:02}-{day:02}"), periods, rows)]
        return []
    months = {1: [1], 4: [3 * month - 2, *[month] * (month in (4, 7, 10))], 12: [month]}[periods]
    return [months_from(year, first, 12 // periods, rows) for first in months if 1 <= first <= 12]


def _refusal(page: Dataset, structure: Structure, listed: dict[str, np.ndarray]) -> str:
    """The kind of page, if it is one whose layout has not been seen."""
    own = listed.get(structure.series)
    if "CROSSID" in (each.name for each in page.variables) or (
        own is not None and (own[1:] <= own[:-1]).any()
    ):
        return "a panel"
    if structure.periods == 52:
        return "weekly"
    if own is not None and (own > own.astype("M8[D]")).any():
        return "intraday"
    if structure.code != _UNDATED and _PERIODS.get(structure.code) != structure.periods:
        return "weekly, intraday or of another rare frequency"
    return ""


def date_page(page: Dataset, structure: Structure) -> None:
    found = ((each.name, as_day_numbers(each.name, each.values, _DAY_OF_1970)) for each in page.variables)
    listed = {name: dates for name, dates in found if dates is not None}
    page.variables = [each._replace(values=listed.get(each.name, each.values)) for each in page.variables]
    if kind := _refusal(page, structure, listed):
        page.refusal = f"has a page, {shown(page.name)}, that is {kind}, which cannot be read. {EXPORT}"
        return
    if structure.code == _UNDATED or (structure.code == 0 and structure.year < 1000):
        return  # a series of day numbers is then found as any column of dates is
    readings = _regular_dates(structure, len(page)) if 1000 <= structure.year <= 9999 else []
    order = sorted(listed, key=lambda name: name != structure.series)
    own = [_period_starts(listed[name], structure) for name in order if not np.isnat(listed[name]).any()]
    own = [dates for dates in own if (dates[1:] > dates[:-1]).all()]
    if structure.span:
        ends = _period_starts(np.array(structure.span), structure)
        if structure.periods == 5:
            ends = np.busday_offset(ends, 0, "backward")  # a Friday may last until Monday
        # A series of dates that does not structure the page gives way to the header.
        tried = own + readings if structure.series in listed else readings + own
        fitting = [dates for dates in tried if (dates[[0, -1]] == ends).all()]
    else:
        fitting = [dates for dates in own if any(dates[0] == each[0] for each in readings)] + readings
        if len(readings) > 1 and fitting[0] is readings[0]:
            page.notes.append("The page was taken to start in the fourth quarter; the second fits too.")
        elif listed and readings and fitting[0] is readings[0] and structure.code in _DAILY:
            page.notes.append(
                f"The dates follow from the page's first day. To use series {shown(order[0])}, give --date."
            )
    if fitting:
        page.dates = fitting[0]
    else:
        page.doubt = (
            f"has a page, {shown(page.name)}, whose rows do not fit its range of dates, as in a panel or "
            "with days left out. In EViews, export the page as CSV; or give --date none."
        )
