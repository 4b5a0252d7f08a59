"""The schedule of refits from origin after origin, and what happens when one fails or goes astray."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.estimate import filtered
from archcli.estimation.problem import Problem, result_at
from archcli.estimation.result import Result
from archcli.estimation.warm import Refitter, needs_full_search
from archcli.forecasting.forecast import forecast_from
from archcli.forecasting.origin import after_fit
from archcli.forecasting.request import Request
from archcli.forecasting.univariate import SeriesForecast
from archcli.models.model import RETURNS
from archcli.models.parameters import Values
from archcli.spec.schema import Spec
from archcli.studies.backtest import stability
from archcli.studies.backtest.track import Design, column_names

REFITTED, FILTERED, FAILED, UNCONVERGED = "refitted", "filtered", "failed", "unconverged"
REPAIRED, UNSTABLE = "repaired", "unstable"
QUICK_STRETCH, SLOW_STRETCH = 250, 25


class Row(NamedTuple):
    numbers: list[float]  # mean, variance, each VaR and ES, and the window's log likelihood
    status: str
    remarks: list[str]
    is_astray: bool = False  # the filter collapsed or exploded
    moments: Sequence[float] = ()  # under `Design.matrices`: the means, then the covariance matrix by rows


class Stretch(NamedTuple):
    rows: list[Row]
    unaided: int  # how many of the first rows had no converged parameters to use
    last_good: dict[str, float] | None


def rows_needed(problem: Problem) -> int:
    """In a window; none if nothing is estimated."""
    count = sum(not problem.model.parameters[name].unlisted for name in problem.free + problem.measured)
    return problem.model.rows_needed(count, False) if count else 0


class Roller:
    """`ends` holds, for each origin, how many of the rows of `data` lie up to it.

    `sample` is what is forecast: the series, or the portfolio that the request's weights make.
    """

    def __init__(
        self, name: str, spec: Spec, data: Sample, ends: np.ndarray, design: Design, request: Request
    ):
        self.name, self.spec, self.data, self.ends = name, spec, data, ends
        self.design, self.request = design, request
        self.sample = data if request.weights is None else data.portfolio(np.array(request.weights))
        self.names = [
            f"cumulative_{name}" if design.cumulative else name for name in column_names(design.var)[3:]
        ]
        problem = Problem(spec, data)
        self.model, self.held = problem.model, problem.held
        if self.model.is_multivariate:
            self._check_size()
        unknown = [self.model.parameters[name] for name in problem.free + problem.measured]
        self.rows_needed = rows_needed(problem)
        self.estimates = self.rows_needed > 0
        self.effects = {x.name: x.regressor for x in unknown if x.regressor is not None}
        has_inputs = len(self.model.regressors) > len(spec.mean.regressors) or self.model.width > self.model.n
        self.limit = stability.LIMIT_WITH_INPUTS if has_inputs else stability.LIMIT
        is_simulated = design.horizon > 1 and design.method != "analytic"
        # Each stretch starts cold, so its rows do not depend on which worker makes them.
        self.length = (
            SLOW_STRETCH
            if needs_full_search(self.model) or is_simulated or self.model.n > 1
            else QUICK_STRETCH
        )

    def _check_size(self) -> None:
        from archcli.forecasting.multivariate import MOST_CELLS, check_request

        check_request(cast(Any, self.model), self.design.horizon, self.request)
        if self.design.matrices and len(self.ends) > (most := MOST_CELLS // 4 // self.model.n**2):
            raise InputError(
                f"--matrices keeps at most {most:,} forecasts of {self.model.n} series, not "
                f"{len(self.ends):,}. Choose a later --start, or fewer series."
            )

    def refit(self, row: int, memory: dict[tuple[str, ...], Refitter], remarks: list[str]) -> Result:
        """The fit of this row's window. `memory` lasts for one stretch, and `remarks` may be added to."""
        window = self.data.window(*self.span(row))
        x = window.x[window.lead :]
        idle = tuple(name for name, column in self.effects.items() if np.ptp(x[:, column]) == 0)
        if idle not in memory:
            parameters = {**self.spec.parameters, **dict.fromkeys(idle, 0.0)}
            memory[idle] = Refitter(Problem(replace(self.spec, parameters=parameters), window))
        remarks += [
            f"{name} was held at zero, since its regressor does not vary in the window." for name in idle
        ]
        fit = memory[idle](window)
        if fit.ignores_shocks or (fit.convergence.unidentified and not self.model.margin):
            remarks.append(
                "the fit found no clear ARCH effect, so its variance barely answers shocks. Lengthen "
                "--window."
            )
        if self.model.likelihood_of != RETURNS and any(x.kind == "inliers" for x in fit.filtered.findings()):
            remarks.append("many residuals are next to zero, which biases the fit. Drop days without trade.")
        return fit

    def forecast(self, row: int, fit: Result) -> tuple[Mapping[str, np.ndarray], list[str], bool]:
        """Its columns, its notes, and whether the variance of any series, or of the portfolio, is astray."""
        ahead = self.data.lead + int(self.ends[row])
        x = self.data.x[ahead : ahead + self.design.horizon]
        if any(self.data.own_lags):
            x = np.where(self.data.own_lags, 0.0, x)  # the model fills in the series' own lags
        if any(is_slow := [bool(each.period) for each in self.model.regressors]):
            x = np.where(is_slow, x[0], x)  # later rows would show periods that end after the origin
        forecast = forecast_from(after_fit(fit), x, self.request, fit)
        if self.model.is_regression:  # it has no filter to go astray
            return self._of_measure(forecast.columns["variance"]) | forecast.columns, forecast.notes, False
        judged = [(forecast.columns["variance"], fit.residuals, fit.actual)]
        if not isinstance(forecast, SeriesForecast):
            weights, variances = np.array(self.request.weights), forecast.covariances.diagonal(0, 1, 2)
            judged = [(forecast.columns["variance"], fit.residuals @ weights, fit.actual @ weights)]
            judged += zip(variances.T, fit.residuals.T, fit.actual.T)
        is_astray = any(stability.is_astray(*each, self.limit) for each in judged)
        if self.request.uses_residuals:  # it draws on every day, so also on a collapse long past
            is_astray |= bool(np.mean(fit.std_residuals**2) > self.limit**2)
        columns = forecast.columns
        if self.design.matrices and not isinstance(forecast, SeriesForecast):
            columns = columns | {"moments": np.append(*forecast.at_horizon())}
        return columns, forecast.notes, is_astray

    @staticmethod
    def _of_measure(variance: np.ndarray) -> dict[str, np.ndarray]:
        """Where there is no return, the measure is what is forecast."""
        return {"mean": variance} | dict.fromkeys(
            ("cumulative_mean", "cumulative_variance"), variance.cumsum()
        )

    def stretches(self) -> list[range]:
        rows, every = range(len(self.ends)), self.design.refit_every
        length = every * math.ceil(self.length / every)
        return [rows[i : i + length] for i in rows[::length]]

    def span(self, row: int) -> tuple[int, int]:
        """Where the row's window starts and stops."""
        end = int(self.ends[row])
        return 0 if self.design.expanding else end - self.design.window, end

    def is_due(self, row: int) -> bool:
        return self.estimates and row % self.design.refit_every == 0

    def run(self, rows: range) -> Stretch:
        memory: dict = {}
        good, doubtful, found, unaided = None, None, [], 0
        may_repair = False
        for row in rows:
            fit, remarks = None, list[str]()
            if self.is_due(row):
                may_repair = True
                try:
                    fit = self.refit(row, memory, remarks)
                except InputError as error:
                    remarks.append(f"the fit was refused: {error}")
                if fit is not None and fit.converged:
                    good = dict(fit.parameters)
                    found.append(self._row(row, REFITTED, remarks, fit=fit))
                    continue
                doubtful = None if fit is None else dict(fit.parameters)
            if good is None and self.estimates:
                unaided += 1
                found.append(self._row(row, UNCONVERGED, remarks, doubtful))
            else:
                found.append(self.with_parameters(row, good or self.held, remarks))
                if may_repair and found[-1].is_astray and not self.is_due(row):
                    if repaired := self._repair(row):
                        found[-1], good = repaired
                    else:
                        may_repair = False  # the next windows are much the same, and such fits are slow
        return Stretch(found, unaided, good)

    def _repair(self, row: int) -> tuple[Row, dict[str, float]] | None:
        """A fit out of turn, if it gives a sound forecast. It starts cold, and leaves the others alone."""
        remarks: list[str] = []
        with suppress(InputError):
            if (fit := self.refit(row, {}, remarks)).converged:
                found = self._row(row, REPAIRED, remarks, fit=fit)
                if math.isfinite(found.numbers[0]) and not found.is_astray:
                    return found, dict(fit.parameters)
        return None

    def with_parameters(self, row: int, parameters: Mapping[str, float], remarks: list[str]) -> Row:
        """A row between refits, or one whose refit failed."""
        return self._row(row, FAILED if self.is_due(row) else FILTERED, remarks, parameters)

    def _row(
        self,
        row: int,
        status: str,
        remarks: list[str],
        parameters: Mapping[str, float] | None = None,
        fit: Result | None = None,
    ) -> Row:
        """From parameters to filter with, or from a fit. With neither, the row is empty."""
        numbers, notes = [math.nan] * (len(self.names) + 1), list[str]()
        is_astray, moments = False, list[float]()
        try:
            if parameters is not None:
                at = result_at if self.estimates else filtered  # only the user's own values need checks
                fit = at(self.spec, self.model, Values(parameters), self.data.window(*self.span(row)))
            if fit is not None:
                columns, notes, is_astray = self.forecast(row, fit)
                numbers = [*(float(columns[name][-1]) for name in self.names), fit.loglik]
                moments = columns["moments"].tolist() if "moments" in columns else []
        except InputError as error:
            notes = [f"there is no forecast: {error}"]
            is_astray = fit is None and self.estimates  # estimates that were admissible failed to filter
        return Row(numbers, status, [*remarks, *notes], is_astray, moments)
