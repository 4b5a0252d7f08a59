"""A workbook: the rows of the CSV on one sheet, and the table and its notes on another.

Numbers stay numbers, and stars and brackets are part of their format. No text becomes a formula.
"""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from archcli.errors import InputError
from archcli.report import blocks
from archcli.report.blocks import Block, Cell, Heading, Marked, Pairs, Table, written
from archcli.report.formats.grid import Grid, text_width
from archcli.report.records import Records

_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 1_048_576, 16_384, 32_767
_DATED = re.compile(r"(\w+_)?(date|origin|from|to)", re.I)  # the names of dates or observation numbers
_FIRST_DATE = datetime(1900, 3, 1)  # Excel has none before 1900, and takes that for a leap year
_NUMBER_WIDTH, _WIDEST, _PROSE_WIDTH = 13, 60, 80  # in characters
_LINE = 15  # points
_RULE, _BOLD = Side("thin"), Font("Calibri", 11, bold=True)
_RIGHT, _WRAPPED = Alignment("right"), Alignment(wrap_text=True, vertical="top")


class Sheet(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class _Moment(NamedTuple):
    value: datetime
    format: str


def _moment(stamp: str) -> _Moment | int:
    """A month or a quarter is its first day, shown as the period. A ValueError if Excel has no such date."""
    if stamp.isdecimal():
        return int(stamp)
    if quarter := re.fullmatch(r"(\d{4})(Q([1-4]))", stamp):
        found = _Moment(datetime(int(quarter[1]), 3 * int(quarter[3]) - 2, 1), f'yyyy"{quarter[2]}"')
    elif len(stamp) == 7:
        found = _Moment(datetime.fromisoformat(f"{stamp}-01"), "yyyy-mm")
    else:
        found = _Moment(datetime.fromisoformat(stamp), "yyyy-mm-dd hh:mm:ss.000"[: len(stamp)])
    if found.value < _FIRST_DATE or found.value.microsecond % 1000:
        raise ValueError(stamp)
    return found


def _dated(name: Cell, values: Sequence[Any]) -> Sequence[Any]:
    """What stands under or beside this name: dates throughout, or else as it is."""
    if _DATED.fullmatch(str(name)):
        with suppress(ValueError):
            return [_moment(value) if isinstance(value, str) else value for value in values]
    return values


def sheet_of(records: Records) -> Sheet:
    """Refuses what a sheet cannot hold."""
    header, every = records
    if len(header) > _MOST_COLUMNS:
        raise InputError(
            f"a sheet holds at most {_MOST_COLUMNS:,} columns, not {len(header):,}. Write a .csv."
        )
    rows = list(islice(every, _MOST_ROWS))
    if len(rows) == _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS - 1:,} rows under its headings. Write a .csv.")
    return Sheet(header, list(zip(*map(_dated, header, zip(*rows)))))


def _text(sheet: Any, text: str, **style: Any) -> Any:
    # Excel reads _x0041_ as A, unless its underscore is written in the same way.
    text = re.sub(r"_(?=x[0-9a-fA-F]{4}_)", "_x005F_", written(text))
    if len(text) > _MOST_LETTERS:
        raise InputError(
            f"a cell holds at most {_MOST_LETTERS:,} characters, not {len(text):,}. Write a .csv."
        )
    cell = _cell(sheet, text or None, **style)
    if text:
        cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when it is edited, too
    return cell


def _number(sheet: Any, value: Any, **style: Any) -> Any:
    """openpyxl writes 16 digits of a float, and some need 17."""
    cell = _cell(sheet, str(int(value)) if isinstance(value, Integral) else repr(float(value)), **style)
    cell.data_type = "n"
    return cell


