"""Workbooks, Stata files and Parquet files, through pandas and its readers."""

import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from archcli.data import limits
from archcli.data.cells.numerals import given_decimal
from archcli.data.columns import LabelledColumn, NumberColumn
from archcli.data.phrases import abridged, first_line, shown
from archcli.data.readers.delimited import read_delimited
from archcli.data.readers.frames import from_pandas
from archcli.data.table import Table
from archcli.errors import InputError, printable
from archcli.spec.schema import DataSpec

_ROWS_OF_A_COVER = 15  # a sheet with no more rows of numbers may only describe the next


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        # With three decimals, 1.234 could be taken for a thousand.
        return repr(value).replace(".", decimal) + "0" * (repr(value)[-4:-3] == ".")
    return "" if value is None else " ".join(str(value).replace('"', "'").split())


def _open_workbook(raw: bytes, form: str) -> dict[str, Callable[[], Iterable[Sequence[Any]]]]:
    """For each sheet, a way to get its rows."""
    if form == "xls":
        import pandas as pd

        old = pd.ExcelFile(io.BytesIO(raw), engine="xlrd", engine_kwargs={"logfile": io.StringIO()})
        parse = partial(old.parse, header=None, dtype=object, na_filter=False)
        return {name: partial(lambda name: parse(name).to_numpy().tolist(), name) for name in old.sheet_names}
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # a stray cell far out would otherwise pad every row
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in sheets}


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


def _workbook(raw: bytes, form: str, origin: str, spec: DataSpec) -> Table:
    """A sheet has titles and footers like any text file, so it is read as one."""
    book = _open_workbook(raw, form)
    every, sheets = abridged(list(map(shown, book)), most=20), list(book)
    if spec.sheet:
        sheets = [name for name in book if name.casefold() == spec.sheet.casefold()]
        sheets = sheets or [name for i, name in enumerate(book, 1) if str(i) == spec.sheet]
    if not sheets:
        raise InputError(f"{origin} has no sheet {shown(spec.sheet or '')}. Give --sheet as one of: {every}.")
    tables, faults = {}, []
    for sheet in sheets:
        try:
            text = _as_text(book[sheet](), origin, given_decimal(spec.decimal) or ".")
            tables[sheet] = read_delimited(text, origin, replace(spec, delimiter="\t"))
        except InputError as error:
            faults.append(error)
        if len(tables.get(sheet, ())) > _ROWS_OF_A_COVER:
            break
    if not tables:
        raise faults[0]
    sheet, table = max(tables.items(), key=lambda each: len(each[1]))
    notes = table.notes
    if len(sheets) > 1:
        notes += (f"Sheet {shown(sheet)} was read, of {every}; --sheet picks another.",)
    return replace(table, facts={"sheet": printable(sheet), "header": table.facts["header"]}, notes=notes)


def _stata(raw: bytes, origin: str, spec: DataSpec) -> Table:
    """pandas gives a labelled column either as its numbers or as its labels, so it is asked for both."""
    import pandas as pd

    with pd.read_stata(io.BytesIO(raw), convert_categoricals=False, iterator=True) as reader:
        table = from_pandas(reader.read(), origin, spec)
        if not reader.value_labels():
            return table
    try:
        labelled = from_pandas(pd.read_stata(io.BytesIO(raw)), origin, spec)
    except ValueError:  # Stata lets two values share a label, and pandas does not
        return table
    columns = (
        LabelledColumn(column, labels) if isinstance(column, NumberColumn) else column
        for column, labels in zip(table.columns, labelled.columns)
    )
    return replace(table, columns=tuple(columns))


def _parquet(raw: bytes, origin: str) -> Any:
    from pyarrow import BufferReader, parquet

    file = parquet.ParquetFile(BufferReader(raw))
    size = file.metadata
    unpacked = sum(size.row_group(i).total_byte_size for i in range(size.num_row_groups))
    if (
        size.num_rows > limits.MOST_ROWS
        or size.num_rows * size.num_columns > limits.MOST_CELLS
        or unpacked > limits.MOST_BYTES
    ):
        raise InputError(
            f"{origin} unpacks to more than the limit of rows, cells or bytes. Keep a part of it."
        )
    return file.read(use_threads=False, use_pandas_metadata=True).to_pandas(use_threads=False)


def read_binary(raw: bytes, form: str, origin: str, spec: DataSpec) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            if form in ("xlsx", "xls"):
                return _workbook(raw, form, origin, spec)
            if form == "stata":
                return _stata(raw, origin, spec)
            return from_pandas(_parquet(raw, origin), origin, spec)
    except InputError:
        raise
    except Exception as error:  # each reader has errors of its own
        raise InputError(
            f"{origin} cannot be read as {form} ({first_line(error)}). Save it again, or as CSV."
        ) from None
