"""Simulated paths. CSV and JSON are written as they are drawn."""

import json
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import IO, Any

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.forecasting.simulation import Piece, Simulation
from archcli.models.days import LIMITS
from archcli.models.multivariate.matrices import triangle, unvech
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, table
from archcli.report.records import Records, as_objects, csv_line, distinct

_MOST_TABLE_ROWS = 100_000


def _numbers(piece: Piece) -> np.ndarray:
    """(paths, steps, columns): what is observed, then vech H."""
    return np.dstack([piece.days.observed, piece.days.variances])


class SimulationReport(Report):
    """Arrays have the path first if `paths` was given, then the step, then any series."""

    default_format = "csv"

    def __init__(
        self,
        simulation: Simulation,
        names: Sequence[str],
        dates: Sequence[str] | None,
        numbered: bool,
        notes: Sequence[str],
        label: str = "",
    ):
        self.simulation = simulation
        self.names = names
        self.dates = dates
        self.numbered = numbered
        self._notes, self._label = notes, label
        self.model, self.rows = simulation.origin.model, simulation.paths * len(simulation.x)
        self.keys = [*["path"] * numbered, "t", *["date"] * (dates is not None)]
        if self.model.is_multivariate:
            pairs = zip(*triangle(len(names)))
            moments = (
                f"variance_{names[i]}" if i == j else f"covariance_{names[i]}_{names[j]}" for i, j in pairs
            )
            columns = [*names, *moments]
        else:
            columns = [
                *["return"] * self.model.has_return,
                *["realized"] * bool(self.model.measures),
                "variance",
            ]
        self.header = list(distinct([(name, None) for name in (*self.keys, *columns)]))

    @attribute
    def notes(self) -> Sequence[str]:
        if not (steps := self.simulation.steps_at_limit()):
            return self._notes
        return [
            *self._notes,
            f"The variance ran away: on {steps:,} of the steps it was held at {LIMITS[0]:g} or "
            f"{LIMITS[1]:,.0f} times its start. These paths are no model of returns; use --family egarch.",
        ]

    @attribute
    def _array(self) -> np.ndarray:
        found = np.empty((self.simulation.paths, len(self.simulation.x), len(self.header) - len(self.keys)))
        for piece in self.simulation.pieces():
            numbers, (path, step, _) = _numbers(piece), piece
            found[path : path + len(numbers), step : step + numbers.shape[1]] = numbers
        return found if self.numbered else found[0]

    def _by_series(self, values: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(values if self.model.is_multivariate else values[..., 0])

    @attribute
    def returns(self) -> np.ndarray:
        """The simulated series."""
        return self._by_series(self._array[..., : self.model.n])

    @attribute
    def variances(self) -> np.ndarray:
        """Their conditional variances."""
        return self._by_series(self.covariances.diagonal(0, -2, -1))

    @property
    def covariances(self) -> np.ndarray:
        """The conditional covariance matrix of each step."""
        return unvech(self._array[..., self.model.width :])

    def _rows(self, piece: Piece) -> Iterator[tuple]:
        count, steps, width = (numbers := _numbers(piece)).shape
        columns: list = [np.repeat(np.arange(count) + piece.first_path + 1, steps).tolist()] * self.numbered
        columns.append(list(range(piece.first_step + 1, piece.first_step + steps + 1)) * count)
        if self.dates is not None:
            columns.append(list(self.dates[piece.first_step : piece.first_step + steps]) * count)
        return zip(*columns, *numbers.reshape(-1, width).T.tolist())

    def records(self) -> Records:
        return self.header, chain.from_iterable(map(self._rows, self.simulation.pieces()))

    def fields(self) -> dict[str, Any]:
        return {"rows": as_objects(self.records())}

    def blocks(self) -> list[Block]:
        if self.rows > _MOST_TABLE_ROWS:
            raise InputError(f"a table holds at most {_MOST_TABLE_ROWS:,} rows. Use --format csv.")
        header, rows = self.records()
        return [table(header, list(rows), len(self.keys))]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.simulation import draw_simulation

        draw_simulation(figure, self.simulation, self.names, self.dates, self._label)

    def _blocks_for(self, format: str) -> list[Block]:
        return [] if format == "xlsx" else self.blocks()

    def _write(self, file: IO, format: str) -> None:
        if format == "csv":
            self._stream(file, csv_line(self.header), ",".join(["%s"] * len(self.header)), "\n", "\n")
        elif format == "json":
            cells = ('"%s"' if name == "date" and name in self.keys else "%s" for name in self.header)
            row = ", ".join(
                f"{json.dumps(name).replace('%', '%%')}: {cell}" for name, cell in zip(self.header, cells)
            )
            self._stream(
                file, '{"rows": [\n', f"{{{row}}}", ",\n", f'\n], "notes": {json.dumps(list(self.notes))}}}\n'
            )
        else:
            super()._write(file, format)

    def _stream(self, file: IO, opening: str, row: str, between: str, closing: str) -> None:
        for i, piece in enumerate(self.simulation.pieces()):
            file.write(
                (between if i else opening) + between.join([row % cells for cells in self._rows(piece)])
            )
        file.write(closing)

    def __repr__(self) -> str:
        return (
            super().__repr__() if self.rows <= _MOST_TABLE_ROWS else f"<a simulation of {self.rows:,} rows>"
        )

    def _repr_html_(self) -> str | None:
        return super()._repr_html_() if self.rows <= _MOST_TABLE_ROWS else None
