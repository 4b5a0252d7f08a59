"""Workbooks, Stata files and Parquet files, through pandas and its readers."""

import io
import warnings
from dataclasses import replace
from typing import Any

from archcli.data import limits
from archcli.data.columns import LabelledColumn, NumberColumn
from archcli.data.phrases import first_line
from archcli.data.readers.frames import from_pandas
from archcli.data.readers.workbooks import read_workbook
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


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
                return read_workbook(raw, form, origin, spec)
            if form == "stata":
                return _stata(raw, origin, spec)
            return from_pandas(_parquet(raw, origin), origin, spec)
    except InputError:
        raise
    except Exception as error:  # each reader has errors of its own
        raise InputError(
            f"{origin} cannot be read as {form} ({first_line(error)}). Save it again, or as CSV."
        ) from None
