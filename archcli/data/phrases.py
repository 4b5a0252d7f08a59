"""Pieces of messages."""

from collections.abc import Sequence

from archcli.errors import printable


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def text_of(content: bytes) -> str:
    return content.decode("utf-8", "replace")


def shown(cell: str | bytes) -> str:
    """A user's text, quoted, short and on one line."""
    text = printable(text_of(cell[:240]) if isinstance(cell, bytes) else str(cell)[:61])
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def abridged(items: Sequence[str], total: int | None = None, most: int = 5) -> str:
    """The first few items, and a count of the rest."""
    more = (len(items) if total is None else total) - len(items[:most])
    return ", ".join(items[:most]) + (f" and {more:,} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_line(error: BaseException) -> str:
    return shown((str(error).strip() or type(error).__name__).splitlines()[0])[1:-1]
