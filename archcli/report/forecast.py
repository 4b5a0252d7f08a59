"""A forecast, one row a step."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from archcli.errors import listed
from archcli.estimation.result import Fit
from archcli.forecasting.forecast import Forecast
from archcli.forecasting.request import Request
from archcli.report.base import Report
from archcli.report.blocks import Block, Heading, Lines, Section, Table
from archcli.report.machine import Records, as_objects, from_columns
from archcli.report.parts import model_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS = {
    "bootstrap": "filtered historical simulation",
    "cornish-fisher": "Cornish-Fisher expansion",
}


class Context(NamedTuple):
    """What a forecast is of, and where it starts."""

    series: str
    label: str
    origin: str
    dates: Sequence[str] | None
    notes: Sequence[str]
    converged: bool
    past: Fit | None = None  # the data up to the origin, filtered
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


class StepsReport(Report):
    """What the forecasts of one series and of a system have in common."""

    def __init__(self, context: Context, horizon: int, notes: Sequence[str]):
        dates = [None] * horizon if context.dates is None else list(context.dates[:])
        self.steps: dict[str, Any] = {"step": range(1, horizon + 1), "date": dates}
        self.context, self._notes = context, [*context.notes, *notes]

    @property
    def converged(self) -> bool:
        return self.context.converged

    @property
    def notes(self) -> list[str]:
        return self._notes


class ForecastReport(StepsReport):
    def __init__(self, forecast: Forecast, context: Context):
        super().__init__(context, forecast.horizon, forecast.notes)
        self.forecast, self.columns = forecast, self.steps | forecast.columns
        self.annual_factor = math.sqrt(context.periods_per_year or 1)
        for name in forecast.columns:
            if name.startswith("volatility"):
                self.columns[name] = self.columns[name] * self.annual_factor

    @property
    def method(self) -> str:
        forecast = self.forecast
        parts = [_METHODS[forecast.method]] if forecast.method in _METHODS else []
        if not forecast.simulated:
            return parts[0] if parts else "closed form"
        draws = f"{forecast.paths:,} paths, seed {forecast.request.seed}"
        simulated = f"after step 1, simulation ({draws}) for {listed(forecast.simulated)}"
        return "; ".join([*parts, simulated, "otherwise closed form"])

    def fields(self) -> dict[str, Any]:
        return {
            "series": self.context.series,
            "model": model_name(self.forecast.model),
            "origin": self.context.origin,
            "converged": self.converged,
            "method": self.method,
            "level": self.forecast.request.level,
            **({"periods_per_year": periods} if (periods := self.context.periods_per_year) else {}),
            "forecasts": as_objects(self.records()),
        }

    def records(self) -> Records:
        return from_columns(self.columns)

    def draw(self, figure: "Figure") -> None:
        from archcli.report.plots.fan import draw_fan

        context = self.context
        title = f"{context.label} from {context.origin}: {model_name(self.forecast.model)}"
        draw_fan(figure, title, self.forecast, context.past, self.annual_factor)

    def _table(self, headings: Mapping[str, str]) -> Table:
        keys = {"step": "Step"} | ({} if self.context.dates is None else {"date": "Date"})
        _, rows = from_columns({name: self.columns[name] for name in keys | dict(headings)})
        return Table([*keys.values(), *headings.values()], [Section(list(rows))], len(keys))

    def blocks(self) -> list[Block]:
        request, context = self.forecast.request, self.context
        headings = headings_of(request)
        lines = [
            f"Model: {model_name(self.forecast.model)}",
            f"Origin: {context.origin}",
            f"Method: {self.method}",
        ]
        if context.periods_per_year:
            lines.append(f"Volatility is annualised, at {context.periods_per_year:g} periods a year")
        blocks: list[Block] = [Heading(f"Forecast of {context.label}"), Lines(lines)]
        blocks += [self._table(headings.moments), self._table(headings.tails)]
        if request.cumulative:
            blocks += [Heading("The return summed up to each step"), self._table(headings.summed)]
        if request.bands:
            blocks += [Heading("Bands for the volatility"), self._table(headings.bands)]
        return blocks
