"""Rows that share a date."""

from dataclasses import replace

import numpy as np

from archcli.data.cells.headings import squeezed
from archcli.data.phrases import counted, shown
from archcli.data.preparation.rows import SERIES_KEYS, panel_fix, panel_key, row_dates
from archcli.data.preparation.tables.grouping import one_row_each
from archcli.data.table import Table
from archcli.errors import InputError


def without_duplicates(table: Table, rule: str, is_intraday: bool) -> Table:
    """The first and the last are those of the source's own order."""
    import pandas as pd

    if (dates := row_dates(table, is_intraday)) is None:
        raise InputError(f"--duplicates goes by dates, and {table.origin} has none. Name them with --date.")
    dropped = pd.Index(dates.view(np.int64)).duplicated("first" if rule == "first" else "last")
    if not dropped.any():
        return table
    table, kept = replace(table, dates=dates), np.flatnonzero(~dropped)
    repeated = np.flatnonzero(dropped)[np.unique(dates[dropped], return_index=True)[1]]
    outcome = "their mean was taken" if rule == "mean" else f"the {rule} was kept"
    note = f"On {counted(len(repeated), 'date')} with several rows ({table.mention(repeated)}), {outcome}."
    if (key := panel_key(table, dates)) is not None:
        if squeezed(table.name(key)) in SERIES_KEYS:
            raise InputError(
                f"--duplicates {rule} would mix the series of {table.origin}, which has one for each "
                f"{shown(table.name(key))}. Instead {panel_fix(table, key)}."
            )
        note += f" If this is a panel, that mixes its series: {panel_fix(table, key)}."
    table = one_row_each(table, kept, lambda position: "mean") if rule == "mean" else table.take(kept)
    return replace(table, notes=(*table.notes, note))
