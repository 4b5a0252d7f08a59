"""The rows that a model is estimated on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.data.background import Background, usable_count
from archcli.data.calendars.exchanges import closed_days
from archcli.data.calendars.timeline import Timeline
from archcli.data.columns import RealizedSums
from archcli.spec.schema import Measure, Regressor, slow_lags

if TYPE_CHECKING:
    import pandas as pd

_MOST_LABELS = 10
LAST_ROWS = 30  # that a saved model keeps, to know its series again


class SavedState(NamedTuple):
    """The state of a saved model, which has seen the first `rows` of a sample."""

    rows: int
    record: Mapping[str, Any] | None  # None if those rows are all that it has seen, and so give it again
    typical_x: np.ndarray  # of the sample that it was estimated on


class Variable(NamedTuple):
    """One observed column."""

    name: str
    label: str
    transform: str = "none"
    scale: float = 1.0
    measure: Measure | None = None  # if it is one, such as a realised variance
    period: str = ""  # such as month, if the measure was built from the finer rows of each


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows by observed columns: the series, then any measures of their variance."""

    variables: tuple[Variable, ...]
    observed: np.ndarray  # `lead` rows for lags, then the estimation rows
    x: np.ndarray
    lead: int
    own_lags: tuple[int, ...]  # per regressor: k if it is a series itself at lag k, else 0
    numbers: np.ndarray
    dates: np.ndarray | None
    adjusted: bool
    notes: tuple[str, ...]
    timeline: Timeline
    background: Background = field(repr=False)
    # A filter with given parameters goes on from these, in place of a presample.
    history: "Sample | None" = None  # earlier rows, which are filtered and then left out
    saved: SavedState | None = None

    @property
    def follows_saved(self) -> bool:
        return self.saved is not None and not self.saved.rows

    @property
    def is_continued(self) -> bool:
        """Whether its first day needs no presample."""
        return self.follows_saved or self.history is not None

    def on_its_own(self) -> "Sample":
        return replace(self, history=None, saved=None) if self.history or self.saved else self

    def refiltered(self) -> "Sample":
        """For other parameters than the saved ones: their state is kept only if no rows lead up to it."""
        if self.history:
            return replace(self, history=self.history.refiltered(), saved=None)
        return self if self.follows_saved else self.on_its_own()

    @property
    def series(self) -> Sequence[Variable]:
        """What is forecast: the returns or, where there are none, the measure."""
        return [each for each in self.variables if not each.measure] or self.variables[:1]

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.series]

    @property
    def name(self) -> str:
        return ", ".join(self.names)

    @property
    def label(self) -> str:
        labels = [each.label for each in self.series]
        return ", ".join(
            labels if len(labels) <= _MOST_LABELS else [*labels[:3], f"... ({len(labels)} series)"]
        )

    @property
    def measure_period(self) -> str:
        return next((each.period for each in self.variables if each.measure), "")

    @property
    def y(self) -> np.ndarray:
        """The first column, with its lead rows."""
        return self.observed[:, 0]

    @property
    def typical_x(self) -> np.ndarray:
        if self.saved:
            return self.saved.typical_x
        return self.x[self.lead :].mean(axis=0) if self.x.size else np.zeros(0)

    @attribute
    def zeros(self) -> list[float]:
        """For each column, the share of its estimation rows that are exactly zero."""
        return [np.count_nonzero(column == 0) / self.nobs for column in self.observed[self.lead :].T]

    @property
    def nobs(self) -> int:
        return len(self.numbers)

    def _stamps(self, rows: slice) -> list[str]:
        if self.dates is None:
            return list(map(str, (self.numbers[rows] + self.background.offset).tolist()))
        return self.timeline.stamps(self.dates[rows])

    def stamps(self) -> list[str]:
        return self._stamps(slice(None))

    @property
    def first_stamp(self) -> str:
        return self._stamps(slice(1))[0]

    @property
    def last_stamp(self) -> str:
        return self._stamps(slice(-1, None))[0]

    def index(self) -> "pd.Index":
        """For the estimation rows: a pandas source's own labels, else the dates, else positions from 0."""
        import pandas as pd

        table, rows = self.background.table, self.numbers - 1
        if table is not None and table.index is not None:
            return table.index.take(table.rows[rows])
        return pd.Index(rows) if self.dates is None else pd.DatetimeIndex(self.dates, copy=True)

    def _next_row(self) -> int:
        return int(np.searchsorted(self.background.numbers, self.numbers[-1], "right"))

    def dates_around_end(self) -> tuple[np.ndarray | None, np.ndarray | None]:
        """The source's own dates up to the end of the sample, and those after it."""
        dates, row, tail = self.background.dates, self._next_row(), self.background.tail
        if dates is None:
            return None, None
        earlier = np.array([tail.timeline.last] if tail and tail.timeline.last else [], dates.dtype)
        return np.concatenate((earlier, dates[:row])), dates[row:]

    def closed_days(self) -> list[str]:
        return closed_days(self.dates_around_end()[0], self.timeline)

    def _ahead(self, regressor: Regressor, values: np.ndarray) -> np.ndarray:
        return np.concatenate((self.background.before(regressor), values))[self._next_row() :]

    def known_values(self, most: int = 10_000) -> dict[str, list[float]]:
        """For each regressor that is a column, the values that the source holds for the steps ahead."""
        known = self._slow_values_ahead()
        for term in self.background.terms:
            if term.period:
                continue
            if term.name == "@trend" and term.within:
                known[term.record] = [float(self.background.trend + self.numbers[-1] - term.lag)]
            elif (column := self.background.columns.get(term.record)) is not None:
                ahead = self._ahead(term, column)[
                    : min(most, term.lag) if term in self.background.own else most
                ]
                known[term.record] = ahead[: usable_count(term, ahead)].tolist()
        return known

    def _slow_values_ahead(self) -> dict[str, list[float]]:
        """Each lag in each period that step 1 may lie in, as far as the data give it."""
        background, row = self.background, self._next_row()
        if not (slow := slow_lags(background.regressors)):
            return {}
        following = background.numbers[row] - 1 if row < len(background.numbers) else None
        periods = background.periods[slow[0].name, slow[0].period]
        lags = periods.lags_after(self.numbers[-1] - 1, following, slow[-1].lag)
        return {x.record: lags[: usable_count(x, lags[:, x.lag]), x.lag].tolist() for x in slow}

    def whole_series(self) -> np.ndarray:
        """The first column up to the end of the sample, with the earlier rows that the sample leaves out."""
        if not self.background.series:
            return self.y
        values = self.background.series[0][: self._next_row()]
        return values[np.isfinite(values)]

    def trend_record(self) -> dict[str, Any] | None:
        """Where the count of a @trend stands, for data that start on another date."""
        background = self.background
        terms = [*background.terms, *(each.term for each in background.inputs)]
        if self.dates is None or all(term.name != "@trend" for term in terms):
            return None
        return {str(self.dates[i]): int(background.trend + self.numbers[i] - 1) for i in (0, -1)}

    def _every_row(self) -> np.ndarray:
        """With the history and the tail."""
        earlier, tail = self.observed[: self.lead], self.background.tail
        earlier = self.history._every_row() if self.history else tail.observed if tail else earlier
        return np.vstack([earlier, self.observed[self.lead :]])

    def last_rows(self) -> dict[str, Any]:
        """What a `Tail` needs besides `known_values`."""
        background = self.background
        levels = [each[self.numbers[-1] - 1] for each in background.levels] or self.observed[-1]
        lagged = [x for x in background.terms if x.lag and x.record in background.dummies]
        inputs = {
            each.term.record: each.up_to(self.numbers[-1] - 1) for each in background.inputs if each.term.lag
        }
        periods, close, table = {}, {}, background.table
        built = [x.closes for x in (table.columns if table else ()) if isinstance(x, RealizedSums)]
        if table is not None and built and (closes := built[0]):
            row = table.rows[self.numbers[-1] - 1]
            close = {"level": float(closes.values[row]), "time": str(closes.times[row])}
            close["usual_rows"] = closes.usual_rows
        if slow := slow_lags(background.regressors):
            periods = background.periods[slow[0].name, slow[0].period].record(
                self.numbers[-1] - 1, slow[-1].lag
            )
        return {
            "levels": list(map(float, levels)),
            "observed": self._every_row()[-max(self.lead, LAST_ROWS) :].T.tolist(),
            "dummies": {
                x.record: self._ahead(x, background.dummies[x.record])[: x.lag].tolist() for x in lagged
            },
            **({"inputs": inputs} if inputs else {}),
            **({"close": close} if close else {}),
            **({"periods": periods} if periods else {}),
        }

    def window(self, start: int, stop: int) -> "Sample":
        """Estimation rows [start, stop) with their lead rows. The arrays are shared, not copied."""
        if not 0 <= start < stop <= self.nobs:
            raise IndexError(f"rows {start} to {stop} are not within a sample of {self.nobs}")
        dates = None if self.dates is None else self.dates[start:stop]
        saved, number = self.saved, self.numbers[stop - 1] + self.background.offset
        if saved and not (start + (saved.record is None) <= saved.rows <= stop):
            saved = None
        return replace(
            self,
            observed=self.observed[start : stop + self.lead],
            x=self.x[start : stop + self.lead],
            numbers=self.numbers[start:stop],
            dates=dates,
            timeline=self.timeline.ending(number, None if dates is None else dates[-1]),
            history=None if start else self.history,
            saved=saved._replace(rows=saved.rows - start) if saved else None,
        )

    def narrowed(
        self, regressors: tuple[Regressor, ...], lead: int, measures: Sequence[Measure] = ()
    ) -> "Sample":
        """The same estimation rows, for a model that needs less."""
        columns, spare = [self.background.regressors.index(x) for x in regressors], self.lead - lead
        every = [each.measure for each in self.variables]
        own = [*(i for i, each in enumerate(every) if not each), *map(every.index, measures)]
        levels = tuple(self.background.levels[i] for i in own if self.background.levels)
        return replace(
            self,
            variables=tuple(self.variables[i] for i in own),
            observed=self.observed[spare:] if own == list(range(len(every))) else self.observed[spare:, own],
            x=self.x[spare:, columns],
            lead=lead,
            own_lags=tuple(self.own_lags[i] for i in columns),
            background=replace(self.background, regressors=regressors, levels=levels),
        )

    def part(self, columns: Sequence[int], values: np.ndarray, x: np.ndarray | None = None) -> "Sample":
        """Values made from these columns, such as their residuals, on the estimation rows alone."""
        x = np.empty((self.nobs, 0)) if x is None else x
        observed = np.ascontiguousarray(values).reshape(self.nobs, -1)
        variables = tuple(self.variables[i] for i in columns)
        alone = self.on_its_own()
        return replace(alone, variables=variables, observed=observed, x=x, lead=0, own_lags=(0,) * x.shape[1])

    def portfolio(self, weights: np.ndarray) -> "Sample":
        variables = (Variable("portfolio", "PORTFOLIO"),)
        return replace(self, variables=variables, observed=(self.observed @ weights)[:, None])


def numbered_sample(
    variables: tuple[Variable, ...],
    observed: np.ndarray,
    lead: int,
    x: np.ndarray | None = None,
    own_lags: tuple[int, ...] = (),
    notes: tuple[str, ...] = (),
) -> Sample:
    """Of complete rows that have no dates and come from no table."""
    numbers, x = np.arange(1, len(observed) + 1), np.empty((len(observed), 0)) if x is None else x
    timeline, background = Timeline(number=len(numbers)), Background(numbers)
    return Sample(
        variables, observed, x, lead, own_lags, numbers[lead:], None, lead > 0, notes, timeline, background
    )
