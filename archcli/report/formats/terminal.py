"""Blocks as rich tables in the EViews layout, fitted to the width of a terminal.

A table that is too wide first wraps its words, and else continues below with its labels repeated.
A column of numbers breaks only at spaces, so that each stays whole. Every cell is a `Text`,
which rich never reads as markup.
"""

import re
from collections.abc import Iterator, Sequence
from typing import TextIO

import rich.table
from rich.console import Console, RenderableType
from rich.text import Text

from archcli.report.blocks import Block, Pairs, Section, Table
from archcli.report.formats.text import GAP, MIDDLE, Grid, Page, pair_column, pair_rows, text_width

_NARROW_LABEL = 15  # no label is wrapped to less; a date fits in it
_MANY_CELLS = 2000  # rich takes a third of a second over this many


def _least_widths(grid: Grid, label: int) -> list[int]:
    """What each column needs when its words are wrapped, and its labels are cut at `label`."""
    widths = []
    for i, (heading, *cells) in enumerate(grid.columns):
        is_drawn = any("  " in cell for cell in cells)  # as are the bars of a correlogram
        words = [*heading.split(), *(cells if is_drawn else " ".join(cells).split())]
        is_label = i < grid.labels and not is_drawn
        widths.append(min(grid.widths[i], label) if is_label else max(map(text_width, words), default=0))
    return widths


def _parts(grid: Grid, width: int) -> Iterator[Grid]:
    """The table in as few parts as fit, each with the labels."""
    if grid.span(_least_widths(grid, _NARROW_LABEL)) <= width:
        yield grid
        return
    least, labels = _least_widths(grid, max(width // 3, _NARROW_LABEL)), list(range(grid.labels))
    parts = [list(labels)]
    for i in range(grid.labels, len(least)):
        if parts[-1] != labels and grid.span([least[j] for j in (*parts[-1], i)]) > width:
            parts.append(list(labels))
        parts[-1].append(i)
    for part in parts:
        sections = [
            Section([[row[i] for i in part if i < len(row)] for row in rows], title)
            for title, rows in grid.sections
        ]
        yield Grid(Table([grid.headings[i] for i in part], sections, grid.labels))


def _fitted_widths(grid: Grid, width: int) -> list[int]:
    """Spare room unwraps the labels first, then the columns that need the least of it."""
    widths = _least_widths(grid, _NARROW_LABEL)
    for i in sorted(range(len(widths)), key=lambda i: (i >= grid.labels, grid.widths[i] - widths[i])):
        widths[i] = min(grid.widths[i], widths[i] + max(width - grid.span(widths), 0))
    return grid.spread(widths, width)


def _number(cell: str, width: int) -> Text:
    if cell.endswith(" "):  # it lines up with starred numbers, and rich would strip the space
        return Text(" " * (width - text_width(cell)) + cell, justify="left")
    return Text(cell, justify="right")


class TerminalPage(Page):
    def __init__(self, blocks: Sequence[Block], file: TextIO):
        self.console = Console(file=file, highlight=False)
        super().__init__(blocks, file, self.console.width)

    def styled(self, line: str, style: str) -> Text:
        return Text(line, style)

    def prose(self, line: str) -> RenderableType:
        """A line that defines a term, as `gjr    h = ...` does, wraps under the definition."""
        if not (found := re.fullmatch(r"(\S{1,20} {2,})(.+)", line)):
            return Text(line)
        table = rich.table.Table.grid(
            rich.table.Column(width=text_width(found[1])), rich.table.Column(overflow="fold")
        )
        table.add_row(*map(Text, found.groups()))
        return table

    def parts(self, grid: Grid) -> list[tuple[Grid, list[int]]]:
        return [(part, _fitted_widths(part, self.width)) for part in _parts(grid, self.width)]

    def rows(
        self, grid: Grid, rows: Sequence[Sequence[str]], widths: Sequence[int], style: str = ""
    ) -> RenderableType:
        if len(rows) * len(widths) > _MANY_CELLS and all(a >= b for a, b in zip(widths, grid.widths)):
            return Text(super().rows(grid, rows, widths))
        table, first = rich.table.Table.grid(), 1 if grid.labels else 0
        # The gaps are columns, since versions of rich differ on whether a width includes the padding.
        for room in [each for width in widths for each in (GAP, width)][first:]:
            table.add_column(width=room, overflow="fold", style=style)
        for row in rows:
            cells = [
                Text(cell) if i < grid.labels else _number(cell, widths[i]) for i, cell in enumerate(row)
            ]
            table.add_row(*[each for cell in cells for each in (None, cell)][first:])
        return table

    def pairs(self, pairs: Pairs) -> RenderableType:
        """Side by side where they fit, else one under the other."""
        rows: Sequence[Sequence[str]] = pair_rows(pairs, self.width)
        if max(text_width((" " * MIDDLE).join(row).rstrip()) for row in rows) > self.width:
            rows = [pair_column([pair], self.width) for pair in (*pairs.left, *pairs.right)]
        table = rich.table.Table.grid(padding=(0, 0, 0, MIDDLE))
        for row in rows:
            table.add_row(*(Text(cell, overflow="fold") for cell in row if cell))
        return table

    def write(self) -> None:
        for piece in self.pieces():
            self.console.print(piece)
