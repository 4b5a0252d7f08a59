"""Numbers that a comma has split in two: without quotes, 1,012.50 makes the cells 1 and 012.50."""

import re
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import is_price_name, is_word
from archcli.data.cells.numerals import to_float
from archcli.data.cells.shapes import by_shape, spread
from archcli.data.phrases import shown, text_of
from archcli.data.readers.layout import DATE, Layout
from archcli.errors import InputError

_HEAD, _TAIL = r"[-+(]?[^\w\s.,]?-?\d{1,3}", r"\d{3}(?:\.\d*)?[ ]?[^\w\s.,]?"
_LOOKED_AT, _MOST_COLUMNS = 500, 40


class _Signs(NamedTuple):
    """What the header says of two columns that may be one."""

    is_spill: bool  # the first has a heading, and the second none
    is_price: bool  # the first is named like a price, and the rows have a cell to spare


def _split_number(layout: Layout, row: int, number: str, mark: str = "thousands separator") -> InputError:
    return InputError(
        f"{layout.origin}, {layout.where(row)}: the {mark} in {shown(number)} splits it into two cells. "
        f"Export the file again without {mark}s, or with quotes around the numbers."
    )


def refuse_if_split(layout: Layout, row: int, width: int) -> None:
    """For a row that is too long: the cause, if joining such cells would make it fit."""
    cells = layout.grid.row(row)
    if layout.grid.column(0, np.arange(row, min(row + 3, len(layout.grid)))).tolist() == [b"1", b"2", b"3"]:
        return  # row numbers that lack a heading
    while not cells[-1]:
        cells.pop()
    pairs = [f"{head},{tail}" for head, tail in zip(cells, cells[1:])]
    split = [pair for pair in pairs if re.fullmatch(f"{_HEAD},{_TAIL}", pair) and to_float(pair, ".")]
    if split and len(split) >= len(cells) - width:
        raise _split_number(layout, row, next((pair for pair in split if "." in pair), split[0]))


def _fit(cells: np.ndarray, pattern: str) -> np.ndarray:
    fits = np.zeros(len(cells), bool)
    for rows in by_shape(cells):
        fits[rows] = bool(re.fullmatch(pattern, text_of(cells[rows[0]])))
    return fits


def _telling_rows(layout: Layout, rows: np.ndarray, names: list[str]) -> np.ndarray:
    """Some from all over, and the first that are unlike most, with those before them."""
    grid, counts = layout.grid, layout.grid.counts[rows]
    unlike = [counts != np.bincount(counts).argmax()]
    if names and not names[-1]:
        named = max((position for position, name in enumerate(names) if name), default=0)
        unlike.append(grid.column(named + 1, rows) != b"")
    chosen = np.zeros(len(rows), bool)
    chosen[spread(len(rows), _LOOKED_AT)] = True
    for odd in (np.flatnonzero(each)[:_LOOKED_AT] for each in unlike):
        chosen[odd] = chosen[np.maximum(odd - 1, 0)] = True
    return rows[chosen]


def _crosses_a_thousand(heads: np.ndarray, tails: np.ndarray, split: np.ndarray) -> bool:
    """Joined, the two cells carry on from a value just below 1,000 in the next row."""
    for i in np.flatnonzero(split[1:] != split[:-1])[:20].tolist():
        parted, whole = (i, i + 1) if split[i] else (i + 1, i)
        joined = to_float(text_of(heads[parted] + b"," + tails[parted]), ".")
        other = to_float(text_of(heads[whole]), ".")
        if joined and other and abs(other) < 1000 and 1 < joined / other < 1.5:
            return True
    return False


def _shows_a_split_price(layout: Layout, names: list[str], row: int) -> bool:
    cells = layout.grid.row(row)[:_MOST_COLUMNS]
    pairs = zip(names, cells, cells[1:])
    return any(re.fullmatch(r"\d\d?,\d{3}\.\d+", f"{a},{b}") and is_price_name(name) for name, a, b in pairs)


def _check_pair(layout: Layout, rows: np.ndarray, pair: tuple[np.ndarray, ...], signs: _Signs) -> None:
    heads, tails = pair
    short = _fit(heads, _HEAD) & (heads != b"0")
    if not short.any() or not (split := short & _fit(tails, _TAIL)).any():
        return
    if split.all() and len(tails) > 2 and (tails == tails[0]).all() and tails[0].isdigit():
        return  # a code
    if not signs.is_spill and _fit(heads, r"-?[1-9]\d{3,}(?:\.\d*)?").sum() > 1:
        return  # the column writes its thousands without a separator
    led = split & np.strings.startswith(tails, b"0")  # no number starts with a zero, but codes do
    pointed = (np.strings.find(tails[split], b".") > 0).any()
    steady = np.count_nonzero(heads[split][1:] != heads[split][:-1]) <= split.sum() / 5
    spills_at_times = (split == (tails != b"")).all() and (~short & (heads != b"")).any()
    is_sure = (
        (led.any() and (signs.is_spill or signs.is_price or (pointed and steady)))
        or (signs.is_price and steady)
        or (signs.is_spill and spills_at_times)
    )
    always = split.sum() >= 0.9 * (short & (tails != b"")).sum()
    at = split.argmax()
    number = text_of(heads[at] + b"," + tails[at])
    if (always and is_sure) or _crosses_a_thousand(heads, tails, split):
        raise _split_number(layout, rows[at], number)
    if always and signs.is_spill:
        layout.notes.append(
            f"On {layout.where(rows[at])}, {shown(number)} was read as two cells. "
            "If it is one number, export the file again without thousands separators."
        )


def check_thousands(layout: Layout, names: list[str], rows: np.ndarray, has_row_names: bool) -> None:
    """Where rows and header disagree, or a column has no heading. A dummy beside a price is sound."""
    counts = layout.grid.counts[rows]
    is_regular = names and all(names[1:]) and (counts == len(names)).all()
    if is_regular and not _shows_a_split_price(layout, names, rows[0]):
        return
    if has_row_names and not (layout.kinds[0] == DATE and is_word(names[0], "data", "day", "time")):
        names = ["", *names]
    rows = _telling_rows(layout, rows, names)
    width = min(int(counts.max()), _MOST_COLUMNS)
    titles = [*names, *[""] * width]
    columns = [layout.grid.column(position, rows) for position in range(width)]
    for position, (heads, tails) in enumerate(zip(columns, columns[1:])):
        is_spill = bool(titles[position]) and not titles[position + 1]
        zero = (heads == b"-0") & (is_spill and position + 1 < len(names))
        if zero.any() and _fit(tails[zero], r"\d+%?").all():
            at = zero.argmax()
            raise _split_number(layout, rows[at], f"-0,{text_of(tails[at])}", "decimal comma")
        has_room = width > len(names) and not is_price_name(titles[position + 1]) and b"." in tails.tobytes()
        is_price = (is_spill or has_room) and is_price_name(titles[position])
        _check_pair(layout, rows, (heads, tails), _Signs(is_spill, is_price))
