"""What a spec can say. `None` means "not given", so that a family or `like` can supply the default."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


@dataclass(frozen=True, eq=False)
class InMemory:
    """A user's array or data frame inside a spec, which must stay hashable."""

    value: Any = field(repr=False)


@dataclass(frozen=True)
class SecondFile:
    """More columns, to be matched by date."""

    source: str | InMemory
    name: str  # what stands before a column's name, as in `index.close`
    reading: "DataSpec"


@dataclass(frozen=True)
class DataSpec:
    file: str | None = None
    columns: tuple[str, ...] = ()  # names in any letter case, positions from 1, or expressions
    date: str | None = None
    date_format: str | None = None
    transform: str = "auto"
    scale: float | None = None
    first: str | None = None  # the key `from`: a date or an observation number
    last: str | None = None  # the key `to`
    missing: str = "drop"
    continues: bool | None = None  # the key `continue`: the rows follow on from a saved model's sample
    sheet: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    skip: int | None = None  # lines above the table
    header: bool | None = None
    na: tuple[str, ...] = ()  # more words for a missing value
    where: str | None = None
    duplicates: str | None = None
    joined: tuple[SecondFile, ...] = ()  # the key `with`
    whole_periods: bool | None = None  # a date at the start of a week or a month stands for all of it
    frequency: str | None = None
    convert: tuple[tuple[str, str], ...] = ()  # for a column, how a period's rows become one value


class Regressor(NamedTuple):
    """A column, a lagged column, a calendar dummy, an event given by its dates, or an expression of those.

    Only the data can tell whether `a-b(-1)` is a lag of the column `a-b`, or an expression: its `label`.
    """

    name: str
    lag: int = 0
    effect: str = "additive"
    first: str | None = None  # an event's `from`
    last: str | None = None  # an event's `to`
    dates: tuple[str, ...] = ()
    expression: str | None = None  # if the user gave it a name
    within: str = ""  # for a term of an expression, that expression's label
    is_optional: bool = False  # that expression says what to do where it is missing
    period: str = ""  # if its lag counts these, such as months. Lag 0 then stands for the period's number

    @property
    def is_event(self) -> bool:
        return bool(self.first or self.last or self.dates)

    @property
    def key(self) -> str:
        """The name inside parameter names: `vix(-1)` is `vix_lag1`."""
        return f"{self.name}_lag{self.lag}" if self.lag else self.name

    @property
    def label(self) -> str:
        return f"{self.name}(-{self.lag})" if self.lag else self.name

    @property
    def factor(self) -> str:
        """As an equation prints it after a coefficient."""
        outside = re.sub(r"\([^()]*\)", "", self.name)
        return f"({self.label.upper()})" if re.search(r"[-+<>=]| (and|or) ", outside) else self.label.upper()

    @property
    def record(self) -> str:
        """What its last values are saved under."""
        if self.period:
            return f"{self.label} by {self.period}"
        return f"{self.label} in {self.within}" if self.within else self.label


def slow_lags(regressors: Iterable[Regressor]) -> list[Regressor]:
    """Those of a slow variable, from lag 0 on."""
    return [x for x in regressors if x.period]


class Measure(NamedTuple):
    """A realised measure that a model observes."""

    kind: str  # "realized" for a variance, or "quarticity"; also the flag that names it
    text: str  # a column, an expression or a proxy


@dataclass(frozen=True)
class CalendarSpec:
    """Trading days ahead: `weekdays`, `daily` or an exchange, less the holidays in a file or a list."""

    name: str | None = None
    holidays: str | None = None
    dates: tuple[str, ...] = ()


class Weights(NamedTuple):
    """Of a portfolio. They go by their labels if those name the series, and otherwise by position."""

    values: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    are_equal: bool = False


@dataclass(frozen=True)
class MeanSpec:
    constant: bool = True
    ar: tuple[int, ...] = ()  # the lags present
    ma: tuple[int, ...] = ()
    in_mean: str | None = None
    lebaron: bool = False
    equation: str | None = None
    regressors: tuple[Regressor, ...] = ()
    fractional: bool = False
    weights: Weights | None = None  # of the portfolio with which `in_mean: covariance` takes it


@dataclass(frozen=True)
class VarianceSpec:
    family: str | None = None
    regressors: tuple[Regressor, ...] = ()
    options: tuple[tuple[str, Any], ...] = ()  # orders and other keys, which the family checks


@dataclass(frozen=True)
class EstimationSpec:
    presample: str | float | None = None
    covariance: str | None = None
    constraints: str | None = None
    like: str | None = None
    max_iterations: int | None = None
    method: str | None = None  # joint or two-step
    split: tuple[str, ...] | None = None  # where `fit` starts each later part of the sample


@dataclass(frozen=True)
class Spec:
    data: DataSpec = DataSpec()
    mean: MeanSpec = MeanSpec()
    variance: VarianceSpec = VarianceSpec()
    calendar: CalendarSpec = CalendarSpec()
    distribution: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    estimation: EstimationSpec = EstimationSpec()
    fit: Mapping[str, Any] | None = None  # a saved model's record of its fit
    origins: Mapping[str, str] = field(default_factory=dict, compare=False)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def where(self, key: str) -> str:
        """A prefix for errors about a dotted key: its file and line, or the flag that set it."""
        origin = self.origins.get(key.lower())
        return f"{origin}: " if origin else ""

    def is_set_by_flag(self, key: str) -> bool:
        return self.where(key).startswith("--")

    def parameters_set_by_flag(self) -> list[str]:
        return [name for name in self.parameters if self.is_set_by_flag(f"parameters.{name}")]
