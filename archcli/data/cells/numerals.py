"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from archcli.data import limits
from archcli.data.cells.shapes import by_shape, letters_of
from archcli.data.phrases import shown, text_of, words
from archcli.errors import InputError

MISSING = words(
    ". .. ... - -- --- \u2013 \u2014 ? na n/a n.a. n.a nan -nan nat null none nil nd nc <na> \\n missing "
    "#n/a #na #nv #value! #div/0! #num! #ref!"
) | {"", "#n/a n/a"}
_INFINITE = words("inf -inf +inf infinity -infinity \u221e -\u221e")
_SWITCHES = {"true": 1.0, "false": 0.0}  # a dummy, as R, pandas and Excel write it
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "period": ".", "comma": ","}
_SIGN = "[-+\u2212\u2013\u2010\u2011]"
# These are replaced before a match, since a pattern with sets of them takes milliseconds to compile.
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("€£¥₹₩₽₺¢￥￦元円원", "$") | dict.fromkeys("万萬만", "e4") | dict.fromkeys("亿億억", "e8")
)
MONEY = (
    r"(?:[A-Z]{0,2}\$|USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|SEK|NOK|DKK|PLN|BRL|TRY|TL|RUB|KRW|kr|zł|руб\.?)"
)
_NUMBER = re.compile(
    rf"(?:{MONEY} *)?(?P<open>\()? *(?P<sign>{_SIGN})? *(?:{MONEY} *)?(?P<inner>{_SIGN})?"
    r"(?P<body>[0-9](?:[0-9.,'\u2019 ]*[0-9.,])?|[.,][0-9]+)(?:[eEdD](?P<power>[-+]?[0-9]{1,3}))?"
    rf"(?P<size>[KMB])?(?P<after>-)? *(?:%|{MONEY})? *(?(open)\) *%?)"
)
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' \u2019])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?,(?:[0-9]{2},)+[0-9]{3}"
)
_SIZES = {"K": 3, "M": 6, "B": 9}
_PLAIN = b"0123456789.+-eE\0"


class BadCell(Exception):
    """The row of a cell that cannot be read, and the rest of a sentence that starts with its column."""

    def __init__(self, row: int | np.integer, complaint: str) -> None:
        self.row, self.complaint = int(row), complaint


class NumberStyle(NamedTuple):
    decimal: str | None = None  # as the user gave it
    na: tuple[str, ...] = ()
    usual_decimal: str | None = None  # of the file, for a column that could be either
    doubt_points: bool = False  # files with semicolons come from where 1.234 is a thousand

    def is_missing(self, cell: str) -> bool:
        return cell.lower() in MISSING or any(cell.lower() == word.strip().lower() for word in self.na)


def given_decimal(word: str | None) -> str | None:
    if word is not None and word.lower() not in _DECIMALS:
        raise InputError(f"{shown(word)} cannot be a decimal mark. Give --decimal as point or comma.")
    return word and _DECIMALS[word.lower()]


def unwrapped(cell: str) -> str:
    bare = cell.lstrip("='").strip("\"'")  # how spreadsheets keep a number as text
    if "%" in bare[:2] and not bare.endswith("%"):  # in Turkish the sign comes first
        bare = bare.replace("%", "", 1) + "%"
    return bare if bare.isascii() else bare.translate(_PLAIN_SIGNS)


def to_float(cell: str, decimal: str) -> float | None:
    match = len(cell) <= limits.MOST_CELL_BYTES and _NUMBER.fullmatch(unwrapped(cell))
    if not match:
        return float("inf") if cell.lower() in _INFINITE else None
    whole, _, fraction = match["body"].partition(decimal)
    if fraction and not fraction.isdigit():
        return None
    if whole and not whole.isdigit():
        if not _GROUPED.fullmatch(whole):
            return None
        whole = "".join(filter(str.isdigit, whole))
    signs = [sign for sign in match.group("open", "sign", "inner", "after") if sign]
    if len(signs) > 1:
        return None
    power = int(match["power"] or 0) + _SIZES.get(match["size"], 0)
    value = float(f"{whole or 0}.{fraction}e{power}")
    return -value if signs and signs[0] != "+" else value


def is_number(cell: str) -> bool:
    if cell.isascii() and cell.removeprefix("-").replace(".", "", 1).isdigit():
        return True
    return to_float(cell, ".") is not None or to_float(cell, ",") is not None


