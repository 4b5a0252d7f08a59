"""A pipe can be read only once, and a call may need its content several times."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import BinaryIO

_contents: ContextVar[dict[str, bytes]] = ContextVar("pipes")


@contextmanager
def keeping_pipes() -> Iterator[None]:
    """Only inside, since a named pipe may bring something else later. A call within a call shares them."""
    token = _contents.set(_contents.get({}))
    try:
        yield
    finally:
        _contents.reset(token)


def read_once(path: str, read: Callable[[BinaryIO], bytes]) -> bytes:
    """What `read` takes from the file."""
    kept = _contents.get({})
    if path in kept:
        return kept[path]
    with open(path, "rb") as file:
        content = read(file)
        if stat.S_ISFIFO(os.fstat(file.fileno()).st_mode):
            kept[path] = content
    return content
