"""The file in which a long run logs its results, so that another can take them up."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any
from weakref import WeakSet

from archcli.errors import InputError

_HEADING = b"archcli journal"
_OPEN = WeakSet[IO[bytes]]()

if sys.platform == "win32":
    import msvcrt

    def _lock(file: IO[bytes]) -> None:
        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(file: IO[bytes]) -> None:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    # A forked worker would share the lock, and keep it for a moment after its parent is killed.
    os.register_at_fork(after_in_child=lambda: [file.close() for file in _OPEN])


class Journal:
    """A heading that names the run, then one line of JSON for each result."""

    def __init__(self, path: str, file: IO[bytes], fingerprint: str):
        self.path, self._file, self._heading = path, file, _HEADING + f" {fingerprint}\n".encode()
        self._kept: int | None = 0  # how many bytes of an earlier run stay when this one first logs

    def earlier(self) -> list[Any]:
        """The results that it holds. Later ones will follow them."""
        self._file.seek(0)
        lines = self._file.read().splitlines(keepends=True)
        if lines and not self._heading.startswith(lines[0]):
            raise InputError(
                f"{self.path} is from a run with other data or options, or from another version of archcli. "
                "Repeat that command on the same files, or leave out --resume to start again."
            )
        results = []
        with suppress(ValueError):  # the run was killed while it wrote this line
            for line in lines[1:]:
                results.append(json.loads(line[: line.index(b"\n")]))
        self._kept = sum(map(len, lines[: len(results) + 1])) if results else 0
        return results

    def log(self, result: Any) -> None:
        line = json.dumps(result).encode() + b"\n"
        if self._kept is not None:  # only now, so that a run that fails at once spoils no earlier one
            self._file.truncate(self._kept)
            line, self._kept = self._heading * (not self._kept) + line, None
        self._file.write(line)
        self._file.flush()

    def clear(self) -> None:
        """Unless another run has taken it over."""
        self._file.seek(0)
        if self._file.readline() == self._heading:
            self._file.truncate(0)


@contextmanager
def claimed(path: str, fingerprint: str) -> Iterator[Journal | None]:
    """The journal, for this run alone; None if another has it, or if files here cannot be locked.

    The lock ends with the process, however that ends. An empty journal is removed.
    """
    with open(path, "a+b") as file:
        try:
            _lock(file)
            is_ours = os.path.samestat(os.fstat(file.fileno()), os.stat(path))  # not removed meanwhile
        except (BlockingIOError, PermissionError, FileNotFoundError):
            is_ours = False
        except OSError:
            is_ours = False
            _remove_if_empty(path, file)
        if not is_ours:
            yield None
            return
        file.seek(0)
        if not _HEADING.startswith(file.read(len(_HEADING))):
            raise InputError(
                f"this run would keep its log in '{path}', which holds something else. Move that file."
            )
        _OPEN.add(file)
        try:
            yield Journal(path, file, fingerprint)
        finally:
            _remove_if_empty(path, file)


def _remove_if_empty(path: str, file: IO[bytes]) -> None:
    if not os.fstat(file.fileno()).st_size:
        if sys.platform == "win32":
            file.close()  # Windows removes no open file, which also guards one that another run has opened
        with suppress(OSError):
            os.remove(path)
