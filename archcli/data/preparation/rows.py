"""Which rows of a table a sample may use."""

from dataclasses import replace
from functools import reduce

import numpy as np

from archcli.data.calendars.timeline import year_of
from archcli.data.cells.headings import squeezed
from archcli.data.cells.periods import period, required_period
from archcli.data.phrases import abridged, shown
from archcli.data.preparation.series import Series
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_LOOKED_AT = 2000  # rows, in search of a panel's key


def _panel_key(table: Table, dates: np.ndarray) -> str | None:
    """A column that tells apart the rows of each date, and has few values."""
    rows, moments = table.rows[:_LOOKED_AT], dates[:_LOOKED_AT].tolist()
    for position, column in enumerate(table.columns[:50]):
        keys = column.cells(rows).tolist()
        tells_apart = position not in table.labels and len(set(zip(moments, keys))) == len(keys)
        if tells_apart and (2 * len(set(keys)) <= len(keys) or not column.is_numeric(rows)):
            return table.name(position)
    return None


def _refuse_stacked_series(table: Table) -> None:
    for position, heading in enumerate(table.headings):
        if squeezed(heading) in ("path", "ticker", "symbol") and position not in table.labels:
            keys = table.columns[position].cells(table.rows)
            is_key = squeezed(heading) != "path" or np.strings.isdigit(keys).all()  # not a path of prices
            if is_key and 1 < np.count_nonzero(keys == keys[0]) < len(keys):
                raise InputError(f"{table.origin} holds a series for each {heading}. Give --by {heading}.")


def with_distinct_dates(table: Table, is_intraday: bool = False) -> Table:
    """Refuses two rows of one date. The time of day goes if the data are not intraday."""
    dates = table.dates
    if dates is None:
        _refuse_stacked_series(table)
        return table
    days = dates.astype("M8[D]")
    if not is_intraday and 20 * np.count_nonzero(days[1:] == days[:-1]) < len(days):
        dates = days
    if len(twins := np.flatnonzero(dates[1:] == dates[:-1])):
        key = _panel_key(table, dates) if 10 * len(twins) > len(dates) else None
        fix = (
            f"It looks like a panel: give --by {shown(key)}."
            if key
            else "Keep one row a date, or give --date none."
        )
        raise InputError(
            f"{table.origin} has duplicate dates: {table.mention(twins[np.diff(twins, prepend=-2) > 1])} "
            f"(first on {table.where(twins[0])} and {table.where(twins[0] + 1)}). {fix}"
        )
    return replace(table, dates=dates)


def edge_row(text: str, flag: str, table: Table, notes: list[str]) -> int:
    """The first row from this date or observation number on; for --to, the row after it."""
    side, dates = int(flag == "--to"), table.dates
    is_count = text.strip().isdecimal() and len(text) < 18 and int(text) > 0
    if is_count and (dates is None or not period(text)):
        return max(int(text) - 1 + side - table.offset, 0)
    if dates is None:
        raise InputError(
            f"{flag} is {shown(text)}, but the data have no dates. Give an observation number from 1."
        )
    first, last = year_of(dates[0]), year_of(dates[-1])
    if is_count and int(text) <= len(table) and not first - 25 < int(text) < last + 25:
        notes.append(f"On dated data {flag} {int(text)} is a year, not an observation number.")
    return int(np.searchsorted(dates.astype("M8[us]"), required_period(text, flag)[side]))


def asked_range(table: Table, spec: DataSpec) -> tuple[int, int, list[str]]:
    """The rows [start, stop) that `from` and `to` ask for, and notes."""
    notes: list[str] = []
    start = edge_row(spec.first, "--from", table, notes) if spec.first else 0
    stop = min(edge_row(spec.last, "--to", table, notes), len(table)) if spec.last else len(table)
    if start >= stop:
        span = " to ".join(table.mention(np.array([row])) for row in (0, len(table) - 1))
        cause = f"no rows lie between --from and --to: the data run from {span}."
        raise InputError(" ".join((cause, *notes, "Widen the range.")))
    return start, stop, notes


def trading_rows(table: Table, every: list[Series]) -> np.ndarray:
    """All but the gaps in a series. Rows before its start and after its end stay, for lags and forecasts."""
    traded = ~reduce(np.logical_or, (np.isnan(series.levels) for series in every))
    if len(traded) and traded.all():
        return np.arange(len(traded))
    if not traded.any():
        names = abridged([shown(series.name) for series in every])
        raise InputError(f"{table.origin} has no row with a value for {names}. Choose another --column.")
    first, stop = traded.argmax(), len(traded) - traded[::-1].argmax()
    traded[:first] = traded[stop:] = True
    return np.flatnonzero(traded)


def kept_rows(
    table: Table, rows: np.ndarray, complete: np.ndarray, start: int, stop: int, lead: int
) -> np.ndarray:
    """The lead rows and the estimation rows, as positions among the trading rows."""
    candidates = np.flatnonzero(complete & (rows < stop))
    first = max(int(np.searchsorted(rows[candidates], start)), lead)
    if first >= len(candidates):
        raise InputError(
            f"no observation of {table.origin} is left after returns, lags and missing values. "
            "Use more rows, or check --from, --to and the regressors."
        )
    return candidates[first - lead :]
