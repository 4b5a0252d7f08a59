"""Which column holds the dates."""

import re

import numpy as np

from archcli.data.cells import date_formats as formats
from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.dates import TAIWANESE, Dates
from archcli.data.cells.headings import VAGUE_DATE_NAMES, is_date_name, is_sure_date_name, is_word, squeezed
from archcli.data.cells.numerals import BadCell, NumberStyle, is_number, parse_numbers
from archcli.data.table import Table


def is_written_as_dates(few: list[str]) -> bool:
    return bool(few) and 2 * sum(bool(match_date(cell)) for cell in few[:7]) > len(few[:7])


def guessed_numeric_form(table: Table, position: int, asked: bool) -> str | None:
    few = [cell.encode() for cell in table.columns[position].glance(table.rows) if is_number(cell)]
    try:
        values = parse_numbers(np.array(few, "S"), NumberStyle())
    except BadCell:
        return None
    heading = table.headings[position]
    if asked or is_date_name(heading):
        form = formats.numeric_form(values)
        program = table.facts.get("format", "").partition(" ")[0]
        if form in (None, "excel") and formats.could_count_days(values, program):
            form = program
        is_vague = not asked and squeezed(heading) in VAGUE_DATE_NAMES
        return None if is_vague and form in formats.DAY_OF_1970 else form
    # Without a telling name, only numbers that could hardly be anything else.
    steps = np.diff(values[np.isfinite(values)])
    if position == 0 and len(steps) > 1 and ((steps > 0).all() or (steps < 0).all()):
        is_serial = is_word(heading, "data") and (steps % 1 == 0).all()
        more = ("excel",) if is_serial else () if heading else ("unix", "unix-ms")
        form = formats.numeric_form(values, ("yyyymmdd", "yyyymm", *more))
        return guessed_numeric_form(table, position, True) if form == "excel" else form
    if is_word(heading, "data"):
        return formats.numeric_form(values, ("yyyymmdd",))
    return None


def guessed_form(table: Table, position: int) -> str | None:
    """Of a column that is known to hold the dates. None leaves it to the cells."""
    few = table.columns[position].glance(table.rows)
    if not is_written_as_dates(few):
        return guessed_numeric_form(table, position, True)
    is_traditional = not (headings := "".join(table.headings)).isascii() and re.search("[盤價數漲]", headings)
    return TAIWANESE if is_traditional and all(re.match(r"[5-9]\d/\d\d?/", cell) for cell in few) else None


def doubts_about(dates: Dates, form: str | None) -> tuple[str, ...]:
    """The note for a guessed form, if another count of days or years fits as well."""
    first = dates.values.min().astype("M8[D]") if form in (TAIWANESE, *formats.DAY_OF_1970) else None
    if form == TAIWANESE:
        reading, others = "years were read as Taiwan counts them", "ymd"
    elif form in ("r", "stata"):
        reading, others = f"dates were read as {form.title()} counts days", "excel"
    elif form == "excel" and dates.values.max() < np.datetime64("1970"):
        reading, others = "dates were read as Excel counts days", "r or stata"
    else:
        return ()
    return (f"The {reading}, so they start on {first}. If that is wrong, give --date-format {others}.",)


def find_dates(table: Table, form: str | None) -> int | None:
    ranks = [(not is_sure_date_name(name), not is_date_name(name)) for name in table.headings]
    positions = sorted(range(len(ranks)), key=ranks.__getitem__)[:30]
    for position in positions:
        if is_written_as_dates(table.columns[position].glance(table.rows)):
            return position
    for position in positions if len(table.columns) > 1 else ():
        could_be = position == 0 or is_date_name(table.headings[position])
        if (could_be and form) or (
            (could_be or is_word(table.headings[position], "data"))
            and guessed_numeric_form(table, position, False)
        ):
            return position
    return None
