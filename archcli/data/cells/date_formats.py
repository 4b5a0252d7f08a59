"""Dates written as numbers, and dates in a format that the user names."""

import re
import time

import numpy as np

from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.dates import ORDERS, TAIWANESE, Dates, assemble, not_a_date, parse_dates
from archcli.data.cells.numerals import BadCell
from archcli.data.phrases import shown, text_of
from archcli.errors import InputError

# form: the range in which a number is taken for it unasked, in order of preference
_RANGES = {
    "yyyymmdd": (1500_01_01, 2200_12_31),
    "yyyymm": (1500_01, 2200_12),
    "yyyy": (1500, 2200),
    "excel": (10_000, 80_000),
    "unix": (1e8, 5e9),
    "yyyymmddhhmm": (1900e8, 2200e8),
    "unix-ms": (1e11, 5e12),
    "yyyymmddhhmmss": (1900e10, 2200e10),
    "unix-us": (1e14, 5e15),
    "unix-ns": (1e17, 5e18),
}
_PER_SECOND = {"unix": 1, "unix-ms": 10**3, "unix-us": 10**6, "unix-ns": 10**9}
_ALIASES = {"dayfirst": "dmy", "day-first": "dmy", "monthfirst": "mdy", "month-first": "mdy", "iso": "ymd"}
_CODES = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "m": "%m", "dd": "%d", "d": "%d"}
_CODES |= {"hh:mm:ss": "%H:%M:%S", "hh:mm": "%H:%M"}
DAY_OF_1970 = {"excel": 25_569, "r": 0, "stata": 3653}  # as each program counts days
NUMERIC_FORMS = (*_RANGES, "r", "stata")


def _in_form(values: np.ndarray, form: str) -> np.ndarray:
    """NaT where a number is no date of this form."""
    valid = abs(values) < 9e18
    values = np.where(valid, values, 0)
    if form in DAY_OF_1970 or form in _PER_SECOND:
        is_days = form in DAY_OF_1970
        seconds = np.rint((values - DAY_OF_1970[form]) * 86400) if is_days else values / _PER_SECOND[form]
        valid &= (seconds > -6e10) & (seconds < 2.5e11)
        dates = np.rint(np.where(valid, seconds, 0) * 1000).astype(np.int64).astype("M8[ms]")
    else:
        valid &= (values == np.floor(values)) & (values >= 0) & (values < 10.0 ** len(form))
        digits = np.where(valid, values, 0).astype(np.int64) * 10 ** (14 - len(form))
        digits += {4: 101, 6: 1}.get(len(form), 0) * 10**6
        month, day, hour, minute, second = (digits // 10**place % 100 for place in (8, 6, 4, 2, 0))
        valid &= (hour < 24) & (minute < 60) & (second < 60)
        dates = assemble(digits // 10**10, month, day).astype("M8[s]") + (hour * 3600 + minute * 60 + second)
    dates[~valid] = np.datetime64("NaT")
    return dates


def numeric_form(values: np.ndarray, forms: tuple[str, ...] = tuple(_RANGES)) -> str | None:
    """The form that nearly all the numbers have; the rest are then faults to report."""
    for form in forms:
        low, high = _RANGES[form]
        if form in _PER_SECOND and len(values) and low <= values.max() <= high:
            low = -high  # a long history starts before 1973
        inside = (values >= low) & (values <= high)
        if inside.any() and inside.mean() > 0.9 and np.isnat(_in_form(values, form)).mean() < 0.1:
            return form
    return None


def could_count_days(values: np.ndarray, program: str) -> bool:
    """Whether they end between 1980 and a few years from now, counted as this program does."""
    if not len(values) or program not in DAY_OF_1970 or values.min() in (0, 1):
        return False
    return bool(10 * 365 < values.max() - DAY_OF_1970[program] < time.time() / 86400 + 5 * 365)


def dates_from_numbers(values: np.ndarray, form: str) -> Dates:
    dates = _in_form(values, form)
    if (wrong := np.isnat(dates)).any():
        cells = np.array(
            ["" if np.isnan(value) else f"{value:.15g}" for value in values[: wrong.argmax() + 1]]
        )
        raise not_a_date(cells, wrong.argmax(), f" of the form {form}")
    return Dates(dates, form, utc=dates if form.startswith("unix") else None)


def named_form(given: str) -> str:
    """An order of day, month and year, a numeric form, or else a `strptime` pattern."""
    word = given.strip().lower()
    word = _ALIASES.get(word, word)
    if word in (*ORDERS, TAIWANESE, *NUMERIC_FORMS):
        return word
    if "%" in given:
        return given
    if "yy" not in word:
        raise InputError(
            f"the date format {shown(given)} is unknown. Give --date-format as dmy, mdy, ymd, excel, unix, "
            "or a pattern such as %d/%m/%Y."
        )
    return re.sub("|".join(sorted(_CODES, key=len, reverse=True)), lambda code: _CODES[code[0]], word)


def dates_in_pattern(cells: np.ndarray, pattern: str) -> Dates:
    from datetime import datetime

    def read(row: int) -> datetime:
        try:
            return datetime.strptime(text_of(cells[row]), pattern).replace(tzinfo=None)
        except (ValueError, re.error):
            raise not_a_date(cells, row, f" of the form {shown(pattern)}") from None

    first = read(0)
    order = "".join(re.findall("%([dmy])", pattern.lower()))[:3]
    if order in ORDERS and match_date(text_of(cells[0])):
        try:  # the column reader is far faster, and picks centuries with more care
            dates = parse_dates(cells, order)
            if str(dates.values[0].astype("M8[s]"))[2:] == first.isoformat(timespec="seconds")[2:]:
                return dates._replace(form=pattern)
        except BadCell:
            pass
    return Dates(np.array([read(row) for row in range(len(cells))], "M8[us]"), pattern)
