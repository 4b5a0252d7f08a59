"""A system, refitted from origin after origin, and its forecast of one portfolio."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import estimate_system
from archcli.estimation.multivariate.panel import Panel
from archcli.forecasting.multivariate.forecast import SystemForecast
from archcli.forecasting.multivariate.portfolio import portfolio_columns
from archcli.forecasting.request import Request
from archcli.models.multivariate.build import build_system
from archcli.models.multivariate.given import held_values
from archcli.spec.schema import Spec
from archcli.studies.backtest.rolling import Roller, Row
from archcli.studies.backtest.track import Design, column_names

_STRETCH = 50  # rows; each stretch starts with a full search, so its rows do not depend on the worker


def portfolio_sample(panel: Panel, weights: np.ndarray) -> Sample:
    return replace(panel.first, name="portfolio", y=panel.y @ weights)


class SystemRoller(Roller):
    """The schedule of refits, and what happens when one fails, are the univariate roller's."""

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
        self.name, self.spec, self.panel, self.weights, self.ends = name, spec, panel, weights, ends
        self.sample, self.design, self.request = portfolio_sample(panel, weights), design, request
        self.system = system = build_system(spec, len(weights))
        self.held = held_values(spec, system)
        self.estimates = len(system.parameters) - len(self.held) - len(system.derived)
        self.stretch = design.refit_every * math.ceil(_STRETCH / design.refit_every)
        self.names = [
            f"cumulative_{name}" if design.cumulative else name for name in column_names(design.var)[3:]
        ]

    def window(self, row: int) -> Any:
        end = int(self.ends[row])
        return self.panel.window(0 if self.design.expanding else end - self.design.window, end)

    def _refit(self, window: Any, refitters: dict[Any, Any]) -> tuple[Any, list[str]]:
        """A joint fit starts from the last one of its stretch, which `refitters` keeps."""
        starts = [refitters["last"], self.spec.start] if "last" in refitters else [self.spec.start]
        try:
            for start in starts:
                fit = estimate_system(replace(self.spec, start=start), window, std_errors=False)
                if fit.verdict.converged:
                    break
        except InputError as error:
            return None, [f"the fit was refused: {error}"]
        if fit.verdict.converged and self.system.method == "joint":
            refitters["last"] = {name: fit.parameters[name] for name in fit.free}
        return fit, []

    def _filter(
        self, row: int, parameters: Mapping[str, float] | None, status: str, remarks: list[str]
    ) -> Row:
        if parameters is None:
            return self._empty(status, remarks)
        try:
            fit = estimate_system(replace(self.spec, parameters=parameters, start={}), self.window(row))
        except InputError as error:
            return self._empty(status, [*remarks, f"there is no forecast: {error}"])
        return self._forecast(row, fit, status, remarks)

    def _forecast(self, row: int, fit: Any, status: str, remarks: list[str]) -> Row:
        x = self.panel.x[self.ends[row] : self.ends[row] + self.design.horizon]
        try:
            forecast = SystemForecast(fit.filtered.outset, x, self.request)
            columns = portfolio_columns(forecast, self.weights)
        except InputError as error:
            return self._empty(status, [*remarks, f"there is no forecast: {error}"])
        return Row(
            [*(float(columns[name][-1]) for name in self.names), fit.loglik],
            status,
            [*remarks, *forecast.notes],
        )
