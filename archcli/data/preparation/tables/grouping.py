"""One row for each group of a table's rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from archcli.data.columns import as_shown
from archcli.data.preparation.tables.conversion import Converted
from archcli.data.table import Table, by_source_row


def one_row_each(
    table: Table, ends: np.ndarray, method: Callable[[int], str | None], period: str = ""
) -> Table:
    """Each group runs up to one of the rows `ends`, whose date and text it keeps.

    `method` gives that of the column at a position.
    """
    groups = np.searchsorted(ends, np.arange(len(table)))
    groups[ends[-1] + 1 :] = -1
    few = table.take(ends)
    takes = by_source_row(few, np.arange(len(ends)), -1)
    columns = tuple(
        Converted(table, i, groups, takes, method(i), period)
        if i not in table.labels and as_shown(column).is_numeric(table.rows) and not table.is_counter(i)
        else column
        for i, column in enumerate(table.columns)
    )
    return replace(few, columns=columns)