def counts_up(cells: Sequence[str] | Sequence[bytes]) -> bool:
    """Row numbers, of which a few may be left out."""
    if len(cells) < 3 or not all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells):
        return False
    numbers = np.array([int(cell) for cell in cells])
    steps = np.diff(numbers)
    return bool((steps > 0).all() and (steps == 1).mean() > 0.8 and (len(cells) > 9 or numbers[0] <= 1))


def decimal_shown_by(cells: Iterable[str]) -> str | None:
    """The mark under which more cells are numbers. 1,234 and 1.234 show nothing."""
    lean = sum((to_float(cell, ".") is not None) - (to_float(cell, ",") is not None) for cell in cells)
    return "." if lean > 0 else "," if lean < 0 else None


def _decimal(cells: np.ndarray, style: NumberStyle) -> str:
    if style.decimal:
        return style.decimal
    content = cells.tobytes()
    if b"," not in content and b"." not in content:
        return "."
    if b"," not in content and any(
        to_float(text_of(c), ",") is None and b"." in c for c in cells[:3].tolist()
    ):
        return "."
    marked = cells[np.isin(letters_of(cells), (44, 46)).any(axis=1)]
    for start in range(0, len(marked), 200):
        if mark := decimal_shown_by(map(text_of, marked[start : start + 200].tolist())):
            return mark
    if style.usual_decimal:
        return style.usual_decimal
    if len(marked) and is_number(text_of(marked[0])):
        # 987 beside 1.234 would be a leap, unless the point marks thousands.
        hundreds = (np.strings.str_len(cells) == 3) & np.strings.isdigit(cells)
        if b"," in marked[0] or style.doubt_points or hundreds.any():
            raise BadCell(
                (cells == marked[0]).argmax(),
                f"has {shown(marked[0])}, where the mark may stand for decimals or for thousands. "
                "Give --decimal point or --decimal comma.",
            )
    return "."


def _plain(cells: np.ndarray, decimal: str) -> np.ndarray | None:
    content = cells.tobytes()
    if decimal == ",":
        content = content.translate(bytes.maketrans(b",.", b".,"))
    if content.translate(None, _PLAIN):
        return None
    try:
        with np.errstate(over="ignore"):
            return np.frombuffer(content, cells.dtype).astype(np.float64)
    except ValueError:
        return None


def parse_numbers(cells: np.ndarray, style: NumberStyle) -> np.ndarray:
    """Byte strings as floats, NaN where missing."""
    values = np.full(len(cells), np.nan)
    present = cells != b""
    for word in style.na:
        present &= np.strings.lower(cells) != word.strip().lower().encode("utf-8", "replace")
    rows = np.flatnonzero(present)
    cells = cells if len(rows) == len(cells) else cells[rows]
    decimal = _decimal(cells, style)
    if (plain := _plain(cells, decimal)) is not None:
        values[rows] = plain
    else:
        for group in by_shape(cells):
            if not style.is_missing(text_of(cells[group[0]])):
                values[rows[group]] = _parse_alike(cells[group], rows[group], decimal)
        _refuse_mixed_units(cells, rows, values[rows])
    for word in style.na:
        if (code := to_float(word.strip(), decimal)) is not None:
            values[values == code] = np.nan
    return values


def _refuse_mixed_units(cells: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
    """Beside 0.53%, a bare 0.0053 may be the same return or a hundredth of it."""
    percent = np.strings.find(cells, b"%") >= 0
    bare = ~percent & (abs(values) > 0)
    if percent.any() and bare.any():
        rare = (percent if percent.sum() < bare.sum() else bare).argmax()
        raise BadCell(
            rows[rare], f"has {shown(cells[rare])}, and only some cells have a % sign. Use one unit."
        )


def _parse_alike(cells: np.ndarray, rows: np.ndarray, decimal: str) -> np.ndarray | list[float]:
    if (plain := _plain(cells, decimal)) is not None:
        return plain
    values = []
    for row, cell in zip(rows.tolist(), map(text_of, cells.tolist())):
        if (value := _SWITCHES.get(cell.lower(), to_float(cell, decimal))) is None:
            if is_number(cell):
                fix = f"whose decimal mark is not '{decimal}'. Correct it, or give --decimal."
            else:
                fix = "which is not a number. Correct it, or name it with --na if it means missing."
            raise BadCell(row, f"has {shown(cell)}, {fix}")
        values.append(value)
    return values
