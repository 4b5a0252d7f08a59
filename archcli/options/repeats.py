"""A flag that was given more than once: a list adds up, and of a single value the last counts."""

from collections.abc import Sequence
from contextlib import suppress

from archcli.errors import printable


class Repeated(tuple[str, ...]):
    """Lists with one item a series. Whether they add up depends on how many series there are."""


def _items(text: str) -> list[str | float]:
    """As they compare: 5 is 5.0."""
    items: list[str | float] = [item.strip() for item in text.split(",")]
    for i, item in enumerate(items):
        with suppress(ValueError):
            items[i] = float(item)
    return items


def added_up(lists: Sequence[str]) -> str:
    """One comma list, without the items that an earlier list has given."""
    kept: list[str] = []
    for each in filter(str.strip, lists):
        earlier = _items(",".join(kept)) if kept else []
        kept += [text for text, item in zip(each.split(","), _items(each)) if item not in earlier]
    return ",".join(kept)


def notes_on_last(flag: str, values: Sequence[str]) -> list[str]:
    if all(_items(each) == _items(values[-1]) for each in values[:-1]):
        return []
    return [f"{flag} was given {len(values)} times, and only the last is used: {printable(values[-1])}."]
