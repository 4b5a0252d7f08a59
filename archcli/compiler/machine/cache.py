"""Machine code on disk, so that a later process need not compile it again.

A file holds the whole of its key, which is all that the code follows from, and a checksum. One that differs
in either is compiled afresh, and so is everything if the folder cannot be written or is not private.
"""

import os
import stat
import zlib
from contextlib import suppress

_MOST_BYTES = 64 * 2**20
_TRIMMED = 16  # after one file in so many, since it looks at every file
_SUFFIX = ".code"


def _folder() -> str | None:
    chosen = os.environ.get("ARCHCLI_CACHE", "").strip()
    if chosen.lower() in ("off", "0", "no", "false"):
        return None
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME", "")
    base = base if os.path.isabs(base) else os.path.expanduser("~/.cache")
    if not (chosen or os.path.isabs(base)):  # there is no home
        return None
    # A folder of our own within the one that is named, since old files in it are removed.
    return os.path.join(os.path.expanduser(chosen) or base, "archcli")


def _is_private(found: os.stat_result) -> bool:
    """Nobody else may put code here that we would then run."""
    if not hasattr(os, "geteuid"):
        return True
    return found.st_uid == os.geteuid() and not found.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _name(key: bytes) -> str:
    return f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}{_SUFFIX}"


def _checksum(content: bytes) -> bytes:
    return b"%08x%012d" % (zlib.crc32(content), len(content))


def load(key: bytes) -> bytes | None:
    if (folder := _folder()) is None:
        return None
    with suppress(OSError), open(os.path.join(folder, _name(key)), "rb") as file:
        if _is_private(os.fstat(file.fileno())) and _is_private(os.stat(folder)):
            checksum, content = file.read(len(_checksum(b""))), file.read()
            if checksum == _checksum(content) and content.startswith(key + b"\0"):
                return content[len(key) + 1 :]
    return None


def save(key: bytes, code: bytes) -> None:
    if (folder := _folder()) is None:
        return
    path, content = os.path.join(folder, _name(key)), key + b"\0" + code
    partial = f"{path}.{os.urandom(6).hex()}{_SUFFIX}"
    with suppress(OSError):
        os.makedirs(folder, 0o700, exist_ok=True)
        if not _is_private(os.stat(folder)):
            return
        try:
            with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(_checksum(content) + content)
            os.replace(partial, path)  # so that no other process sees half of it
        finally:
            with suppress(FileNotFoundError):
                os.remove(partial)
        if zlib.crc32(key) % _TRIMMED == 0:
            _trim(folder)


def _trim(folder: str) -> None:
    """Remove the oldest files, once all are too large together."""
    files = [(each.stat(), each.path) for each in os.scandir(folder) if each.name.endswith(_SUFFIX)]
    total = sum(found.st_size for found, _ in files)
    if total > _MOST_BYTES:
        for found, path in sorted(files, key=lambda pair: max(pair[0].st_atime, pair[0].st_mtime)):
            os.remove(path)
            if (total := total - found.st_size) < _MOST_BYTES / 2:
                return
