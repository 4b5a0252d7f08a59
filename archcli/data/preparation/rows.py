"""Which rows of a table a sample may use."""

from dataclasses import replace
from functools import reduce

import numpy as np

from archcli.data.calendars.timeline import year_of
from archcli.data.cells.headings import squeezed
from archcli.data.cells.periods import period, required_period
from archcli.data.columns import Closes, as_shown
from archcli.data.phrases import abridged, counted, shown, words
from archcli.data.preparation.series import Series
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec

_LOOKED_AT = 2000  # rows, in search of a panel's key
SERIES_KEYS = words(
    "ticker tic symbol permno permco gvkey isin cusip ric code tscode stock asset firm company country"
)


def panel_key(table: Table, dates: np.ndarray) -> int | None:
    """A column that tells apart the rows of each date, and has few values."""
    if 10 * np.count_nonzero(dates[1:] == dates[:-1]) <= len(dates):
        return None
    rows, moments = table.rows[:_LOOKED_AT], dates[:_LOOKED_AT].tolist()
    for position, column in enumerate(table.columns[:50]):
        keys = column.cells(rows).tolist()
        tells_apart = position not in table.labels and len(set(zip(moments, keys))) == len(keys)
        if tells_apart and (2 * len(set(keys)) <= len(keys) or not column.is_numeric(rows)):
            return position
    return None


def panel_fix(table: Table, key: int) -> str:
    name, value = table.name(key), shown(as_shown(table.columns[key]).cells(table.rows[:1])[0])[1:-1]
    column = shown(name)[1:-1] if name.isidentifier() else f'"{shown(name)[1:-1]}"'
    return f"""give --by {shown(name)} for each series, or --where '{column} == "{value}"' for one"""


def _refuse_stacked_series(table: Table) -> None:
    for position, heading in enumerate(table.headings):
        if squeezed(heading) in ("path", "ticker", "symbol") and position not in table.labels:
            keys = table.columns[position].cells(table.rows)
            is_key = squeezed(heading) != "path" or np.strings.isdigit(keys).all()  # not a path of prices
            if is_key and 1 < np.count_nonzero(keys == keys[0]) < len(keys):
                raise InputError(
                    f"{table.origin} holds a series for each {heading}. "
                    f"Give --by {heading}, or keep one with --where."
                )


def row_dates(table: Table, is_intraday: bool = False) -> np.ndarray | None:
    """The time of day goes if the data are not intraday."""
    if table.dates is None or is_intraday:
        return table.dates
    days = table.dates.astype("M8[D]")
    return days if 20 * np.count_nonzero(days[1:] == days[:-1]) < len(days) else table.dates


def with_distinct_dates(table: Table, is_intraday: bool = False) -> Table:
    """Refuses two rows of one date."""
    if (dates := row_dates(table, is_intraday)) is None:
        _refuse_stacked_series(table)
        return table
    if len(twins := np.flatnonzero(dates[1:] == dates[:-1])):
        fix = "Keep one row a date: give --duplicates first, last or mean. Or give --date none."
        if (key := panel_key(table, dates)) is not None:
            fix = f"It looks like a panel: {panel_fix(table, key)}."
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
    if side and isinstance(closes := table.columns[0], Closes):  # a day is known only at its end
        dates = closes.times[table.rows]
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


def report_gaps(table: Table, rows: np.ndarray, what: str, outcome: str, spec: DataSpec) -> list[str]:
    """A note on the rows inside the sample that lack a value, or an error if the user asked for one."""
    if not len(rows):
        return []
    facts = f"is missing in {counted(len(rows), 'row')} inside the sample ({table.mention(rows)})"
    if spec.missing == "error":
        raise InputError(f"{what} {facts}, first on {table.where(rows[0])}. Fill in, or give --missing drop.")
    return [f"{what[0].upper()}{what[1:]} {facts}; {outcome}."]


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
