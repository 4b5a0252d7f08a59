"""Numbers that a comma has split in two: without quotes, 1,012.50 makes the cells 1 and 012.50."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import has_word, is_price_name, is_word
from archcli.data.cells.numerals import MONEY, counts_up, to_float, unwrapped
from archcli.data.cells.shapes import by_shape, spread
from archcli.data.phrases import shown, text_of
from archcli.data.readers.layout import DATE, Layout
from archcli.errors import InputError

_LOOKED_AT, _MOST_COLUMNS = 500, 40
_MOST_CODES = 31  # days, months and short lists of codes are written with leading zeros too
_SOUND, _DOUBTFUL, _SPLIT, _TOO_LONG = range(4)


class _Mark(NamedTuple):
    name: str
    head: str  # the patterns of the cells before and after it
    tail: str


_SIGN, _UNIT = rf"[-+(]?(?:(?:{MONEY}|[^\w\s.,]) ?)?-?", rf" ?(?:{MONEY}|[KMB]|[^\w\s.,])?\)?"
_THOUSANDS = _Mark("thousands separator", _SIGN + r"\d{1,3}", r"\d{3}(?:\.\d*)?" + _UNIT)
# A spreadsheet that saves the file again writes 012.50 as 12.5.
_RESAVED = _THOUSANDS._replace(tail=r"\d{1,3}(?:\.\d*)?")
_DECIMAL = _Mark("decimal comma", _SIGN + r"\d+", r"\d+" + _UNIT)


class _Pair(NamedTuple):
    """Two columns side by side, and what the header says of them."""

    heads: np.ndarray
    tails: np.ndarray
    is_spill: bool  # the first has a heading, and the second none
    is_price: bool  # the first alone is named like a price
    has_room: bool  # the rows have a cell to spare
    is_ragged: bool  # some rows end sooner than others
    is_volume: bool  # the second is named like one


class _Finding(NamedTuple):
    verdict: int
    row: int
    number: str
    mark: str

    def weight(self) -> tuple[int, bool, bool]:
        """Any two whole numbers could be one with a decimal comma, so that tells least."""
        return self.verdict, "." in self.number, self.mark != _DECIMAL.name


def _fit(cells: np.ndarray, pattern: str) -> np.ndarray:
    fits = np.zeros(len(cells), bool)
    for rows in by_shape(cells):
        fits[rows] = bool(re.fullmatch(pattern, unwrapped(text_of(cells[rows[0]]))))
    return fits


def _telling_rows(layout: Layout, rows: np.ndarray, names: list[str]) -> np.ndarray:
    """Some from all over, and the first that are unlike most, with those before them."""
    grid, counts = layout.grid, layout.grid.counts[rows]
    named = max((position for position, name in enumerate(names) if name), default=len(names))
    chosen = np.zeros(len(rows), bool)
    chosen[spread(len(rows), _LOOKED_AT)] = True
    for unlike in (counts != np.bincount(counts).argmax(), grid.column(named + 1, rows) != b""):
        odd = np.flatnonzero(unlike)[:_LOOKED_AT]
        chosen[odd] = chosen[np.maximum(odd - 1, 0)] = True
    return rows[chosen]


def _joined(head: bytes, tail: bytes) -> float:
    """Its size, if a thousands separator stood between them."""
    whole, point, rest = tail.partition(b".")
    return abs(to_float(text_of(head + b"," + whole.zfill(3) + point + rest), ".") or np.nan)


def _crosses_a_thousand(heads: np.ndarray, tails: np.ndarray, split: np.ndarray) -> bool:
    """Joined, the two cells carry on from a value just below 1,000 in the next row."""
    for i in np.flatnonzero(split[1:] != split[:-1])[:20].tolist():
        parted, whole = (i, i + 1) if split[i] else (i + 1, i)
        other = to_float(text_of(heads[whole]), ".")
        if other and abs(other) < 1000 and 1 < _joined(heads[parted], tails[parted]) / abs(other) < 1.5:
            return True
    return False


def _carries(heads: np.ndarray, tails: np.ndarray) -> bool:
    """Where the first cell changes, the second jumps the other way, as from 1,998 to 2,003."""
    changes = np.flatnonzero(heads[1:] != heads[:-1])[:40].tolist()
    steps = [abs(_joined(heads[i], tails[i]) - _joined(heads[i + 1], tails[i + 1])) for i in changes]
    return bool(steps) and bool(np.median(steps) < (600 if len(steps) > 8 else 200))


def _resaved_verdict(pair: _Pair, split: np.ndarray) -> int:
    """With no leading zeros left, only the course of the numbers tells."""
    if not pair.is_price and not pair.has_room:
        return _SOUND
    if pair.is_ragged and _crosses_a_thousand(pair.heads, pair.tails, split):
        return _SPLIT
    heads, tails = pair.heads[split], pair.tails[split]
    if not pair.is_price or split.sum() < 0.9 * (pair.heads != b"").sum():
        return _SOUND
    is_fixed = pair.has_room and (heads == heads[0]).all() and b"." in tails.tobytes()
    return _SPLIT if is_fixed or _carries(heads, tails) else _SOUND


def _verdict(pair: _Pair, short: np.ndarray, split: np.ndarray, mark: _Mark) -> int:
    """`short` marks the rows whose first cell could start a number, and `split` those that make one."""
    if mark is _RESAVED:
        return _resaved_verdict(pair, split)
    heads, tails = pair.heads[split], pair.tails[split]
    variety, has_point = len(np.unique(tails)), b"." in tails.tobytes()
    if split.all() and len(tails) > 2 and variety == 1 and not has_point:
        return _SOUND  # a code
    if not pair.is_spill and _fit(pair.heads[~short], r"-?[1-9]\d{3,}(?:\.\d*)?").sum() > 1:
        return _SOUND  # the column writes its thousands without a separator
    if mark is _THOUSANDS and pair.is_ragged and _crosses_a_thousand(pair.heads, pair.tails, split):
        return _SPLIT
    if split.sum() < 0.9 * (short & (pair.tails != b"")).sum():
        return _SOUND
    # No number is written 012 or -0.
    is_odd = ((np.strings.startswith(tails, b"0") & (tails != b"0")) | (heads == b"-0")).any()
    rises = np.count_nonzero(tails[1:] > tails[:-1]) / len(tails)
    is_varied = variety > _MOST_CODES and 0.15 < rises < 0.85  # unlike the day of the year
    is_steady = np.count_nonzero(heads[1:] != heads[:-1]) <= len(heads) / 5
    spills_when_large = (split == (pair.tails != b"")).all() and (~short & (pair.heads != b"")).any()
    if pair.is_spill:
        return _SPLIT if is_odd or spills_when_large or (pair.is_price and is_steady) else _DOUBTFUL
    is_rest = is_steady or np.strings.str_len(tails).max() < 4  # longer ones may be times or codes
    is_rest &= is_varied or pair.is_volume
    could_be_price = pair.is_price and (is_rest or (has_point and pair.has_room))
    if is_odd and (could_be_price or (has_point and is_steady)):
        return _SPLIT if has_point or pair.has_room or pair.is_volume else _DOUBTFUL  # a code may be padded
    if pair.is_price and has_point and pair.has_room and (heads == heads[0]).all():
        return _SPLIT  # it has not come near another thousand, so no zero leads
    is_round = pair.is_price and np.strings.endswith(tails, b"0").all()  # as prices in won are
    return _DOUBTFUL if is_odd and (is_varied or is_round) else _SOUND


def _findings(layout: Layout, names: list[str], rows: np.ndarray, width: int) -> Iterator[_Finding]:
    grid, longest = layout.grid, int(layout.grid.counts[rows].max())
    columns = [grid.column(position, rows) for position in range(min(longest, _MOST_COLUMNS))]
    too_long = np.any([rows < 0, *(cells != b"" for cells in columns[width:])], axis=0)
    last = next((cells for cells in reversed(columns) if (cells != b"").any()), columns[0])
    is_ragged = bool((last == b"").any())
    titles = [*names, *[""] * len(columns)]
    named = max((position + 1 for position, name in enumerate(names) if name), default=len(names))
    has_room = longest > len(names) or any((cells != b"").any() for cells in columns[named:])

    def pair_at(i: int) -> _Pair:
        is_price = is_price_name(titles[i]) and not is_price_name(titles[i + 1])
        is_spill = bool(titles[i]) and not titles[i + 1]
        is_volume = has_word(titles[i + 1], "volume")
        return _Pair(columns[i], columns[i + 1], is_spill, is_price, has_room, is_ragged, is_volume)

    pairs = map(pair_at, range(len(columns) - 1))
    for (i, pair), mark in product(enumerate(pairs), (_THOUSANDS, _DECIMAL, _RESAVED)):
        if mark is _DECIMAL and not (pair.is_price or (pair.is_spill and i + 1 < width)):
            continue  # any two whole numbers would do
        short = _fit(pair.heads, mark.head)
        if mark is not _DECIMAL:
            short &= ~np.isin(pair.heads, (b"0", b"-0"))
        if not short.any() or not (split := short & _fit(pair.tails, mark.tail)).any():
            continue
        if counts_up(grid.column(i, np.arange(rows[0], min(rows[0] + 20, len(grid)))).tolist()):
            continue
        is_cause = mark is not _RESAVED and too_long.any() and split[too_long.argmax()]
        at = too_long.argmax() if is_cause else split.argmax()
        verdict = _TOO_LONG if is_cause else _verdict(pair, short, split, mark)
        yield _Finding(verdict, rows[at], text_of(pair.heads[at] + b"," + pair.tails[at]), mark.name)


def _is_plain(layout: Layout, names: list[str], rows: np.ndarray) -> bool:
    """Each column has a heading, and the first row has no cell to spare and no two that make one number."""
    if not names or not all(names[1:]) or (layout.grid.counts[rows] != len(names)).any():
        return False
    cells = layout.grid.row(rows[0])
    return bool(cells[-1]) and not any(
        (whole := re.fullmatch(r"\D{0,6}(\d+)", head))
        and (rest := re.match(r"\d+", tail))
        and ((len(whole[1]) < 4 and len(rest[0]) == 3) or is_price_name(name))
        for name, head, tail in zip(names[:_MOST_COLUMNS], cells, cells[1:])
    )


def check_split_numbers(
    layout: Layout, names: list[str], rows: np.ndarray, width: int, is_settled: bool
) -> None:
    """An error or a note. `is_settled` says that the user has named the comma as the delimiter."""
    if _is_plain(layout, names, rows):
        return
    if width > len(names) > 0 and not (layout.kinds[0] == DATE and is_word(names[0], "data", "day", "time")):
        names = ["", *names]  # row names
    findings = _findings(layout, names, _telling_rows(layout, rows, names), width)
    found = max(findings, key=_Finding.weight, default=None)
    if found is None or found.verdict == _SOUND:
        return
    where, number, mark = layout.where(found.row), shown(found.number), found.mark
    if found.verdict == _TOO_LONG or (found.verdict == _SPLIT and not is_settled):
        otherwise = "; if they are two columns, give --delimiter comma" * (found.verdict == _SPLIT)
        raise InputError(
            f"{layout.origin}, {where}: the {mark} in {number} splits it into two cells. "
            f"Export the file again without {mark}s, or with quotes around the numbers{otherwise}."
        )
    layout.notes.append(
        f"On {where}, {number} was read as two cells. "
        f"If it is one number, export the file again without {mark}s."
    )
