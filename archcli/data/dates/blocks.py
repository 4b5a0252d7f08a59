"""Tables side by side, each with a column of its own dates, as Bloomberg's formulas give them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from archcli.data.cells.dates import Dates
from archcli.data.cells.headings import has_word, is_date_name, names_a_part_of, squeezed
from archcli.data.cells.numerals import BadCell
from archcli.data.columns import Column, LabelledColumn, NumberColumn, TextColumn, moved_cells
from archcli.data.dates.finding import guessed_numeric_form, is_written_as_dates
from archcli.data.phrases import shown
from archcli.data.table import Table
from archcli.errors import InputError

Reader = Callable[[Table, int], Dates]
_IN_STEP = 3  # rows, on which tables of one download agree before their holidays part them
_LOOKED_AT = 60  # a second table starts within so many columns, unless its heading gives it away


def _stem(heading: str) -> str:
    """`Date`, `Dates` and pandas' `Date.1` are one heading."""
    return squeezed(heading).rstrip("0123456789").removesuffix("s")


def _could_date_a_table(table: Table, position: int) -> bool:
    """It runs from the top without a gap, and hardly repeats itself, unlike the dates of dividends."""
    rows = np.flatnonzero(table.is_filled(position))
    if len(rows) < 2 or rows[-1] >= len(rows):
        return False
    return len(np.unique(table.columns[position].cells(table.rows[rows]))) > 0.9 * len(rows)


def _differ(table: Table, first: int, other: int, read: Reader) -> bool:
    """The same days may be written in two ways."""
    columns = table.columns[first], table.columns[other]
    if (columns[0].cells(table.rows) == columns[1].cells(table.rows)).all():
        return False
    with suppress(BadCell, InputError):
        own, others = (read(table, position).values for position in (first, other))
        unit = "M8[D]" if any((each == each.astype("M8[D]")).all() for each in (own, others)) else own.dtype
        return bool((own.astype(unit) != others.astype(unit)).any())
    return True


def _holds_dates(table: Table, position: int) -> bool:
    """A spreadsheet shows the dates of a second table as serials, until they are given a format."""
    few, heading = table.columns[position].glance(table.rows), table.headings[position]
    if is_written_as_dates(few):
        return True
    if not few or not all(map(str.isdigit, few)) or (heading and not is_date_name(heading)):
        return False
    if not heading and few not in (sorted(set(few)), sorted(set(few), reverse=True)):
        return False
    return guessed_numeric_form(table, position, not heading) in ("excel", "yyyymmdd", "yyyymm")


def _other_dates(table: Table, first: int) -> tuple[list[int], list[int]]:
    """The other columns of dates, and those of them that have the same heading."""
    stem, positions = _stem(table.headings[first]), [i for i in range(len(table.columns)) if i != first]
    twins = [i for i in positions if stem and _stem(table.headings[i]) == stem]
    twins = [i for i in twins if is_date_name(stem) or _holds_dates(table, i)]
    if not twins and not any(_holds_dates(table, i) for i in positions[:_LOOKED_AT]):
        return [], []
    return sorted({*twins, *(i for i in positions if _holds_dates(table, i))}), twins


def _starts_a_table(table: Table, first: int, position: int, values: int, is_in_step: bool) -> bool:
    """Its heading is `Dates` or empty; `NDX date` before `NDX`; or a security before the first's field."""
    heading, field = table.headings[position], table.headings[values]
    if not any(table.headings):  # then only the cells tell a second table from settlement dates
        return is_in_step or bool((table.is_filled(first) != table.is_filled(position)).any())
    is_same_field = _stem(field) in ("", _stem(table.headings[first + 1]))
    return _stem(heading) in ("", "date") or is_same_field or names_a_part_of(heading, field)


def _unmatched(table: Table, first: int, other: int) -> InputError:
    return InputError(
        f"{table.origin} has different dates in columns {first + 1} and {other + 1}. "
        "Give --date the position of those that belong to the series."
    )


