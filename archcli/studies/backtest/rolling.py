"""The schedule of refits from origin after origin, and what happens when one fails."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.forecasting.request import Request
from archcli.spec.schema import Spec
from archcli.studies.backtest.track import Design, column_names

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
    """`ends` holds, for each origin, how many of the sample's rows lie up to it.

    A subclass gives the attributes below, and `refit`, `filter` and `forecast`, which may raise InputError.
    """

    held: Mapping[str, float]
    estimates: int  # how many parameters a refit estimates
    rows_needed: int  # in a window
    length: int  # of a stretch. Each starts cold, so its rows do not depend on which worker makes them.

    def __init__(
        self, name: str, spec: Spec, sample: Sample, ends: np.ndarray, design: Design, request: Request
    ):
        self.name, self.spec, self.sample, self.ends = name, spec, sample, ends
        self.design, self.request = design, request
        self.names = [
            f"cumulative_{name}" if design.cumulative else name for name in column_names(design.var)[3:]
        ]

    def refit(self, row: int, memory: dict, remarks: list[str]) -> Any:
        """The fit of this row's window. `memory` lasts for one stretch, and `remarks` may be added to."""
        raise NotImplementedError

    def filter(self, row: int, parameters: Mapping[str, float]) -> Any:
        raise NotImplementedError

    def forecast(self, row: int, fit: Any) -> tuple[Mapping[str, np.ndarray], list[str]]:
        """Its columns and its notes."""
        raise NotImplementedError

    def stretches(self) -> list[range]:
        rows, every = range(len(self.ends)), self.design.refit_every
        length = every * math.ceil(self.length / every)
        return [rows[i : i + length] for i in rows[::length]]

    def span(self, row: int) -> tuple[int, int]:
        """Where the row's window starts and stops."""
        end = int(self.ends[row])
        return 0 if self.design.expanding else end - self.design.window, end

    def is_due(self, row: int) -> bool:
        return bool(self.estimates) and row % self.design.refit_every == 0

    def run(self, rows: range) -> Stretch:
        memory: dict = {}
        good, doubtful, found, unaided = None, None, [], 0
        for row in rows:
            fit, remarks = None, list[str]()
            if self.is_due(row):
                try:
                    fit = self.refit(row, memory, remarks)
                except InputError as error:
                    remarks.append(f"the fit was refused: {error}")
                if fit is not None and fit.verdict.converged:
                    good = dict(fit.parameters)
                    found.append(self._row(row, REFITTED, remarks, fit=fit))
                    continue
                doubtful = None if fit is None else dict(fit.parameters)
            if good is None and self.estimates:
                unaided += 1
                found.append(self._row(row, UNCONVERGED, remarks, doubtful))
            else:
                found.append(self.with_parameters(row, good or self.held, remarks))
        return Stretch(found, unaided, good)

    def with_parameters(self, row: int, parameters: Mapping[str, float], remarks: list[str]) -> Row:
        """A row between refits, or one whose refit failed."""
        return self._row(row, FAILED if self.is_due(row) else FILTERED, remarks, parameters)

    def _row(
        self,
        row: int,
        status: str,
        remarks: list[str],
        parameters: Mapping[str, float] | None = None,
        fit: Any = None,
    ) -> Row:
        """From parameters to filter with, or from a fit. With neither, the row is empty."""
        numbers, notes = [math.nan] * (len(self.names) + 1), list[str]()
        try:
            fit = fit if parameters is None else self.filter(row, parameters)
            if fit is not None:
                columns, notes = self.forecast(row, fit)
                numbers = [*(float(columns[name][-1]) for name in self.names), fit.loglik]
        except InputError as error:
            notes = [f"there is no forecast: {error}"]
        return Row(numbers, status, [*remarks, *notes])
