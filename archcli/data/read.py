"""The first two stages in turn, for the data and for each file beside them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data.calendars.trading_days import Calendar, check_name
from archcli.data.cells.periods import required_period
from archcli.data.columns import TextColumn
from archcli.data.dates.dating import with_dates
from archcli.data.phrases import abridged, shown
from archcli.data.readers.decoding import to_utf8
from archcli.data.readers.delimited import read_delimited
from archcli.data.readers.source import format_of, read_bytes, unpack
from archcli.data.table import Table
from archcli.errors import InputError, some
from archcli.options.usage import used
from archcli.spec.schema import CalendarSpec, DataSpec

_DEFAULTS = DataSpec()
_FOR_TEXT, _FOR_LINES = ("delimiter", "encoding"), ("skip", "header")


def _note_use(spec: DataSpec, *fields: str) -> None:
    """A file beside the data is read without most of their options."""
    used(*(field for field in fields if getattr(spec, field) is not None))


def _read_file(source: Any, spec: DataSpec) -> Table:
    raw, origin = read_bytes(source)
    raw, packings, sheet = unpack(raw, origin, spec.sheet)
    form = format_of(raw)
    if spec.sheet and form not in ("xlsx", "xls", "eviews", "matlab", "r") and "zip" not in packings:
        raise InputError(f"{origin} is not a workbook, so it has no sheets. Remove --sheet.")
    facts = {"format": " in ".join([form, *reversed(packings)])}
    _note_use(spec, "sheet", *_FOR_TEXT * (form == "text"), *_FOR_LINES * (form in ("text", "xlsx", "xls")))
    spec = replace(spec, sheet=sheet)
    if form == "text":
        raw, facts["encoding"] = to_utf8(raw, origin, spec.encoding)
        table = read_delimited(raw, origin, spec)
    elif form in ("eviews", "gretl", "matlab", "r", "spss"):
        from archcli.data.readers.programs.tables import read_program

        table = read_program(raw, form, origin, spec)
    else:
        from archcli.data.readers.binary import read_binary

        table = read_binary(raw, form, origin, spec)
    return replace(table, facts=facts | table.facts | facts)


def _read_source(source: Any, spec: DataSpec) -> Table:
    if isinstance(source, str | bytes | bytearray | os.PathLike) or hasattr(type(source), "read"):
        return _read_file(source, spec)
    from archcli.data.readers.frames import from_memory

    return from_memory(source, spec)


def read_table(source: Any, spec: DataSpec = _DEFAULTS) -> Table:
    """From a path, `-` for standard input, bytes, an array, a list, a mapping or a pandas object."""
    if isinstance(source, Table):
        return source
    table = with_dates(_read_source(source, spec), spec)
    if spec.decimal and any(
        isinstance(each, TextColumn) for i, each in enumerate(table.columns) if i not in table.labels
    ):
        used("decimal")
    return table


def in_order_of(series: Sequence[str], labels: Sequence[Any], what: str) -> list[int]:
    """The place of each series among as many labels: by name if they name the series, else as they come."""
    wanted, given = ([str(each).casefold() for each in names] for names in (series, labels))
    if sorted(given) == sorted(set(wanted)):
        return [given.index(name) for name in wanted]
    if any(label in wanted and label != name and not label.isdigit() for label, name in zip(given, wanted)):
        raise InputError(
            f"{what} are labelled {some(list(map(str, labels)))}, and the series are {some(series)}. "
            "Label each by its series."
        )
    return list(range(len(series)))


def read_numbers(source: Any, series: Sequence[str] = ("",)) -> np.ndarray:
    """A source that holds one column of numbers for each series, none of them missing."""
    table, columns = read_table(source), len(series)
    positions = table.numeric_positions()
    if len(positions) != columns:
        held = abridged([shown(table.name(position)) for position in positions]) or "none"
        wanted, fix = (
            ("one column", "Keep one") if columns == 1 else (f"{columns} columns", "Give one a series")
        )
        raise InputError(f"{table.origin} must hold {wanted} of numbers, but has {held}. {fix}.")
    order = in_order_of(
        series, [table.name(position) for position in positions], f"the columns of {table.origin}"
    )
    values = np.column_stack([table.numbers(positions[i]) for i in order])
    if (missing := np.isnan(values).any(axis=1)).any():
        raise InputError(
            f"{table.origin}, {table.where(int(missing.argmax()))}: a number is missing. Fill it in."
        )
    return values


def read_calendar(spec: CalendarSpec) -> Calendar:
    check_name(spec.name)
    listed = [required_period(text, "a date of the calendar")[0] for text in spec.dates]
    holidays = np.array([*listed, *(_read_holidays(spec.holidays) if spec.holidays else ())], "M8[D]")
    return Calendar(spec.name, holidays if len(holidays) else None)


def _read_holidays(path: str) -> np.ndarray:
    try:
        table = _read_source(path, _DEFAULTS)
        dates = with_dates(table, _DEFAULTS).dates
        dates = with_dates(table, DataSpec(date="1")).dates if dates is None else dates
    except InputError as error:
        cause = str(error).rpartition(". ")[0]  # its fix names flags that apply to the data alone
        raise InputError(f"{cause}. The calendar needs a file of holidays written like 2015-12-25.") from None
    assert dates is not None
    return dates.astype("M8[D]")
