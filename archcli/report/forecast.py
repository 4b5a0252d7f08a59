"""A forecast, one row a step."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from archcli.errors import listed
from archcli.estimation.result import Fit
from archcli.forecasting.forecast import Forecast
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


class ForecastReport(Report):
    def __init__(self, forecast: Forecast, context: Context):
        self.forecast, self.context = forecast, context
        dates = [None] * forecast.horizon if context.dates is None else list(context.dates[:])
        self.columns: dict[str, Any] = {
            "step": range(1, forecast.horizon + 1),
            "date": dates,
            **forecast.columns,
        }
        self.annual_factor = math.sqrt(context.periods_per_year or 1)
        for name in forecast.columns:
            if name.startswith("volatility"):
                self.columns[name] = self.columns[name] * self.annual_factor

    @property
    def converged(self) -> bool:
        return self.context.converged

    @property
    def notes(self) -> list[str]:
        return [*self.context.notes, *self.forecast.notes]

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
        moments = {"mean": "Mean", "variance": "Variance", "volatility": "Volatility"}
        moments |= {"return_variance": "Return Var.", "cumulative_variance": "Cumul. Var."}
        tails = {"lower": f"Lower {request.level:g}%", "upper": f"Upper {request.level:g}%"}
        risks: dict[str, str] = {}
        for percent in request.var:
            risks |= {f"var_{percent:g}": f"VaR {percent:g}%", f"es_{percent:g}": f"ES {percent:g}%"}
        lines = [
            f"Model: {model_name(self.forecast.model)}",
            f"Origin: {context.origin}",
            f"Method: {self.method}",
        ]
        if context.periods_per_year:
            lines.append(f"Volatility is annualised, at {context.periods_per_year:g} periods a year")
        blocks: list[Block] = [Heading(f"Forecast of {context.label}"), Lines(lines)]
        blocks += [self._table(moments), self._table(tails | risks)]
        if request.cumulative:
            summed = {f"cumulative_{name}": text for name, text in ({"mean": "Mean"} | risks).items()}
            blocks += [Heading("The return summed up to each step"), self._table(summed)]
        if request.bands:
            bands = {f"volatility_{name}": text for name, text in tails.items()}
            blocks += [Heading("Bands for the volatility"), self._table({"volatility": "Volatility"} | bands)]
        return blocks
