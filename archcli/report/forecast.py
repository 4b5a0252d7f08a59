"""A forecast, one row a step."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from archcli.errors import listed
from archcli.forecasting.forecast import Forecast
from archcli.report.base import Report
from archcli.report.blocks import Block, Heading, Lines, Section, Table
from archcli.report.machine import Records, as_objects, from_columns
from archcli.report.parts import model_name


class Context(NamedTuple):
    """What a forecast is of, and where it starts."""

    series: str
    label: str
    origin: str
    dates: Sequence[str] | None
    notes: Sequence[str]
    converged: bool


class ForecastReport(Report):
    def __init__(self, forecast: Forecast, context: Context):
        self.forecast, self.context = forecast, context
        dates = [None] * forecast.horizon if context.dates is None else list(context.dates[:])
        self.columns: dict[str, Any] = {
            "step": range(1, forecast.horizon + 1),
            "date": dates,
            **forecast.columns,
        }

    @property
    def converged(self) -> bool:
        return self.context.converged

    @property
    def notes(self) -> list[str]:
        return [*self.context.notes, *self.forecast.notes]

    @property
    def method(self) -> str:
        forecast = self.forecast
        if not forecast.simulated:
            return "closed form"
        draws = f"{forecast.paths:,} paths, seed {forecast.request.seed}"
        return f"after step 1, simulation ({draws}) for {listed(forecast.simulated)}; otherwise closed form"

    def fields(self) -> dict[str, Any]:
        return {
            "series": self.context.series,
            "model": model_name(self.forecast.model),
            "origin": self.context.origin,
            "converged": self.converged,
            "method": self.method,
            "level": self.forecast.request.level,
            "forecasts": as_objects(self.records()),
        }

    def records(self) -> Records:
        return from_columns(self.columns)

    def _table(self, headings: Mapping[str, str]) -> Table:
        keys = {"step": "Step"} | ({} if self.context.dates is None else {"date": "Date"})
        _, rows = from_columns({name: self.columns[name] for name in keys | dict(headings)})
        return Table([*keys.values(), *headings.values()], [Section(list(rows))], len(keys))

    def blocks(self) -> list[Block]:
        request, context = self.forecast.request, self.context
        moments = {"mean": "Mean", "variance": "Variance", "volatility": "Volatility"}
        moments |= {"return_variance": "Return Var.", "cumulative_variance": "Cumul. Var."}
        tails = {"lower": f"Lower {request.level:g}%", "upper": f"Upper {request.level:g}%"}
        for percent in request.var:
            tails |= {f"var_{percent:g}": f"VaR {percent:g}%", f"es_{percent:g}": f"ES {percent:g}%"}
        return [
            Heading(f"Forecast of {context.label}"),
            Lines(
                [
                    f"Model: {model_name(self.forecast.model)}",
                    f"Origin: {context.origin}",
                    f"Method: {self.method}",
                ]
            ),
            self._table(moments),
            self._table(tails),
        ]
