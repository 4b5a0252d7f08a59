"""MATLAB files (.mat) up to version 7, through scipy."""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatlabObject, MatlabOpaque, varmats_from_mat

from archcli.data.cells.date_formats import dates_from_numbers, numeric_form
from archcli.data.cells.dates import assemble
from archcli.data.cells.headings import is_date_name
from archcli.data.cells.numerals import BadCell
from archcli.data.phrases import shown
from archcli.data.readers.programs.datasets import (
    Dataset,
    Unreadable,
    Variable,
    as_day_numbers,
    check_size,
    gathered,
    holds_dates,
    moments,
)

_DAY_OF_1970 = 719_529
_DEEPEST = 4  # structs within structs
_FIXES = {
    "datetime": "In MATLAB, save datenum of it instead, or give --date none.",
    "table": "In MATLAB, write it as CSV with writetable.",
    "timetable": "In MATLAB, write it as CSV with writetimetable.",
}


def _class_of(value: Any) -> str:
    """Of an object, whose content only MATLAB can read."""
    if isinstance(value, MatlabObject):
        return str(value.classname)
    if not isinstance(value, MatlabOpaque):
        return ""
    name = value["_Class" if "_Class" in (value.dtype.names or ()) else "s2"].flat[0]
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _cells(value: np.ndarray) -> np.ndarray | None:
    """A cell array of strings or of single numbers, as an array of them."""
    items = value.ravel().tolist()
    if not all(type(item) is np.ndarray and item.size <= 1 and item.dtype.kind in "Ufiub" for item in items):
        return None
    if any(item.dtype.kind == "U" for item in items):
        return np.array([str(item.item()) if item.size else "" for item in items]).reshape(value.shape)
    return np.array([item.item() if item.size else np.nan for item in items], float).reshape(value.shape)


def _matrix(value: Any) -> np.ndarray | None:
    """With time running down the rows."""
    if type(value) is not np.ndarray or not value.size:
        return None
    value = _cells(value) if value.dtype.kind == "O" else value
    if value is None or value.dtype.kind not in "Ufiub" or sum(size > 1 for size in value.shape) > 2:
        return None
    value = value.squeeze()
    value = value.reshape(-1, 1) if value.ndim < 2 else value
    rows, columns = value.shape
    return value.T if columns > 10 * rows and rows < 30 else value


def _with_dates(name: str, values: np.ndarray) -> np.ndarray:
    """Datenums, or days in order that are written like 20210315, as dates. Other values as they are."""
    if values.dtype.kind == "U":
        return values
    if (dates := as_day_numbers(name, values, _DAY_OF_1970)) is not None:
        return dates
    numbers = values.astype(float)
    if len(values) > 2 and (np.diff(numbers) > 0).all() and numeric_form(numbers, ("yyyymmdd",)):
        with suppress(BadCell):
            return dates_from_numbers(numbers, "yyyymmdd").values
    return values


def _from_datevec(name: str, matrix: np.ndarray) -> np.ndarray | None:
    """Year, month, day, hour, minute and second; or the first three, under a name that says so."""
    if matrix.dtype.kind == "U" or matrix.shape[1] not in ((3, 6) if is_date_name(name) else (6,)):
        return None
    parts = np.pad(matrix.astype(float), ((0, 0), (0, 6 - matrix.shape[1])))
    within = (parts >= (1800, 1, 1, 0, 0, 0)) & (parts < (2200, 13, 32, 24, 60, 61))
    if not within.all() or (parts[:, :5] % 1).any():
        return None
    days = assemble(*parts[:, :3].astype(np.int64).T)
    return days + (moments(parts[:, 3:] @ (3600, 60, 1)) - np.datetime64(0, "D"))


