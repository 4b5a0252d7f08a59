"""Writing files whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from archcli.errors import InputError


def check_writable(path: str | os.PathLike) -> None:
    """Fail before the work is done rather than after."""
    name = os.fspath(path)
    folder = os.path.dirname(os.path.realpath(name))
    if not name or os.path.isdir(name):
        raise InputError(f"cannot write '{name}': it is a folder. Give a file name.")
    if not os.path.isdir(folder):
        raise InputError(f"cannot write '{name}': its folder does not exist. Create it or choose another.")


@contextmanager
def replacing(path: str | os.PathLike, binary: bool = False) -> Iterator[IO]:
    """A file that takes the place of `path` only once it is complete."""
    check_writable(path)
    is_device = os.path.exists(path) and not os.path.isfile(path)
    target = os.fspath(path) if is_device else os.path.realpath(path)
    draft = target if is_device else f"{target}.{os.getpid()}.part"
    try:
        with open(draft, "wb") if binary else open(draft, "w", encoding="utf-8", newline="") as file:
            yield file
        if not is_device:
            if os.path.exists(target):
                os.chmod(draft, os.stat(target).st_mode)
            os.replace(draft, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"cannot write '{os.fspath(path)}': {error.strerror}. Choose another place."
        ) from None
    finally:
        if not is_device:
            with suppress(OSError):
                os.remove(draft)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse an output that cannot be written, that is an input (`-` is standard input), or that comes
    twice.
    """
    read = []
    for source in filter(None, inputs):
        with suppress(OSError, ValueError):
            read.append(os.fstat(0) if source == "-" else os.stat(source))
    seen = set()
    for name in outputs:
        if name is None or (os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name)):
            continue
        check_writable(name)
        if os.path.exists(name) and any(os.path.samestat(os.stat(name), each) for each in read):
            raise InputError(
                f"'{name}' is an input of this command, so it is not overwritten. Choose another name."
            )
        if os.path.realpath(name) in seen:
            raise InputError(f"two outputs would both go to '{name}'. Give each its own file.")
        seen.add(os.path.realpath(name))


def picture_format(path: str | os.PathLike) -> str:
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot draw '{os.fspath(path)}'. End the name with .png, .svg or .pdf.")
    return suffix[1:]
