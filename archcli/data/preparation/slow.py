"""A variable with one value a week, a month or a quarter. A row sees only the periods before its own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from archcli.data.background import Periods
from archcli.data.calendars.timeline import period_numbers
from archcli.data.columns import as_shown
from archcli.data.phrases import counted, shown, text_of
from archcli.data.preparation.computed import is_expression, source_positions, with_computed
from archcli.data.preparation.realized import is_realized, realized_column
from archcli.data.preparation.series import Series
from archcli.data.preparation.tables.conversion import Carried
from archcli.data.table import Table
from archcli.errors import InputError, suggest
from archcli.spec.schema import DataSpec

USUAL_LAGS = {"quarter": 12, "month": 36, "week": 52}
_AS_IT_IS = DataSpec(transform="none")


def period_name(text: str) -> str:
    """Empty for `auto`. Any but a week, a month or a quarter is a column of labels."""
    word = text.strip().lower()
    return "" if word == "auto" else next((x for x in USUAL_LAGS if word in (x, f"{x}ly", f"{x}s")), text)


def sums_squares(text: str, table: Table) -> bool:
    """Whether it is the realised variance, to be built from the series."""
    return is_realized(text) and realized_column(table) is None


def slow_sources(text: str, table: Table) -> list[int]:
    if is_realized(text):
        return [] if (position := realized_column(table)) is None else [position]
    if is_expression(text, table):
        return source_positions(table, DataSpec(columns=(text,)))
    return [table.position(text, "--midas")]


def _values(text: str, table: Table) -> Series:
    if not is_expression(text, table):
        return Series(table, slow_sources(text, table)[0], _AS_IT_IS)
    wider, (position,) = with_computed(table, replace(_AS_IT_IS, columns=(text,)))
    return Series(wider, position, _AS_IT_IS)


class _Source(NamedTuple):
    """A second file of slower rows. It may reach further back than the data, and lags count its own rows."""

    table: Table
    known: np.ndarray
    period: str


def _source(text: str, table: Table) -> _Source | None:
    positions = slow_sources(text, table)
    columns = [each for i in positions if isinstance(each := table.columns[i], Carried)]
    if (
        not columns
        or len(columns) < len(positions)
        or any(x.source is not columns[0].source for x in columns)
    ):
        return None
    source, headings = columns[0].source, tuple(map(table.name, positions))
    own = replace(
        source, headings=headings, columns=tuple(source.columns[x.position] for x in columns), labels=()
    )
    period = period_name(columns[0].frequency)
    return _Source(own, columns[0].known, period) if period in USUAL_LAGS else None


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


def usual_period(text: str, table: Table) -> str:
    """That of its own file, or else the longest within which it never moves."""
    if source := _source(text, table):
        return source.period
    if sums_squares(text, table):
        return "month"
    values = _values(text, table).levels
    if period := next((x for x in USUAL_LAGS if not _moves(values, _numbers(table, x))), None):
        return period
    if is_realized(text):
        return "month"
    raise InputError(
        f"{shown(text)} moves within weeks, so it shows no period of its own. Give --option period=month, "
        "week, quarter or a column of labels; each period then takes its last value."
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
    """`squares` are those of the series, by row of the table. `saved` is a `Periods.record`, and the table's
    `seen` first rows are in it."""

    def __init__(
        self, text: str, period: str, table: Table, squares: np.ndarray, saved: Mapping[str, Any], seen: int
    ):
        self.text, self.period, self.table, self.saved, self.seen = text, period, table, saved, seen
        self.notes: list[str] = []
        self.numbers = _numbers(table, period)
        self.labels = None if period in USUAL_LAGS else _labels(table, period)
        if saved and self.labels is not None:  # go on with the saved count
            is_new = text_of(self.labels[seen]) != saved["label"]
            self.numbers = self.numbers - self.numbers[seen] + saved["numbers"][-1] + is_new
        self.daily: np.ndarray | None = None
        self.is_summed = is_realized(text)
        source = _source(text, table)
        if source and period in USUAL_LAGS and USUAL_LAGS[period] <= USUAL_LAGS[source.period]:
            series, numbers = _values(text, source.table), period_numbers(source.known, period)
            self.notes += series.code_notes
            self.own, self.every = _by_period(numbers, series.levels, self.is_summed), set(numbers.tolist())
            self.every.update(range(int(numbers[0]), int(self.numbers[-1]) + 1))
        else:
            self.daily = self._daily(squares)
            self.daily[:seen] = np.nan
            self.own = _by_period(self.numbers, self.daily, self.is_summed)
            self.every = set(np.unique(self.numbers[seen:]).tolist())

    def _daily(self, squares: np.ndarray) -> np.ndarray:
        what = f"each period ({self.period})"
        if sums_squares(self.text, self.table):
            self.notes.append(f"The slow variable is the realised variance: the sum of squares in {what}.")
            return squares
        series = _values(self.text, self.table)
        self.notes += series.code_notes
        if moves := _moves(series.levels, self.numbers):
            how = "sum" if self.is_summed else "last value"
            self.notes.append(f"{shown(self.text)} moves within {what}, so the {how} of each is taken.")
        self.is_summed &= moves or bool(self.saved.get("is_summed"))
        return series.levels

    def periods(self, is_strict: bool) -> Periods:
        """A period between others that has no value takes the one before, unless it `is_strict`."""
        saved = dict(zip(self.saved.get("numbers", ()), self.saved.get("values", ())))
        found = {number: value for number, value in saved.items() if value is not None}
        adds_up = self.is_summed and self.daily is not None
        found |= {number: value + adds_up * found.get(number, 0.0) for number, value in self.own.items()}
        numbers = np.array(sorted(self.every | set(saved)))
        if saved and self.labels is None and np.diff(numbers[numbers >= max(saved)]).max(initial=1) > 1:
            raise InputError(
                f"a whole {self.period} of {shown(self.text)} lies between the saved sample and these rows. "
                "Give every row since the saved one."
            )
        values = np.array([found.get(number, np.nan) for number in numbers.tolist()])
        if not len(present := np.flatnonzero(~np.isnan(values))):
            raise InputError(f"{shown(self.text)} has no value in {self.table.origin}. Check --midas.")
        if len(gaps := present[0] + np.flatnonzero(np.isnan(values[present[0] : present[-1]]))):
            row = min(int(np.searchsorted(self.numbers, numbers[gaps[0]])), len(self.table) - 1)
            facts = f"{shown(self.text)} has no value in {counted(len(gaps), 'period')} ({self.period})"
            facts += f", the first by {self.table.mention(np.array([row]))}"
            if is_strict:
                raise InputError(f"{facts}. Fill in, or give --missing drop.")
            self.notes.append(f"{facts}; each takes the value of the one before.")
            values[gaps] = values[present[np.searchsorted(present, gaps) - 1]]
        places = np.searchsorted(numbers, self.numbers)
        return Periods(self.period, numbers, values, places, self.labels, self.daily, self.is_summed)
