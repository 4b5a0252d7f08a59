"""EViews workfiles (.wf1): their pages and series.

The layout is not published. Allin Cottrell's "EViews workfile format" describes most of it; the rest is from
real files. Numbers are little-endian, and stored positions count from the start of the file.
"""

import re
import struct

import numpy as np

from archcli.data.cells.headings import is_sure_date_name
from archcli.data.phrases import shown
from archcli.data.readers.programs.datasets import Dataset, Unreadable, Variable, check_size
from archcli.data.readers.programs.eviews_dates import EXPORT, Structure, date_page, structure_of

_OPENING = b"New MicroTSP Workfile"
_HEADER = 196  # bytes, in all but old files, which have one page
_RECORD = struct.Struct("<6xi4xi4x32s8xh6x")  # the size and position of an object's data, its name, its kind
_LAST_BLOCK = struct.Struct("<4xhi4xq")
_MOST_PAGES = 1000
_SERIES, _BEFORE_VALUES, _MISSING = 44, 22, 1e-37


def _integer(raw: bytes, position: int) -> int:
    if not 0 <= position <= len(raw) - 4:
        raise ValueError("it points beyond its end")
    return int.from_bytes(raw[position : position + 4], "little", signed=True)


def _records(raw: bytes, start: int) -> list[tuple[int, int, str, int]]:
    first, count = _integer(raw, start + 80) + 26, _integer(raw, start + 114) - 1
    stop = first + count * _RECORD.size
    if not start < first <= stop <= len(raw):
        raise ValueError("its list of objects is incomplete")
    # After the list stand the size and position of the page's last block.
    kind, size, last = _LAST_BLOCK.unpack(raw[stop : stop + _LAST_BLOCK.size].ljust(_LAST_BLOCK.size))
    if first - start == _HEADER + 26 and kind == 4 and last + size > len(raw):
        raise ValueError("its end is missing")
    return [
        (size, position, name.partition(b"\0")[0].decode("cp1252", "replace"), kind)
        for size, position, name, kind in _RECORD.iter_unpack(raw[first:stop])
    ]


def _values(raw: bytes, position: int, rows: int, name: str) -> np.ndarray:
    if _integer(raw, position) != rows or position + _BEFORE_VALUES + 8 * rows > len(raw):
        raise ValueError(f"series {name} is incomplete")
    values = np.frombuffer(raw, "<f8", rows, position + _BEFORE_VALUES)
    return np.where(values == _MISSING, np.nan, values)


def _name(raw: bytes, start: int, structure: Structure) -> str:
    """It stands before the sample, which stands just before the structure."""
    before = raw[max(start, structure.position - 400) : max(structure.position - 22, 0)]
    found = re.search(rb"\0([A-Za-z]\w{0,299})\0[ -~]+\0\Z", before)
    return found[1].decode() if found else ""


def _page(raw: bytes, start: int, end: int, number: int) -> Dataset:
    rows, records = _integer(raw, start + 140), _records(raw, start)
    series = sorted((position, size, name) for size, position, name, kind in records if kind == _SERIES)
    if rows < 1 or any(position > len(raw) for _, position, _, _ in records if position > 0):
        raise ValueError("it points beyond its end")
    structure = structure_of(raw, start, end, rows)
    page = Dataset(_name(raw, start, structure) or str(number))
    room = np.diff([position for position, _, _ in series])
    if series and all(0 < size < 8 * rows for _, size, name in series if name != "RESID") and len(series) > 1:
        page.refusal = f"is a compressed or single-precision workfile, which cannot be read. {EXPORT}"
    elif (room < 8 * rows).any():
        page.refusal = f"is a compressed or damaged workfile, which cannot be read. {EXPORT}"
    if page.refusal:
        return page
    check_size(rows, len(series))
    page.variables = [
        Variable(name, _values(raw, position, rows, name))
        for _, position, name, kind in records
        if kind == _SERIES
    ]
    if not page.variables:
        return page
    date_page(page, structure)
    texts = [name for _, _, name, kind in records if kind != _SERIES and is_sure_date_name(name)]
    if texts and page.dates is None:
        page.notes.append(
            f"The page is undated, and its object {shown(texts[0])} is no series of numbers, so dates are "
            "not used. In EViews, structure the page by its dates."
        )
    return page


def datasets(raw: bytes) -> list[Dataset]:
    if not raw.startswith(_OPENING):
        raise Unreadable(f"is a workfile of the kind 'EViews File V01', which cannot be read. {EXPORT}")
    pages, start = list[Dataset](), 0
    while True:
        following = _integer(raw, start + 144)
        is_page = following > start and raw.startswith(_OPENING, following)
        if following and not is_page and _integer(raw, start + 80) - start == _HEADER:
            raise ValueError("a page is missing")
        pages.append(_page(raw, start, following if is_page else len(raw), len(pages) + 1))
        if 8 * sum(len(page) * len(page.variables) for page in pages) > len(raw) or len(pages) > _MOST_PAGES:
            raise ValueError("its pages overlap")
        if not is_page:
            return pages
        start = following
