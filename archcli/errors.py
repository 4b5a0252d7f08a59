"""The one error and the one warning that users see, and help in wording them."""

from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """Bad usage, spec or data. The message is one line that names the cause and the fix."""


class Caution(UserWarning):
    """About a file that was written, where the result's notes would go unread. The shell makes it a note."""


def printable(text: str, mark: str = "?") -> str:
    """Control characters in a user's text would move a terminal's cursor, or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else mark for c in text)


def listed(names: Iterable[object]) -> str:
    *most, last = map(str, names)
    return f"{', '.join(most)} and {last}" if most else last


def some(names: Sequence[object], most: int = 8) -> str:
    """The first few, and how many more."""
    spare = len(names) - most
    return listed([*names[:most], f"{spare} more"] if spare > 1 else names)


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """The nearest valid spelling as a question, or else `otherwise` or the list of choices."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    if not by_lower:
        return otherwise or "Remove it."
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return otherwise or f"Choose from: {', '.join(by_lower.values())}."
