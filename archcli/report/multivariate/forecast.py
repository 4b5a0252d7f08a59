"""A system's forecast: one row a step, with matrices."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from archcli.errors import listed
from archcli.forecasting.multivariate.forecast import SystemForecast
from archcli.forecasting.multivariate.portfolio import portfolio_columns
from archcli.report.blocks import Block, Heading, Lines, Section, Table
from archcli.report.forecast import Context, StepsReport, headings_of
from archcli.report.machine import Records, as_objects, from_columns
from archcli.report.multivariate.parts import (
    MOST_SHOWN,
    by_pair,
    by_series,
    cut_short,
    distinct,
    matrix_table,
    system_name,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SystemForecastReport(StepsReport):
    """`means`, `covariances` and `correlations` have the step first. `portfolio` is empty without weights."""

    def __init__(
        self, forecast: SystemForecast, names: Sequence[str], context: Context, weights: np.ndarray | None
    ):
        self.forecast, self.names, self.weights = forecast, names, weights
        self.means, self.covariances, self.correlations = (
            forecast.means,
            forecast.covariances,
            forecast.correlations,
        )
        self.portfolio = {} if weights is None else portfolio_columns(forecast, weights)
        super().__init__(context, forecast.horizon, forecast.notes)  # with those on the portfolio

    @property
    def method(self) -> str:
        forecast = self.forecast
        if not forecast.simulated:
            return "recursion"
        draws = f"{forecast.paths:,} paths, seed {forecast.request.seed}"
        return f"after step 1, simulation ({draws}) for {listed(forecast.simulated)}; otherwise recursion"

    def fields(self) -> dict[str, Any]:
        forecast = self.forecast
        arrays = {"means": self.means, "covariance": self.covariances, "correlation": self.correlations}
        arrays |= {
            "hedge_ratios": forecast.hedge_ratios,
            "minimum_variance_weights": forecast.minimum_variance_weights,
        }
        return {
            "series": list(self.names),
            "model": system_name(forecast.system),
            "origin": self.context.origin,
            "converged": self.converged,
            "method": self.method,
            **({} if self.weights is None else {"weights": self.weights, "level": forecast.request.level}),
            "forecasts": as_objects(from_columns(self.steps | self.portfolio | arrays)),
        }

    def records(self) -> Records:
        forecast, names = self.forecast, self.names
        pairs = [(i, j) for i in range(len(names)) for j in range(len(names)) if i != j]
        columns = [
            *(self.steps | self.portfolio).items(),
            *by_series("mean", names, self.means),
            *by_series("variance", names, self.covariances.diagonal(0, 1, 2)),
            *by_pair("covariance", names, self.covariances),
            *by_pair("correlation", names, self.correlations),
            *((f"hedge_{names[i]}_{names[j]}", forecast.hedge_ratios[:, i, j]) for i, j in pairs),
            *by_series("minimum_variance", names, forecast.minimum_variance_weights),
        ]
        return from_columns(distinct(columns))

    def _by_step(self, headings: Sequence[str], sections: Mapping[str, np.ndarray]) -> Table:
        keys = [self.steps["step"]] + ([] if self.context.dates is None else [self.steps["date"]])

        def rows(values: np.ndarray) -> list[list]:
            return [[*key, *row[: len(headings)]] for key, row in zip(zip(*keys), values.tolist())]

        parts = [Section(rows(values), title) for title, values in sections.items()]
        return Table(["Step", "Date"][: len(keys)] + list(headings), parts, len(keys))

    def _portfolio_blocks(self) -> list[Block]:
        if self.weights is None:
            return []
        request = self.forecast.request
        moments, tails, summed, _ = headings_of(request)
        tables = [("", moments), ("", tails), *[("Summed from step 1", summed)] * request.cumulative]
        held = ", ".join(f"{name} {weight:g}" for name, weight in zip(self.names[:MOST_SHOWN], self.weights))
        return [
            Heading(f"Portfolio: {held}{', ...' * (len(self.names) > MOST_SHOWN)}"),
            *(
                self._by_step(
                    list(headings.values()), {title: np.transpose([self.portfolio[k] for k in headings])}
                )
                for title, headings in tables
            ),
        ]

    def blocks(self) -> list[Block]:
        forecast, context = self.forecast, self.context
        paths = {"Mean": self.means, "Volatility": np.sqrt(self.covariances.diagonal(0, 1, 2))}
        paths["Minimum-variance weights"] = forecast.minimum_variance_weights
        blocks: list[Block] = [
            Heading(f"Forecast of {context.label}"),
            Lines(
                [
                    f"Model: {system_name(forecast.system)}",
                    f"Origin: {context.origin}",
                    f"Method: {self.method}",
                ]
            ),
            Lines(cut_short(len(self.names))),
            self._by_step(self.names[:MOST_SHOWN], paths),
        ]
        for i in dict.fromkeys((0, forecast.horizon - 1)):
            matrices = {"Covariance": self.covariances[i], "Correlation": self.correlations[i]}
            matrices["Hedge ratio: units of the column to sell for one of the row"] = forecast.hedge_ratios[i]
            blocks += [Heading(f"Step {i + 1}"), matrix_table(self.names, matrices)]
        return blocks + self._portfolio_blocks()

    def draw(self, figure: "Figure") -> None:
        from archcli.report.multivariate.plots import draw_forecast

        draw_forecast(figure, self.names, self.covariances, self.portfolio)
