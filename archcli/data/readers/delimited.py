"""Delimited text as a table, before its dates are read."""

import re
from functools import partial

import numpy as np

from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.headings import is_date_name
from archcli.data.cells.numerals import NumberStyle, counts_up, decimal_shown_by, given_decimal
from archcli.data.cells.shapes import spread
from archcli.data.columns import TextColumn
from archcli.data.phrases import counted
from archcli.data.readers.delimiters import (
    NAMES,
    find_delimiter,
    named_delimiter,
    spaces_to_tabs,
    unwrap_lines,
)
from archcli.data.readers.grid import Grid, check_size
from archcli.data.readers.headers import find_header
from archcli.data.readers.layout import DATE, TEXT, Layout
from archcli.data.readers.split_numbers import check_split_numbers
from archcli.data.readers.vendors import price_bars
from archcli.data.table import Table
from archcli.errors import InputError, printable
from archcli.spec.schema import DataSpec


def read_delimited(text: bytes, origin: str, spec: DataSpec) -> Table:
    check_size(text, origin)
    decimal, skipped = given_decimal(spec.decimal), spec.skip or 0
    delimiter = named_delimiter(spec.delimiter) if spec.delimiter else None
    if declared := re.match(rb'"?sep=([^\w\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        delimiter, skipped = delimiter or named_delimiter(declared[1].decode("latin-1")), max(skipped, 1)
    text = text.split(b"\n", skipped)[-1] if skipped else text
    if not text or text.isspace():
        raise InputError(f"{origin} has nothing below line {skipped}. Check the file and --skip.")
    text = unwrap_lines(text)
    delimiter = delimiter or find_delimiter(text, origin, decimal)
    spaced = delimiter == " "
    grid = Grid(spaces_to_tabs(text) if spaced else text, b"\t" if spaced else delimiter.encode(), origin)
    layout = Layout(grid, NumberStyle(na=spec.na), origin, skipped)
    header = find_header(layout, spec)
    _refuse_sideways(layout, header.names or grid.row(header.first_data_row))
    rows = layout.data_rows(header.first_data_row, header.row)
    if not len(rows):
        raise InputError(f"{origin} has a header but no rows. Check the file, or give --no-header.")
    if not any(header.names[1:]) and (bars := price_bars(layout, rows)):
        header = header._replace(row=None, names=bars.names, aliases=bars.aliases)
    names = _one_name_a_column(layout, header.names, rows)
    if delimiter == ",":
        check_split_numbers(layout, header.names, rows, len(names), is_settled=bool(spec.delimiter))
    _check_widths(layout, len(names), rows, delimiter)
    while len(names) > 1 and not names[-1] and not (grid.column(len(names) - 1, rows) != b"").any():
        names = names[:-1]
    style = NumberStyle(
        decimal, spec.na, decimal or _usual_decimal(grid, rows), doubt_points=delimiter == ";"
    )
    facts = {
        "delimiter": NAMES.get(delimiter, delimiter),
        "decimal": "comma" if style.usual_decimal == "," else "point",
        "header": "none" if header.row is None else layout.where(header.row),
    }
    columns = tuple(TextColumn(partial(grid.column, position), style) for position in range(len(names)))
    aliases = {_tidy(alias): _tidy(name) for alias, name in header.aliases.items()}
    headings, notes = tuple(map(_tidy, names)), tuple(layout.notes)
    return Table(origin, headings, columns, rows, layout.where, facts=facts, notes=notes, aliases=aliases)


def _tidy(name: str) -> str:
    return printable(" ".join(name.split()))


def _usual_decimal(grid: Grid, rows: np.ndarray) -> str | None:
    cells = (cell for row in rows[spread(len(rows), 10)] for cell in grid.row(row)[:20])
    return decimal_shown_by(cell for cell in cells if "," in cell or "." in cell)


def _refuse_sideways(layout: Layout, top: list[str]) -> None:
    if len(top) > 8 and all(map(match_date, top[-8:])):
        raise InputError(
            f"{layout.origin} has its dates across a row. Turn the table, to have one row a date."
        )


def _one_name_a_column(layout: Layout, names: list[str], rows: np.ndarray) -> list[str]:
    grid = layout.grid
    usual = int(np.bincount(grid.counts[rows]).argmax())
    if not names:
        return [""] * usual
    if len(names) == usual - 1 and names[0] and not any(map(is_date_name, names)) and grid.row(rows[0])[-1]:
        firsts = grid.column(0, rows[:200]).tolist()
        if counts_up(firsts[:3]) or counts_up(firsts) or layout.kinds[0] in (DATE, TEXT):
            return ["", *names]  # R and pandas leave the row names without a heading
    return names


def _check_widths(layout: Layout, width: int, rows: np.ndarray, delimiter: str) -> None:
    """A row of another width may have its values under the wrong names."""
    grid = layout.grid
    counts = grid.counts[rows]
    long = rows[counts > width]
    wrong = [long[grid.column(position, long) != b""][:1] for position in range(width, int(counts.max()))]
    short = rows[(counts < width) & (counts > 1)]
    if delimiter == " ":
        wrong.append(short[:1])
    if any(map(len, wrong)):
        row = np.concatenate(wrong).min()
        raise InputError(
            f"{layout.origin}, {layout.where(row)}: {counted(grid.counts[row], 'cell')} where the table has "
            f"{counted(width, 'column')}. Put quotes around values that hold the delimiter, "
            "or give --delimiter or --skip."
        )
    if 0 < len(short) < len(rows) / 20:
        layout.notes.append(
            f"Cells are lacking in {counted(len(short), 'row')}, first on {layout.where(short[0])}; "
            "the last columns were read as missing there."
        )
