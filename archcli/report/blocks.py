"""The pieces of a printed report, and how a number is written in one."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from archcli.errors import printable


class Fixed(NamedTuple):
    """A number with a set count of decimals."""

    value: float | None
    decimals: int


Cell = str | int | float | Fixed | None
Pair = tuple[str, Cell]


class Heading(NamedTuple):
    text: str


class Lines(NamedTuple):
    lines: Sequence[str]


class Section(NamedTuple):
    rows: Sequence[Sequence[Cell]]
    title: str = ""


class Table(NamedTuple):
    headings: Sequence[str]
    sections: Sequence[Section]
    labels: int = 1  # how many columns hold text, which stands on the left


class Pairs(NamedTuple):
    """Labelled values in one or two columns."""

    left: Sequence[Pair]
    right: Sequence[Pair] = ()


class Notes(NamedTuple):
    lines: Sequence[str]


Block = Heading | Lines | Table | Pairs | Notes


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], labels: int = 1) -> Table:
    """Of one section."""
    return Table(headings, [Section(list(rows))], labels)


def hypothesis(title: str, null: str, *body: Block) -> list[Block]:
    return [Heading(title), Lines([f"Null hypothesis: {null}"]), *body]


def probability(value: float | None) -> Fixed:
    return Fixed(value, 4)


def eight_characters(value: float) -> str:
    """As EViews: 0.000597, 153.4703, 5.83E-07, each with its sign."""
    if value == 0 or 1e-4 <= abs(value) < 1e8:
        for decimals in range(6, -1, -1):
            digits = f"{abs(value):.{decimals}f}"
            if len(digits) <= 8:
                return "-" * (value < 0) + digits
    return f"{value:.2E}"


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell, " ")
    value = cell.value if isinstance(cell, Fixed) else cell
    if value is None or math.isnan(value):
        return "NA"
    if math.isinf(value):
        return "Infinite"
    if isinstance(cell, Fixed):
        return f"{value:.{cell.decimals}f}" if abs(value) < 1e8 else f"{value:.2E}"
    return str(value) if isinstance(value, int) else eight_characters(float(value))


def as_table(pairs: Pairs) -> Table:
    """For formats that have only one kind of table."""
    return table(["Statistic", "Value"], [*pairs.left, *pairs.right])
