"""The groups of a long table side by side, as columns."""

from collections.abc import Mapping

import numpy as np

from archcli.data.cells.numerals import NumberStyle
from archcli.data.columns import NumberColumn
from archcli.data.table import Table
from archcli.errors import InputError


def side_by_side(groups: Mapping[str, tuple[Table, np.ndarray]]) -> Table:
    """Each group is a table with distinct dates and a value for each row. Without dates, rows go in order."""
    first, *others = tables = [table for table, _ in groups.values()]
    if first.dates is None and any(len(each) != len(first) for each in others):
        raise InputError(
            f"the groups of {first.origin} differ in length, and have no dates to match their rows by. "
            "Name a column of them with --date."
        )
    keys = [np.arange(len(each)) if each.dates is None else each.dates for each in tables]
    every, columns = np.unique(np.concatenate(keys)), []
    for own, (_, values) in zip(keys, groups.values()):
        columns.append(NumberColumn(np.full(len(every), np.nan), NumberStyle(".")))
        columns[-1].values[np.searchsorted(every, own)] = values
    return Table(
        first.origin,
        tuple(groups),
        tuple(columns),
        np.arange(len(every)),
        _where,
        None if first.dates is None else every,
    )


def _where(row: int) -> str:
    return f"row {row + 1} of its groups side by side"
