"""Writing files whole or not at all, and never over one that was read."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import IO

from archcli.errors import InputError

Inputs = Mapping[str, bool]  # the real path of each file that was read, and whether it is a saved model
_inputs: ContextVar[dict[str, bool]] = ContextVar("inputs")
_MOST_LINKS = 40


@contextmanager
def recording_inputs(*earlier: Inputs) -> Iterator[Inputs]:
    """The files that are read inside, added to the `earlier` ones. A call within a call shares them."""
    token = _inputs.set(found := _inputs.get({}))
    try:
        for each in earlier:
            found.update(each)
        yield found
    finally:
        _inputs.reset(token)


def note_input(path: str, is_model: bool = False) -> None:
    """`-` is standard input. The real path still holds after a change of folder."""
    with suppress(OSError, ValueError):
        _inputs.get({})[path if path == "-" else os.path.realpath(os.path.expanduser(path))] = is_model


def descriptor_of(path: str | os.PathLike) -> int | None:
    """For a name such as /dev/stdout or /dev/fd/3, which stands for a file that is open already."""
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        if last.isdecimal() and len(last) < 10 and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def is_stream(path: str | os.PathLike) -> bool:
    """A device, a pipe or an open file is written to, and not replaced."""
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or descriptor_of(path) is not None


def check_writable(path: str | os.PathLike, inputs: Inputs | None = None, is_model: bool = False) -> None:
    """Fail before the work is done rather than after.

    A model may take the place of the saved one that it came from, as a daily job needs.
    """
    name = os.fspath(path)
    if not name or os.path.isdir(name):
        raise InputError(f"cannot write '{name}': it is a folder. Give a file name.")
    if descriptor_of(name) is not None and not os.path.exists(name):
        raise InputError(f"cannot write '{name}': it is closed. Open it, or give a file name.")
    if not os.path.isdir(os.path.dirname(os.path.realpath(name))):
        raise InputError(f"cannot write '{name}': its folder does not exist. Create it or choose another.")
    kept = (source for source, was_model in (inputs or {}).items() if not (is_model and was_model))
    if os.path.isfile(name) and any(is_same_file(name, 0 if source == "-" else source) for source in kept):
        raise InputError(
            f"'{name}' is an input of this command, so it is not overwritten. Choose another name."
        )


def is_same_file(one: str | int, other: str | int) -> bool:
    """Each is a path or a descriptor."""
    try:
        return os.path.samestat(os.stat(one), os.stat(other))
    except (OSError, ValueError):
        return False


def check_distinct(outputs: Iterable[str]) -> None:
    """Only a stream can take several outputs, one after another."""
    seen: dict[str, str] = {}
    for name in outputs:
        if (real := os.path.realpath(name)) in seen and not (is_stream(name) and is_stream(seen[real])):
            raise InputError(f"two outputs would both go to '{name}'. Give each its own file.")
        seen[real] = name


def _opened(target: str, binary: bool) -> IO:
    descriptor = descriptor_of(target)
    if descriptor is not None:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):
                stream.flush()  # what was printed earlier comes first
    # To open the name again would empty the file behind it, and lose the place in it.
    file = target if descriptor is None else os.dup(descriptor)
    return open(file, "wb") if binary else open(file, "w", encoding="utf-8", newline="")


@contextmanager
def replacing(
    path: str | os.PathLike, inputs: Inputs | None = None, *, binary: bool = False, is_model: bool = False
) -> Iterator[IO]:
    """A file that takes the place of `path` only once it is complete. A closed pipe ends the writing."""
    check_writable(path, inputs, is_model)
    in_place = is_stream(path)
    target = os.fspath(path) if in_place else os.path.realpath(path)
    draft = target if in_place else f"{target}.{os.getpid()}.part"
    try:
        with suppress(BrokenPipeError), _opened(draft, binary) as file:
            yield file
        if not in_place:
            if os.path.exists(target):
                os.chmod(draft, os.stat(target).st_mode)
            os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"cannot write '{os.fspath(path)}': {error.strerror}. Choose another place."
        ) from None
    finally:
        if not in_place:
            with suppress(OSError):
                os.remove(draft)


def binary_side(file: IO, format: str) -> IO:
    """What takes the bytes of an open file. A terminal would take some of them for commands."""
    if file.isatty():
        raise InputError(f"a terminal cannot show {format}. Name a file, as in --output table.{format}.")
    if not isinstance(file, io.TextIOBase):
        return file
    if not hasattr(file, "buffer"):
        raise InputError(f"{format} is not text. Give the name of a file, or one that is open in mode 'wb'.")
    file.flush()
    return file.buffer


def picture_format(path: str | os.PathLike) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw '{os.fspath(path)}'. End the name with .png, .svg or .pdf.")
    return suffix[1:]
