"""Which rows of a table a sample may use."""

import numpy as np

from archcli.data.periods import period
from archcli.data.phrases import counted, listed, shown
from archcli.data.table import Table, squeezed
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


def stamps_of(table: Table, rows: np.ndarray) -> str:
    """A few rows by date or number, for a message."""
    if table.dates is None:
        return ("observation " if len(rows) == 1 else "observations ") + listed(
            list(map(str, rows[:5] + 1)), len(rows)
        )
    return listed(table.dates[rows[:5]].astype(str).tolist(), len(rows))


def _panel_key(table: Table, dates: np.ndarray) -> str | None:
    """A column that tells apart the rows of each date, and has few values."""
    repeated = dates[1:] == dates[:-1]
    rows = table.rows[:2000]
    for position, column in enumerate(table.columns[:50]):
        if position not in table.labels:
            keys = column.cells(rows).tolist()
            distinct = len(set(zip(dates[:2000].tolist(), keys))) == len(keys)
            if (
                distinct
                and (2 * len(set(keys)) <= len(keys) or not column.is_numeric(rows))
                and repeated.mean() > 0.1
            ):
                return table.name(position)
    return None


def distinct_dates(table: Table) -> np.ndarray | None:
    """The table's dates, without the time of day if no day has two rows."""
    dates = table.dates
    if dates is None:
        _refuse_stacked_paths(table)
        return None
    if (repeated := dates[1:] == dates[:-1]).any():
        twins = np.flatnonzero(repeated)
        firsts = twins[np.diff(twins, prepend=-2) > 1]
        key = _panel_key(table, dates)
        fix = (
            f"It looks like a panel: give --by {shown(key)}."
            if key
            else "Keep one row a date, or give --date none."
        )
        raise InputError(
            f"{table.origin} has duplicate dates: {stamps_of(table, firsts)} "
            f"(first on {table.where(twins[0])} and {table.where(twins[0] + 1)}). {fix}"
        )
    days = dates.astype("M8[D]")
    return days if (days[1:] != days[:-1]).all() else dates


def _refuse_stacked_paths(table: Table) -> None:
    for position, heading in enumerate(table.headings):
        if squeezed(heading) in ("path", "ticker", "symbol") and position not in table.labels:
            keys = table.columns[position].cells(table.rows)
            if (keys != keys[0]).any() and (keys[1:] == keys[:-1]).any():
                raise InputError(
                    f"{table.origin} holds several series, one after another. Give --by {heading}."
                )


def _edge(text: str, flag: str, dates: np.ndarray | None, side: int) -> int:
    if dates is not None and (span := period(text)):
        return int(np.searchsorted(dates.astype("M8[us]"), span[side]))
    if text.strip().isdecimal() and len(text) < 18 and int(text) > 0:
        return int(text) - 1 + side
    if dates is None:
        raise InputError(
            f"{flag} is {shown(text)}, but the data have no dates. Give an observation number from 1."
        )
    raise InputError(f"{flag} is {shown(text)}, which is not one clear date. Write it like 2015-03-02.")


def asked_range(table: Table, dates: np.ndarray | None, spec: DataSpec) -> tuple[int, int]:
    """The rows [start, stop) that `from` and `to` ask for."""
    start = _edge(spec.first, "--from", dates, 0) if spec.first else 0
    stop = min(_edge(spec.last, "--to", dates, 1), len(table)) if spec.last else len(table)
    if start >= stop:
        span = f"observation 1 to {len(table)}" if dates is None else f"{dates[0]} to {dates[-1]}"
        raise InputError(f"no rows lie between --from and --to: the data run from {span}. Widen the range.")
    return start, stop


def report_gaps(table: Table, rows: np.ndarray, what: str, outcome: str, spec: DataSpec) -> list[str]:
    """A note on the rows inside the sample that lack a value, or an error if the user asked for one."""
    if not len(rows):
        return []
    facts = f"is missing in {counted(len(rows), 'row')} inside the sample ({stamps_of(table, rows)})"
    if spec.missing == "error":
        raise InputError(
            f"{what} {facts}, first on {table.where(rows[0])}. Fill them in, or give --missing drop."
        )
    return [f"{what[0].upper()}{what[1:]} {facts}; {outcome}."]
