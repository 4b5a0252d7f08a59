"""How a model of one series is refitted and forecast in a backtest."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from archcli.data import Sample
from archcli.estimation.estimate import ROWS_PER_PARAMETER
from archcli.estimation.result import Fit
from archcli.estimation.warm import Refitter, filtered, has_many_peaks
from archcli.forecasting.forecast import Forecast
from archcli.forecasting.outset import after_fit
from archcli.forecasting.request import Request
from archcli.models.build import build_model
from archcli.models.given import held_values
from archcli.spec.schema import Spec
from archcli.studies.backtest.rolling import Roller
from archcli.studies.backtest.track import Design

QUICK_STRETCH, SLOW_STRETCH = 250, 25


class SeriesRoller(Roller):
    def __init__(
        self, name: str, spec: Spec, sample: Sample, ends: np.ndarray, design: Design, request: Request
    ):
        super().__init__(name, spec, sample, ends, design, request)
        model = build_model(spec, sample.own_lags)  # not kept, since a roller travels to workers
        self.held = held = held_values(spec, model)
        self.estimates = sum(
            not (x.name in held or x.derive) for block in model.blocks.values() for x in block
        )
        self.rows_needed = ROWS_PER_PARAMETER * self.estimates
        self.effects = {
            name: each.regressor
            for name, each in model.parameters.items()
            if each.regressor is not None and name not in held
        }
        is_slow = has_many_peaks(model) or (design.horizon > 1 and design.method != "analytic")
        self.length = SLOW_STRETCH if is_slow else QUICK_STRETCH

    def refit(self, row: int, memory: dict, remarks: list[str]) -> Fit:
        window = self.sample.window(*self.span(row))
        x = window.x[window.lead :]
        idle = tuple(name for name, column in self.effects.items() if np.ptp(x[:, column]) == 0)
        if idle not in memory:
            parameters = {**self.spec.parameters, **dict.fromkeys(idle, 0.0)}
            memory[idle] = Refitter(replace(self.spec, parameters=parameters), window.own_lags)
        remarks += [
            f"{name} was held at zero, since its regressor does not vary in the window." for name in idle
        ]
        fit = memory[idle](window)
        if fit.verdict.unidentified or fit.ignores_shocks:
            remarks.append(
                "the fit found no clear ARCH effect, so its variance barely answers shocks. "
                "Lengthen --window."
            )
        return fit

    def filter(self, row: int, parameters: Mapping[str, float]) -> Fit:
        model = build_model(self.spec, self.sample.own_lags)
        return filtered(self.spec, model, parameters, self.sample.window(*self.span(row)))

    def forecast(self, row: int, fit: Fit) -> tuple[Mapping[str, np.ndarray], list[str]]:
        ahead = self.sample.lead + int(self.ends[row])
        x = self.sample.x[ahead : ahead + self.design.horizon]
        if any(self.sample.own_lags):
            x = np.where(self.sample.own_lags, 0.0, x)  # the model fills in the series' own lags
        residuals = fit.innovations if self.design.method == "bootstrap" else None
        forecast = Forecast(after_fit(fit), x, self.request, residuals)
        return forecast.columns, forecast.notes
