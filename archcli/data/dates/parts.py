"""Dates that are spread over several columns."""

import re

import numpy as np

from archcli.data.cells.date_patterns import is_time, month_named
from archcli.data.cells.dates import Dates, assemble, mondays, no_such_week, parse_dates, with_century
from archcli.data.cells.headings import is_word
from archcli.data.cells.numerals import BadCell, is_number
from archcli.data.phrases import shown, text_of
from archcli.data.table import Table

Parts = dict[str, int]  # the position of the year, of the month and so on
_SECONDS = {"hour": 3600, "minute": 60, "second": 1}
# 3, 3.0, M03, Q1, 3月
_PART = r"(?i)[mqtw]? ?(\d{1,6})(?:\.0*)? ?[^\W\d_]{0,2}"


def _part(cell: str) -> int:
    """-1 if the cell is no part of a date."""
    return int(match[1]) if (match := re.fullmatch(_PART, cell)) else month_named(cell) or -1


def _values(table: Table, position: int) -> np.ndarray:
    distinct, places = np.unique(table.columns[position].cells(table.rows), return_inverse=True)
    return np.array([_part(text_of(cell)) for cell in distinct.tolist()])[places]


def _named(table: Table, role: str) -> int | None:
    for position, heading in enumerate(table.headings):
        few = table.columns[position].glance(table.rows) if is_word(heading, role) else []
        if few and 2 * sum(_part(cell) >= 0 for cell in few) > len(few):
            return position
    return None


def _day_of_month(table: Table) -> int | None:
    """Beside a year and a month, `Date` may mean that too."""
    if (day := _named(table, "day")) is not None:
        return day
    day = _named(table, "date")
    return day if day is not None and _values(table, day).max() <= 31 else None


def named_parts(table: Table, year: int | None = None) -> Parts | None:
    """A year, with a month and perhaps a day, or with a quarter or a week."""
    year = _named(table, "year") if year is None else year
    for role in () if year is None else ("month", "quarter", "week"):
        if year is not None and (within := _named(table, role)) not in (None, year):
            day = _day_of_month(table) if role == "month" else None
            parts = {"year": year, role: within, "day": day}
            return {role: position for role, position in parts.items() if position is not None}
    return None


def listed_parts(table: Table, positions: list[int]) -> Parts:
    """The year, month and day in that order, unless their headings say what they are."""
    roles = [
        next((role for role in ("year", "quarter", "month", "week", "day") if is_word(name, role)), usual)
        for name, usual in zip(map(table.name, positions), ("year", "month", "day"))
    ]
    return dict(zip(roles if "year" in roles else ("year", "month", "day"), positions))


def unnamed_parts(table: Table) -> Parts | None:
    """Without a header, the first three columns, if they make days that run in order."""
    if len(table.columns) < 4 or len(table) < 5 or any(table.headings):
        return None
    glances = [table.columns[position].glance(table.rows) for position in range(3)]
    if not all(few and all(map(str.isdecimal, few)) for few in glances):
        return None
    for roles in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
        parts = {role: position for position, role in enumerate(roles)}
        if all(cell[:2] in ("18", "19", "20") and len(cell) == 4 for cell in glances[parts["year"]]):
            days = _days(table, parts)
            steps = np.diff(days.view(np.int64))
            if not np.isnat(days).any() and ((steps > 0).all() or (steps < 0).all()):
                return parts
    return None


def _days(table: Table, parts: Parts) -> np.ndarray:
    values = {role: _values(table, position) for role, position in parts.items()}
    year, first = values["year"], np.ones(len(table), np.int64)
    if year.min() >= 0 and year.max() < 100:
        year = with_century(year, first > 0)
    year = np.where(year < 1000, 0, year)
    if "week" in values:
        return mondays(year, values["week"])
    month = 3 * values["quarter"] - 2 if "quarter" in values else values.get("month", first)
    return assemble(year, month, values.get("day", first))


def from_parts(table: Table, parts: Parts) -> Dates:
    days = _days(table, parts)
    if (wrong := np.isnat(days)).any():
        if "week" in parts:
            year, week = (_values(table, parts[role]) for role in ("year", "week"))
            if min(year[wrong.argmax()], week[wrong.argmax()]) >= 0:
                raise no_such_week(year, week, wrong.argmax())
        raise BadCell(wrong.argmax(), "and those beside it make no date. Correct them, or give --date none.")
    return Dates(days, "in parts")


def _written_times(table: Table, position: int) -> np.ndarray:
    cells = table.columns[position].cells(table.rows)
    try:
        moments = parse_dates(np.strings.strip(b"1970-01-01 " + cells)).values
    except BadCell as bad:
        fault = BadCell(bad.row, f"has {shown(cells[bad.row])}, which is not a time of day. Correct it.")
        raise table.complaint(position, fault) from None
    return moments - np.datetime64(0, "D")


def _counted_times(table: Table) -> tuple[np.ndarray, tuple[int, ...]] | None:
    """A time such as 93000 or 930, or an hour with perhaps its minute and second."""
    found = {role: _named(table, role) for role in _SECONDS}
    hour, time = found["hour"], _named(table, "time")
    if hour is not None and (time is None or _values(table, hour).max() <= 24):
        used = {role: position for role, position in found.items() if position is not None}
        parts, positions = [_values(table, i) for i in used.values()], tuple(used.values())
        clock = dict(zip(used, parts))
    elif time is not None and all(map(is_number, table.columns[time].glance(table.rows))):
        digits, positions = _values(table, time), (time,)
        digits = digits * 100 if digits.max() <= 2400 else digits
        clock = {"hour": digits // 10_000, "minute": digits // 100 % 100, "second": digits % 100}
    else:
        return None
    if any(part.min() < 0 or part.max() > (24 if role == "hour" else 59) for role, part in clock.items()):
        return None
    return np.sum([part * _SECONDS[role] for role, part in clock.items()], axis=0).astype("m8[s]"), positions


def with_clock(
    table: Table, dates: Dates, used: tuple[int, ...], named: int | None = None
) -> tuple[Dates, tuple[int, ...]]:
    """With the time of day, if other columns hold it."""
    days = dates.values.astype("M8[D]")
    if (days != dates.values).any():
        return dates, used
    titled = [i for i, heading in enumerate(table.headings[:30]) if is_word(heading, "time")]
    for position in (max(used) + 1, *titled) if named is None else (named,):
        if position < len(table.columns) and position not in used:
            few = table.columns[position].glance(table.rows)
            if few and all(map(is_time, few)):
                return dates._replace(values=days + _written_times(table, position)), (*used, position)
    # Numbers called `time` may count anything, so they must tell apart the rows of a day.
    counted = _counted_times(table) if (days[1:] == days[:-1]).any() else None
    if counted and len(np.unique(days + counted[0])) > len(np.unique(days)):
        return dates._replace(values=days + counted[0]), (*used, *counted[1])
    return dates, used
