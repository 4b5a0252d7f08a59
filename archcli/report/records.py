"""JSON and CSV: full precision, and null or an empty cell for a missing number."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import NoneType
from typing import IO, Any

from archcli.errors import printable

Records = tuple[Sequence[str], Iterable[Sequence[Any]]]  # a header and rows


def plain(value: Any) -> Any:
    """Only what JSON can hold."""
    if (kind := type(value)) is float:
        return value if math.isfinite(value) else None
    if kind is dict:
        return {str(key): plain(item) for key, item in value.items()}
    if kind in (str, int, bool, NoneType):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return plain(dict(value))
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def csv_cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    text = printable(value, " ")
    if text.lstrip().startswith(("=", "+", "-", "@")):  # a spreadsheet would run it as a formula
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',";') else text


def csv_line(row: Sequence[Any]) -> str:
    return ",".join(map(csv_cell, row)) + "\n"


def write_csv(records: Records, file: IO) -> None:
    header, rows = records
    file.write(csv_line(header))
    file.writelines(map(csv_line, rows))


def from_columns(columns: Mapping[str, Any]) -> Records:
    return list(columns), zip(
        *(each.tolist() if hasattr(each, "tolist") else each for each in columns.values())
    )


def as_objects(records: Records) -> list[dict[str, Any]]:
    header, rows = records
    return [dict(zip(header, row)) for row in rows]


def distinct(columns: Sequence[tuple[str, object]]) -> dict:
    """Names made of the user's own can coincide; a later one then takes a trailing underscore."""
    found: dict = {}
    for name, values in columns:
        while name in found:
            name += "_"
        found[name] = values
    return found
