"""Blocks as the lines of an EViews table, within 80 columns.

No cell and no sentence is broken, so that a script finds each on one line. A table that is too wide
gives a long label a line of its own, and else continues below with its labels repeated.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import count, zip_longest
from typing import IO, Any

from archcli.report.blocks import Block, Heading, Lines, Notes, Pair, Pairs, Table, is_bar, prose, written
from archcli.report.formats.grid import WIDEST, Grid, in_parts, spaced, text_width

MIDDLE = 3  # the least space between two columns of pairs
DEFINITION = re.compile(r"(\S{1,20} {2,})(.+)")  # a line of a list, such as `gjr    h = ...`
NARROWEST_LABEL = 15  # a date fits in it
_WIDTH = 70


def _pair_column(pairs: Sequence[Pair], room: int) -> list[str]:
    cells = [(written(label) + " ", written(value)) for label, value in pairs]
    room = max([room, *(text_width(label + value) for label, value in cells)])
    return [spaced(*cell, room) for cell in cells]


def pair_rows(pairs: Pairs, width: int) -> Sequence[Sequence[str]]:
    """Side by side where they fit, else one under the other."""
    left = _pair_column(pairs.left, width // 2 - 1)
    room = text_width(left[0])
    right = _pair_column(pairs.right, width - room - MIDDLE)
    rows = [(spaced(first, "", room), second) for first, second in zip_longest(left, right, fillvalue="")]
    if max(text_width((" " * MIDDLE).join(row).rstrip()) for row in rows) <= width:
        return rows
    return [_pair_column([pair], width) for pair in (*pairs.left, *pairs.right)]


def _pairs_width(pairs: Pairs) -> int:
    """The least page that has them side by side."""
    left, right = (max(map(text_width, _pair_column(side, 0)), default=0) for side in pairs)
    return next(width for width in count(left + MIDDLE + right) if width // 2 - 1 + MIDDLE + right <= width)


class Page:
    """The order of headings, rules and rows. Its pieces are lines of text; a terminal's are rich's."""

    narrow_label = WIDEST // 3  # a table goes into parts rather than narrow its labels to less

    def __init__(self, blocks: Sequence[Block], file: IO, widest: int = WIDEST):
        self.blocks, self.file = blocks, file
        self.grids = {id(block): Grid(block) for block in blocks if isinstance(block, Table)}
        needs = [grid.full_width for grid in self.grids.values()]
        needs += [_pairs_width(block) for block in blocks if isinstance(block, Pairs)]
        self.width = min(max([_WIDTH, *needs]), widest)
        mark = "═" if "═".encode(getattr(file, "encoding", None) or "utf-8", "ignore") else "="
        self.rule = self.styled(mark * self.width, "dim")

    def styled(self, line: str, style: str) -> Any:
        return line

    def prose(self, line: str) -> Any:
        """A list of definitions is a table of two columns, so the second wraps."""
        if len(line) <= WIDEST or not (found := DEFINITION.fullmatch(line)):
            return line
        indents: dict[str, Any] = {"initial_indent": found[1], "subsequent_indent": " " * len(found[1])}
        return textwrap.fill(found[2], WIDEST, **indents, break_long_words=False, break_on_hyphens=False)

    def least_width(self, column: Sequence[str]) -> int:
        """Of a column of numbers, with its heading."""
        return max(map(text_width, column))

    def _least_widths(self, grid: Grid, label: int) -> list[int]:
        """With the labels cut at `label`."""
        return [
            self.least_width(column)
            if i >= grid.labels
            else width
            if is_bar(column[-1])
            else min(width, label)
            for i, (column, width) in enumerate(zip(grid.columns, grid.widths))
        ]

    def _parts(self, grid: Grid) -> Iterator[tuple[Grid, list[int]]]:
        """The table, in as few parts as fit, with the widths of the columns."""
        parts = [grid]
        if grid.span(self._least_widths(grid, self.narrow_label)) > self.width:
            least = self._least_widths(grid, max(self.width // 3, self.narrow_label))
            tables = in_parts(
                grid.table, lambda columns: grid.span([least[i] for i in columns]) <= self.width
            )
            parts = list(map(Grid, tables))
        for part in parts:
            yield part, part.fitted(self._least_widths(part, NARROWEST_LABEL), self.width)

    def rows(self, grid: Grid, rows: Sequence[Sequence[str]], widths: Sequence[int], style: str = "") -> Any:
        return "\n".join(grid.line(cells, widths) for cells in rows)

    def pairs(self, pairs: Pairs) -> Any:
        return "\n".join((" " * MIDDLE).join(row).rstrip() for row in pair_rows(pairs, self.width))

    def _table(self, whole: Grid) -> Iterator[Any]:
        for grid, widths in self._parts(whole):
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
                found += map(self.prose, prose(block))
            elif isinstance(block, Notes):
                found += [self.styled(line, "yellow") for line in prose(block)]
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
