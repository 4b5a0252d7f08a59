"""Data that Python and compiled procedures share."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from archcli.compiler.kernel import address_of


class Array(NamedTuple):
    element: type
    axes: int


Vector = Annotated[np.ndarray, Array(float, 1)]
Matrix = Annotated[np.ndarray, Array(float, 2)]
Indices = Annotated[np.ndarray, Array(int, 1)]
_DTYPES = {float: np.dtype(np.float64), int: np.dtype(np.int64)}
Kind = Any  # int, float, bool, an `Array` or a kind of `Record`


def kind_of(annotation: Any) -> Kind:
    return getattr(annotation, "__metadata__", [annotation])[0]


class _Reference:
    """With no `__get__`, reading goes straight to the object's own dictionary."""

    def __init__(self, name: str, cell: int, kind: Kind):
        self.name, self.cell, self.kind = name, cell, kind

    def __set__(self, record: "Record", value: Any) -> None:
        cells, kind = record._cells, self.kind
        if not isinstance(kind, Array):
            cells[self.cell] = value.address
        elif value.dtype != _DTYPES[kind.element] or value.ndim != kind.axes:
            raise TypeError(f"{self.name} must be an {kind}")
        elif value.size and value.shape[-1] > 1 and value.strides[-1] != 8:
            raise TypeError(f"the rows of {self.name} must be contiguous")
        else:
            cells[self.cell] = address_of(value)
            if kind.axes == 2:
                cells[self.cell + 1] = value.strides[0] // 8
        record.__dict__[self.name] = value


def _number(cell: int, kind: type) -> property:
    def set_whole(record: "Record", value: int) -> None:
        record._cells[cell] = value

    def set_float(record: "Record", value: float) -> None:
        record._floats[cell] = value

    if kind is float:  # a numpy float, since Python's own raises an error where the processor gives infinity
        return property(lambda x: x._floats[cell], set_float)
    if kind is bool:
        return property(lambda x: x._cells[cell] != 0, lambda x, value: set_whole(x, bool(value)))
    return property(lambda x: x._cells[cell], set_whole)


class Record:
    """Each annotated attribute has a cell of eight bytes; a matrix has a second, for the length of a row.

    Only Python may point an attribute at another array or record. Compiled code checks no index.
    """

    fields: ClassVar[dict[str, tuple[int, Kind]]]
    _size: ClassVar[int]

    def __init_subclass__(cls) -> None:
        cls.fields, cls._size = {}, 0
        for name, annotation in cls.__annotations__.items():
            cell, kind = cls.fields[name] = cls._size, kind_of(annotation)
            cls._size += kind.axes if isinstance(kind, Array) else 1
            setattr(
                cls, name, _number(cell, kind) if kind in (int, float, bool) else _Reference(name, cell, kind)
            )

    def __init__(self) -> None:
        self._floats = np.zeros(self._size)
        self._cells, self.address = self._floats.data.cast("B").cast("q"), address_of(self._floats)


class Routine(Record):
    """Other code, which a procedure calls with a whole number.

    Python calls `function`, which must keep that code alive. Machine code calls `entry`, with the `context`.
    """

    entry: int
    context: int

    def point_at(self, function: Callable[[int], None], entry: int, context: int) -> None:
        self.function, self.entry, self.context = function, entry, context

    def __call__(self, argument: int) -> None:
        self.function(argument)
