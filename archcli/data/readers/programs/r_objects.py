"""R's serialised objects as plain values with attributes.

rdata only parses. Its own conversion drops the index of a zoo or xts series, so it is not used.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data

from archcli.data import limits
from archcli.data.readers.encodings import legacy_encoding

_DEEPEST = 12  # a fitted model or a plot goes deeper, and holds no data that are wanted


class Value(NamedTuple):
    content: Any  # an array of floats or of strings, a list of values, or None for code and the like
    attributes: dict[str, "Value"]

    def get(self, name: str) -> Any:
        return self.attributes[name].content if name in self.attributes else None

    def strings(self, name: str) -> list[str]:
        found = self.get(name)
        return found.tolist() if isinstance(found, np.ndarray) and found.dtype.kind == "U" else []

    def is_a(self, *classes: str) -> bool:
        return not set(classes).isdisjoint(self.strings("class"))

    def members(self) -> dict[str, "Value"]:
        """Of a list, by name or else by position."""
        names = self.strings("names") or [""] * len(self.content)
        return {name or str(i): each for i, (name, each) in enumerate(zip(names, self.content), 1)}


def _target(node: RObject) -> RObject:
    return node.referenced_object or node


def _text(node: RObject) -> str:
    """Of a string or a symbol; empty for NA."""
    node = _target(node)
    if isinstance(node.value, RObject):
        node = node.value
    raw = node.value or b""
    try:
        return raw.decode("cp1252" if node.info.gp & CharFlags.LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return raw.decode(legacy_encoding(raw), "replace")


def _pairs(node: RObject | None) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type == RObjectType.LIST:
        yield _text(node.tag) if node.tag else "", node.value[0]
        node = node.value[1]


def _value(node: RObject, depth: int) -> Value:
    kind = node.info.type
    content: Any = None
    if depth > _DEEPEST:
        return Value(None, {})
    if kind in (RObjectType.REAL, RObjectType.INT, RObjectType.LGL):
        content = np.ma.filled(node.value.astype(float), np.nan)
    elif kind == RObjectType.STR:
        content = np.array([_text(each)[: 2 * limits.MOST_CELL_BYTES] for each in node.value], str)
    elif kind == RObjectType.VEC:
        content = [_value(each, depth + 1) for each in node.value]
    elif kind != RObjectType.S4:
        return Value(None, {})
    return Value(content, {name: _value(each, depth + 1) for name, each in _pairs(node.attributes)})


def _bounded(name: bytes) -> Any:
    """R stores 1:n as three numbers, whatever n is."""

    def expand(state: RObject) -> Any:
        if name.startswith(b"compact") and not 0 <= state.value[0] <= limits.MOST_ROWS:
            raise ValueError("a sequence is too long")
        return DEFAULT_ALTREP_MAP[name](state)

    return expand


def _parse(raw: bytes) -> RObject:
    constructors = {name: _bounded(name) for name in DEFAULT_ALTREP_MAP}
    extension = ".rda" if raw.startswith(b"RD") else ".rds"
    return parse_data(raw, altrep_constructor_dict=constructors, extension=extension).object


def _is_cut_short(raw: bytes) -> bool:
    """rdata takes a last vector as far as it goes. One more byte then falls inside it, not after it."""
    if raw.startswith((b"A", b"RDA")):
        return not raw.endswith(b"\n")
    if raw.endswith(b"\0\0\0\xfe"):  # the end of a list of attributes or of objects
        return False
    try:
        with suppress(AssertionError):  # about the byte that is left over
            _parse(raw + b"\0")
    except ValueError:
        return True
    return False


def objects_in(raw: bytes) -> dict[str, Value]:
    """The one object of an .rds file has no name."""
    top = _parse(raw)
    if _is_cut_short(raw):
        raise EOFError("it ends too soon")
    return {name: _value(node, 0) for name, node in (_pairs(top) if raw.startswith(b"RD") else [("", top)])}
