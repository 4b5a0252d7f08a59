"""Which sheet, page or object of a file is meant."""

from collections.abc import Sequence

from archcli.data.phrases import abridged, shown
from archcli.errors import InputError

ROWS_OF_A_COVER = 15  # a sheet with no more rows of numbers may only describe the next


def listing(names: Sequence[str]) -> str:
    return abridged(list(map(shown, names)), most=20)


def asked_sheet(names: Sequence[str], asked: str, origin: str, noun: str = "sheet") -> int:
    """By name, or else by position from 1."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for keys, key in (
        (names, asked),
        ([name.casefold() for name in names], asked.casefold()),
        (numbers, asked),
    ):
        if key in keys:
            return keys.index(key)
    raise InputError(f"{origin} has no {noun} {shown(asked)}. Give --sheet as one of: {listing(names)}.")


def choice_note(name: str, names: Sequence[str], noun: str = "sheet") -> str:
    return f"{noun.capitalize()} {shown(name)} was read, of {listing(names)}; --sheet picks another."
