"""A table measured in characters, and cut into parts that fit a page."""

import unicodedata
from collections.abc import Callable, Sequence
from itertools import zip_longest

from archcli.report.blocks import Section, Table, written

WIDEST = 80
_GAP = 2  # the least space between columns, unless one less makes the table fit
_ROOMY, _ROOMY_PROBABILITY = 11, 7  # what a column of numbers is widened to


def text_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text
    )


def spaced(left: str, right: str, width: int) -> str:
    return left + " " * (width - text_width(left) - text_width(right)) + right


def in_parts(table: Table, fits: Callable[[Sequence[int]], bool]) -> list[Table]:
    """As few as fit, each with the labels. `fits` takes the positions of some columns."""
    labels = list(range(table.labels))
    parts = [list(labels)]
    for i in range(table.labels, len(table.headings)):
        if parts[-1] != labels and not fits([*parts[-1], i]):
            parts.append(list(labels))
        parts[-1].append(i)

    def only(part: Sequence[int]) -> Table:
        sections = [
            Section([[row[i] for i in part if i < len(row)] for row in rows], title)
            for rows, title in table.sections
        ]
        return Table([table.headings[i] for i in part], sections, table.labels)

    return list(map(only, parts))


class Grid:
    """A table with its cells written out and its columns measured."""

    def __init__(self, table: Table):
        self.table, self.labels = table, table.labels
        self.headings = [written(heading) for heading in table.headings]
        self.sections = [
            (written(s.title), [[written(c) for c in row] for row in s.rows]) for s in table.sections
        ]
        rows = [self.headings, *(row for _, rows in self.sections for row in rows)]
        self.columns = list(zip_longest(*rows, fillvalue=""))
        self.widths = [max(map(text_width, column)) for column in self.columns]
        self.gap = _GAP
        self.full_width = self.span(self.widths)
        # Two spaces must remain between most columns, or headings of several words run together.
        if 0 < self.full_width - WIDEST <= min(self.labels + 1, len(self.widths) - 1):
            self.gap, self.full_width = 1, WIDEST

    def span(self, widths: Sequence[int]) -> int:
        return sum(widths) + self.gap * (len(widths) - bool(self.labels))

    def fitted(self, least: Sequence[int], width: int) -> list[int]:
        """Spare room goes to the labels that were cut, then to the columns that need the least of it."""
        widths = list(least)
        for i in sorted(range(len(widths)), key=lambda i: (i >= self.labels, self.widths[i] - widths[i])):
            widths[i] = min(self.widths[i], widths[i] + max(width - self.span(widths), 0))
        return self._spread(widths, width)

    def _spread(self, widths: list[int], width: int) -> list[int]:
        """Fill the page: first the numbers get room, then the last label takes the rest."""
        spare, numbers = width - self.span(widths), range(self.labels, len(widths))
        for i in reversed(numbers) if self.gap < _GAP else ():
            if spare > 0:
                widths[i], spare = widths[i] + 1, spare - 1
        for _ in range(_ROOMY):
            for i in numbers:
                if spare > 0 and widths[i] < (
                    _ROOMY_PROBABILITY if self.headings[i].startswith("Prob") else _ROOMY
                ):
                    widths[i], spare = widths[i] + 1, spare - 1
        widths[max(self.labels - 1, 0)] += max(spare, 0)
        return widths

    def line(self, cells: Sequence[str], widths: Sequence[int]) -> str:
        """After a label that is wider than its column, the row goes on in the next line."""
        for i, label in enumerate(cells[: self.labels]):
            if text_width(label) > widths[i]:
                first = self.line(cells[: i + 1], [*widths[:i], text_width(label)])
                return f"{first}\n{self.line([*[''] * (i + 1), *cells[i + 1 :]], widths)}".rstrip()
        sides = [(cell, "") if i < self.labels else ("", cell) for i, cell in enumerate(cells)]
        filled = [spaced(*side, room) for side, room in zip(sides, widths)]
        return (" " * self.gap).join(filled if self.labels else ["", *filled]).rstrip()
