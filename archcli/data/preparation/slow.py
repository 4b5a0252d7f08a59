"""A variable with one value a week, a month or a quarter. A row sees only the periods before its own.

It may be an expression of columns. Each column first gives every period a value, so lags count periods.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from archcli.data.calendars.timeline import period_numbers
from archcli.data.columns import as_shown
from archcli.data.expressions import evaluated, lagged, terms_of, tree_of
from archcli.data.periods import Ingredient, Periods
from archcli.data.phrases import counted, shown, text_of
from archcli.data.preparation.realized import is_realized, realized_column
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.preparation.tables.terms import column_of, term_values
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import Regressor

USUAL_LAGS = {"quarter": 12, "month": 36, "week": 52}
_PARTIAL = 0.6  # of the usual number of rows in a period


def period_name(text: str) -> str:
    """Empty for `auto`. Any but a week, a month or a quarter is a column of labels."""
    word = text.strip().lower()
    return "" if word == "auto" else next((x for x in USUAL_LAGS if word in (x, f"{x}ly", f"{x}s")), text)


def _terms(text: str, table: Table) -> list[Regressor]:
    if tree := tree_of(Regressor(text), table, is_realized):
        return list(terms_of(tree, text).values())
    if not is_realized(text):
        table.position(text, "--midas")  # or its error
    return [Regressor(text)]


def _position(term: Regressor, table: Table) -> int | None:
    if is_realized(term.name):
        return realized_column(table)
    return column_of(term, table) if term.within else table.position(term.name)


def _sums_squares(term: Regressor, table: Table) -> bool:
    """Whether it is the realised variance, to be built from the series."""
    return is_realized(term.name) and realized_column(table) is None


def needs_series(text: str, table: Table) -> bool:
    return any(_sums_squares(term, table) for term in _terms(text, table))


def slow_columns(regressor: Regressor, table: Table) -> list[int]:
    """Those of a slow variable, and of any labels of its periods."""
    found = [_position(term, table) for term in _terms(regressor.name, table)]
    found.append(None if regressor.period in USUAL_LAGS else table.find(regressor.period))
    return [position for position in found if position is not None]


def _carried(term: Regressor, table: Table) -> Carried | None:
    """If it is from a file of weeks, months or quarters, which may reach further back than the data."""
    column = None if (position := _position(term, table)) is None else table.columns[position]
    return column if isinstance(column, Carried) and period_name(column.frequency) in USUAL_LAGS else None


def _daily(term: Regressor, table: Table, notes: list[str]) -> np.ndarray:
    position = _position(term, table)
    plain = term if position is None else term._replace(name=table.name(position), lag=0)
    return term_values(plain, table, 0, notes)


def _labels(table: Table, period: str) -> np.ndarray:
    if (position := table.find(period)) is None:
        hint = suggest(period, [*USUAL_LAGS, *table.names], "Use week, month, quarter or a column of labels.")
        raise InputError(f"the period {shown(period)} is no column of {table.origin}. {hint}")
    if not (filled := table.is_filled(position)).all():
        raise InputError(
            f"{table.origin}, {table.where(int(filled.argmin()))}: {shown(period)} names each row's period, "
            "and is empty here. Fill it in."
        )
    return as_shown(table.columns[position]).cells(table.rows)


def _numbers(table: Table, period: str) -> np.ndarray:
    if period not in USUAL_LAGS:
        labels = _labels(table, period)
        return np.append(0, np.cumsum(labels[1:] != labels[:-1]))
    if table.dates is None:
        raise InputError(
            f"{table.origin} has no dates to tell its {period}s by. Name a column that labels the periods, "
            "with --option period=NAME."
        )
    return period_numbers(table.dates, period)


def _moves(values: np.ndarray, numbers: np.ndarray) -> bool:
    """Within any period."""
    values, numbers = (each[~np.isnan(values)] for each in (values, numbers))
    return bool(((values[1:] != values[:-1]) & (numbers[1:] == numbers[:-1])).any())


def _own_period(term: Regressor, table: Table) -> str:
    if column := _carried(term, table):
        return period_name(column.frequency)
    if _sums_squares(term, table) or term.name.startswith("@"):
        return "month"
    values = _daily(term, table, [])
    if period := next((x for x in USUAL_LAGS if not _moves(values, _numbers(table, x))), None):
        return period
    if is_realized(term.name):
        return "month"
    raise InputError(
        f"{shown(term.name)} moves within weeks, so it shows no period of its own. Give --option "
        "period=month, week, quarter or a column of labels; each period then takes its last value."
    )


def usual_period(text: str, table: Table) -> str:
    """That of its own file, or else the longest within which it never moves."""
    return max(
        (_own_period(x, table) for x in _terms(text, table)), key=USUAL_LAGS.__getitem__, default="month"
    )


def usual_lags(table: Table, period: str) -> int:
    """Labels take those of the period that is nearest in length, on daily rows."""
    if period in USUAL_LAGS:
        return USUAL_LAGS[period]
    rows = len(table) / (_numbers(table, period)[-1] + 1)
    return USUAL_LAGS["week" if rows < 10 else "month" if rows < 36 else "quarter"]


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
        self.numbers = _numbers(table, self.period)
        self.labels = None if self.period in USUAL_LAGS else _labels(table, self.period)
        if saved and self.labels is not None:  # go on with the saved count
            is_new = text_of(self.labels[seen]) != saved["label"]
            self.numbers = self.numbers - self.numbers[seen] + saved["numbers"][-1] + is_new
        self.every = set(np.unique(self.numbers[seen:]).tolist()) | set(self.saved["numbers"])

    def _from_file(self, term: Regressor, column: Carried) -> dict[int, float]:
        numbers, values = period_numbers(column.known, self.period), column.source_values(self.notes)
        self.every.update(range(int(numbers[0]), int(self.numbers[-1]) + 1))
        self.notes.append(
            f"{shown(term.name)} comes from {column.source.origin} by {self.period}. A value counts from "
            f"the {self.period} after the one in which it is dated."
        )
        return _by_period(numbers, values, is_realized(term.name))

    def _on_rows(self, term: Regressor, squares: np.ndarray) -> tuple[np.ndarray, bool]:
        """With whether a period's value is their sum."""
        what, is_summed = f"each period ({self.period})", is_realized(term.name)
        if _sums_squares(term, self.table):
            self.notes.append(f"The slow variable takes the realised variance: the sum of squares in {what}.")
            values = squares.copy()
        elif _moves(values := _daily(term, self.table, self.notes), self.numbers):
            how = "sum" if is_summed else "last value"
            self.notes.append(f"{shown(term.name)} moves within {what}, so the {how} of each is taken.")
        else:
            is_summed = term.name in self.saved["summed"]
        values[: self.seen] = np.nan
        periods, counts = np.unique(self.numbers[~np.isnan(values)], return_counts=True)
        opens_late = len(counts) and not self.saved["numbers"] and counts[0] < _PARTIAL * np.median(counts)
        if is_summed and opens_late:
            values[self.numbers == periods[0]] = np.nan
            self.notes.append(f"The first period has only {counted(counts[0], 'row')}, so it gives no sum.")
        return values, is_summed

    def _values(self, term: Regressor, squares: np.ndarray) -> tuple[dict[int, float], np.ndarray | None]:
        """By period; and by row, if they are sums of those."""
        saved = zip(self.saved["numbers"], self.saved["values"].get(term.name, ()))
        found, column = {k: value for k, value in saved if value is not None}, _carried(term, self.table)
        if column and USUAL_LAGS.get(self.period, np.inf) <= USUAL_LAGS[period_name(column.frequency)]:
            return found | self._from_file(term, column), None
        values, is_summed = self._on_rows(term, squares)
        own = _by_period(self.numbers, values, is_summed).items()
        return found | {k: x + is_summed * found.get(k, 0.0) for k, x in own}, values if is_summed else None

    def _filled(self, name: str, values: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        if not len(present := np.flatnonzero(~np.isnan(values))):
            raise InputError(
                f"{shown(name)} has no value for any period of {self.table.origin}. Check --midas."
            )
        if len(gaps := present[0] + np.flatnonzero(np.isnan(values[present[0] : present[-1]]))):
            row = min(int(np.searchsorted(self.numbers, numbers[gaps[0]])), len(self.table) - 1)
            facts = f"{shown(name)} has no value in {counted(len(gaps), 'period')} ({self.period})"
            facts += f", the first by {self.table.mention(np.array([row]))}"
            if self.is_strict:
                raise InputError(f"{facts}. Fill in, or give --missing drop.")
            self.notes.append(f"{facts}; each takes the value of the one before.")
            values[gaps] = values[present[np.searchsorted(present, gaps) - 1]]
        return values

    def periods(self, squares: np.ndarray) -> Periods:
        """`squares` are those of the series, by row of the table."""
        terms, saved = _terms(self.text, self.table), self.saved["numbers"]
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
            values = self._filled(self.text, evaluated(tree, leaves, len(numbers))[0], numbers)
        places, reach = np.searchsorted(numbers, self.numbers), max((x.lag for x in terms), default=0)
        return Periods(numbers, values, places, self.labels, parts, reach)
