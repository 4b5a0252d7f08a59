"""gretl's data files (.gdt), which are XML."""

import re
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from archcli.data.cells.dates import parse_dates
from archcli.data.cells.numerals import BadCell
from archcli.data.phrases import shown
from archcli.data.readers.programs.datasets import (
    Dataset,
    Unreadable,
    Variable,
    check_size,
    days_from,
    months_from,
    with_row_names,
)

_BINARY = "is in gretl's binary format (.gdtb), which cannot be read. In gretl, save it as .gdt."
_OLD_MISSING = 1.797e308  # the largest double


def _parse(raw: bytes) -> Element:
    def refuse(*_: Any) -> None:
        raise Unreadable("uses XML entities, which gretl does not write. Save it again from gretl.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = refuse
    parser.Parse(raw, True)
    return builder.close()


def _variables(root: Element, rows: list[Element]) -> list[Variable]:
    names = [each.get("name", "") for each in root.iterfind("variables/variable")]
    check_size(len(rows), len(names))
    cells = [(row.text or "").replace("NA", "nan").split() for row in rows]
    if not rows or any(len(row) != len(names) for row in cells):
        raise ValueError("a row does not have a value for each series")
    values = np.array(cells, float)
    values[np.isfinite(values) & (values > _OLD_MISSING)] = np.nan
    texts = {each.get("owner"): each.text or "" for each in root.iterfind("string-tables/valstrings")}
    variables = []
    for name, column in zip(names, values.T):
        if name in texts:  # its numbers are places in a list of strings, from 1
            strings = re.findall(r'"((?:\\"|[^"])*)"', texts[name])
            column = np.array(["", *strings])[np.nan_to_num(column).astype(int)]
        variables.append(Variable(name, column))
    return variables


def _regular_dates(frequency: str, start: str, count: int) -> np.ndarray | None:
    """None if the periods are merely numbered."""
    periods = int(frequency.removeprefix("special:"))
    if re.fullmatch(r"\d+[-/]\d+[-/]\d+", start) and periods in (5, 6, 7, 52):
        with suppress(BadCell):
            first = parse_dates(np.array([start.encode()]), "ymd").values[0]
            return first + 7 * np.arange(count) if periods == 52 else days_from(first, periods, count)
        raise ValueError(f"it starts on {start}")
    if not (found := re.fullmatch(r"([12]\d{3})(?:[:.](\d+))?", start)):
        return None
    if periods == 10 and not found[2]:
        return months_from(int(found[1]), 1, 120, count)
    if periods not in (1, 2, 3, 4, 6, 12):
        return None
    # As a number, 1990.10 may have lost its last zero.
    period = int((found[2] or "01").ljust(2 if periods == 12 and "." in start else 1, "0"))
    return months_from(int(found[1]), (period - 1) * 12 // periods + 1, 12 // periods, count)


def _as_panel(dataset: Dataset, root: Element) -> None:
    """Each member's rows follow those of the one before, unless two series say which rows were kept."""
    length, columns = int(root.get("frequency", "")), {each.name: each.values for each in dataset.variables}
    check_size(length)
    unit, time = np.divmod(np.arange(len(dataset)), length)
    if "unit__" in columns and "time__" in columns:
        unit, time = (columns[name].astype(int) - 1 for name in ("unit__", "time__"))
        dataset.variables = [each for each in dataset.variables if each.name not in ("unit__", "time__")]
    name = "unit" if "unit" not in columns else "panel_unit"
    dataset.variables.append(Variable(name, unit + 1, (unit + 1).astype(str)))
    info = next(root.iterfind("panel-info"), Element("none"))
    dates = _regular_dates(info.get("time-frequency", "1"), info.get("time-start", ""), length)
    dataset.dates = None if dates is None else dates[time]
    if dates is None:
        dataset.notes.append(
            f"The file is a panel, whose members column {shown(name)} tells apart (see --by)."
        )


def datasets(raw: bytes) -> list[Dataset]:
    if raw.startswith(b"gretl-purebin") or (root := _parse(raw)).get("binary"):
        raise Unreadable(_BINARY)
    rows = root.findall("observations/obs")
    if any(each.get("count", str(len(rows))) != str(len(rows)) for each in root.iterfind("observations")):
        raise ValueError("rows are missing")
    dataset, kind = Dataset("", _variables(root, rows)), root.get("type", "")
    frequency, start = root.get("frequency", "1"), root.get("startobs", "")
    if kind == "stacked-time-series":
        _as_panel(dataset, root)
    elif kind == "stacked-cross-section":
        raise Unreadable("is a panel of stacked cross sections. In gretl, save it as stacked time series.")
    labels = np.array([row.get("label", "") for row in rows])
    if kind == "time-series" and not (labels[0] and frequency in ("5", "6", "7", "52")):
        dataset.dates = _regular_dates(frequency, start, len(rows))
        last = _regular_dates(frequency, root.get("endobs", ""), 1)
        if dataset.dates is not None and last is not None and dataset.dates[-1] != last[0]:
            dataset.dates = None
            dataset.doubt = "has rows that do not fit its range of dates. Save it again, or give --date none."
        elif dataset.dates is None and re.match(r"[12]\d{3}\b", start):
            dataset.notes.append(f"The periods from {shown(start)} name no days, so dates are not used.")
    if labels[0] and dataset.dates is None:  # of daily data that leave days out
        with_row_names(dataset, labels)
    return [dataset]
