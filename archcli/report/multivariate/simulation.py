"""Simulated paths of several series. The CSV is written as it is drawn."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from archcli.errors import InputError
from archcli.forecasting.multivariate.paths import Simulation
from archcli.models.multivariate.matrices import triangle, unvech
from archcli.report.base import Report
from archcli.report.blocks import Block, Section, Table
from archcli.report.machine import Records, as_objects
from archcli.report.multivariate.parts import distinct

_MOST_TABLE_ROWS = 100_000


class SystemSimulationReport(Report):
    default_format = "csv"

    def __init__(
        self,
        simulation: Simulation,
        names: Sequence[str],
        dates: Sequence[str] | None,
        numbered: bool,
        notes: Sequence[str],
    ):
        self.simulation, self.names, self.dates, self.numbered, self._notes = (
            simulation,
            names,
            dates,
            numbered,
            notes,
        )
        keys = [*["path"] * numbered, "t", *["date"] * (dates is not None)]
        entries = [
            f"variance_{names[i]}" if i == j else f"covariance_{names[i]}_{names[j]}"
            for i, j in zip(*triangle(len(names)))
        ]
        self.header, self._keys = (
            list(distinct([(name, None) for name in (*keys, *names, *entries)])),
            len(keys),
        )

    @property
    def notes(self) -> Sequence[str]:
        return self._notes

    def _numbers(self) -> Iterator[tuple[int, int, np.ndarray]]:
        for path, step, days in self.simulation.pieces():
            yield path, step, np.concatenate([days.returns, days.covariances], axis=2)

    @cached_property
    def _array(self) -> np.ndarray:
        found = np.empty((self.simulation.paths, len(self.simulation.x), len(self.header) - self._keys))
        for path, step, numbers in self._numbers():
            found[path : path + len(numbers), step : step + numbers.shape[1]] = numbers
        return found if self.numbered else found[0]

    @property
    def returns(self) -> np.ndarray:
        """(steps, series), with the path first if `paths` was given."""
        return self._array[..., : len(self.names)]

    @property
    def covariances(self) -> np.ndarray:
        return unvech(self._array[..., len(self.names) :])

    def _rows(self) -> Iterator[list]:
        for first_path, first_step, numbers in self._numbers():
            stop = first_step + numbers.shape[1]
            dates = (
                [[]] * numbers.shape[1]
                if self.dates is None
                else [[each] for each in self.dates[first_step:stop]]
            )
            for path, rows in enumerate(numbers.tolist(), first_path + 1):
                for step, (date, row) in enumerate(zip(dates, rows), first_step + 1):
                    yield [*[path] * self.numbered, step, *date, *row]

    def records(self) -> Records:
        rows = self._rows()
        first = next(rows)  # so that a model that fails at once prints no header
        return self.header, (row for part in ([first], rows) for row in part)

    def fields(self) -> dict[str, Any]:
        return {"rows": as_objects(self.records())}

    def blocks(self) -> list[Block]:
        if self.simulation.paths * len(self.simulation.x) > _MOST_TABLE_ROWS:
            raise InputError(f"a table holds at most {_MOST_TABLE_ROWS:,} rows. Use --format csv.")
        return [Table(self.header, [Section(list(self._rows()))], self._keys)]

    def __repr__(self) -> str:
        rows = self.simulation.paths * len(self.simulation.x)
        return super().__repr__() if rows <= _MOST_TABLE_ROWS else f"<a simulation of {rows:,} rows>"
