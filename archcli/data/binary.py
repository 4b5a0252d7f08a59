"""Workbooks, Stata files and Parquet files, through pandas and its readers."""

import io
import warnings
from dataclasses import replace
from typing import Any

from archcli.data import limits
from archcli.data.delimited import read_delimited
from archcli.data.frames import from_pandas
from archcli.data.phrases import first_line, listed, shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


def _cell(value: Any) -> str:
    if isinstance(value, float):
        # 1.234 could be taken for a thousand in a sheet whose text cells have decimal commas.
        return repr(value) + "0" * (repr(value)[-4:-3] == ".")
    return " ".join(str(int(value) if isinstance(value, bool) else value).replace('"', "'").split())


def _workbook(raw: bytes, origin: str, spec: DataSpec) -> Table:
    """A sheet has titles and footers like any text file, so it is read as one."""
    import pandas as pd

    with pd.ExcelFile(io.BytesIO(raw)) as book:
        every = sheets = [str(name) for name in book.sheet_names]
        if spec.sheet:
            sheets = [name for name in every if name.casefold() == spec.sheet.casefold()]
            sheets = sheets or [name for i, name in enumerate(every, 1) if str(i) == spec.sheet]
        if not sheets:
            raise InputError(
                f"{origin} has no such sheet. Give --sheet as one of: {listed(list(map(shown, every)), most=20)}."
            )
        faults = []
        for sheet in sheets:
            frame = book.parse(sheet, header=None, dtype=object, na_filter=False)
            text = "".join("\t".join(map(_cell, row)) + "\n" for row in frame.to_numpy().tolist())
            try:
                table = read_delimited(text.encode("utf-8", "replace"), origin, replace(spec, delimiter="\t"))
            except InputError as error:
                faults.append(error)
                continue
            notes = table.notes
            if len(sheets) > 1:
                notes += (
                    f"Sheet {shown(sheet)} was read, of {listed(list(map(shown, every)))}; --sheet picks another.",
                )
            return replace(table, facts={"sheet": sheet, "header": table.facts["header"]}, notes=notes)
    raise faults[0]


def _frame(raw: bytes, form: str, origin: str) -> Any:
    import pandas as pd

    if form == "stata":
        return pd.read_stata(io.BytesIO(raw))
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
                return _workbook(raw, origin, spec)
            return from_pandas(_frame(raw, form, origin), origin, spec)
    except InputError:
        raise
    except Exception as error:  # each reader has errors of its own
        raise InputError(
            f"{origin} cannot be read as {form} ({first_line(error)}). Save it again, or as CSV."
        ) from None
