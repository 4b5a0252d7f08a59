"""A table with its dates, read from one column or from several, and its rows in their order."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from archcli.data.cells import date_formats as formats
from archcli.data.cells.date_patterns import is_time
from archcli.data.cells.dates import ORDERS, Dates, assemble, not_a_date, parse_dates
from archcli.data.cells.headings import SURE_DATE_NAMES, squeezed
from archcli.data.cells.numerals import BadCell, is_number
from archcli.data.dates.finding import find_dates, guessed_numeric_form, is_written_as_dates
from archcli.data.phrases import shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.options import usage
from archcli.spec.schema import DataSpec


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
        few = table.columns[position].glance(table.rows) if squeezed(heading) in SURE_DATE_NAMES else []
        if not few or len(table.columns) == 1:
            continue
        if table.is_counter(position) and few[0] in ("0", "1"):
            continue
        if not all(map(is_number, few)) or not (np.diff(table.numbers(position)) > 0).all():
            cells = table.columns[position].cells(table.rows)
            raise table.complaint(position, not_a_date(cells, int((cells == few[0].encode()).argmax())))
        note = (
            f"Column {shown(heading)} holds rising numbers in no known form of date, so dates are not used."
        )
        table = replace(table, labels=(position,), notes=(*table.notes, note))
    return _in_order(table, "none")


def _beside(table: Table, name: str) -> int | None:
    return next((i for i, heading in enumerate(table.headings) if squeezed(heading) == name), None)


def _from_parts(table: Table, position: int) -> tuple[Dates, tuple[int, ...]] | None:
    """Years, with months or quarters, and perhaps days, in columns of their own."""
    month, quarter, day = (_beside(table, name) for name in ("month", "quarter", "day"))
    within = quarter if month is None else month
    if within is None or within == position or not table.columns[within].is_numeric(table.rows):
        return None
    used = (position, within) if day is None else (position, within, day)
    parts = [np.nan_to_num(table.numbers(i)).clip(0, 10**4).astype(np.int64) for i in used]
    dates = assemble(
        parts[0], parts[1] if within == month else 3 * parts[1] - 2, parts[2] if parts[2:] else np.array(1)
    )
    if (wrong := np.isnat(dates)).any():
        raise BadCell(wrong.argmax(), "and those beside it make no date. Correct them, or give --date none.")
    return Dates(dates, "in parts"), used


def _read(table: Table, position: int, form: str | None) -> tuple[Dates, tuple[int, ...]]:
    column = table.columns[position]
    if form is None and not is_written_as_dates(column.glance(table.rows)):
        form = guessed_numeric_form(table, position, True)
    if form == "yyyy" and (parts := _from_parts(table, position)):
        return parts
    cells = column.cells(table.rows)
    used: tuple[int, ...] = (position,)
    clock = position + 1
    if clock < len(table.columns) and form in (None, "yyyymmdd", *ORDERS):
        few = table.columns[clock].glance(table.rows)
        if few and all(map(is_time, few)) and b":" not in cells[0]:
            times = table.columns[clock].cells(table.rows)
            cells = np.strings.strip(cells + b" " + times)
            used, form = (position, clock), form if form in ORDERS else None
    if form in formats.NUMERIC_FORMS:
        return formats.dates_from_numbers(_numbers(table, position), form), used
    if form is None or form in ORDERS:
        return parse_dates(cells, form), used
    return formats.dates_in_pattern(cells, form), used


def _unused_dates(table: Table, form: str | None) -> np.ndarray | None:
    """As far as they can be read: a bad cell or an open order may be why the user does without them."""
    if table.dates is not None:
        return table.dates
    rows = np.arange(len(table))
    for part, tried in product((rows, *np.array_split(rows, min(2, len(rows)))), (form, "dmy")):
        with suppress(InputError, BadCell):
            some = table.take(part)
            position = find_dates(some, form)
            return None if position is None else _read(some, position, tried)[0].values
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


def with_dates(table: Table, spec: DataSpec) -> Table:
    """A table may come with dates already, from a data frame's index."""
    form = formats.named_form(spec.date_format) if spec.date_format else None
    if (spec.date or "").lower() == "none":
        return _ignoring_dates(table, form)
    if table.dates is not None:
        return _in_order(table, "the index")
    position = table.position(spec.date, "--date") if spec.date else find_dates(table, form)
    if position is None:
        if form:
            raise InputError(f"{table.origin} has no column of dates for --date-format. Name it with --date.")
        return _without_dates(table)
    try:
        dates, used = _read(table, position, form)
    except BadCell as bad:
        raise table.complaint(position, bad) from None
    if form:
        usage.used("date_format")
    table = replace(table, dates=dates.values, labels=used, notes=table.notes + dates.notes)
    return _in_order(table, f"{', '.join(map(table.name, used))} ({dates.form})")
