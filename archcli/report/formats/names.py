"""The names of the formats, and which of them a file's name asks for."""

import os

from archcli.errors import InputError
from archcli.spec.values import argument, choice

FORMATS = ("table", "json", "csv", "markdown", "latex", "html", "xlsx", "docx")
BINARY = ("xlsx", "docx")
DOCUMENTS = ("html", *BINARY)  # the program that opens such a file goes by its suffix
_ALIASES = {"md": "markdown", "tex": "latex", "text": "table", "htm": "html", "excel": "xlsx", "word": "docx"}
_SUFFIXES = {f".{name}": name for name in ("json", "csv", *DOCUMENTS)}
_SUFFIXES |= {".md": "markdown", ".tex": "latex", ".htm": "html"}
_NEAREST = dict.fromkeys((".xls", ".xlsm", ".xlsb", ".ods"), ".xlsx")
_NEAREST |= dict.fromkeys((".doc", ".docm", ".odt", ".rtf", ".pdf"), ".docx")
_named = choice(*FORMATS, **_ALIASES)


def format_named(given: object) -> str:
    return argument("format", _named, given)


def format_of(path: str | os.PathLike) -> str | None:
    """The format that a file's suffix names."""
    return _SUFFIXES.get(os.path.splitext(path)[1].lower())


def check_suffix(path: str | os.PathLike, format: str) -> None:
    """Against a file that no program could open by its name."""
    implied = format_of(path)
    if implied not in (None, format) and (implied in DOCUMENTS or format in BINARY):
        content = "plain text" if format == "table" else format
        raise InputError(f"'{os.fspath(path)}' would hold {content}, not {implied}. Give it another suffix.")


def format_for(path: str | os.PathLike | None, given: object = None) -> str | None:
    """The one that was given, or else that of the suffix. A name that would mislead is refused."""
    name = os.fspath(path or "")
    if given is not None:
        check_suffix(name, format := format_named(given))
        return format
    if (suffix := os.path.splitext(name)[1].lower()) in _NEAREST:
        raise InputError(
            f"cannot write '{name}': there is no {suffix} format. End the name with {_NEAREST[suffix]}."
        )
    return format_of(name)
