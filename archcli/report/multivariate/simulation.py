"""Simulated paths of several series. The CSV is written as it is drawn."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from archcli.forecasting.multivariate.paths import Simulation
from archcli.models.multivariate.matrices import triangle, unvech
from archcli.report.machine import Records
from archcli.report.multivariate.parts import distinct
from archcli.report.simulation import PathsReport


class SystemSimulationReport(PathsReport):
    def __init__(
        self,
        simulation: Simulation,
        names: Sequence[str],
        dates: Sequence[str] | None,
        numbered: bool,
        notes: Sequence[str],
    ):
        super().__init__(simulation.paths * len(simulation.x), dates, numbered, notes)
        self.simulation, self.names = simulation, names
        entries = [
            f"variance_{names[i]}" if i == j else f"covariance_{names[i]}_{names[j]}"
            for i, j in zip(*triangle(len(names)))
        ]
        self.header = list(distinct([(name, None) for name in (*self.keys, *names, *entries)]))

    def _numbers(self) -> Iterator[tuple[int, int, np.ndarray]]:
        for path, step, days in self.simulation.pieces():
            yield path, step, np.concatenate([days.returns, days.covariances], axis=2)

    @cached_property
    def _array(self) -> np.ndarray:
        found = np.empty((self.simulation.paths, len(self.simulation.x), len(self.header) - len(self.keys)))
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
