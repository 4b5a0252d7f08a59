"""Arrays, mappings and pandas objects as tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import limits
from archcli.data.cells.dates import local_or_utc
from archcli.data.cells.numerals import NumberStyle, given_decimal
from archcli.data.columns import Column, NumberColumn, TextColumn, ZonedColumn
from archcli.data.phrases import shown
from archcli.data.table import Table
from archcli.errors import InputError, printable
from archcli.spec.schema import DataSpec


def _moments(values: Any) -> np.ndarray | None:
    """The local times of a pandas index or column that holds dates."""
    kind = str(getattr(values, "dtype", ""))
    if not kind.startswith(("datetime64", "period")):
        return None
    if isinstance(values, np.ndarray):
        return values
    values = values.array
    if kind.startswith("period"):
        is_weekly = kind.startswith("period[W")  # a week is dated by its last day
        return np.asarray((values.asfreq("D", "end") if is_weekly else values).to_timestamp())
    if values.tz is None:
        return np.asarray(values)
    return local_or_utc(np.asarray(values.tz_localize(None)), np.asarray(values.tz_convert(None)))[0]


def _instants(values: Any) -> np.ndarray | None:
    """Of a pandas index or column whose times have a zone."""
    has_zone = getattr(getattr(values, "dtype", None), "tz", None)
    return np.array(values.array.tz_convert(None)) if has_zone else None


def _as_array(values: Any, origin: str) -> np.ndarray:
    try:
        if type(values).__name__ == "MaskedArray":
            return values.astype(float).filled(np.nan)
        return np.asarray(values)
    except (ValueError, TypeError):
        raise InputError(f"{origin} has rows of unequal length. Give a rectangular array.") from None


def _column(values: Any, style: NumberStyle, origin: str) -> Column:
    moments = _moments(values)
    array = _as_array(values if moments is None else moments, origin)
    if array.ndim != 1 or array.dtype.kind == "c":
        raise InputError(
            f"each column of {origin} must be one row of real numbers. Check its shape and type."
        )
    if array.dtype.kind in "fiub":
        return NumberColumn(array.astype(np.int8) if array.dtype.kind == "b" else array.copy(), style)
    if array.dtype.kind == "M":
        cells = array.astype("S")
    else:
        texts = (
            item if isinstance(item, bytes) else str(item).encode("utf-8", "replace")
            for item in array.tolist()
        )
        most = limits.MOST_CELL_BYTES
        cells = np.array(
            [text.strip() if len(text) <= most else text[: most - 3] + b"..." for text in texts], "S"
        )
    column, utc = TextColumn(cells.__getitem__, style), _instants(values)
    return column if utc is None else ZonedColumn(column, utc)


def from_columns(named: list[tuple[str, Any]], origin: str, spec: DataSpec, form: str) -> Table:
    if len(named) > limits.MOST_COLUMNS:
        raise InputError(
            f"{origin} has more than {limits.MOST_COLUMNS:,} columns, the limit. Put series in columns."
        )
    style = NumberStyle(given_decimal(spec.decimal), spec.na)
    columns = tuple(_column(values, style, origin) for _, values in named)
    lengths = {len(values) for _, values in named}
    if len(lengths) > 1:
        raise InputError(f"the columns of {origin} differ in length. Give each the same number of rows.")
    if not (length := max(lengths, default=0)):
        raise InputError(f"{origin} is empty. Give a series of numbers.")
    if length > limits.MOST_ROWS:
        raise InputError(f"{origin} has more than {limits.MOST_ROWS:,} rows, the limit. Keep a part of it.")
    headings = tuple(printable(name) for name, _ in named)
    return Table(origin, headings, columns, np.arange(length), facts={"format": form})


def _headings(keys: list[Any]) -> list[str]:
    if keys and all(isinstance(key, tuple) for key in keys):
        levels = [level for level in zip(*keys) if len(set(level)) > 1] or [tuple(key[0] for key in keys)]
        return [" ".join(map(str, parts)).strip() for parts in zip(*levels)]
    return ["" if key is None or key == i else str(key) for i, key in enumerate(keys)]


def from_pandas(frame: Any, origin: str, spec: DataSpec) -> Table:
    if frame.ndim == 1:
        named = [("" if frame.name is None else str(frame.name), frame)]
    else:
        named = list(zip(_headings(list(frame.columns)), (column for _, column in frame.items())))
    index = frame.index
    dates = _moments(index) if (spec.date or str(index.name)).lower() == str(index.name).lower() else None
    if dates is None and (index.dtype.kind not in "iuf" or index.name is not None):
        # After the columns, so that positions count those alone.
        named += [(str(name or ""), index.get_level_values(i)) for i, name in enumerate(index.names)]
    table = from_columns(named, origin, spec, "pandas")
    if dates is None:
        return table
    if (absent := np.isnat(dates)).any():
        raise InputError(f"{origin}, row {absent.argmax() + 1}: the index has no date. Drop the row.")
    return replace(table, dates=dates.copy(), utc=_instants(index))


def from_memory(source: Any, spec: DataSpec) -> Table:
    origin = "the data"
    if hasattr(source, "iloc") and hasattr(source, "index"):  # pandas, without importing it
        return replace(from_pandas(source, origin, spec), index=source.index.copy(deep=True))
    if isinstance(source, Mapping):
        return from_columns([(str(name), values) for name, values in source.items()], origin, spec, "mapping")
    array = _as_array(source, origin)
    if array.dtype.names:
        return from_columns([(name, array[name]) for name in array.dtype.names], origin, spec, "array")
    if array.ndim not in (1, 2):
        what = f"an array of {array.ndim} dimensions" if array.ndim else shown(type(source).__name__)
        raise InputError(f"{what} cannot be read as data. Give a path, a series or a table.")
    columns = [array] if array.ndim == 1 else array.T
    return from_columns([("", values) for values in columns], origin, spec, "array")
