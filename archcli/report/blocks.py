"""The pieces of a printed report, and how a number is written in one."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from archcli.errors import printable


class Fixed(NamedTuple):
    """A number with a set count of decimals."""

    value: float | None
    decimals: int


class Scientific(NamedTuple):
    """A number with three figures and an exponent."""

    value: float


class Marked(NamedTuple):
    """A number with stars, brackets or another mark, which stand outside the column of its figures."""

    number: float | Fixed | Scientific
    before: str = ""
    after: str = ""  # spaces pad it to the longest of its column


Cell = str | int | float | Fixed | Scientific | Marked | None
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


def value_of(cell: int | float | Fixed | Scientific | Marked | None) -> float | None:
    """At full precision."""
    number = cell.number if isinstance(cell, Marked) else cell
    return number.value if isinstance(number, Fixed | Scientific) else number


def is_bar(cell: Cell) -> bool:
    """That of a correlogram, which needs letters of one width."""
    return isinstance(cell, str) and "|" in cell and set(cell) <= set(" .*|")


def written(cell: Cell) -> str:
    if isinstance(cell, str):
        return printable(cell, " ")
    if isinstance(cell, Marked):
        return cell.before + written(cell.number) + cell.after
    value = value_of(cell)
    if value is None or math.isnan(value):
        return "NA"
    if math.isinf(value):
        return "Infinite"
    if isinstance(cell, Fixed) and abs(value) < 1e8:
        return f"{value:.{cell.decimals}f}"
    if isinstance(cell, Fixed | Scientific):
        return f"{value:.2E}"
    return str(value) if isinstance(value, int) else eight_characters(float(value))


def title_of(blocks: Sequence[Block]) -> str:
    """For a document: the line that it opens with."""
    match blocks[0]:
        case Heading(text) | Lines([text, *_]):
            return written(text)
    return "archcli"


def prose(block: Lines | Notes) -> list[str]:
    return [written(f"Note: {line}" if isinstance(block, Notes) else line) for line in block.lines]


def padded(row: Sequence[Cell], table: Table) -> list[Cell]:
    return [*row, *[""] * (len(table.headings) - len(row))]


def abreast(block: Table | Pairs) -> Table:
    """Pairs make a table without headings, whose third column holds labels too."""
    if isinstance(block, Table):
        return block
    rows = [[*left, *right] for left, right in zip_longest(block.left, block.right, fillvalue=("", ""))]
    return table([""] * 4, rows)


def label_columns(block: Table | Pairs) -> Sequence[int]:
    return (0, 2) if isinstance(block, Pairs) else range(block.labels)


def as_table(pairs: Pairs) -> Table:
    """For formats that have only one kind of table."""
    return table(["Statistic", "Value"], [*pairs.left, *pairs.right])
