"""Simulated paths. CSV and JSON are written as they are drawn."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TextIO

import numpy as np

from archcli.errors import InputError
from archcli.forecasting.simulation import Piece, Simulation
from archcli.report.base import Report
from archcli.report.blocks import Block, Section, Table
from archcli.report.machine import Records, as_objects

_MOST_TABLE_ROWS = 100_000


class PathsReport(Report):
    """What the simulations of one series and of a system have in common. `keys` head the rows."""

    default_format = "csv"

    def __init__(self, rows: int, dates: Sequence[str] | None, numbered: bool, notes: Sequence[str]):
        self.rows, self.dates, self.numbered, self._notes = rows, dates, numbered, notes
        self.keys = [*["path"] * numbered, "t", *["date"] * (dates is not None)]

    @property
    def notes(self) -> Sequence[str]:
        return self._notes

    def fields(self) -> dict[str, Any]:
        return {"rows": as_objects(self.records())}

    def blocks(self) -> list[Block]:
        if self.rows > _MOST_TABLE_ROWS:
            raise InputError(f"a table holds at most {_MOST_TABLE_ROWS:,} rows. Use --format csv.")
        header, rows = self.records()
        return [Table(header, [Section(list(rows))], len(self.keys))]

    def __repr__(self) -> str:
        return (
            super().__repr__() if self.rows <= _MOST_TABLE_ROWS else f"<a simulation of {self.rows:,} rows>"
        )


class SimulationReport(PathsReport):
    def __init__(
        self, simulation: Simulation, dates: Sequence[str] | None, numbered: bool, notes: Sequence[str]
    ):
        super().__init__(simulation.paths * len(simulation.x), dates, numbered, notes)
        self.simulation, self.header = simulation, [*self.keys, "return", "variance"]

    @cached_property
    def _arrays(self) -> np.ndarray:
        flat = np.hstack(
            [[piece.returns.ravel(), piece.variances.ravel()] for piece in self.simulation.pieces()]
        )
        return flat.reshape(2, self.simulation.paths, -1) if self.numbered else flat

    @property
    def returns(self) -> np.ndarray:
        """One row a path if `paths` was given, else one series."""
        return self._arrays[0]

    @property
    def variances(self) -> np.ndarray:
        return self._arrays[1]

    def _rows(self, piece: Piece) -> Iterator[tuple]:
        count, steps = piece.returns.shape
        columns: list = [np.repeat(np.arange(count) + piece.first_path + 1, steps).tolist()] * self.numbered
        columns.append(list(range(piece.first_step + 1, piece.first_step + steps + 1)) * count)
        if self.dates is not None:
            columns.append(list(self.dates[piece.first_step : piece.first_step + steps]) * count)
        return zip(*columns, piece.returns.ravel().tolist(), piece.variances.ravel().tolist())

    def records(self) -> Records:
        return self.header, chain.from_iterable(map(self._rows, self.simulation.pieces()))

    def write(self, file: TextIO, format: str = "csv") -> None:
        if format == "csv":
            self._stream(file, ",".join(self.header) + "\n", ",".join(["%s"] * len(self.header)), "\n", "\n")
        elif format == "json":
            import json

            row = ", ".join(f'"{name}": ' + ('"%s"' if name == "date" else "%s") for name in self.header)
            self._stream(
                file, '{"rows": [\n', f"{{{row}}}", ",\n", f'\n], "notes": {json.dumps(list(self.notes))}}}\n'
            )
        else:
            super().write(file, format)

    def _stream(self, file: TextIO, opening: str, row: str, between: str, closing: str) -> None:
        for i, piece in enumerate(self.simulation.pieces()):
            file.write(
                (between if i else opening) + between.join([row % cells for cells in self._rows(piece)])
            )
        file.write(closing)
