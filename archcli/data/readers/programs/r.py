"""R's .rds and .rda files: data frames, matrices, vectors, ts, zoo and xts, and lists of those."""

import sys
from collections.abc import Iterator

import numpy as np

from archcli.data.phrases import first_line
from archcli.data.readers.programs.datasets import (
    Dataset,
    Unreadable,
    Variable,
    check_size,
    gathered,
    times_of_day,
    with_row_names,
)
from archcli.data.readers.programs.r_dates import dates_of, index_of
from archcli.data.readers.programs.r_objects import Value, objects_in

_DEEPEST = 3  # lists within lists


def _vector(value: Value, notes: list[str]) -> np.ndarray | None:
    if (dates := dates_of(value, notes)) is not None:
        return dates
    if not isinstance(content := value.content, np.ndarray):
        return None
    if value.is_a("factor"):
        return np.array(["", *value.strings("levels")])[np.nan_to_num(content).astype(int)]
    if value.is_a("integer64"):  # whole numbers, in the bits of doubles
        whole = content.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return times_of_day(content) if value.is_a("hms", "ITime") else content


def _labels(value: Value, axis: int) -> np.ndarray | None:
    """The names of a matrix's rows or columns."""
    names = value.get("dimnames")
    return names[axis].content if isinstance(names, list) and len(names) == 2 else None


def _columns(name: str, value: Value, notes: list[str], prefix: str = "") -> Iterator[Variable]:
    """One for a vector, several for a matrix, and none for what holds no data."""
    values, shape = _vector(value, notes), value.get("dim")
    if values is None or (shape is not None and len(shape) > 2):
        return
    if shape is None or len(shape) < 2:
        yield Variable(name, values)
        return
    rows, count = map(int, shape)
    check_size(rows, count)
    titles = _labels(value, 1)
    for i, column in enumerate(values.reshape(count, rows)):
        title = "" if titles is None else str(titles[i])
        if count == 1 and (prefix or not title):
            yield Variable(name, column)
        else:
            yield Variable(prefix + title if title else prefix and f"{prefix}{i + 1}", column)


def _frame(name: str, value: Value) -> Dataset:
    dataset = Dataset(name)
    for title, column in zip(value.strings("names"), value.content):
        dataset.variables += _columns(title, column, dataset.notes, f"{title}.")
    if value.strings("row.names"):
        with_row_names(dataset, value.get("row.names"))
    return dataset


def _series(name: str, value: Value) -> Dataset:
    """A matrix, or a vector that has dates or names of its own."""
    dataset = Dataset(name)
    dataset.variables += _columns(name.rpartition("$")[2], value, dataset.notes)
    if not len(dataset):
        return dataset
    index = index_of(value, len(dataset), dataset.notes)
    if index is None:
        index = value.get("names") if value.get("dim") is None else _labels(value, 0)
    if index is None:
        return dataset
    if index.dtype.kind == "M":
        dataset.dates = index
    elif index.dtype.kind == "U":
        with_row_names(dataset, index)
    elif index.min() > len(index) or (index[1:] <= index[:-1]).any() or (index % 1).any():
        dataset.variables.append(Variable("date", index))  # more than a count of the rows
    return dataset


def _gather(objects: dict[str, Value], name: str, depth: int) -> list[Dataset]:
    found, loose, notes = [], list[Variable](), list[str]()
    for key, value in objects.items():
        path = f"{name}${key}" if name else key
        if value.is_a("data.frame"):
            found.append(_frame(path, value))
        elif isinstance(value.content, list) and not value.is_a("POSIXlt"):
            if depth < _DEEPEST and value.strings("class") in ([], ["list"]):  # a fitted model is no data
                found += _gather(value.members(), path, depth + 1)
        elif {"dim", "tsp", "index", "names"} & set(value.attributes) and dates_of(value, []) is None:
            found.append(_series(path, value))
        elif not key.startswith("."):  # such as .Random.seed
            loose += (each._replace(owner=path) for each in _columns(key, value, notes))
    for dataset in gathered(loose, name):
        dataset.notes += notes
        found.append(dataset)
    return [dataset for dataset in found if len(dataset)]


def datasets(raw: bytes) -> list[Dataset]:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))  # rdata goes one deeper with each object
    try:
        objects = objects_in(raw)
    except (NotImplementedError, KeyError, ValueError) as error:
        raise Unreadable(
            f"is damaged, or holds an R object of a kind that cannot be read ({first_line(error)}). "
            "Get it again, or in R save the series alone with saveRDS."
        ) from None
    except IndexError:
        raise ValueError("it ends too soon") from None
    return _gather(objects, "", 0)
