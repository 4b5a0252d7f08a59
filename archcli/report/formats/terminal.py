"""Blocks as rich tables in the EViews layout, fitted to the width of a terminal.

A table that is too wide first wraps its words, and else continues below with its labels repeated.
A column of numbers breaks only at spaces, so that each stays whole. Every cell is a `Text`,
which rich never reads as markup.
"""

from collections.abc import Sequence
from typing import IO

import rich.table
from rich.console import Console, RenderableType
from rich.text import Text

from archcli.report.blocks import Block, Pairs
from archcli.report.formats.grid import Grid, text_width
from archcli.report.formats.text import DEFINITION, MIDDLE, NARROWEST_LABEL, Page, pair_rows

_MANY_CELLS = 2000  # rich takes a third of a second over this many


def _number(cell: str, width: int) -> Text:
    if cell.endswith(" "):  # it lines up with starred numbers, and rich would strip the space
        return Text(" " * (width - text_width(cell)) + cell, justify="left")
    return Text(cell, justify="right")


class TerminalPage(Page):
    narrow_label = NARROWEST_LABEL

    def __init__(self, blocks: Sequence[Block], file: IO):
        self.console = Console(file=file, highlight=False)
        super().__init__(blocks, file, self.console.width)

    def styled(self, line: str, style: str) -> Text:
        return Text(line, style)

    def prose(self, line: str) -> RenderableType:
        """A line that defines a term, as `gjr    h = ...` does, wraps under the definition."""
        if not (found := DEFINITION.fullmatch(line)):
            return Text(line)
        table = rich.table.Table.grid(
            rich.table.Column(width=text_width(found[1])), rich.table.Column(overflow="fold")
        )
        table.add_row(*map(Text, found.groups()))
        return table

    def least_width(self, column: Sequence[str]) -> int:
        return max(map(text_width, " ".join(column).split()), default=0)

    def rows(
        self, grid: Grid, rows: Sequence[Sequence[str]], widths: Sequence[int], style: str = ""
    ) -> RenderableType:
        if len(rows) * len(widths) > _MANY_CELLS and all(a >= b for a, b in zip(widths, grid.widths)):
            return Text(super().rows(grid, rows, widths))
        table, first = rich.table.Table.grid(), 1 if grid.labels else 0
        # The gaps are columns, since versions of rich differ on whether a width includes the padding.
        for room in [each for width in widths for each in (grid.gap, width)][first:]:
            table.add_column(width=room, overflow="fold", style=style)
        for row in rows:
            cells = [
                Text(cell) if i < grid.labels else _number(cell, widths[i]) for i, cell in enumerate(row)
            ]
            table.add_row(*[each for cell in cells for each in (None, cell)][first:])
        return table

    def pairs(self, pairs: Pairs) -> RenderableType:
        table = rich.table.Table.grid(padding=(0, 0, 0, MIDDLE))
        for row in pair_rows(pairs, self.width):
            table.add_row(*(Text(cell, overflow="fold") for cell in row if cell))
        return table

    def write(self) -> None:
        for piece in self.pieces():
            self.console.print(piece)
