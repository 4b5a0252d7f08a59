"""Which character separates the cells."""

import re

from archcli.data.cells.date_patterns import is_time, match_date
from archcli.data.cells.numerals import counts_up, is_number
from archcli.data.phrases import shown, text_of
from archcli.data.readers.grid import unquoted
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
    lines = text_of(text[start : text.find(b"\n", min(start + 4000, len(text) - 1))]).split("\n")
    lines = [
        line[:4000].strip(" ") for line in lines if any(map(str.isdigit, line)) and not line.startswith("#")
    ]
    return lines[max(0, len(lines) // 2 - _LINES // 2) :][:_LINES]


def _share_in_values(lines: list[str], mark: str) -> float:
    """Of the digits, those that fall in numbers and dates; zero unless the mark splits most lines."""
    rows = [_split(line, mark)[:30] for line in lines]
    rows = [row for row in rows if len(row) > 1]
    digits = [[(sum(map(str.isdigit, cell)), _is_value(cell)) for cell in row] for row in rows]
    if 2 * sum(any(is_value for _, is_value in row) for row in digits) < max(len(lines), 1):
        return 0
    cells = [cell for row in digits for cell in row]
    return sum(count for count, is_value in cells if is_value) / max(sum(count for count, _ in cells), 1)


def _is_inside_numbers(mark: str, text: bytes, example: str, origin: str) -> bool:
    """For lines like `1,29` or `2 501.5`: one number, or two?"""
    head = [line.strip() for line in text_of(text[:20_000]).split("\n")[:-1] if line.strip()]
    first = next((i for i, line in enumerate(head) if any(map(is_number, _split(line, mark)))), 0)
    rows = head[first:]
    if any(not is_number(row) and all(map(is_number, _split(row, mark))) for row in rows):
        return False
    if len(rows) > 4 and counts_up([_split(row, mark)[0] for row in rows[:200]]):
        return False  # R writes row numbers without a heading
    if first and (len(_split(head[first - 1], mark)) == 1 or mark == ","):
        return len(_split(head[first - 1], mark)) == 1
    if any(re.search(rf"^-0{mark}|{mark}0\d", row) or (is_number(row) and mark not in row) for row in rows):
        return True
    raise InputError(
        f"{origin} has lines like {shown(example)}, which may be one number or two. "
        f"Give --delimiter none for one, or --delimiter {NAMES[mark]} for two."
    )


def unwrap_lines(text: bytes) -> bytes:
    """A spreadsheet that took each line for one cell saves it in quotes."""
    if not (text.startswith(b'"') and text.endswith(b'"\n')):
        return text
    lines = _sample(text)
    wrapped = (re.fullmatch(r'"((?:[^"]|"")*[,;\t](?:[^"]|"")*)"', line) for line in lines)
    if not lines or not all(match and not _is_value(match[1]) for match in wrapped):
        return text
    return text[1:-2].replace(b'"\n"', b"\n").replace(b'""', b'"') + b"\n"


def find_delimiter(text: bytes, origin: str, decimal: str | None) -> str:
    """A line feed stands for none: the file has one column."""
    lines = _sample(text)
    commas = _share_in_values(lines, ",")
    for mark in "\t;|":
        share = _share_in_values(lines, mark) if any(mark in line for line in lines) else 0
        if share and share >= commas:
            return mark
    if 2 * sum(bool(match_date(line)) for line in lines[-3:]) > len(lines[-3:]):
        return "\n"
    whole = [line for line in lines if is_number(line)]
    if 2 * len(whole) > len(lines):
        for mark in " " if decimal == "," else " ,":
            split = [line for line in whole if re.search(rf"\d{mark}+[-.\d]", line)]
            if split and not _is_inside_numbers(mark, text, split[0], origin):
                return mark
        return "\n"
    if commas == 1 or _share_in_values(lines, " ") <= commas:
        return ","
    words = [word for line in lines for word in _split(line, " ") if "," in word]
    return " " if 2 * sum(map(is_number, words)) >= len(words) else ","


def spaces_to_tabs(text: bytes) -> bytes:
    """Runs of spaces as single tabs, except inside quotes and between a date and its time."""
    if b'"' in text or b":" in text:
        text = re.sub(rb"(?m)^[ \t]+|(?<![ \t])[ \t]++$", b"", text)
        kept = rb'("[^"\n]*"|(?<=\d) (?=\d\d?:\d\d))|[ \t]+'
        return re.sub(kept, lambda match: match[1] or b"\t", text)
    return b"\n".join([b"\t".join(line.split()) for line in text.split(b"\n")])
