"""Standard output and standard error, which may be closed, or lead to one place."""

import io
import os
import sys
from contextlib import suppress

from archcli.errors import InputError
from archcli.files import is_same_file


class _Closed(io.TextIOBase):
    def write(self, text: str) -> int:
        raise InputError("standard output is closed. Open it, or name a file with --output.")


def prepare() -> None:
    """Python leaves a closed stream as None, and its number free for the next file that is opened."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_WRONLY if descriptor == 2 else os.O_RDONLY)  # the lowest free number
    sys.stdout = sys.stdout or _Closed()
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def finish() -> None:
    """Python would complain of what it cannot flush as it exits, and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def tell(line: str) -> None:
    """On standard error, if anyone is there to read it. Only for a terminal is it wrapped."""
    with suppress(OSError):  # a device may pass for a terminal, and have no size
        if sys.stderr.isatty() and (width := os.get_terminal_size(sys.stderr.fileno()).columns):
            from textwrap import fill

            line = fill(line, width, break_long_words=False, break_on_hyphens=False)
    with suppress(OSError):
        sys.stderr.write(f"{line}\n")


def joins_errors(output: str | None) -> bool:
    """Whether this file, or else standard output, is where standard error goes, as under `2>&1`."""
    try:
        return is_same_file(output or sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):  # a stream in memory
        return False
