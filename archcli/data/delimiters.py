"""Which character separates the cells."""

import re
from collections import Counter

from archcli.data.date_patterns import is_time, match_date
from archcli.data.grid import unquoted
from archcli.data.numerals import is_number
from archcli.data.phrases import shown
from archcli.errors import InputError

NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "spaces", "\n": "none"}
_WORDS = {name: mark for mark, name in NAMES.items()} | {"\\t": "\t", "space": " ", "whitespace": " "}
_LINES = 12


def named_delimiter(given: str) -> str:
    mark = _WORDS.get(given.lower(), given)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\0':
        raise InputError(
            f"{shown(given)} cannot be a delimiter. Give --delimiter as one mark, tab, spaces or none."
        )
    return mark


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(match_date(cell)) or is_time(cell)


def _split(line: str, mark: str) -> list[str]:
    if '"' in line:
        line = re.sub(r'"[^"]*"', lambda cell: "0" if _is_value(unquoted(cell[0])) else "x", line)
    return line.split() if mark == " " else [cell.strip() for cell in line.split(mark)]


def _sample(text: bytes) -> list[str]:
    """Lines from the middle, clear of titles and footers."""
    start = max(0, len(text) // 2 - 1000)
    start = text.rfind(b"\n", 0, start) + 1
    lines = (
        text[start : text.find(b"\n", min(start + 4000, len(text) - 1))]
        .decode("utf-8", "replace")
        .split("\n")
    )
    lines = [
        line[:4000].strip(" ") for line in lines if any(map(str.isdigit, line)) and not line.startswith("#")
    ]
    return lines[max(0, len(lines) // 2 - _LINES // 2) :][:_LINES]


def _share_of_values(lines: list[str], mark: str) -> float:
    """Zero unless the mark splits most lines into cells with a value among them."""
    rows = [_split(line, mark)[:30] for line in lines]
    rows = [row for row in rows if len(row) > 1 and any(map(_is_value, row))]
    if 2 * len(rows) < len(lines) or not rows:
        return 0
    width = Counter(map(len, rows)).most_common(1)[0][0]
    cells = [cell for row in rows if len(row) == width for cell in row if cell]
    return sum(map(_is_value, cells)) / len(cells)


def _commas_are_decimal(text: bytes, lines: list[str], origin: str) -> bool:
    """For lines like 1,29: one number, or two?"""
    head = text[:20_000].decode("utf-8", "replace").split("\n")[:-1]
    first = next((i for i, line in enumerate(head) if is_number(line.strip())), 0)
    titles = [line for line in head[:first] if line.strip()]
    if titles:
        return len(_split(titles[-1], ",")) == 1
    if any(re.search(r"^ *-0,|,0\d|\.\d{3},", line) or line.strip().lstrip("-").isdigit() for line in head):
        return True
    raise InputError(
        f"{origin} has lines like {shown(lines[0])}, which may be one number or two. "
        "Give --decimal , for one, or --delimiter , for two."
    )


def find_delimiter(text: bytes, origin: str, decimal: str | None) -> str:
    """A line feed stands for none: the file has one column."""
    lines = _sample(text)
    for mark in "\t;|":
        if any(mark in line for line in lines) and _share_of_values(lines, mark):
            return mark
    if 2 * sum(bool(match_date(line)) for line in lines[-3:]) > len(lines[-3:]):
        return "\n"
    whole = [line for line in lines if is_number(line)]
    if 2 * len(whole) > len(lines) and not any(re.search(r"\.\d*,.*\.|,.*,.*,", line) for line in whole):
        with_commas = [line for line in whole if "," in line]
        if not with_commas or decimal == "," or _commas_are_decimal(text, with_commas, origin):
            return "\n"
    commas = _share_of_values(lines, ",")
    if commas == 1:
        return ","
    spaces = _share_of_values(lines, " ")
    if spaces > commas and (spaces == 1 or not commas):
        return " "
    return ","


def spaces_to_tabs(text: bytes) -> bytes:
    """Runs of spaces as single tabs, except inside quotes and between a date and its time."""
    if b'"' in text or b":" in text:
        text = re.sub(rb"(?m)^[ \t]+|(?<![ \t])[ \t]++$", b"", text)
        kept = rb'("[^"\n]*"|(?<=\d) (?=\d\d?:\d\d))|[ \t]+'
        return re.sub(kept, lambda match: match[1] or b"\t", text)
    return b"\n".join([b"\t".join(line.split()) for line in text.split(b"\n")])
