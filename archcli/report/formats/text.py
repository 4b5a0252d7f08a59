"""Blocks as the lines of an EViews table."""

import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, TextIO

from archcli.report.blocks import Block, Heading, Lines, Notes, Pair, Pairs, Table, written

GAP, MIDDLE = 2, 3  # the least space between the columns of a table, and between two columns of pairs
_WIDTH = 70
_ROOMY, _ROOMY_PROBABILITY = 11, 7  # what a column of numbers is widened to


def text_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def _spaced(left: str, right: str, width: int) -> str:
    return left + " " * (width - text_width(left) - text_width(right)) + right


class Grid:
    """A table with its cells written out and its columns measured."""

    def __init__(self, table: Table):
        self.labels, self.headings = table.labels, [written(heading) for heading in table.headings]
        self.sections = [
            (written(s.title), [[written(c) for c in row] for row in s.rows]) for s in table.sections
        ]
        rows = [self.headings, *(row for _, rows in self.sections for row in rows)]
        self.columns = list(zip_longest(*rows, fillvalue=""))
        self.widths = [max(map(text_width, column)) for column in self.columns]

    def span(self, widths: Sequence[int]) -> int:
        return sum(widths) + GAP * (len(widths) - bool(self.labels))

    def spread(self, widths: Sequence[int], width: int) -> list[int]:
        """Fill the page: first the numbers get room, then the last label takes the rest."""
        widths, spare = list(widths), width - self.span(widths)
        for _ in range(_ROOMY):
            for i in range(self.labels, len(widths)):
                if spare > 0 and widths[i] < (
                    _ROOMY_PROBABILITY if self.headings[i].startswith("Prob") else _ROOMY
                ):
                    widths[i], spare = widths[i] + 1, spare - 1
        widths[max(self.labels - 1, 0)] += max(spare, 0)
        return widths

    def line(self, cells: Sequence[str], widths: Sequence[int]) -> str:
        sides = [(cell, "") if i < self.labels else ("", cell) for i, cell in enumerate(cells)]
        spaced = [_spaced(*side, room) for side, room in zip(sides, widths)]
        return (" " * GAP).join(spaced if self.labels else ["", *spaced]).rstrip()


def pair_column(pairs: Sequence[Pair], room: int) -> list[str]:
    cells = [(written(label) + " ", written(value)) for label, value in pairs]
    room = max([room, *(text_width(label + value) for label, value in cells)])
    return [_spaced(*cell, room) for cell in cells]


def pair_rows(pairs: Pairs, width: int) -> list[tuple[str, str]]:
    left = pair_column(pairs.left, width // 2 - 1)
    room = text_width(left[0])
    right = pair_column(pairs.right, width - room - MIDDLE)
    return [(_spaced(first, "", room), second) for first, second in zip_longest(left, right, fillvalue="")]


class Page:
    """The order of headings, rules and rows. Its pieces are lines of text; a terminal's are rich's."""

    def __init__(self, blocks: Sequence[Block], file: TextIO, widest: int = sys.maxsize):
        self.blocks, self.file = blocks, file
        self.grids = {id(block): Grid(block) for block in blocks if isinstance(block, Table)}
        self.width = min(max([_WIDTH, *(grid.span(grid.widths) for grid in self.grids.values())]), widest)
        mark = "═" if "═".encode(file.encoding or "utf-8", "ignore") else "="
        self.rule = self.styled(mark * self.width, "dim")

    def styled(self, line: str, style: str) -> Any:
        return line

    def prose(self, line: str) -> Any:
        return line

    def parts(self, grid: Grid) -> Iterable[tuple[Grid, list[int]]]:
        """The table, in one part or more, with the widths of the columns."""
        return [(grid, grid.spread(grid.widths, self.width))]

    def rows(self, grid: Grid, rows: Sequence[Sequence[str]], widths: Sequence[int], style: str = "") -> Any:
        return "\n".join(grid.line(cells, widths) for cells in rows)

    def pairs(self, pairs: Pairs) -> Any:
        return "\n".join((" " * MIDDLE).join(row).rstrip() for row in pair_rows(pairs, self.width))

    def _table(self, whole: Grid) -> Iterator[Any]:
        for grid, widths in self.parts(whole):
            yield from (self.rows(grid, [grid.headings], widths, "bold"), self.rule)
            for title, rows in grid.sections:
                if title:
                    yield from (self.styled(title.center(self.width).rstrip(), "bold"), self.rule)
                if rows:
                    yield from (self.rows(grid, rows, widths), self.rule)

    def pieces(self) -> list[Any]:
        found: list[Any] = []
        for block in self.blocks:
            if isinstance(block, Heading):
                found += [*[self.styled("", "")] * bool(found), self.styled(written(block.text), "bold")]
            elif isinstance(block, Lines):
                found += [self.prose(written(line)) for line in block.lines]
            elif isinstance(block, Notes):
                found += [self.styled(f"Note: {written(line)}", "yellow") for line in block.lines]
            else:
                found += [self.rule] * (found[-1:] != [self.rule])
                found += (
                    [self.pairs(block), self.rule]
                    if isinstance(block, Pairs)
                    else self._table(self.grids[id(block)])
                )
        return found

    def write(self) -> None:
        self.file.write("".join(f"{piece}\n" for piece in self.pieces()))
