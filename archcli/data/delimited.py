"""Delimited text as a table, before its dates are read."""

import re
from functools import cache, partial

import numpy as np

from archcli.data.columns import TextColumn
from archcli.data.dating import is_date_name
from archcli.data.delimiters import NAMES, find_delimiter, named_delimiter, spaces_to_tabs
from archcli.data.grid import Grid
from archcli.data.headers import find_header, is_numbered
from archcli.data.layout import DATE, TEXT, Layout
from archcli.data.numerals import NumberStyle, decimal_shown_by
from archcli.data.phrases import counted, shown
from archcli.data.shapes import spread
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "period": ".", "comma": ","}


def given_decimal(spec: DataSpec) -> str | None:
    if spec.decimal is not None and spec.decimal.lower() not in _DECIMALS:
        raise InputError(f"{shown(spec.decimal)} cannot be a decimal mark. Give --decimal as point or comma.")
    return spec.decimal and _DECIMALS[spec.decimal.lower()]


def _below(text: bytes, lines: int, origin: str) -> bytes:
    rest = text.split(b"\n", lines)[-1] if lines else text
    if not rest.strip():
        raise InputError(
            f"{origin} has nothing below line {lines}. Check the file, or give a smaller --skip."
        )
    return rest


def _header(layout: Layout, spec: DataSpec) -> tuple[int | None, list[str], int]:
    """The header's row, its names, and the first row of data."""
    grid = layout.grid
    top = int(np.flatnonzero(grid.lengths)[0])
    if spec.header is False:
        return None, [], top if spec.skip is not None or top == 0 else layout.first_data_row()
    first = layout.first_data_row()
    if first == top:
        numbered = is_numbered(grid.row(top)) and any(
            "." in cell for cell in grid.row(min(top + 1, len(grid) - 1))
        )
        if spec.header or (numbered and grid.counts[top] > 1):
            return top, grid.row(top), top + 1
    return *find_header(layout, first), first


def _fit_names(layout: Layout, names: list[str], rows: np.ndarray, spaced: bool, where: "Lines") -> list[str]:
    """One name a column. A row with more cells than that has a delimiter inside a value."""
    grid = layout.grid
    counts = grid.counts[rows]
    usual = int(np.bincount(counts).argmax())
    if names and len(names) == usual - 1 and not any(map(is_date_name, names)) and grid.row(rows[0])[-1]:
        first_cells = grid.column(0, rows[:3]).tolist()
        if layout.kinds[0] in (DATE, TEXT) or first_cells in ([b"1", b"2", b"3"], [b"0", b"1", b"2"]):
            names = ["", *names]  # R and pandas leave the row names without a heading
    names = names or [""] * usual
    uneven = np.flatnonzero(counts != len(names) if spaced else counts > len(names))
    for position in range(len(names), int(counts.max())) if not spaced else (0,):
        if len(extra := uneven[grid.column(position, rows[uneven]) != b""]):
            row = rows[extra[0]]
            raise InputError(
                f"{layout.origin}, {where(row)}: {counted(grid.counts[row], 'cell')} where the table has "
                f"{counted(len(names), 'column')}. Put quotes around values that hold the delimiter, "
                "or give --delimiter or --skip."
            )
    while len(names) > 1 and not names[-1] and not (grid.column(len(names) - 1, rows) != b"").any():
        names = names[:-1]
    return names


class Lines:
    def __init__(self, grid: Grid, skipped: int) -> None:
        self.grid, self.skipped = grid, skipped

    def __call__(self, row: int) -> str:
        return f"line {self.grid.line(row) + self.skipped}"


def read_delimited(text: bytes, origin: str, spec: DataSpec) -> Table:
    decimal, skipped = given_decimal(spec), spec.skip or 0
    delimiter = named_delimiter(spec.delimiter) if spec.delimiter else None
    if declared := re.match(rb'"?sep=([^\w\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        delimiter, skipped = delimiter or named_delimiter(declared[1].decode("latin-1")), max(skipped, 1)
    text = _below(text, skipped, origin)
    delimiter = delimiter or find_delimiter(text, origin, decimal)
    spaced = delimiter == " "
    grid = Grid(spaces_to_tabs(text) if spaced else text, b"\t" if spaced else delimiter.encode(), origin)
    where = Lines(grid, skipped)

    @cache
    def usual_decimal() -> str | None:
        cells = (cell for row in rows[spread(len(rows), 10)] for cell in grid.row(row)[:20])
        return decimal_shown_by(cell for cell in cells if "," in cell or "." in cell)

    style = NumberStyle(decimal, spec.na, usual_decimal)
    layout = Layout(grid, style, origin, skipped)
    header, names, first = _header(layout, spec)
    rows = layout.data_rows(first, header)
    if not len(rows):
        raise InputError(f"{origin} has a header but no rows. Check the file, or give --no-header.")
    names = _fit_names(layout, names, rows, spaced, where)
    facts = {
        "delimiter": NAMES.get(delimiter, delimiter),
        "decimal": "comma" if (decimal or usual_decimal()) == "," else "point",
        "header": "none" if header is None else where(header),
    }
    columns = tuple(TextColumn(partial(grid.column, position), style) for position in range(len(names)))
    return Table(origin, tuple(names), columns, rows, where, facts=facts, notes=tuple(layout.notes))
