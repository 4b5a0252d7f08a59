"""The bytes of a file or of standard input, unpacked, and the format that they are in."""

import io
import os
import re
import sys
from typing import Any, BinaryIO

from archcli.data import limits
from archcli.data.phrases import abridged, first_line, shown
from archcli.errors import InputError
from archcli.files import note_input
from archcli.spec.pipes import read_once

_PACKINGS = {b"\x1f\x8b": "gzip", b"PK\x03\x04": "zip", b"\xfd7zXZ\0": "xz"}
_FORMATS = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls", b"PAR1": "parquet", b"<stata_dta>": "stata"}
_FORMATS |= {b"New MicroTSP Workfile": "eviews", b"EViews File V01": "eviews", b"gretl-purebin": "gretl"}
_FORMATS |= {b"$FL2": "spss", b"$FL3": "spss", b"MATLAB 5.0 MAT": "matlab", b"MATLAB 7.3 MAT": "matlab"}
_FORMATS |= dict.fromkeys(
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"B\n\3\0\0", b"B\n\2\0\0"), "r"
)
_NOT_DATA = (".pdf", ".doc", ".docx", ".htm", ".html", ".md", ".png", ".jpg", "thumbs.db", "desktop.ini")
_MOST_LAYERS = 3


def _too_large(origin: str) -> InputError:
    return InputError(
        f"{origin} holds more than {limits.MOST_BYTES:,} bytes, the limit. Keep fewer rows or columns."
    )


def _read_all(file: Any, origin: str) -> bytes:
    whole = io.BytesIO()
    while piece := file.read(2**22):
        whole.write(piece.encode("utf-8", "replace") if isinstance(piece, str) else piece)
        if whole.tell() > limits.MOST_BYTES:
            raise _too_large(origin)
    return whole.getvalue()


def read_bytes(source: Any) -> tuple[bytes, str]:
    """The content, and what messages call it."""
    if isinstance(source, bytes | bytearray):
        return bytes(source), "the data"
    if hasattr(source, "read"):
        if isinstance(name := getattr(source, "name", None), str):
            note_input(name)
        return _read_all(source, "the data"), "the data"
    note_input(path := os.fsdecode(source))
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed. Name a data file.")
        return _read_all(getattr(sys.stdin, "buffer", sys.stdin), "standard input"), "standard input"
    origin = f"'{path}'" if path.isprintable() else shown(path)
    if path.startswith(("http://", "https://", "ftp://")):
        raise InputError(f"{origin} is a web address. Download the file, then give its path.")

    def read(file: BinaryIO) -> bytes:
        if os.fstat(file.fileno()).st_size > limits.MOST_BYTES:
            raise _too_large(origin)
        return _read_all(file, origin)

    try:
        return read_once(os.path.expanduser(path), read), origin
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid file name"
        raise InputError(f"cannot read {origin}: {reason}. Check the path.") from None


def _member(names: list[str], origin: str, sheet: str | None) -> tuple[str, str | None]:
    """The data file, and what is left of --sheet: `book.xlsx/Daily` names a sheet of a workbook inside."""
    files = {name: name.rpartition("/")[2].lower() for name in names}
    files = {name: base for name, base in files.items() if base[:1] not in ("", ".") and base[:2] != "~$"}
    if sheet:
        outer, _, inner = sheet.rpartition("/")
        for asked, rest in ((sheet, None), (outer, inner)):
            found = [name for name in files if name == asked]
            found = found or [name for name, base in files.items() if asked.lower() in (name.lower(), base)]
            if len(found) == 1:
                return found[0], rest
    names = [name for name, base in files.items() if not base.startswith(("readme", "licen"))]
    names = [name for name in names if not files[name].endswith(_NOT_DATA)] or names
    if len(names) != 1:
        held = abridged([shown(name) for name in names]) or "no data file"
        raise InputError(f"{origin} holds {held}. Unpack it, or name one file with --sheet.")
    return names[0], sheet


def _unzip(raw: bytes, origin: str, sheet: str | None) -> tuple[bytes | None, str | None]:
    """The one data file in an archive; None for a workbook, which is an archive too."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.MOST_BYTES:
            raise _too_large(origin)
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return None, sheet
        if "mimetype" in names or "[Content_Types].xml" in names:
            raise InputError(f"{origin} is an office document that cannot be read. Save it as xlsx or CSV.")
        if sorted(names) == ["data.bin", "data.xml"]:  # gretl's older binary format, which its reader names
            sheet = "data.xml"
        name, sheet = _member(names, origin, sheet)
        with archive.open(name) as file:
            return _read_all(file, origin), sheet


def _packing(raw: bytes) -> str | None:
    if raw[:3] == b"BZh" and raw[4:10] == b"1AY&SY":
        return "bzip2"
    return next((name for mark, name in _PACKINGS.items() if raw.startswith(mark)), None)


def unpack(raw: bytes, origin: str, sheet: str | None) -> tuple[bytes, list[str], str | None]:
    """The content, the packings taken off it, and the sheet that is still to be chosen."""
    packings: list[str] = []
    while packing := _packing(raw):
        if len(packings) == _MOST_LAYERS:
            raise InputError(f"{origin} is packed more than {_MOST_LAYERS} times over. Unpack it first.")
        try:
            if packing == "zip":
                inner, sheet = _unzip(raw, origin, sheet)
            else:
                from importlib import import_module

                module = import_module({"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}[packing])
                inner = _read_all(module.open(io.BytesIO(raw)), origin)
        except InputError:
            raise
        except Exception as error:  # each unpacker has errors of its own
            raise InputError(
                f"{origin} is a damaged {packing} file ({first_line(error)}). Get it again."
            ) from None
        if inner is None:
            break
        raw = inner
        packings.append(packing)
    return raw, packings, sheet


def _is_matlab_4(raw: bytes) -> bool:
    """It has no mark: the type of the first matrix, its rows and columns, and the length of its name."""
    return raw[1:4] == b"\0\0\0" and bool(
        re.match(rb"(?s)[\0-\x34]\0{3}...\0...\0\0{4}.\0{3}[A-Za-z]\w*\0", raw[:90])
    )


def format_of(raw: bytes) -> str:
    if len(raw) > 4 and 104 <= raw[0] <= 115 and raw[1] in (1, 2) and raw[2:4] == b"\x01\0":
        return "stata"  # before Stata 13
    if raw[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or _is_matlab_4(raw):
        return "matlab"  # whatever text its writer put first
    if raw[:20].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<") and b"<gretldata" in raw[:2000]:
        return "gretl"
    if raw[:2] == b"A\n" and re.match(rb"A\n[23]\n\d{6}\n(?:131840|197888)\n", raw):
        return "r"  # saved as text
    return next((name for mark, name in _FORMATS.items() if raw.startswith(mark)), "text")
