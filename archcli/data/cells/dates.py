"""A column of text as dates. What one cell leaves open, the whole column decides."""

import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from archcli.data.cells.date_patterns import ERAS, match_date, month_named
from archcli.data.cells.numerals import BadCell
from archcli.data.cells.shapes import by_shape, letters_of
from archcli.data.phrases import shown, text_of

Fields = dict[str, np.ndarray]
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
TAIWANESE = "roc"  # year first, counted from 1912
_MORE_EVEN = 5  # so many times as even, one reading of the dates is preferred to the other
_YEARS_AHEAD = 5  # a two-digit year lies at most this far in the future


class Dates(NamedTuple):
    values: np.ndarray
    form: str
    notes: tuple[str, ...] = ()
    utc: np.ndarray | None = None  # where the times name their zone


def not_a_date(cells: np.ndarray, row: int | np.integer, hint: str = "") -> BadCell:
    what = f"{shown(cells[row])}, which is not a date{hint}" if cells[row] else "no date"
    return BadCell(row, f"has {what}. Correct it, or give --date-format, or --date none to do without dates.")


def _fields(cells: np.ndarray, is_taiwanese: bool) -> Fields:
    fields: Fields = defaultdict(lambda: np.zeros(len(cells), np.int32))
    for rows in by_shape(cells):
        example = text_of(cells[rows[0]])
        if not (match := match_date(example)):
            raise not_a_date(cells, rows[0])
        at = slice(None) if len(rows) == len(cells) else rows
        letters = letters_of(cells[at])
        found = {name: text for name, text in match.groupdict().items() if text}
        for name, text in found.items():
            if text.isdigit():
                start = len(example[: match.start(name)].encode())
                value = np.zeros(len(letters), np.int32)
                for place in range(start, start + len(text)):
                    value = value * 10 + (letters[:, place] - 48)
                fields[name][at] = value * 10 ** (6 - len(text)) if name == "fraction" else value
        if "name" in found:
            fields["month"][at] = month_named(found["name"])
        if "quarter" in found:
            fields["month"][at] = 3 * fields["quarter"][at] - 2
        if "reign" in found:
            fields["year"][at] = fields["reign"][at] + ERAS[found.get("era", "").lower()]
        if "week" in found:
            fields["month"][at] = fields["weekly"][at] = 1
        if "day" not in found:
            fields["day"][at] = 1
        if "half" in found:
            fields["hour"][at] = fields["hour"][at] % 12 + 12 * (found["half"].lower() == "pm")
        if "sign" in found:
            minutes = fields["zone"][at] * 60 + fields["zone_minute"][at]
            fields["offset"][at] = -minutes if found["sign"] == "-" else minutes
        if "one" in found:
            fields["open"][at] = 1 if found["mark"] == "." else 2
        if len(found.get("year", "")) == 2:
            fields["short"][at] = 1
    if (is_taiwanese or "reign" in fields) and "open" in fields:  # in Taiwan, 99/12/31 comes before 100/01/03
        early = fields.pop("open") > 0
        for name, value in (
            ("day", fields["year"]),
            ("month", fields["two"]),
            ("year", fields["one"] + ERAS[""]),
        ):
            fields[name][early] = value[early]
        fields.pop("short", None)
    return dict(fields)


def assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Dates, NaT where there is no such day."""
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0)
    low = months.min()
    starts = np.arange(low, months.max() + 2).astype("M8[M]").astype("M8[D]")
    dates = starts[months - low] + (day - 1)
    dates[~valid | (dates >= starts[months - low + 1])] = np.datetime64("NaT")
    return dates


def weekday_of(days: np.ndarray) -> np.ndarray:
    """Monday is 0."""
    return (days.view(np.int64) + 3) % 7


def mondays(year: np.ndarray, week: np.ndarray) -> np.ndarray:
    """Of ISO weeks, the first of which holds the 4th of January. NaT where there is no such week."""
    fourth = assemble(year, np.where((week >= 1) & (week <= 53), 1, 0), np.array(4))
    days = fourth - weekday_of(fourth) + 7 * (week - 1)
    days[(days + 3).astype("M8[Y]") != fourth.astype("M8[Y]")] = np.datetime64("NaT")  # Thursday decides
    return days


def no_such_week(year: np.ndarray, week: np.ndarray, row: int | np.integer) -> BadCell:
    return BadCell(
        row,
        f"has week {week[row]} of {year[row]}, which does not exist: weeks are read as ISO weeks. "
        "Give each row a date like 2015-03-02, or give --date none to do without dates.",
    )


def with_century(year: np.ndarray, short: np.ndarray) -> np.ndarray:
    latest = time.gmtime().tm_year + _YEARS_AHEAD
    full = np.where(short, latest - (latest - year) % 100, year)
    # A series that runs in order across the pivot is longer than that window.
    steady = np.rint(np.unwrap(full, period=100)).astype(full.dtype)
    steps = np.diff(steady)
    if short.all() and ((steps >= 0).all() or (steps <= 0).all()) and abs(steps).max(initial=0) <= 1:
        return steady - 100 * ((steady.max() - latest + 99) // 100)
    return full


def _reading(fields: Fields, order: str | None) -> np.ndarray:
    year, month, day = fields["year"], fields.get("month", 0), fields.get("day", 0)
    if order:
        parts = dict(zip(order, (fields["one"], fields["two"], year)))
        year, month, day = (
            np.where(fields["open"], parts[k], old) for k, old in zip("ymd", (year, month, day))
        )
    if "short" in fields:
        year = with_century(year, fields["short"])
    return assemble(year, np.asarray(month), np.asarray(day))


def _turns(dates: np.ndarray) -> int:
    steps = np.diff(dates.view(np.int64))
    return int(min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)))


def _refuse_swapped(cells: np.ndarray, dates: np.ndarray, other_way: np.ndarray) -> None:
    """A spreadsheet in another locale swaps day and month wherever it can, and leaves the rest."""
    mended = np.where(np.isnat(other_way), dates, other_way)
    if _turns(dates) > 1 and not _turns(mended):
        row = (mended != dates).argmax()
        raise BadCell(
            row,
            f"has {shown(cells[row])}: some dates are day first and others month first. "
            "Export the file again, with dates like 2015-03-02.",
        )


def _unevenness(dates: np.ndarray) -> float:
    """The longest step over the shortest."""
    steps = np.diff(np.unique(dates).view(np.int64))
    return steps.max() / steps.min() if len(steps) else 1.0


def _with_points(cell: bytes, readings: dict[str, np.ndarray]) -> tuple[str, tuple[str, ...]]:
    """Few write month.day.year, but monthly dates read the wrong way are twelve days of each January."""
    day_first, month_first = _unevenness(readings["dmy"]), _unevenness(readings["mdy"])
    if month_first > _MORE_EVEN * day_first:
        return "dmy", ()
    order, other = ("mdy", "dmy") if day_first > _MORE_EVEN * month_first else ("dmy", "mdy")
    reason = "which spaces them evenly" if order == "mdy" else "though month first fits too"
    return order, (
        f"Dates such as {shown(cell)} were read {ORDERS[order]}, {reason}. "
        f"If that is wrong, give --date-format {other}.",
    )


def _decide(cells: np.ndarray, fields: Fields) -> tuple[str, tuple[str, ...]]:
    """The order, and a note if it is a guess."""
    orders = ["dmy", "mdy", "ymd"] if "short" in fields and fields["short"].all() else ["dmy", "mdy"]
    readings = {order: _reading(fields, order) for order in orders}
    faults = {order: np.count_nonzero(np.isnat(dates)) for order, dates in readings.items()}
    fitting = [order for order in orders if not faults[order]]
    if "ymd" in fitting:
        others = [_turns(readings[order]) for order in fitting[:-1]]
        if _turns(readings["ymd"]) < min([*others, len(cells) // 20 + 1]):
            return "ymd", ()
        fitting.pop()
    if not fitting:
        return min(orders[:2], key=faults.__getitem__), ()
    if len(fitting) == 1:
        _refuse_swapped(cells, readings[fitting[0]], readings["mdy" if fitting == ["dmy"] else "dmy"])
    differ = np.flatnonzero(readings["dmy"] != readings["mdy"])
    if len(fitting) == 1 or not len(differ):
        return fitting[0], ()
    if fields["open"].max() == 1:
        return _with_points(cells[differ[0]], readings)
    raise BadCell(
        differ[0],
        f"has {shown(cells[differ[0]])}, and every date fits both day first and month first. "
        "Give --date-format dmy or --date-format mdy.",
    )


def _with_times(cells: np.ndarray, days: np.ndarray, fields: Fields) -> np.ndarray:
    hour, minute, second = fields["hour"], fields["minute"], fields.get("second", 0)
    if (wrong := (hour > 24) | (minute > 59) | (second > 60)).any():
        raise not_a_date(cells, wrong.argmax())
    moments = days.astype("M8[s]") + (hour * 3600 + minute * 60 + second)
    if "fraction" in fields and fields["fraction"].any():
        moments = moments.astype("M8[us]") + fields["fraction"]
    return moments


def local_or_utc(local: np.ndarray, utc: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Local times, unless an hour comes twice when the clocks go back."""
    if (np.sign(np.diff(local.view(np.int64))) == np.sign(np.diff(utc.view(np.int64)))).all():
        return local, ()
    return utc, ("The times were converted to UTC, because local times repeat when the clocks go back.",)


def parse_dates(cells: np.ndarray, order: str | None = None) -> Dates:
    fields = _fields(cells, order == TAIWANESE)
    notes: tuple[str, ...] = ()
    if "open" not in fields:
        order = None
    elif not order:
        order, notes = _decide(cells, fields)
    dates = _reading(fields, order)
    if "week" in fields:
        days = mondays(fields["year"], fields["week"]) + np.maximum(fields.get("weekday", 1), 1) - 1
        if (wrong := np.isnat(days) & (fields["weekly"] > 0)).any():
            raise no_such_week(fields["year"], fields["week"], wrong.argmax())
        dates = np.where(fields["weekly"], days, dates)
    if (wrong := np.isnat(dates)).any():
        raise not_a_date(cells, wrong.argmax(), f" when read {ORDERS[order]}" if order else "")
    utc = None
    if "hour" in fields:
        dates = _with_times(cells, dates, fields)
        if "offset" in fields or cells[0].lower().endswith((b"z", b"utc", b"gmt")):
            utc = dates - np.asarray(fields.get("offset", 0)).astype("m8[m]")
            dates, on_times = local_or_utc(dates, utc)
            notes += on_times
    form = f"like {shown(cells[0])}" + (f", {ORDERS[order]}" if order else "")
    if "short" in fields:
        form += f", years {str(dates.min())[:4]} to {str(dates.max())[:4]}"
    return Dates(dates, form, notes, utc)
