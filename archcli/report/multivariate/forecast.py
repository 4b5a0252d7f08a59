"""A system's forecast: one row a step, with matrices."""

from typing import Any

import numpy as np

from archcli.forecasting.multivariate import SystemForecast
from archcli.report.base import Figure
from archcli.report.blocks import Block, Heading, Lines
from archcli.report.forecast import Context, ForecastReport, headings_of
from archcli.report.multivariate.parts import (
    MOST_SHOWN,
    by_entry,
    by_ordered_pair,
    by_pair,
    by_series,
    cut_short,
    matrix_table,
    systemic_title,
)
from archcli.report.records import Records, distinct, from_columns


class SystemForecastReport(ForecastReport):
    """`means`, `covariances` and `correlations` have the step first. `portfolio` is empty without weights."""

    forecast: SystemForecast
    exactly = "recursion"

    def __init__(self, forecast: SystemForecast, context: Context):
        super().__init__(forecast, context)
        self.names, weights = context.names, forecast.request.weights
        self.weights = None if weights is None else np.array(weights)
        self.means = forecast.means
        self.covariances = forecast.covariances
        self.correlations = forecast.correlations
        self.portfolio = {name: self.columns[name] for name in forecast.columns}
        self.volatilities = self._annualised(forecast.by_series)
        self.system = forecast.request.system
        self.others = [name for i, name in enumerate(self.names) if i != self.system]
        self.systemic = distinct(
            [
                each
                for stem, values in forecast.systemic.items()
                for each in by_series(stem, self.others, values)
            ]
        )
        if forecast.simulates_first:
            self.since = ""

    def fields(self) -> dict[str, Any]:
        forecast, request = self.forecast, self.forecast.request
        arrays = {"means": self.means, "covariance": self.covariances, "correlation": self.correlations}
        arrays |= {
            "hedge_ratios": forecast.hedge_ratios,
            "minimum_variance_weights": forecast.minimum_variance_weights,
        }
        arrays |= {
            name.replace("volatility", "volatilities"): each for name, each in self.volatilities.items()
        }
        more: dict[str, Any] = {} if self.weights is None else {"weights": self.weights}
        more |= {"level": request.level} if more or request.bands else {}
        more |= {} if self.system is None else {"system": self.names[self.system]}
        arrays |= {"hedge_effectiveness": forecast.hedge_effectiveness, **self.systemic}
        return self._fields(list(self.names), more, from_columns(self.columns | arrays))

    def records(self) -> Records:
        forecast, names = self.forecast, self.names
        columns = [
            *self.columns.items(),
            *by_series("mean", names, self.means),
            *by_entry(names, self.covariances),
            *by_pair("correlation", names, self.correlations),
            *by_ordered_pair("hedge", names, forecast.hedge_ratios),
            *by_series("minimum_variance", names, forecast.minimum_variance_weights),
            *(column for stem, each in self.volatilities.items() for column in by_series(stem, names, each)),
            *by_pair("effectiveness", names, forecast.hedge_effectiveness),
            *self.systemic.items(),
        ]
        return from_columns(distinct(columns))

    def _portfolio_blocks(self) -> list[Block]:
        if self.weights is None:
            return []
        request = self.forecast.request
        moments, tails, summed, bands = headings_of(request)
        held = ", ".join(f"{name} {weight:g}" for name, weight in zip(self.names[:MOST_SHOWN], self.weights))
        return [
            Heading(f"Portfolio: {held}{', ...' * (len(self.names) > MOST_SHOWN)}"),
            *self._table(moments),
            *self._table(tails),
            *self._table(summed, "Summed from step 1"),
            *(self._table(bands, "Bands for the volatility") if request.bands else ()),
        ]

    def _systemic_blocks(self) -> list[Block]:
        if self.system is None:
            return []
        titles = [
            f"{kind} {percent:g}%"
            for percent in self.forecast.request.var
            for kind in ("CoVaR", "Delta CoVaR", "MES")
        ]
        sections = dict(zip(titles, self.forecast.systemic.values()))
        return [
            Heading(systemic_title(self.names[self.system])),
            self._by_step(self.others[:MOST_SHOWN], sections),
        ]

    def blocks(self) -> list[Block]:
        forecast, titles = self.forecast, headings_of(self.forecast.request).bands
        paths = {"Mean": self.means} | {titles[name]: each for name, each in self.volatilities.items()}
        paths["Minimum-variance weights"] = forecast.minimum_variance_weights
        blocks = [
            *self._header(),
            Lines(cut_short(len(self.names))),
            self._by_step(self.names[:MOST_SHOWN], paths),
        ]
        for i in dict.fromkeys((0, forecast.horizon - 1)):
            matrices = {"Covariance": self.covariances[i], "Correlation": self.correlations[i]}
            matrices["Hedge ratio: units of the column to sell for one of the row"] = forecast.hedge_ratios[i]
            matrices["Share of the variance that this hedge removes"] = forecast.hedge_effectiveness[i]
            blocks += [Heading(f"Step {i + 1}"), matrix_table(self.names, matrices)]
        return blocks + self._portfolio_blocks() + self._systemic_blocks()

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.systems import draw_forecast

        draw_forecast(
            figure, self.names, self.covariances, self.portfolio, self.annual_factor, self.context.label
        )
