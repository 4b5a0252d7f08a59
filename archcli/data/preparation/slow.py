"""A variable with one value a week, a month or a quarter. A row sees only the periods before its own.

It may be an expression of columns. Each column first gives every period a value, so lags count periods.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from archcli.data.calendars.timeline import period_numbers
from archcli.data.expressions import evaluated, lagged, terms_of, tree_of
from archcli.data.periods import Ingredient, Periods
from archcli.data.phrases import counted, shown, text_of
from archcli.data.preparation.realized import is_realized
from archcli.data.preparation.slow_sources import (
    USUAL_LAGS,
    carried_column,
    file_period,
    moves_within,
    on_rows,
    period_labels,
    row_periods,
    slow_terms,
    sums_squares,
)
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import Regressor

_PARTIAL = 0.6  # of the usual number of rows in a period


def _by_period(numbers: np.ndarray, values: np.ndarray, is_summed: bool) -> dict[int, float]:
    present = ~np.isnan(values)
    numbers, values = numbers[present], values[present]
    ends = np.flatnonzero(np.diff(numbers, append=np.inf))
    found = np.add.reduceat(values, np.append(0, ends[:-1] + 1)) if is_summed and len(ends) else values[ends]
    return dict(zip(numbers[ends].tolist(), found.tolist()))


class SlowVariable:
    """`saved` is a `Periods.record`, and the table's `seen` first rows are in it.

    A period between others that has no value takes the one before, unless it `is_strict`.
    """

    def __init__(
        self,
        regressor: Regressor,
        table: Table,
        is_strict: bool = False,
        saved: Mapping[str, Any] | None = None,
        seen: int = 0,
    ):
        self.text, self.period = regressor.name, regressor.period
        self.table, self.is_strict = table, is_strict
        self.saved, self.seen = saved or {"numbers": (), "values": {}, "summed": ()}, seen
        self.notes: list[str] = []
        self.numbers = row_periods(table, self.period)
        self.labels = None if self.period in USUAL_LAGS else period_labels(table, self.period)
        if saved and self.labels is not None:  # go on with the saved count
            is_new = text_of(self.labels[seen]) != saved["label"]
            self.numbers = self.numbers - self.numbers[seen] + saved["numbers"][-1] + is_new
        self.every = set(np.unique(self.numbers[seen:]).tolist()) | set(self.saved["numbers"])

    def _from_file(self, term: Regressor, column: Carried) -> dict[int, float]:
        known, values = column.spacing.known_by(), column.source_values(self.notes)
        numbers = period_numbers(known, self.period)
        self.every.update(range(int(numbers[0]), int(self.numbers[-1]) + 1))
        self.notes.append(
            f"{shown(term.name)} comes from {column.source.origin} by {self.period}. A value counts from "
            f"the {self.period} after the one in which it is dated."
        )
        found, own = _by_period(numbers, values, is_realized(term.name)), file_period(column)
        if is_realized(term.name) and own != self.period:  # only a whole period gives a sum
            ends = known[[0, -1]].astype("M8[D]" if own == "week" else "M8[M]")
            beyond = period_numbers(ends + np.array([-1, 1]) * (7 if own == "week" else 1), self.period)
            lacking = {*beyond.tolist(), *numbers[np.isnan(values)].tolist()}
            found = {k: value for k, value in found.items() if k not in lacking}
        return found

    def _on_rows(self, term: Regressor, squares: np.ndarray) -> tuple[np.ndarray, bool]:
        """With whether a period's value is their sum."""
        what, is_summed = f"each period ({self.period})", is_realized(term.name)
        if sums_squares(term, self.table):
            self.notes.append(f"The slow variable takes the realised variance: the sum of squares in {what}.")
            values = squares.copy()
        elif moves_within(values := on_rows(term, self.table, self.notes), self.numbers):
            how = "sum" if is_summed else "last value"
            self.notes.append(f"{shown(term.name)} moves within {what}, so the {how} of each is taken.")
        else:
            is_summed = term.name in self.saved["summed"]
        values[: self.seen] = np.nan
        if is_summed and len(squares):
            self._without_patchy_periods(term.name, values, ~np.isnan(squares))
        if is_summed and not self.saved["numbers"]:
            self._without_late_opening(values)
        if is_summed:
            self._note_short_periods(term.name, values)
        return values, is_summed

    def _note_short_periods(self, name: str, values: np.ndarray) -> None:
        """Their sums stand, since a closure looks the same as a gap. The two at the ends may go on."""
        periods, counts = np.unique(self.numbers[~np.isnan(values)], return_counts=True)
        if len(periods) > 2 and len(short := periods[1:-1][counts[1:-1] < _PARTIAL * np.median(counts)]):
            self.notes.append(
                f"{shown(name)} is the sum of under {_PARTIAL:.0%} of the usual rows in "
                f"{self._among(short)}. Unless the market was shut, such a sum is too low."
            )

    def _without_late_opening(self, values: np.ndarray) -> None:
        periods, counts = np.unique(self.numbers[~np.isnan(values)], return_counts=True)
        if len(counts) and counts[0] < _PARTIAL * np.median(counts):
            values[self.numbers == periods[0]] = np.nan
            self.notes.append(f"The first period has only {counted(counts[0], 'row')}, so it gives no sum.")

    def _report_gaps(self, facts: str, outcome: str) -> None:
        if self.is_strict:
            raise InputError(f"{facts}. Fill in, or give --missing drop.")
        self.notes.append(facts + outcome)

    def _without_patchy_periods(self, name: str, values: np.ndarray, has_return: np.ndarray) -> None:
        """One that lacks many more of its values than is usual gives no sum."""
        is_present = ~np.isnan(values)
        is_due = has_return.copy()
        is_due[: self.seen if self.saved["numbers"] else is_present.argmax()] = False
        if not len(gaps := np.flatnonzero(is_due & ~is_present)):
            return
        facts = f"{shown(name)} has no value in {counted(len(gaps), 'row')} ({self.table.mention(gaps)})"
        self._report_gaps(facts, ". The sums leave them out, and a period that lacks many gives none.")
        periods, places = np.unique(self.numbers[is_due], return_inverse=True)
        shares = np.bincount(places, is_present[is_due]) / np.bincount(places)
        values[np.isin(self.numbers, periods[shares < _PARTIAL * np.median(shares)])] = np.nan

    def _values(self, term: Regressor, squares: np.ndarray) -> tuple[dict[int, float], np.ndarray | None]:
        """By period; and by row, if they are sums of those."""
        saved = zip(self.saved["numbers"], self.saved["values"].get(term.name, ()))
        found, column = {k: np.nan if x is None else x for k, x in saved}, carried_column(term, self.table)
        if column and USUAL_LAGS.get(self.period, np.inf) <= USUAL_LAGS[file_period(column)]:
            return found | self._from_file(term, column), None
        values, is_summed = self._on_rows(term, squares)
        own = _by_period(self.numbers, values, is_summed).items()
        if not is_summed:
            return found | dict(own), None
        return found | {k: x + found.get(k, 0.0) for k, x in own}, values

    def _among(self, numbers: np.ndarray) -> str:
        row = np.searchsorted(self.numbers, numbers[:1]).clip(max=len(self.table) - 1)
        return f"{counted(len(numbers), 'period')} ({self.period}), the first by {self.table.mention(row)}"

    def _filled(self, name: str, values: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        if not len(present := np.flatnonzero(~np.isnan(values))):
            raise InputError(
                f"{shown(name)} has no value for any period of {self.table.origin}. Check --midas."
            )
        if len(gaps := present[0] + np.flatnonzero(np.isnan(values[present[0] : present[-1]]))):
            facts = f"{shown(name)} has no value in {self._among(numbers[gaps])}"
            self._report_gaps(facts, "; each takes the value of the one before.")
            values[gaps] = values[present[np.searchsorted(present, gaps) - 1]]
        return values

    def periods(self, squares: np.ndarray) -> Periods:
        """`squares` are those of the series, by row of the table."""
        terms, saved = slow_terms(self.text, self.table), self.saved["numbers"]
        found = {name: self._values(term, squares) for name, term in {x.name: x for x in terms}.items()}
        numbers = np.array(sorted(self.every))
        if saved and self.labels is None and np.diff(numbers[numbers >= max(saved)]).max(initial=1) > 1:
            raise InputError(
                f"a whole {self.period} of {shown(self.text)} lies between the saved sample and these rows. "
                "Give every row since the saved one."
            )
        parts = {
            name: Ingredient(
                self._filled(name, np.array([own.get(k, np.nan) for k in numbers]), numbers), rows
            )
            for name, (own, rows) in found.items()
        }
        values = next(iter(parts.values())).values if parts else np.zeros(0)
        if tree := tree_of(Regressor(self.text), self.table, is_realized):
            own = terms_of(tree, self.text).items()
            leaves = {leaf: lagged(parts[x.name].values, np.full(x.lag, np.nan)) for leaf, x in own}
            values, undefined = evaluated(tree, leaves, len(numbers))
            if undefined.any():
                raise InputError(
                    f"{shown(self.text)} is undefined in {self._among(numbers[undefined])}, as the log of a "
                    "negative number is. Change --midas."
                )
            values = self._filled(self.text, values, numbers)
        places, reach = np.searchsorted(numbers, self.numbers), max((x.lag for x in terms), default=0)
        return Periods(numbers, values, places, self.labels, parts, reach)
