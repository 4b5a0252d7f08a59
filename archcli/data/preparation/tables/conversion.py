"""A column whose every value stands for some rows of another table, and how those become one value."""

import re

import numpy as np

from archcli.cached import attribute
from archcli.data.cells.headings import is_price_name, is_return_name, squeezed
from archcli.data.cells.numerals import NumberStyle
from archcli.data.columns import NumberColumn
from archcli.data.phrases import counted, shown, words
from archcli.data.preparation.series import blank_missing_codes, is_level
from archcli.data.preparation.tables.periods import Spacing
from archcli.data.table import Table

MOST_CARRIED = 3  # of a series' own steps: a figure may come out two months late, but does not hold for ever
BY_NAME = {"open": "first", "high": "max", "low": "min", "volume": "sum"}
BY_NAME |= dict.fromkeys(words("mktrf smb hml rmw cma mom umd excess"), "sum")
_RATES = words("rf rfr riskfree")
_HIGHEST_RATE = (
    20  # percent a year, above that of US bills in any month; more shows a yield at an annual rate
)
_WORDS = {"sum": "the sum", "mean": "the mean", "max": "the highest value", "min": "the lowest value"}


def usual_method(name: str, values: np.ndarray, dates: np.ndarray) -> str:
    """Returns add up over a period, and a level has its last value."""
    word, values = squeezed(name), values[~np.isnan(values)]
    if word in BY_NAME:
        return BY_NAME[word]
    if is_return_name(name) or re.match(r"reali[sz]ed|rv\d*$", word):
        return "sum"
    if is_price_name(name) or not len(values):
        return "last"
    if word in _RATES:
        years = max((dates[-1] - dates[0]) / np.timedelta64(1, "D"), 1) / 365
        return "sum" if abs(values).max() * (len(dates) - 1) / years < _HIGHEST_RATE else "last"
    return "sum" if values.min() < 0 < values.max() and not is_level(values) else "last"


class Converted(NumberColumn):
    """It is worked out when it is first read, since an unused column may hold anything.

    `groups` numbers the source's rows, with -1 for those left out. `takes` gives each row of the new
    table's own source its group, or -1. Without a `method`, the usual one is taken.
    """

    def __init__(
        self,
        source: Table,
        position: int,
        groups: np.ndarray,
        takes: np.ndarray,
        method: str | None,
        period: str = "",
    ):
        self.source, self.position, self.groups, self.takes = source, position, groups, takes
        self.method, self.period, self.style = method, period, NumberStyle(".")
        self.notes: list[str] | None = None  # until it is read

    def read_source(self) -> np.ndarray:
        values, name = self.source.numbers(self.position), self.source.name(self.position)
        inner = self.source.columns[self.position]
        self.notes = [*(getattr(inner, "notes", None) or ()), *blank_missing_codes(values, name)]
        return values

    @attribute
    def values(self) -> np.ndarray:
        import pandas as pd

        values, name = self.read_source(), self.source.name(self.position)
        assert self.source.dates is not None
        method = self.taken = self.method or usual_method(name, values, self.source.dates)
        grouped = pd.Series(values).groupby(self.groups)
        found = grouped.sum(min_count=1) if method == "sum" else grouped.agg(method)
        if self.period:
            self._explain(name, method, values)
        return found.drop(-1, errors="ignore").reindex(self.takes).to_numpy(float, copy=True)

    def _explain(self, name: str, method: str, values: np.ndarray) -> None:
        assert self.notes is not None
        how = _WORDS.get(method, f"the {method} value")
        fitting = ", as suits log returns" * bool(method == "sum" and (values < 0).any())
        if not self.method and method == "sum" and squeezed(name) in _RATES:
            self.notes.append(
                f"Each {self.period} has the sum of {shown(name)}, as suits what is earned in each row. "
                f"If it is a yield at an annual rate, add --convert {name}=last."
            )
        elif not self.method:
            self.notes.append(f"Each {self.period} has {how} of {shown(name)}{fitting} (see --convert).")
        present = np.flatnonzero(~np.isnan(values) & (self.groups >= 0))
        if method == "sum" and len(present):
            gaps = present[0] + np.flatnonzero(np.isnan(values[present[0] : present[-1]]))
            self.notes += [
                f"The sums of {shown(name)} leave out {counted(len(gaps), 'row')} with no value "
                f"({self.source.mention(gaps)})."
            ] * bool(len(gaps))

    def is_numeric(self, rows: np.ndarray) -> bool:
        return self.source.columns[self.position].is_numeric(self.source.rows)


class Carried(Converted):
    """Each value is the latest among the source's rows up to the one that it `takes`.

    `join_note` is what the table says of carrying the file forward.
    """

    def __init__(self, spacing: Spacing, position: int, takes: np.ndarray, join_note: str):
        super().__init__(spacing.table, position, np.arange(len(spacing.dates)), takes, "last")
        self.spacing, self.join_note, self.is_read_by_period = spacing, join_note, False

    def source_values(self, notes: list[str]) -> np.ndarray:
        """For a model that takes them period by period, with nothing carried."""
        values, self.is_read_by_period = self.source.numbers(self.position), True
        notes += blank_missing_codes(values, self.source.name(self.position))
        return values

    @attribute
    def values(self) -> np.ndarray:
        import pandas as pd

        filled = pd.Series(self.read_source()).ffill(limit=MOST_CARRIED - 1)
        return filled.reindex(self.takes).to_numpy(float, copy=True)


def notes_in_force(table: Table) -> list[str]:
    """The table's own, less those on carrying forward a file that was only read period by period."""
    carried = [each for each in table.columns if isinstance(each, Carried)]
    idle = {x.join_note for x in carried if x.is_read_by_period}
    idle -= {x.join_note for x in carried if x.notes is not None}
    return [note for note in table.notes if note not in idle]
