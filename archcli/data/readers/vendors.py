"""Headers as data vendors write them: several rows of them, or none."""

import re
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import (
    has_word,
    is_bloomberg_ticker,
    is_date_name,
    is_price_name,
    is_return_name,
    is_word,
    likeliest_series,
)
from archcli.data.cells.numerals import decimal_shown_by, is_number, to_float
from archcli.data.cells.shapes import spread
from archcli.data.readers.layout import DATE, MISSING, NUMBER, Layout

# What yfinance and pandas-datareader call the rows of their headers.
_FIELD_LEVELS, _TICKER_LEVELS = {"price", "attributes", ""}, {"ticker", "symbols"}
_BAR = ("open", "high", "low", "close")


class Names(NamedTuple):
    row: int | None
    names: list[str]
    aliases: dict[str, str]  # other ways to name a column, each with its heading


def _prices(securities: list[str], fields: list[str], names: list[str]) -> dict[str, str]:
    """For each security, the heading of its price."""
    own: dict[str, list[int]] = {}
    for position, security in enumerate(securities):
        is_position = security.isdecimal() and len(security) < 4  # which --column takes too
        if security and not is_position and fields[position] and not is_date_name(fields[position]):
            own.setdefault(security, []).append(position)
    picks = {name: likeliest_series([fields[i] for i in own[name]], price_first=True) for name in own}
    return {name: names[own[name][pick]] for name, pick in picks.items() if pick is not None}


def stacked(layout: Layout, above: list[int]) -> Names | None:
    """yfinance: two rows of names, then one that names the index alone."""
    if len(above) < 3:
        return None
    upper, lower, index = map(layout.grid.row, above[-3:])
    if len(upper) != len(lower) or len(upper) < 2 or any(index[1:]) or not all(upper[1:]):
        return None
    if not {upper[0].lower(), lower[0].lower()} <= _FIELD_LEVELS | _TICKER_LEVELS:
        return None
    fields, tickers = (lower[1:], upper[1:]) if upper[0].lower() in _TICKER_LEVELS else (upper[1:], lower[1:])
    names = fields if len(set(tickers)) == 1 else [" ".join(pair) for pair in zip(fields, tickers)]
    return Names(above[-3], [index[0], *names], _prices(tickers, fields, names))


def _is_no_label(cells: list[str]) -> bool:
    """A header of its own, or a row of data with a fault."""
    over_dates = cells[0].lower().replace("update", "later")
    if not over_dates or is_date_name(over_dates) or is_word(over_dates, "data", "month", "week", "day"):
        return True
    is_faulty_data = any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in cells)
    return is_faulty_data or any(
        is_price_name(cell) or is_return_name(cell) or is_word(cell, "return or yield")
        for cell in cells[1:20]
    )


def labelled_rows(layout: Layout, above: list[int]) -> Names | None:
    """Wind and Datastream: each row says in its first cell what it gives, and one gives the names."""
    rows = [layout.grid.row(row) for row in above]
    named = next((i for i, cells in enumerate(rows) if is_word(cells[0], "name")), None)
    if named is None or len(names := rows[named][1:]) != len(rows[-1]) - 1:
        return None
    if layout.kinds[0] != DATE and (layout.kinds[0] != NUMBER or rows[named][0].isascii()):
        return None
    if not any(names) or (named < len(rows) - 1 and _is_no_label(rows[-1])):
        return None
    codes = [cells[1:] for cells in rows[named + 1 :] if len(set(cells[1:])) == len(names)]
    aliases = {code: name for cells in codes for code, name in zip(cells, names) if not is_number(code)}
    return Names(above[named], ["date", *names], aliases)


def _spread_out(cells: list[str], fields: list[str]) -> list[str]:
    """The security of each column: a name reaches to the right, as far as the next."""
    cells = [*cells, *[""] * len(fields)][: len(fields)]
    if cells[1]:
        cells[0] = ""  # it says what the row gives
    for position in range(1, len(cells)):
        cells[position] = cells[position] or cells[position - 1]
    is_field = [bool(field) and not is_date_name(field) and i > 0 for i, field in enumerate(fields)]
    return [cell if wanted else "" for cell, wanted in zip(cells, is_field)]


def under_securities(layout: Layout, above: list[int], row: int, fields: list[str]) -> Names:
    """Bloomberg and Wind: the names of securities stand above their fields."""
    if len(fields) < 2 or DATE not in layout.kinds:
        return Names(row, fields, {})
    rows = [layout.grid.row(each) for each in above if row - 8 <= each < row]
    levels = [_spread_out(cells, fields) for cells in reversed(rows)]
    values = [field for i, field in enumerate(fields) if i and field and not is_date_name(field)]
    if len(set(values)) == len(values):
        tickers = [level for level in levels if any(map(is_bloomberg_ticker, level))]
        labelled = [level for level, cells in zip(levels, reversed(rows)) if has_word(cells[0], "security")]
        levels = tickers[:1] or levels[:1] + labelled
    else:
        # A row of securities tells apart the columns that share a field.
        pairs = ({pair for pair in zip(level, fields) if pair[0]} for level in levels)
        levels = [level for level, distinct in zip(levels, pairs) if len(distinct) == len(values)]
    if not levels:
        return Names(row, fields, {})
    names = fields
    if len(set(values)) < len(values):
        names = [f"{security} {field}".strip() for security, field in zip(levels[0], fields)]
    return Names(row, names, {k: v for level in levels for k, v in _prices(level, fields, names).items()})


def price_bars(layout: Layout, rows: np.ndarray) -> Names | None:
    """MetaTrader writes no header: a date, perhaps a time, the open, high, low and close, and volumes."""
    kinds = [kind for kind in layout.kinds if kind != MISSING]
    start, first = kinds.count(DATE), layout.grid.row(rows[0])
    if start not in (1, 2) or kinds[start:] not in ([NUMBER] * count for count in range(4, 8)):
        return None
    if len(rows) < 10 and not re.match(r"\d{4}\.\d\d\.\d\d", first[0]):
        return None  # so few rows may fit by chance
    sample = [layout.grid.row(row)[start : start + 4] for row in rows[spread(len(rows), 50)]]
    decimal = decimal_shown_by(sample[0]) or "."
    bars = [[to_float(cell, decimal) or 0 for cell in cells] for cells in sample if len(cells) == 4]
    if sum(bar[2] < bar[1] < 2 * bar[2] for bar in bars) < len(sample) / 4:
        return None
    if any(bar[1] != max(bar) or bar[2] != min(bar) for bar in bars if min(bar) > 0 and max(bar) < np.inf):
        return None
    names = [*("date", "time")[:start], *_BAR, *["volume"] * (len(kinds) == start + 5)]
    layout.notes.append(f"The file has no header; its columns were read as {', '.join(names)}.")
    aliases = {f"column{position}": name for position, name in enumerate(names, 1)}
    return Names(None, names + [""] * (len(first) - len(names)), aliases)
