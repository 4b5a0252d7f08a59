"""Securities side by side, each with a column of its own dates, as Bloomberg's formulas give them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from archcli.data.cells.dates import Dates
from archcli.data.cells.headings import squeezed
from archcli.data.cells.numerals import BadCell
from archcli.data.columns import TextColumn
from archcli.data.dates.finding import is_written_as_dates
from archcli.data.table import Table


def block_starts(table: Table) -> list[int]:
    """The columns of dates, if the header names securities and their dates differ."""
    if not table.aliases:
        return []
    starts = [i for i, column in enumerate(table.columns) if is_written_as_dates(column.glance(table.rows))]
    starts = [i for i in starts if squeezed(table.headings[i]) in ("", squeezed(table.headings[starts[0]]))]
    cells = [table.columns[i].cells(table.rows) for i in starts]
    return starts if any((each != cells[0]).any() for each in cells[1:]) else []


def _moved(column: TextColumn, sources: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`sources` gives the old row of each new one, or -1."""
    return np.where(sources[rows] < 0, b"", column.cells(np.maximum(sources[rows], 0)))


def _by_date(dates: np.ndarray, row: int) -> str:
    return f"the row of {np.datetime_as_string(dates[row], 'auto')}"


def aligned(table: Table, starts: list[int], read: Callable[[Table, int], Dates]) -> tuple[Table, Dates]:
    """One row for each date that any block has."""
    blocks = []
    for start, stop in zip(starts, [*starts[1:], len(table.columns)]):
        filled = [table.columns[i].cells(table.rows) != b"" for i in range(start, stop)]
        block = table.take(np.flatnonzero(np.any(filled, axis=0)))
        try:
            dates = read(block, start)
            firsts = np.unique(dates.values, return_index=True)[1]
            if len(firsts) < len(block):
                row = np.setdiff1d(np.arange(len(block)), firsts)[0]
                raise BadCell(row, "repeats a date. Keep one row a date.")
        except BadCell as bad:
            raise block.complaint(start, bad) from None
        blocks.append((range(start, stop), block.rows, dates))
    every = np.unique(np.concatenate([dates.values for _, _, dates in blocks]))
    columns = list(table.columns)
    for positions, rows, dates in blocks:
        sources = np.full(len(every), -1)
        sources[np.searchsorted(every, dates.values)] = rows
        for i in range(0 if positions[0] == starts[0] else positions[0], positions.stop):
            if isinstance(column := columns[i], TextColumn):
                columns[i] = TextColumn(partial(_moved, column, sources), column.style)
    notes = (*blocks[0][2].notes, "Each security has its own dates, and the rows were matched by them.")
    table = replace(
        table, columns=tuple(columns), rows=np.arange(len(every)), locate=partial(_by_date, every)
    )
    return table, Dates(every, blocks[0][2].form, notes)