def _variables(matrices: dict[str, np.ndarray]) -> Iterator[Variable]:
    """A list of as many strings as a matrix has columns names them."""
    lists = {
        key: each[:, 0] for key, each in matrices.items() if each.dtype.kind == "U" and each.shape[1] == 1
    }
    for owner, matrix in matrices.items():
        rows, count = matrix.shape
        check_size(rows, count)
        if (dates := _from_datevec(owner, matrix)) is not None:
            yield Variable(owner, dates, owner=owner)
            continue
        names = [owner] if count == 1 else [f"{owner}_{i}" for i in range(1, count + 1)]
        titles = [each for each in lists.values() if len(each) == count > 1 and count != rows]
        rivals = [each for each in matrices.values() if each.shape[1] == count and each.dtype.kind != "U"]
        if len(titles) == len(rivals) == 1 and matrix.dtype.kind != "U":
            names = [title.strip() for title in titles[0].tolist()]
        elif owner in lists and any(each.shape[1] == rows != len(each) for each in matrices.values()):
            continue
        for name, values in zip(names, matrix.T):
            yield Variable(name, _with_dates(name, values), owner=owner)


def _imported(matrices: dict[str, np.ndarray]) -> list[Variable] | None:
    """importdata parts a file into `data` and `textdata`, which has the header and the dates."""
    numbers, texts = matrices.get("data"), matrices.get("textdata")
    if numbers is None or texts is None or len(texts) <= len(numbers) or texts.shape[1] <= numbers.shape[1]:
        return None
    columns = [*texts[-len(numbers) :, : -numbers.shape[1]].T, *numbers.T]
    return [Variable(str(name), values) for name, values in zip(texts[-len(numbers) - 1], columns)]


def _structs(value: np.ndarray, name: str) -> dict[str, dict[str, Any]]:
    """An array of structs is a table with one in each row, unless each holds whole series."""
    fields = value.dtype.names or ()
    if value.size > 1 and any(_cells(value[each]) is None for each in fields):
        items = enumerate(value.ravel(), 1)
        return {f"{name}({i})": {each: item[each] for each in fields} for i, item in items}
    return {name: {each: value[each].item() if value.size == 1 else value[each] for each in fields}}


def _workspace(values: dict[str, Any], name: str, depth: int) -> list[Dataset]:
    """The file's variables, or the fields of a struct."""
    classes = {key: kind for key, value in values.items() if (kind := _class_of(value))}
    matrices = {key: matrix for key, value in values.items() if (matrix := _matrix(value)) is not None}
    imported = _imported(matrices)
    found = [Dataset(name, imported)] if imported else gathered(_variables(matrices), name)
    for key, value in values.items():
        if type(value) is np.ndarray and value.dtype.names and value.size and depth < _DEEPEST:
            for path, fields in _structs(value, f"{name}.{key}" if name else key).items():
                found += _workspace(fields, path, depth + 1)
    for key, kind in classes.items():
        fix = _FIXES.get(kind, "In MATLAB, save its numbers and datenums instead.")
        fault = f"holds a MATLAB {kind}, {shown(key)}, which only MATLAB can read. {fix}"
        for dataset in found:
            if kind == "datetime" and not any(map(holds_dates, dataset.variables)):
                dataset.doubt = fault
            elif kind in _FIXES and kind != "datetime":
                dataset.notes.append(f"The file also {fault}")
        found.append(Dataset(key, refusal=fault))
    return found


def _contents(raw: bytes) -> dict[str, Any]:
    content = loadmat(io.BytesIO(raw))
    if fault := next((each for key, each in content.items() if type(each) is str and key[:2] != "__"), None):
        raise ValueError(fault)  # scipy puts it in place of the variable
    if isinstance(content.get("None"), MatlabOpaque):  # all objects get that name, so one hides the others
        del content["None"]
        for name, file in varmats_from_mat(io.BytesIO(raw)):
            if name == "None":
                value = loadmat(file)[name]
                content[value["s0"].flat[0].decode("latin-1")] = value
    return {key: value for key, value in content.items() if not key.startswith("__")}


def datasets(raw: bytes) -> list[Dataset]:
    if raw.startswith(b"MATLAB 7.3") or raw[124:128] == b"\0\2IM":
        raise Unreadable(
            "is a MATLAB 7.3 file, which cannot be read. In MATLAB, save it with the option -v7."
        )
    return _workspace(_contents(raw), "", 0)
