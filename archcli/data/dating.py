"""Finding a table's dates, and putting its rows in their order."""

from dataclasses import replace

import numpy as np

from archcli.data import date_formats as formats
from archcli.data.date_patterns import is_time, match_date
from archcli.data.dates import ORDERS, Dates, assemble, not_a_date, parse_dates
from archcli.data.numerals import BadCell, NumberStyle, is_number, parse_numbers
from archcli.data.table import Table, squeezed
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_NAMES = {
    "time",
    "day",
    "month",
    "year",
    "quarter",
    "period",
    "week",
    "dt",
    "ts",
    "unix",
    "epoch",
    "caldt",
    "ym",
}
_NAMES |= {
    "datum",
    "data",
    "fecha",
    "jahr",
    "yyyymm",
    "yyyymmdd",
    "opentime",
    "unixtime",
    "yearmonth",
    "日付",
    "日期",
}


def is_date_name(name: str) -> bool:
    word = squeezed(name)
    return word in _NAMES or word.startswith(("date", "timestamp")) or word.endswith(("date", "timestamp"))


def _is_written_as_dates(few: list[str]) -> bool:
    return bool(few) and 2 * sum(bool(match_date(cell)) for cell in few[:7]) > len(few[:7])


def _numbers(table: Table, position: int) -> np.ndarray:
    try:
        return table.columns[position].numbers(table.rows)
    except BadCell as bad:
        raise not_a_date(table.columns[position].cells(table.rows), bad.row) from None


def _numeric_form(table: Table, position: int, asked: bool) -> str | None:
    few = [cell.encode() for cell in table.columns[position].glance(table.rows) if is_number(cell)]
    try:
        values = parse_numbers(np.array(few, "S"), NumberStyle())
    except BadCell:
        return None
    heading = table.headings[position]
    if asked or (is_date_name(heading) and squeezed(heading) != "data"):
        form = formats.numeric_form(values)
        return form if asked or form != "excel" or squeezed(heading) not in ("time", "period") else None
    # Without a telling name, only numbers that could hardly be anything else.
    steps = np.diff(values)
    if position == 0 and len(values) > 2 and ((steps > 0).all() or (steps < 0).all()):
        return formats.numeric_form(
            values, ("yyyymmdd", "yyyymm") if heading else ("yyyymmdd", "yyyymm", "unix", "unix-ms")
        )
    return None


def _find(table: Table, form: str | None) -> int | None:
    positions = sorted(range(len(table.columns)), key=lambda i: not is_date_name(table.headings[i]))[:30]
    for position in positions:
        if _is_written_as_dates(table.columns[position].glance(table.rows)):
            return position
        named = is_date_name(table.headings[position])
        if (
            len(table.columns) > 1
            and (named or position == 0)
            and (form or _numeric_form(table, position, False))
        ):
            return position
    return None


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
    if form is None and not _is_written_as_dates(column.glance(table.rows)):
        form = _numeric_form(table, position, True)
    if form == "yyyy" and (parts := _from_parts(table, position)):
        return parts
    cells = column.cells(table.rows)
    used: tuple[int, ...] = (position,)
    if (clock := position + 1) < len(table.columns) and (
        form is None or form in ORDERS or form == "yyyymmdd"
    ):
        few = table.columns[clock].glance(table.rows)
        if few and all(map(is_time, few)) and b":" not in cells[0]:
            cells = np.strings.strip(
                np.strings.add(np.strings.add(cells, b" "), table.columns[clock].cells(table.rows))
            )
            used, form = (position, clock), form if form in ORDERS else None
    if form in formats.NUMERIC_FORMS:
        return formats.dates_from_numbers(_numbers(table, position), form), used
    if form is None or form in ORDERS:
        return parse_dates(cells, form), used
    return formats.dates_in_pattern(cells, form), used


def with_dates(table: Table, spec: DataSpec) -> Table:
    """A table may come with dates already, from a data frame's index."""
    form = formats.named_form(spec.date_format) if spec.date_format else None
    if (spec.date or "").lower() == "none":
        return in_order(replace(table, dates=None), "none")
    if table.dates is not None and not spec.date:
        return in_order(table, table.facts.get("dates", "the index"))
    position = table.position(spec.date, "--date") if spec.date else _find(table, form)
    if position is None:
        if form:
            raise InputError(f"{table.origin} has no column of dates for --date-format. Name it with --date.")
        return in_order(table, "none")
    try:
        dates, used = _read(table, position, form)
    except BadCell as bad:
        raise table.complaint(position, bad) from None
    table = replace(table, dates=dates.values, labels=used, notes=table.notes + dates.notes)
    return in_order(table, f"{', '.join(map(table.name, used))} ({dates.form})")


def in_order(table: Table, dates_fact: str) -> Table:
    order, notes = "as in the source", table.notes
    if table.dates is not None:
        dates = formats.coarsest(table.dates)
        table, order = replace(table, dates=dates), "oldest first"
        steps = np.diff(dates.view(np.int64))
        if (steps < 0).any():
            table = table.take(np.argsort(dates, kind="stable"))
            assert table.dates is not None
            if not (steps > 0).any():
                order = "newest first, reversed"
                notes += ("The rows run from newest to oldest, and were put in order of time.",)
            else:
                order = "sorted by date"
                if (table.dates[1:] != table.dates[:-1]).all():  # a panel starts again with each member
                    notes += ("The rows were not in order of time, and were sorted by date.",)
    facts = {"rows": str(len(table)), "columns": ", ".join(table.names), "dates": dates_fact, "order": order}
    return replace(table, facts=table.facts | facts, notes=notes)
