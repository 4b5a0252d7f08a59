"""Text in any encoding, with any line end, as UTF-8 whose lines all end in a line feed."""

import codecs
import re

from archcli.data.phrases import shown
from archcli.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    "\ufeff": "",
    "\u200b": "",
    "\u200e": "",
    "\u200f": "",
    "\x85": "\n",
    "\u2028": "\n",
    "\u2212": "-",
}
_LOOKALIKES |= dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
_FULL_WIDTH = {code: code - 0xFEE0 for code in (0xFF05, *range(0xFF0B, 0xFF1B))}  # digits and their signs


def _guess(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _refuse_other_kinds(text: bytes, origin: str) -> None:
    head = text[:2000].lstrip().lower()
    if not head and not text.strip():
        raise InputError(f"{origin} is empty. Give a file with a column of numbers.")
    if head.startswith((b"<!doctype", b"<html", b"<head", b"<body", b"<table", b"<?xml", b"<!--")):
        raise InputError(
            f"{origin} is a web page (HTML or XML), not a table. Download the data again, as CSV."
        )
    if head[:1] in b"[{" and re.match(rb'\{\s*"|\[\s*[\[{]', head):
        if origin.lower().endswith((".wf2'", ".wf2.gz'")) or b'"_pages"' in head:
            raise InputError(
                f"{origin} is an EViews .wf2 file, which cannot be read. Save it as .wf1 or CSV."
            )
        raise InputError(f"{origin} is JSON, not a table. Save the data as CSV.")
    if head.startswith(b"%pdf") or b"\0" in text:
        raise InputError(
            f"{origin} is neither text nor a kind of data file that archcli reads. "
            "Save it as CSV, or give --encoding."
        )


def to_utf8(raw: bytes, origin: str, given: str | None) -> tuple[bytes, str]:
    """The text, and the encoding that it was in."""
    encoding = given or _guess(raw)
    if given or encoding != "utf-8" or not raw.isascii():
        try:
            text = raw.decode(encoding)
        except LookupError:
            raise InputError(
                f"the encoding {shown(encoding)} is unknown. Give --encoding like cp1252."
            ) from None
        except ValueError:
            if given or encoding != "utf-8":
                raise InputError(f"{origin} is not valid {encoding} text. Give another --encoding.") from None
            from archcli.data.readers.encodings import legacy_encoding

            # Digits are the same in every code page, so a wrong guess can only garble names.
            raw = raw.removeprefix(codecs.BOM_UTF8)
            encoding = legacy_encoding(raw)
            text = raw.decode(encoding, "replace")
        for odd, plain in _LOOKALIKES.items():
            text = text.replace(odd, plain)
        if any(chr(code) in text for code in _FULL_WIDTH):
            text = text.translate(_FULL_WIDTH)
        raw = text.encode("utf-8", "replace")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    raw = raw.rstrip(b"\x1a\0")
    _refuse_other_kinds(raw, origin)
    return raw if raw.endswith(b"\n") else raw + b"\n", encoding
