"""What lies around a sample: the rest of its table, and the end of an earlier sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from archcli.data.calendars.timeline import Timeline
from archcli.data.calendars.trading_days import Calendar
from archcli.data.periods import Periods
from archcli.data.table import Table
from archcli.spec.schema import DataSpec, Regressor


class Tail(NamedTuple):
    """The end of an earlier sample, from which the rows that follow take their returns, lags and dummies."""

    rows: int  # how many of the table's own it covers
    timeline: Timeline
    levels: Sequence[float]  # the last value of each column, before any transform; NaN if it is not known
    observed: np.ndarray  # the last rows
    known: Mapping[str, Sequence[float]]  # as `Sample.known_values`
    periods: Mapping[str, Any] = {}  # a `Periods.record`


class Lagged(NamedTuple):
    """A term of a series' expression on some rows of a table, after the values that its lag needs."""

    term: Regressor
    rows: np.ndarray
    values: np.ndarray

    def at(self, lag: int) -> np.ndarray:
        return self.values[self.term.lag - lag :][: len(self.rows)]

    def up_to(self, row: int) -> list[float]:
        """What the rows after this one need."""
        return self.values[np.searchsorted(self.rows, row, "right") :][: self.term.lag].tolist()


@dataclass(frozen=True, eq=False)
class Background:
    """What the source holds around a sample. Its arrays run over the source's trading rows."""

    numbers: np.ndarray  # observation numbers, which are rows of the table counted from 1
    dates: np.ndarray | None = None
    table: Table | None = None
    regressors: tuple[Regressor, ...] = ()
    calendar: Calendar = Calendar()
    spec: DataSpec = DataSpec()
    columns: dict[str, np.ndarray] = field(default_factory=dict)  # by `Regressor.record`, before the lag
    levels: tuple[np.ndarray, ...] = ()  # of each observed column, before any transform; by row of the table
    tail: Tail | None = None
    dummies: dict[str, np.ndarray] = field(default_factory=dict)  # as `columns`, for those built from dates
    offset: int = 0  # added to the numbers of undated rows that follow a tail
    trend: int = 0  # its value on the table's first row
    inputs: tuple[Lagged, ...] = ()  # the terms of the series' expressions
    expressions: dict[Regressor, tuple[Regressor, ...]] = field(default_factory=dict)  # the terms of each
    own: set[Regressor] = field(
        default_factory=set
    )  # terms that move with the series, and so are not known ahead
    periods: dict[tuple[str, str], Periods] = field(default_factory=dict)  # by variable and period
    series: list[np.ndarray] = field(default_factory=list)  # each observed column, after any transform

    def terms_of(self, regressor: Regressor) -> tuple[Regressor, ...]:
        return self.expressions.get(regressor, (regressor,))

    @property
    def terms(self) -> list[Regressor]:
        """The regressors, with each expression taken apart."""
        return [term for regressor in self.regressors for term in self.terms_of(regressor)]

    def before(self, regressor: Regressor) -> np.ndarray:
        """The values of a lagged regressor on the first rows."""
        known = self.tail.known.get(regressor.record, ()) if self.tail else ()
        return np.array([*known, *[np.nan] * regressor.lag][: regressor.lag])


def usable_count(term: Regressor, ahead: np.ndarray) -> int:
    """How many of a term's values ahead come before the first that it lacks and needs."""
    gaps = np.flatnonzero(np.isnan(ahead))
    return int(gaps[0]) if len(gaps) and not term.is_optional else len(ahead)
