"""A digest of all that a run's results depend on: its inputs by their content, and the program itself."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from archcli.spec.schema import Spec
from archcli.version import fingerprint as source_fingerprint

_LIBRARIES = ("numpy", "scipy", "llvmlite", "holidays")


def fingerprint(parts: Iterable[Any]) -> str:
    digest = hashlib.sha256(_program())
    for part in parts:
        for piece in _pieces(part):
            digest.update(b"%d:" % len(piece))
            digest.update(piece)
    return digest.hexdigest()


@cache
def _program() -> bytes:
    return repr([source_fingerprint(), *map(_version, _LIBRARIES)]).encode()


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return ""


def _pieces(part: Any) -> Iterator[bytes]:
    """The repr of an array or a frame leaves out most of it, and that of a spec only names its holidays."""
    if isinstance(part, bytes):
        yield part
    elif isinstance(part, Spec):
        yield repr(replace(part, origins={}, data=replace(part.data, file=None))).encode()
        if os.path.isfile(holidays := os.path.expanduser(part.calendar.holidays or "")):
            yield Path(holidays).read_bytes()
    elif isinstance(part, np.ndarray) and not part.dtype.hasobject:
        yield from (repr((part.dtype, part.shape)).encode(), part.tobytes())
    elif hasattr(part, "to_csv"):
        yield part.to_csv().encode()
    elif isinstance(part, Mapping | list | tuple | np.ndarray):
        yield b"%d items" % len(part)
        for item in part.items() if isinstance(part, Mapping) else part:
            yield from _pieces(item)
    else:
        yield repr(part).encode()