def _cell(sheet: Any, value: Any, **style: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    for name, each in style.items():
        setattr(cell, name, each)
    return cell


def _datum(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        return _text(sheet, value)
    if isinstance(value, _Moment):
        return _cell(sheet, value.value, number_format=value.format)
    if isinstance(value, bool) or not isinstance(value, Real):
        return None if value is None else bool(value)
    return _number(sheet, value) if math.isfinite(value) else None


def _set_widths(sheet: Any, widths: Sequence[int]) -> None:
    for i, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(i)].width = width


def _write_data(sheet: Any, data: Sheet) -> None:
    def width(value: Any) -> int:
        text = value.format if isinstance(value, _Moment) else value
        return min(text_width(text) + 2, _WIDEST) if isinstance(text, str) else 0

    columns = list(zip(data.header, *data.rows[:100]))
    _set_widths(sheet, [max(_NUMBER_WIDTH, *map(width, column)) for column in columns])
    sheet.freeze_panes = "A2"
    sheet.append(
        _text(sheet, name, font=_BOLD, border=Border(bottom=_RULE), alignment=Alignment(side))
        for name, *values in columns
        for side in ["left" if any(isinstance(value, str) for value in values) else "right"]
    )
    for row in data.rows:
        sheet.append([_datum(sheet, value) for value in row])


def _number_format(cell: Cell, room: int) -> str:
    """It shows the figures that the printed table has. `room` is for marks after them."""
    number, before, after = cell if isinstance(cell, Marked) else (cell, "", "")
    figures, exponent, _ = written(number).partition("E")
    digits = f"0.{'0' * len(figures.partition('.')[2])}".rstrip(".") + "E+00" * bool(exponent)
    mark = after.strip()
    if exponent:  # LibreOffice moves the usual padding into the exponent, so it gets digit-wide spaces
        mark = mark.ljust(room, "\u2007")
    return f'"{before}"' * bool(before) + digits + f'"{mark}"' * bool(mark) + "_0" * (room - len(mark))


def _shown(sheet: Any, cell: Cell | _Moment, alignment: Alignment, room: int, **style: Any) -> Any:
    """One cell of a table."""
    if isinstance(cell, _Moment):
        return _cell(sheet, cell.value, number_format=cell.format + "_0" * room, alignment=alignment, **style)
    value = None if isinstance(cell, str) else blocks.value_of(cell)
    if value is not None and math.isfinite(value):
        return _number(sheet, value, number_format=_number_format(cell, room), alignment=alignment, **style)
    if blocks.is_bar(cell):
        style["font"] = Font("Courier New", 9)
    if room:
        style["number_format"] = "@" + "_0" * room
    return _text(sheet, written(cell).rstrip(), alignment=alignment, **style)


def _table_rows(sheet: Any, block: Table | Pairs) -> Iterator[list[Any]]:
    table = blocks.abreast(block)
    sides = {i: Alignment("left", indent=int(i > 1)) for i in blocks.label_columns(block)}
    marks = (c.after for part in table.sections for row in part.rows for c in row if isinstance(c, Marked))
    room = max(map(len, marks), default=0)

    def cells(row: Sequence[Cell], **style: Any) -> list[Any]:
        name, *rest = blocks.padded(row, table)
        return [
            _shown(sheet, cell, sides.get(i, _RIGHT), room * (i not in sides), **style)
            for i, cell in enumerate([name, *_dated(name, rest)])
        ]

    yield cells(
        table.headings, font=_BOLD, border=Border(top=_RULE if any(table.headings) else None, bottom=_RULE)
    )
    for rows, title in table.sections:
        if title:
            yield [_text(sheet, title, font=Font("Calibri", 11, italic=True))]
        yield from map(cells, rows[:-1])
        yield from (cells(row, border=Border(bottom=_RULE)) for row in rows[-1:])


def _write_blocks(sheet: Any, shown: Sequence[Block]) -> None:
    grids = [Grid(blocks.abreast(block)) for block in shown if isinstance(block, Table | Pairs)]
    widths = [
        min(max(_NUMBER_WIDTH, *(grid.widths[i] + 2 for grid in grids if i < len(grid.widths))), _WIDEST)
        for i in range(max((len(grid.widths) for grid in grids), default=0))
    ]
    widths.append(max(_PROSE_WIDTH - sum(widths), 1))
    _set_widths(sheet, widths)
    across = next(n for n in range(1, len(widths) + 1) if sum(widths[:n]) >= _PROSE_WIDTH)
    rows: list[list[Any]] = []
    for block in shown:
        if isinstance(block, Table | Pairs):
            rows += [*_table_rows(sheet, block), []]
        elif isinstance(block, Heading):
            rows += [*[[]] * any(rows[-1:]), [_text(sheet, block.text, font=_BOLD)]]
        else:
            for line in blocks.prose(block):
                rows.append([_text(sheet, line, alignment=_WRAPPED)])
                sheet.row_dimensions[len(rows)].height = _LINE * math.ceil(
                    text_width(line) / _PROSE_WIDTH or 1
                )
                if across > 1:
                    sheet.merged_cells.add(f"A{len(rows)}:{get_column_letter(across)}{len(rows)}")
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0  # one page wide
    for row in rows:
        sheet.append(row)


def _new_sheet(book: Workbook, title: str, is_open: bool) -> Any:
    sheet = book.create_sheet(title)
    sheet.sheet_view.tabSelected = is_open
    return sheet


def workbook(data: Sheet, content: Sequence[Block]) -> bytes:
    """The data come first, for programs that read it. It opens at the table."""
    has_table = any(isinstance(block, Table | Pairs) for block in content)
    book, file = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "archcli"
    try:
        _write_data(_new_sheet(book, "Data", not has_table), data)
        if any(any(block) for block in content):
            _write_blocks(_new_sheet(book, "Table" if has_table else "Notes", has_table), content)
        book.active = int(has_table)
    finally:  # only this removes the temporary files of the sheets
        book.save(file)
    return file.getvalue()
