"""The words on a picture: units, names that fit, and legends that cover nothing."""

import math
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from archcli.report.formats.grid import text_width
from archcli.report.parts import told_apart

if TYPE_CHECKING:  # the chart at a terminal needs no matplotlib
    from matplotlib.axes import Axes

_PERCENT_RETURN = r"100 ?\* ?(DLOG|@PCH)\(([^()]|\([^()]*\))*\)"
_TITLE_GAP, _LEGEND_ROW = 8, 14  # in points


def is_percent(label: str) -> bool:
    """A column of returns may hold percent or fractions, so only returns that were made here count."""
    return bool(re.fullmatch(rf"{_PERCENT_RETURN}(, {_PERCENT_RETURN})*", label, re.IGNORECASE))


def units(label: str, how: str = "") -> str:
    """Of the series with this label, `how` being such as "squared"."""
    return ("Percent" if is_percent(label) else "Units of the series") + f",\n{how}" * bool(how)


def volatility_units(label: str, annual_factor: float) -> str:
    return units(label, "annualised" * (annual_factor != 1))


def short(name: str, width: int = 60) -> str:
    """A long name loses its middle, since names of one file often differ only at an end."""
    if text_width(name) <= width:
        return name
    kept = width * len(name) // text_width(name) - 1
    return f"{name[: kept - kept // 3].rstrip()}…{name[len(name) - kept // 3 :].lstrip()}"


def short_names(names: Sequence[str], width: int) -> list[str]:
    return told_apart([short(name, width) for name in names])


def wrapped(text: str, width: int = 95) -> str:
    """matplotlib's own wrapping would read a name with two dollar signs as mathematics."""
    return textwrap.fill(text, width, break_on_hyphens=False)


def title_and_legend(axes: "Axes", title: str, columns: int = 4) -> None:
    """Any legend stands between the title and the data."""
    rows = math.ceil(len(axes.get_legend_handles_labels()[1]) / columns)
    if rows:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, borderaxespad=0.1)
    axes.set_title(wrapped(title), pad=_TITLE_GAP + _LEGEND_ROW * rows)
