"""Blocks as the lines of an EViews table."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple, TextIO

from archcli.report.blocks import Block, Heading, Lines, Notes, Pair, Pairs, Table, written

_WIDTH = 70
_ROOMY, _GAP = 13, 2  # the width of a column of numbers, and the least space between columns


class Line(NamedTuple):
    text: str
    style: str = ""
    is_prose: bool = False  # a terminal may wrap it


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def _spaced(left: str, right: str, width: int) -> str:
    return left + " " * (width - _width(left) - _width(right)) + right


class _Grid:
    def __init__(self, table: Table):
        self.labels, self.headings = table.labels, [written(heading) for heading in table.headings]
        self.sections = [
            (written(s.title), [[written(c) for c in row] for row in s.rows]) for s in table.sections
        ]
        rows = [self.headings, *(row for _, rows in self.sections for row in rows)]
        self.widths = [max(map(_width, column)) + _GAP for column in zip_longest(*rows, fillvalue="")]
        self.least = sum(self.widths) - _GAP * bool(self.labels)

    def lines(self, width: int, rule: Line) -> Iterator[Line]:
        widths, spare = list(self.widths), width - self.least
        if self.labels:
            widths[self.labels - 1] -= _GAP
        numbers = range(self.labels, len(widths))
        for _ in range(_ROOMY):
            for i in numbers:
                if spare and widths[i] < (9 if self.headings[i].startswith("Prob") else _ROOMY):
                    widths[i], spare = widths[i] + 1, spare - 1
        widths[max(self.labels - 1, 0)] += spare

        def row(cells: Sequence[str]) -> str:
            sides = [(cell, "") if i < self.labels else ("", cell) for i, cell in enumerate(cells)]
            return "".join(_spaced(*side, room) for side, room in zip(sides, widths)).rstrip()

        yield from (Line(row(self.headings), "bold"), rule)
        for title, rows in self.sections:
            if title:
                yield from (Line(title.center(width).rstrip(), "bold"), rule)
            if rows:
                yield from (*(Line(row(cells)) for cells in rows), rule)


def _pair_lines(pairs: Pairs, width: int) -> Iterator[Line]:
    def side(items: Sequence[Pair], room: int) -> list[str]:
        cells = [(written(label) + " ", written(value)) for label, value in items]
        room = max([room, *(_width(label + value) for label, value in cells)])
        return [_spaced(*cell, room) for cell in cells]

    left = side(pairs.left, width // 2 - 1)
    room = _width(left[0])
    for first, second in zip_longest(left, side(pairs.right, width - room - 3), fillvalue=""):
        yield Line(f"{_spaced(first, '', room)}   {second}".rstrip())


def lay_out(blocks: Sequence[Block], rule_character: str = "═") -> list[Line]:
    grids = {id(block): _Grid(block) for block in blocks if isinstance(block, Table)}
    width = max([_WIDTH, *(grid.least for grid in grids.values())])
    rule = Line(rule_character * width, "dim")
    lines: list[Line] = []
    for block in blocks:
        if isinstance(block, Heading):
            lines += [*[Line("")] * bool(lines), Line(written(block.text), "bold", True)]
        elif isinstance(block, Lines):
            lines += [Line(written(line), "", True) for line in block.lines]
        elif isinstance(block, Notes):
            lines += [Line(f"Note: {written(line)}", "yellow", True) for line in block.lines]
        else:
            lines += [rule] * (lines[-1:] != [rule])
            is_table = isinstance(block, Table)
            lines += grids[id(block)].lines(width, rule) if is_table else [*_pair_lines(block, width), rule]  # type: ignore[arg-type]
    return lines


def write_text(blocks: Sequence[Block], file: TextIO) -> None:
    try:
        "═".encode(file.encoding or "utf-8")
        lines = lay_out(blocks)
    except UnicodeEncodeError:
        lines = lay_out(blocks, "=")
    if not file.isatty():
        file.write("".join(f"{line.text}\n" for line in lines))
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(file=file, highlight=False)
    for line in lines:
        console.print(Text(line.text, line.style), soft_wrap=not line.is_prose)
