"""A table with its dates, read from one column or from several, and its rows in their order."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from archcli.data.cells import date_formats as formats
from archcli.data.cells.dates import ORDERS, TAIWANESE, Dates, not_a_date, parse_dates
from archcli.data.cells.headings import is_date_name, is_sure_date_name, is_word
from archcli.data.cells.numerals import BadCell, is_number
from archcli.data.columns import ZonedColumn
from archcli.data.dates.blocks import aligned, block_starts
from archcli.data.dates.finding import doubts_about, find_dates, guessed_form, is_written_as_dates
from archcli.data.dates.parts import Parts, from_parts, listed_parts, named_parts, unnamed_parts, with_clock
from archcli.data.phrases import shown
from archcli.data.table import Table, by_source_row
from archcli.errors import InputError
from archcli.options import usage
from archcli.spec.schema import DataSpec

Found = tuple[Dates, tuple[int, ...]]  # the dates, and the columns that hold them
_A_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"


def _coarsest(dates: np.ndarray) -> np.ndarray:
    """In days, seconds or microseconds: the first that loses nothing."""
    for unit in ("M8[D]", "M8[s]"):
        if dates.dtype == unit:
            return dates
        if ((rounded := dates.astype(unit)) == dates).all():
            return rounded
    return dates.astype("M8[us]")


def _in_order(table: Table, dates_fact: str) -> Table:
    order = "as in the source"
    if table.dates is not None:
        dates = _coarsest(table.dates)
        table, order = replace(table, dates=dates), "oldest first"
        steps = np.diff(dates.view(np.int64))
        if (steps < 0).any():
            table = table.take(np.argsort(dates, kind="stable"))
            order = "sorted by date" if (steps > 0).any() else "newest first, reversed"
    facts = {"rows": str(len(table)), "columns": ", ".join(table.names), "dates": dates_fact, "order": order}
    return replace(table, facts=table.facts | facts)


def _numbers(table: Table, position: int) -> np.ndarray:
    try:
        return table.columns[position].numbers(table.rows)
    except BadCell as bad:
        raise not_a_date(table.columns[position].cells(table.rows), bad.row) from None


def _without_dates(table: Table) -> Table:
    """A column called `date` that cannot be read must not pass unnoticed: the rows may run backwards."""
    for position, heading in enumerate(table.headings):
        few = table.columns[position].glance(table.rows) if is_sure_date_name(heading) else []
        if not few or len(table.columns) == 1:
            continue
        if table.is_counter(position) and few[0] in ("0", "1"):
            continue
        if not all(map(is_number, few)) or not (np.diff(table.numbers(position)) > 0).all():
            cells = table.columns[position].cells(table.rows)
            raise table.complaint(position, not_a_date(cells, int((cells == few[0].encode()).argmax())))
        note = (
            f"Column {shown(heading)} holds rising numbers in no known form of date, so dates are not used. "
            "If they are dates, give --date-format, such as %y%m%d for 210315."
        )
        table = replace(table, labels=(position,), notes=(*table.notes, note))
    return _in_order(replace(table, notes=table.notes + _unread_dates(table)), "none")


def _unread_dates(table: Table) -> tuple[str, ...]:
    """Under a heading that is less sure, text with a year in it is worth a note."""
    if all(any(is_word(heading, role) for heading in table.headings[:30]) for role in ("month", "day")):
        return ("There is a month and a day but no year, so the rows were taken as they come.",)
    for position, heading in enumerate(table.headings[:30]):
        if position == 0 or is_date_name(heading) or is_word(heading, "data", "day", "week", "month", "time"):
            few = table.columns[position].glance(table.rows)
            dated = {cell for cell in few if not is_number(cell) and re.search(_A_YEAR, cell)}
            if 2 * len(dated) > max(len(few), 2):
                return (
                    f"Column {shown(table.name(position))} has {shown(few[0])}, which is no known form of "
                    "date, so the rows were taken as they come. Give --date and --date-format to use it.",
                )
    return ()


def _read(table: Table, position: int, form: str | None, clock: int | None = None) -> Found:
    column = table.columns[position]
    guess = None if form else guessed_form(table, position)
    form = form or guess
    if form == "yyyy" and (parts := named_parts(table, position)):
        return _read_parts(table, parts)
    if form in formats.NUMERIC_FORMS:
        dates = formats.dates_from_numbers(_numbers(table, position), form)
    elif form is None or form in (*ORDERS, TAIWANESE):
        dates = parse_dates(column.cells(table.rows), form)
    else:
        dates = formats.dates_in_pattern(column.cells(table.rows), form)
    dates = dates._replace(notes=dates.notes + doubts_about(dates, guess))
    return with_clock(table, dates, (position,), clock)


def _read_parts(table: Table, parts: Parts) -> Found:
    dates, used = from_parts(table, parts), tuple(parts.values())
    return with_clock(table, dates, used) if "day" in parts else (dates, used)


def _asked_positions(table: Table, asked: str) -> list[int]:
    """--date names a column, or several with commas between them."""
    names = asked.split(",") if table.find(asked) is None else [asked]
    if len(names) > 3:
        raise InputError("--date takes at most three columns. Give the year, the month and the day.")
    return [table.position(name.strip(), "--date") for name in names]


def _found(table: Table, asked: str | None, form: str | None) -> Found | None:
    listed = _asked_positions(table, asked) if asked else []
    position, parts = listed[0] if listed else find_dates(table, form), None
    if position is None:
        if not (parts := named_parts(table) or unnamed_parts(table)):
            return None
        position = parts["year"]
    elif listed[1:] and not _are_days(table, position):
        parts = listed_parts(table, listed)
    try:
        return _read_parts(table, parts) if parts else _read(table, position, form, *listed[1:2])
    except BadCell as bad:
        raise table.complaint(position, bad) from None


def _are_days(table: Table, position: int) -> bool:
    return any(len(cell) > 4 for cell in table.columns[position].glance(table.rows) if not cell.isalpha())


def _unused_dates(table: Table, form: str | None) -> np.ndarray | None:
    """As far as they can be read: a bad cell or an open order may be why the user does without them."""
    if table.dates is not None:
        return table.dates
    rows = np.arange(len(table))
    for part, tried in product((rows, *np.array_split(rows, min(2, len(rows)))), (form, "dmy")):
        with suppress(InputError, BadCell):
            some = table.take(part)
            position = find_dates(some, form)
            found = _found(some, None, None) if position is None else _read(some, position, tried)
            return found[0].values if found else None
    return None


def _ignoring_dates(table: Table, form: str | None) -> Table:
    notes, dates = table.notes, _unused_dates(table, form)
    if dates is not None and (falls := np.count_nonzero(dates[1:] < dates[:-1])):
        is_backwards = falls > 2 * np.count_nonzero(dates[1:] > dates[:-1])
        if is_backwards or len(np.unique(dates)) == len(dates):  # a panel starts again with each member
            how = "run from newest to oldest, so time runs backwards" if is_backwards else "are out of order"
            notes += (
                f"--date none takes the rows as they come, but their dates {how}. "
                "Leave it out to put them in order of time.",
            )
    return _in_order(replace(table, dates=None, notes=notes), "none")


def _with_blocks(table: Table, form: str | None) -> tuple[Table, Found | None]:
    """If tables stand side by side, their rows are matched and their dates are given."""

    def read(block: Table, position: int) -> Dates:
        is_serial = form in ORDERS and not is_written_as_dates(block.columns[position].glance(block.rows))
        return _read(block, position, None if is_serial else form)[0]

    if (first := find_dates(table, form)) is None:
        return table, None
    starts, notes = block_starts(table, first, read)
    table = replace(table, notes=table.notes + notes)
    if not starts:
        return table, None
    table, dates = aligned(table, starts, read)
    return table, (dates, tuple(starts))


def with_dates(table: Table, spec: DataSpec) -> Table:
    """A table may come with dates already, from a data frame's index."""
    form = formats.named_form(spec.date_format) if spec.date_format else None
    if (spec.date or "").lower() == "none":
        return _ignoring_dates(table, form)
    if table.dates is not None:
        return _in_order(table, table.facts.get("dates", "the index"))
    table, found = (table, None) if spec.date else _with_blocks(table, form)
    found = found or _found(table, spec.date, form)
    if not found:
        if form:
            raise InputError(f"{table.origin} has no column of dates for --date-format. Name it with --date.")
        return _without_dates(table)
    dates, used = found
    if form:
        usage.used("date_format")
    utc = None if dates.utc is None else by_source_row(table, dates.utc, np.datetime64("NaT"))
    if len(used) == 1 and isinstance(column := table.columns[used[0]], ZonedColumn):
        utc = column.utc
    table = replace(table, dates=dates.values, utc=utc, labels=used, notes=table.notes + dates.notes)
    return _in_order(table, f"{', '.join(map(table.name, used))} ({dates.form})")
