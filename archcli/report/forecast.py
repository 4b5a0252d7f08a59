"""A forecast, one row a step."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from archcli.errors import InputError, listed
from archcli.estimation.result import Result
from archcli.forecasting.extremes import Extremes
from archcli.forecasting.request import Request
from archcli.forecasting.univariate import SeriesForecast
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Heading, Lines, Section, Table, table
from archcli.report.records import Records, as_objects, from_columns

_METHODS = {
    "bootstrap": "filtered historical simulation",
    "cornish-fisher": "Cornish-Fisher expansion",
    "evt": "extreme-value tail",
}


class Context(NamedTuple):
    """What a forecast is of, and where it starts."""

    names: Sequence[str]
    label: str
    origin: str
    dates: Sequence[str] | None
    notes: Sequence[str]
    converged: bool
    past: Result | None = None  # the data up to the origin, filtered
    periods_per_year: float | None = None  # given if volatilities are to be annualised


class Headings(NamedTuple):
    """By column, for each table of a forecast."""

    moments: dict[str, str]
    tails: dict[str, str]
    summed: dict[str, str]
    bands: dict[str, str]


def headings_of(request: Request) -> Headings:
    moments = {"mean": "Mean", "variance": "Variance", "volatility": "Volatility"}
    moments |= {"return_variance": "Return Var.", "cumulative_variance": "Cumul. Var."}
    ends = {"lower": f"Lower {request.level:g}%", "upper": f"Upper {request.level:g}%"}
    risks = {f"{kind.lower()}_{p:g}": f"{kind} {p:g}%" for p in request.var for kind in ("VaR", "ES")}
    summed = {f"cumulative_{name}": text for name, text in ({"mean": "Mean"} | risks).items()}
    bands = {"volatility": "Volatility"} | {f"volatility_{name}": text for name, text in ends.items()}
    return Headings(moments, ends | risks, summed, bands)


class ForecastReport(Report):
    """What all forecasts have. `columns` holds one array for each column of the CSV."""

    exactly = "closed form"  # how what is not simulated is found
    since = "after step 1, "  # where any simulation takes over

    def __init__(self, forecast: Any, context: Context):
        self.forecast, self.context, self.fit = forecast, context, context.past
        self.converged, self.notes = context.converged, [*context.notes, *forecast.notes]
        dates = [None] * forecast.horizon if context.dates is None else list(context.dates[:])
        self.steps: dict[str, Any] = {"step": range(1, forecast.horizon + 1), "date": dates}
        self.annual_factor = math.sqrt(context.periods_per_year or 1)
        self.columns = self.steps | self._annualised(forecast.columns)

    def _annualised(self, columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {
            name: each * self.annual_factor if name.startswith("volatility") else each
            for name, each in columns.items()
        }

    @property
    def method(self) -> str:
        forecast, request = self.forecast, self.forecast.request
        parts = [_METHODS[request.method]] if request.method in _METHODS else []
        if not forecast.simulated:
            return parts[0] if parts else self.exactly
        draws = f"{forecast.paths:,} paths, seed {request.seed}"
        simulated = f"{self.since}simulation ({draws}) for {listed(forecast.simulated)}"
        return "; ".join([*parts, simulated, f"otherwise {self.exactly}"])

    def _fields(self, series: object, more: Mapping[str, Any], steps: Records) -> dict[str, Any]:
        return {
            "series": series,
            "model": self.forecast.model.name,
            "origin": self.context.origin,
            "converged": self.converged,
            "method": self.method,
            **more,
            **({"periods_per_year": periods} if (periods := self.context.periods_per_year) else {}),
            "forecasts": as_objects(steps),
        }

    def _header(self) -> list[Block]:
        context = self.context
        lines = [f"Model: {self.forecast.model.name}", f"Origin: {context.origin}", f"Method: {self.method}"]
        if context.periods_per_year:
            lines.append(f"Volatility is annualised, at {context.periods_per_year:g} periods a year")
        return [Heading(f"Forecast of {context.label}"), Lines(lines)]

    def _blocks_for(self, format: str) -> list[Block]:
        return self._header() if format == "xlsx" else self.blocks()

    def _by_step(self, headings: Sequence[str], sections: Mapping[str, np.ndarray]) -> Table:
        """Each section has one row a step."""
        keys = [self.steps["step"]] + ([] if self.context.dates is None else [self.steps["date"]])

        def rows(values: np.ndarray) -> list[list]:
            return [[*key, *row[: len(headings)]] for key, row in zip(zip(*keys), values.tolist())]

        parts = [Section(rows(values), title) for title, values in sections.items()]
        return Table(["Step", "Date"][: len(keys)] + list(headings), parts, len(keys))

    def _table(self, headings: Mapping[str, str], title: str = "") -> list[Block]:
        """Of those of the columns that this forecast has."""
        if not (names := [name for name in headings if name in self.columns]):
            return []
        values = np.transpose([self.columns[name] for name in names])
        return [self._by_step([headings[name] for name in names], {title: values})]


class SeriesForecastReport(ForecastReport):
    forecast: SeriesForecast

    @property
    def tail(self) -> dict[str, Any]:
        """Empty unless the method is evt."""
        history = self.forecast.history
        return history.tail._asdict() if isinstance(history, Extremes) else {}

    def fields(self) -> dict[str, Any]:
        more = {"level": self.forecast.request.level, **({"tail": self.tail} if self.tail else {})}
        return self._fields(self.context.names[0], more, self.records())

    def _header(self) -> list[Block]:
        if not self.tail:
            return super()._header()
        within = " within a regime" * self.forecast.model.has_hidden_state
        row = [f"Standardised losses{within}", *self.tail.values()]
        return [*super()._header(), table(["Pareto tail", *map(str.capitalize, self.tail)], [row])]

    def records(self) -> Records:
        return from_columns(self.columns)

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.fan import draw_fan

        if not self.forecast.model.has_return:
            raise InputError("a model with no return has no fan chart. Leave out --plot.")
        context = self.context
        draw_fan(figure, context.label, context.origin, self.forecast, context.past, self.annual_factor)

    def blocks(self) -> list[Block]:
        request = self.forecast.request
        headings = headings_of(request)
        blocks = [*self._header(), *self._table(headings.moments), *self._table(headings.tails)]
        if summed := self._table(headings.summed):
            blocks += [Heading("The return summed up to each step"), *summed]
        if request.bands:
            blocks += [Heading("Bands for the volatility"), *self._table(headings.bands)]
        return blocks
