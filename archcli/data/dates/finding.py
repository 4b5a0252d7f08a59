"""Which column holds the dates."""

import numpy as np

from archcli.data.cells import date_formats as formats
from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.headings import VAGUE_DATE_NAMES, is_date_name, is_sure_date_name, is_word, squeezed
from archcli.data.cells.numerals import BadCell, NumberStyle, is_number, parse_numbers
from archcli.data.table import Table
from archcli.errors import InputError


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
        return form if asked or form != "excel" or squeezed(heading) not in VAGUE_DATE_NAMES else None
    # Without a telling name, only numbers that could hardly be anything else.
    steps = np.diff(values[np.isfinite(values)])
    if position == 0 and len(steps) > 1 and ((steps > 0).all() or (steps < 0).all()):
        is_serial = is_word(heading, "data") and (steps % 1 == 0).all()
        more = ("excel",) if is_serial else () if heading else ("unix", "unix-ms")
        return formats.numeric_form(values, ("yyyymmdd", "yyyymm", *more))
    if is_word(heading, "data"):
        return formats.numeric_form(values, ("yyyymmdd",))
    return None


def _refuse_rival_dates(table: Table, position: int) -> None:
    """Tables pasted side by side each have their own dates, under one heading."""
    stems = [squeezed(heading).rstrip("0123456789") for heading in table.headings]
    own = table.columns[position]
    for other, column in enumerate(table.columns):
        is_rival = other != position and stems[position] and stems[other] == stems[position]
        is_rival = is_rival and (is_date_name(stems[other]) or is_written_as_dates(column.glance(table.rows)))
        if is_rival and (column.cells(table.rows) != own.cells(table.rows)).any():
            raise InputError(
                f"{table.origin} has different dates in columns {position + 1} and {other + 1}. "
                "Give --date the position of those that belong to the series."
            )


def find_dates(table: Table, form: str | None) -> int | None:
    ranks = [(not is_sure_date_name(name), not is_date_name(name)) for name in table.headings]
    positions = sorted(range(len(ranks)), key=ranks.__getitem__)[:30]
    for position in positions:
        if is_written_as_dates(table.columns[position].glance(table.rows)):
            _refuse_rival_dates(table, position)
            return position
    for position in positions if len(table.columns) > 1 else ():
        could_be = position == 0 or is_date_name(table.headings[position])
        if (could_be and form) or (
            (could_be or is_word(table.headings[position], "data"))
            and guessed_numeric_form(table, position, False)
        ):
            return position
    return None
