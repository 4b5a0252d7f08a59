"""Excel workbooks. A sheet has titles and footers like any text file, so it is read as one."""

import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from archcli.data import limits
from archcli.data.cells.numerals import given_decimal
from archcli.data.phrases import shown
from archcli.data.readers.delimited import read_delimited
from archcli.data.readers.sheets import ROWS_OF_A_COVER, asked_sheet, choice_note, listing
from archcli.data.table import Table
from archcli.errors import InputError, printable
from archcli.spec.schema import DataSpec


class _Sheet(NamedTuple):
    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[Sequence[Any]]]


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        # With three decimals, 1.234 could be taken for a thousand.
        return repr(value).replace(".", decimal) + "0" * (repr(value)[-4:-3] == ".")
    return "" if value is None else " ".join(str(value).replace('"', "'").split())


def _open_workbook(raw: bytes, form: str) -> list[_Sheet]:
    if form == "xls":
        import pandas as pd

        old = pd.ExcelFile(io.BytesIO(raw), engine="xlrd", engine_kwargs={"logfile": io.StringIO()})
        parse = partial(old.parse, header=None, dtype=object, na_filter=False)
        return [
            _Sheet(
                sheet.name,
                bool(sheet.visibility),
                partial(lambda name: parse(name).to_numpy().tolist(), sheet.name),
            )
            for sheet in old.book.sheets()
        ]
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # a stray cell far out would otherwise pad every row
    return [
        _Sheet(sheet.title, sheet.sheet_state != "visible", partial(sheet.iter_rows, values_only=True))
        for sheet in sheets
    ]


def _as_text(rows: Iterable[Sequence[Any]], origin: str, decimal: str) -> bytes:
    lines, cells = [], 0
    for row in rows:
        cells += len(row) + 1
        if cells > limits.MOST_SHEET_CELLS:
            raise InputError(
                f"{origin} has more than {limits.MOST_SHEET_CELLS:,} cells in a sheet. Save it as CSV."
            )
        lines.append("\t".join(_cell(value, decimal) for value in row) + "\n")
    if not any(map(str.strip, lines)):
        raise InputError(f"{origin} has an empty sheet. Choose another with --sheet.")
    return "".join(lines).encode("utf-8", "replace")


def read_workbook(raw: bytes, form: str, origin: str, spec: DataSpec) -> Table:
    book = _open_workbook(raw, form)
    sheets = [sheet for sheet in book if not sheet.is_hidden]
    if spec.sheet:
        sheets = [book[asked_sheet([sheet.name for sheet in book], spec.sheet, origin)]]
    hidden = [sheet.name for sheet in book if sheet.is_hidden and not spec.sheet]
    unread = f"Hidden sheets are read only with --sheet: {listing(hidden)}." if hidden else ""
    tables, faults = {}, []
    for sheet in sheets:
        try:
            text = _as_text(sheet.rows(), origin, given_decimal(spec.decimal) or ".")
            tables[sheet.name] = read_delimited(text, origin, replace(spec, delimiter="\t"))
        except InputError as error:
            faults.append(error)
        if len(tables.get(sheet.name, ())) > ROWS_OF_A_COVER:
            break
    if not tables:
        raise InputError(f"{faults[0] if faults else f'{origin} has no visible sheet.'} {unread}".strip())
    name, table = max(tables.items(), key=lambda each: len(each[1]))
    notes = table.notes
    if len(sheets) > 1:
        notes += (choice_note(name, [sheet.name for sheet in sheets]),)
    if unread or sheets[0].is_hidden:
        notes += (unread or f"Sheet {shown(name)} is hidden in the workbook.",)
    return replace(table, facts={"sheet": printable(name), "header": table.facts["header"]}, notes=notes)