def block_starts(table: Table, first: int, read: Reader) -> tuple[list[int], tuple[str, ...]]:
    """Where each table starts, if their dates differ; and a note on dates that may or may not start one."""
    others, twins = _other_dates(table, first)
    if not (differing := {i for i in others if _differ(table, first, i, read)}):
        return [], ()
    dated = sorted([first, *others])
    numeric = sorted(set(table.numeric_positions()) - set(dated))
    starts, doubtful = list[int](), list[int]()
    for position, stop in zip(dated, [*dated[1:], len(table.columns)]):
        values = next((i for i in numeric if position < i < stop), None)
        if values is None or first <= position < max(numeric[0], first + 1):
            continue  # as with a settlement date next to its trade date
        if position in twins and position > first:
            starts.append(position)
        elif _could_date_a_table(table, position) and _could_date_a_table(table, first):
            # Lagged and settlement dates differ from the start. Else `Lead Date` is about the metal.
            is_in_step = not _differ(table.take(np.arange(min(_IN_STEP, len(table)))), first, position, read)
            heading = table.headings[position]
            if is_in_step or not has_word(f"{table.headings[first]} {heading}", "other date"):
                is_sure = position > first and _starts_a_table(table, first, position, values, is_in_step)
                (starts if is_sure else doubtful).append(position)
            elif position < first or not has_word(heading, "other date"):
                doubtful.append(position)
            elif names_a_part_of(heading, table.headings[values]):
                doubtful.append(position)  # `Value Close` may be an index, or the price on the value date
    # With numbers to the left of all dates, each table may as well end with its dates.
    stray = {*twins, *starts} if numeric and numeric[0] < first else set(twins) - set(starts)
    if differing & stray:
        raise _unmatched(table, first, min(differing & stray))
    notes = tuple(
        f"Column {shown(table.name(i))} has other dates than {shown(table.name(first))}, and was not used. "
        f"If they are those of the series, give --date {i + 1}."
        for i in sorted(differing.intersection(doubtful))[:1]
    )
    return [first, *starts] if differing.intersection(starts) else [], notes


def _moved(column: Column, sources: np.ndarray) -> Column:
    """`sources` gives the old row of each new one, or -1."""
    if isinstance(column, TextColumn):
        return TextColumn(partial(moved_cells, column, sources), column.style)
    moved = NumberColumn(np.where(sources < 0, np.nan, column.values[sources]), column.style)
    return (
        LabelledColumn(moved, _moved(column.labels, sources)) if isinstance(column, LabelledColumn) else moved
    )


def _by_date(dates: np.ndarray, row: int) -> str:
    return f"the row of {np.datetime_as_string(dates[row], 'auto')}"


def aligned(table: Table, starts: list[int], read: Reader) -> tuple[Table, Dates]:
    """One row for each date that any block has."""
    blocks: list[tuple[range, np.ndarray, Dates]] = []
    for start, stop in zip(starts, [*starts[1:], len(table.columns)]):
        filled = table.is_filled(start)
        undated = np.flatnonzero(~filled)
        for i in range(start + 1, stop) if len(undated) else ():
            filled[undated] |= table.take(undated).is_filled(i)
        block = table.take(np.flatnonzero(filled))
        try:
            dates = read(block, start)
        except BadCell as bad:
            raise block.complaint(start, bad) from None
        if len(np.unique(dates.values)) < len(block):
            raise _unmatched(table, starts[0], max(start, starts[1]))
        blocks.append((range(start if blocks else 0, stop), block.rows, dates))
    every = np.unique(np.concatenate([dates.values for _, _, dates in blocks]))
    columns = list(table.columns)
    for positions, rows, dates in blocks:
        sources = np.full(len(every), -1)
        sources[np.searchsorted(every, dates.values)] = rows
        for i in positions:
            columns[i] = _moved(columns[i], sources)
    note = (
        "Each security has its own dates, and the rows were matched by them. "
        f"If the rows belong together as they stand, give --date {starts[0] + 1}."
    )
    notes = tuple(dict.fromkeys([*(each for _, _, dates in blocks for each in dates.notes), note]))
    rows, locate = np.arange(len(every)), partial(_by_date, every)
    table = replace(table, columns=tuple(columns), rows=rows, locate=locate, index=None)
    return table, Dates(every, blocks[0][2].form, notes)
