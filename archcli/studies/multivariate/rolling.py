"""A system, refitted from origin after origin, and its forecast of one portfolio."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from archcli.estimation.multivariate.estimate import estimate_system, rows_needed
from archcli.estimation.multivariate.panel import Panel
from archcli.estimation.multivariate.result import SystemFit
from archcli.forecasting.multivariate.forecast import SystemForecast
from archcli.forecasting.multivariate.portfolio import portfolio_columns
from archcli.forecasting.request import Request
from archcli.models.multivariate.build import build_system
from archcli.models.multivariate.given import held_values
from archcli.spec.schema import Spec
from archcli.studies.backtest.rolling import Roller
from archcli.studies.backtest.track import Design


class SystemRoller(Roller):
    length = 50

    def __init__(
        self,
        name: str,
        spec: Spec,
        panel: Panel,
        weights: np.ndarray,
        ends: np.ndarray,
        design: Design,
        request: Request,
    ):
        portfolio = replace(panel.first, name="portfolio", y=panel.y @ weights)
        super().__init__(name, spec, portfolio, ends, design, request)
        self.panel, self.weights = panel, weights
        self.system = system = build_system(spec, len(weights))
        self.held = held_values(spec, system)
        self.estimates = len(system.parameters) - len(self.held) - len(system.derived)
        self.rows_needed = rows_needed(system, self.estimates) if self.estimates else 0

    def refit(self, row: int, memory: dict, remarks: list[str]) -> SystemFit:
        """A joint fit starts from the last one of its stretch."""
        window = self.panel.window(*self.span(row))
        for start in [memory["last"], self.spec.start] if "last" in memory else [self.spec.start]:
            fit = estimate_system(replace(self.spec, start=start), window, std_errors=False)
            if fit.verdict.converged:
                break
        if fit.verdict.converged and self.system.method == "joint":
            memory["last"] = {name: fit.parameters[name] for name in fit.free}
        return fit

    def filter(self, row: int, parameters: Mapping[str, float]) -> SystemFit:
        window = self.panel.window(*self.span(row))
        return estimate_system(replace(self.spec, parameters=parameters, start={}), window)

    def forecast(self, row: int, fit: SystemFit) -> tuple[Mapping[str, np.ndarray], list[str]]:
        x = self.panel.x[self.ends[row] : self.ends[row] + self.design.horizon]
        forecast = SystemForecast(fit.filtered.outset, x, self.request)
        return portfolio_columns(forecast, self.weights), forecast.notes
