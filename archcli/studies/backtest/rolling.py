"""One model, refitted and forecast from origin after origin."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.result import Fit
from archcli.estimation.warm import Refitter, filtered, has_many_peaks
from archcli.forecasting.forecast import Forecast
from archcli.forecasting.outset import after_fit
from archcli.forecasting.request import Request
from archcli.models.build import build_model, held_values
from archcli.models.model import Model
from archcli.spec.schema import Spec
from archcli.studies.backtest.track import Design, column_names

# Rows in a stretch. Each starts cold, so its rows do not depend on which worker makes them.
_QUICK_STRETCH, _SLOW_STRETCH = 250, 25

REFITTED, FILTERED, FAILED, UNCONVERGED = "refitted", "filtered", "failed", "unconverged"


class Row(NamedTuple):
    numbers: list[float]  # mean, variance, each VaR and ES, and the window's log likelihood
    status: str
    remarks: list[str]


class Stretch(NamedTuple):
    rows: list[Row]
    unaided: int  # how many of the first rows had no converged parameters to use
    last_good: dict[str, float] | None


class Roller:
    """`ends` holds, for each origin, how many of the sample's rows lie up to it."""

    def __init__(
        self, name: str, spec: Spec, sample: Sample, ends: np.ndarray, design: Design, request: Request
    ):
        self.name, self.spec, self.sample, self.ends = name, spec, sample, ends
        self.design, self.request = design, request
        model = build_model(spec, sample.own_lags)
        self.held = held = held_values(spec, model)
        self.estimates = sum(
            not (x.name in held or x.derive) for block in model.blocks.values() for x in block
        )
        self.effects = {
            name: each.regressor
            for name, each in model.parameters.items()
            if each.regressor is not None and name not in held
        }
        is_slow = has_many_peaks(model) or (design.horizon > 1 and design.method != "analytic")
        length = _SLOW_STRETCH if is_slow else _QUICK_STRETCH
        self.stretch = design.refit_every * math.ceil(length / design.refit_every)
        self.names = [
            f"cumulative_{name}" if design.cumulative else name for name in column_names(design.var)[3:]
        ]

    @property
    def _model(self) -> Model:
        return build_model(self.spec, self.sample.own_lags)  # not kept, since a roller travels to workers

    def stretches(self) -> list[range]:
        return [range(len(self.ends))[i : i + self.stretch] for i in range(0, len(self.ends), self.stretch)]

    def window(self, row: int) -> Sample:
        end = int(self.ends[row])
        return self.sample.window(0 if self.design.expanding else end - self.design.window, end)

    def run(self, rows: range) -> Stretch:
        refitters: dict[tuple[str, ...], Refitter] = {}
        good, doubtful, found, unaided = None, None, [], 0
        for row in rows:
            window, fit, remarks = self.window(row), None, list[str]()
            if self.estimates and row % self.design.refit_every == 0:
                fit, remarks = self._refit(window, refitters)
                if fit is not None and fit.verdict.converged:
                    good = dict(fit.parameters)
                    found.append(self._forecast(row, fit, REFITTED, remarks))
                    continue
                doubtful = None if fit is None else dict(fit.parameters)
            if good is None and self.estimates:
                unaided += 1
                found.append(self._filter(row, doubtful, UNCONVERGED, remarks))
            else:
                found.append(self.with_parameters(row, good or self.held, remarks))
        return Stretch(found, unaided, good)

    def with_parameters(self, row: int, parameters: Mapping[str, float], remarks: list[str]) -> Row:
        """A row between refits, or one whose refit failed."""
        was_due = self.estimates and row % self.design.refit_every == 0
        return self._filter(row, parameters, FAILED if was_due else FILTERED, remarks)

    def _refit(self, window: Sample, refitters: dict[Any, Refitter]) -> tuple[Fit | None, list[str]]:
        x = window.x[window.lead :]
        idle = tuple(name for name, column in self.effects.items() if np.ptp(x[:, column]) == 0)
        if idle not in refitters:
            parameters = {**self.spec.parameters, **dict.fromkeys(idle, 0.0)}
            refitters[idle] = Refitter(replace(self.spec, parameters=parameters), window.own_lags)
        remarks = [
            f"{name} was held at zero, since its regressor does not vary in the window." for name in idle
        ]
        try:
            return refitters[idle](window), remarks
        except InputError as error:
            return None, [*remarks, f"the fit was refused: {error}"]

    def _filter(
        self, row: int, parameters: Mapping[str, float] | None, status: str, remarks: list[str]
    ) -> Row:
        if parameters is None:
            return self._empty(status, remarks)
        try:
            fit = filtered(self.spec, self._model, parameters, self.window(row))
        except InputError as error:
            return self._empty(status, [*remarks, f"there is no forecast: {error}"])
        return self._forecast(row, fit, status, remarks)

    def _forecast(self, row: int, fit: Fit, status: str, remarks: list[str]) -> Row:
        ahead = self.sample.lead + int(self.ends[row])
        x = self.sample.x[ahead : ahead + self.design.horizon]
        if any(self.sample.own_lags):
            x = np.where(self.sample.own_lags, 0.0, x)  # the model fills in the series' own lags
        residuals = fit.innovations if self.design.method == "bootstrap" else None
        try:
            forecast = Forecast(after_fit(fit), x, self.request, residuals)
        except InputError as error:
            return self._empty(status, [*remarks, f"there is no forecast: {error}"])
        numbers = [float(forecast.columns[name][-1]) for name in self.names]
        return Row([*numbers, fit.loglik], status, [*remarks, *forecast.notes])

    def _empty(self, status: str, remarks: list[str]) -> Row:
        return Row([math.nan] * (len(self.names) + 1), status, remarks)
