"""The names of the columns, from the lines above the first row of data."""

import re
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import is_date_name
from archcli.data.cells.numerals import is_number
from archcli.data.phrases import counted, shown
from archcli.data.readers.layout import DATE, MISSING, NUMBER, Layout
from archcli.data.readers.vendors import labelled_rows, stacked, under_securities
from archcli.spec.schema import DataSpec

_USUAL_TITLE_LINES = 30


class Header(NamedTuple):
    row: int | None
    names: list[str]
    first_data_row: int
    aliases: dict[str, str] = {}  # other ways to name a column, each with its heading


def find_header(layout: Layout, spec: DataSpec) -> Header:
    grid = layout.grid
    top = int(np.flatnonzero(grid.lengths)[0])
    if spec.header is False:
        return Header(None, [], top if spec.skip is not None or top == 0 else layout.first_data_row())
    first = layout.first_data_row()
    if first == top and (spec.header or _numbers_are_names(layout, top)):
        return Header(top, grid.row(top), top + 1)
    if first > _USUAL_TITLE_LINES:
        layout.notes.append(
            f"The {counted(first, 'line')} above {layout.where(first)} were not read as data."
        )
    above = [row for row in range(max(0, first - 20), first) if "".join(grid.row(row)).strip("-=_:+ ")]
    if found := stacked(layout, above) or labelled_rows(layout, above):
        return Header(found.row, found.names, first, found.aliases)
    while len(above) > 1 and above[-1] == first - 1 and _is_faulty_data(layout, above[-1], above[-2]):
        first = above.pop()
    if not above:
        return Header(None, [], first)
    row = above[-2] if len(above) > 1 and _gives_units(layout, above[-1], above[-2]) else above[-1]
    names = grid.row(row)
    if names[0] == "#" and len(names) > grid.counts[first]:
        names = names[1:]
    elif names[0].startswith("#") and len(names[0]) > 1:
        names[0] = names[0].lstrip("# ")
    if len(names) == 1 and sum(kind != MISSING for kind in layout.kinds) > 2:
        return Header(None, [], first)  # a title
    if any(re.search(r"\d[.,]\d", name) for name in names) and not any(map(is_date_name, names)):
        layout.notes.append(f"The header was taken to be {layout.where(row)}: {shown(' '.join(names))}.")
    found = under_securities(layout, above, row, names)
    return Header(row, found.names, first, found.aliases)


def _numbers_are_names(layout: Layout, top: int) -> bool:
    """Whole numbers over columns of fractions: pandas' 0, 1, 2, or codes of securities."""
    grid, cells = layout.grid, layout.grid.row(top)
    named = [i for i, cell in enumerate(cells) if cell]
    if not all(cells[i].isdigit() for i in named) or len({cells[i] for i in named}) < len(named):
        return False
    below = np.arange(top + 1, min(top + 50, len(grid)))
    if len(below) < 3 or (len(cells) == 1 and cells != ["0"]):
        return False
    if any(cell.lstrip(b"-").isdigit() for i in named[:20] for cell in grid.column(i, below).tolist()):
        return False
    layout.notes.append(
        f"The numbers on {layout.where(top)} were taken for a header; --no-header makes them data."
    )
    return True


def _is_faulty_data(layout: Layout, row: int, previous: int) -> bool:
    """Numbers under a line of names are a row with a fault to report, not the header."""
    cells, names = layout.grid.row(row), layout.grid.row(previous)
    if len(cells) != len(names) or any(map(is_number, names)) or not all(names[1:]):
        return False
    if any(map(is_date_name, cells)):
        return False
    if any(re.search(r"\d[.,]\d", cell) and len(cell.split()) < 3 for cell in cells):
        return True
    return any(map(is_number, cells)) and not "".join(cells[layout.anchor :][:1]).isalpha()


def _gives_units(layout: Layout, row: int, previous: int) -> bool:
    cells, names = layout.grid.row(row), layout.grid.row(previous)
    if previous != row - 1 or len(cells) != len(names) or len(cells) <= layout.anchor:
        return False
    values = [i for i, kind in enumerate(layout.kinds[: len(names)]) if kind in (NUMBER, DATE)]
    if not all(names[i] for i in values):
        return False
    if all(re.fullmatch(r"[(\[].*[)\]]|%|-|", cells[i]) for i in values):
        return True
    return layout.kinds[layout.anchor] == DATE and cells[layout.anchor].lower() in ("", "-", "yyyy-mm-dd")
