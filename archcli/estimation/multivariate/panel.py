"""Several series on common rows, and least squares on their mean equations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError, listed
from archcli.models.multivariate.system import System

_DEPENDENT = 1e-6  # a column this close to the span of the others, relative to its length, is collinear
_MOST_LABELS = 10


@dataclass(frozen=True, eq=False)
class Panel:
    samples: tuple[Sample, ...]
    remarks: tuple[str, ...] = ()  # on the choice of the series

    @property
    def first(self) -> Sample:
        """Dates, rows and regressors are those of any one."""
        return self.samples[0]

    @property
    def names(self) -> list[str]:
        return [sample.name for sample in self.samples]

    @property
    def label(self) -> str:
        labels = [sample.label for sample in self.samples]
        return ", ".join(
            labels if len(labels) <= _MOST_LABELS else [*labels[:3], f"... ({len(labels)} series)"]
        )

    @property
    def nobs(self) -> int:
        return self.first.nobs

    @cached_property
    def y(self) -> np.ndarray:
        """With the lead rows."""
        return np.column_stack([sample.y for sample in self.samples])

    @property
    def actual(self) -> np.ndarray:
        return self.y[self.first.lead :]

    @property
    def x(self) -> np.ndarray:
        return self.first.x[self.first.lead :]

    @property
    def notes(self) -> list[str]:
        return [*self.remarks, *dict.fromkeys(note for sample in self.samples for note in sample.notes)]

    def design(self, system: System) -> np.ndarray:
        return system.design(self.y, self.first.x)

    def design_labels(self, system: System) -> list[str]:
        lags = [f"{sample.label}(-{lag})" for lag in system.ar for sample in self.samples]
        return ["C"] * system.constant + [x.label.upper() for x in system.regressors] + lags

    def window(self, start: int, stop: int) -> "Panel":
        return Panel(tuple(sample.window(start, stop) for sample in self.samples))


def first_dependent(columns: np.ndarray) -> tuple[int, list[int]] | None:
    """The first column that earlier ones explain, with those that do."""
    lengths = np.linalg.norm(columns, axis=0)
    triangle = np.asarray(np.linalg.qr(columns / np.where(lengths > 0, lengths, 1), mode="r"))
    for i in np.flatnonzero(abs(triangle.diagonal()) < _DEPENDENT).tolist():
        weights = np.linalg.solve(triangle[:i, :i], triangle[:i, i])
        return i, np.flatnonzero(abs(weights) > 1e-5).tolist()
    return None


def least_squares(
    system: System, panel: Panel, held: Mapping[str, float]
) -> tuple[dict[str, float], np.ndarray]:
    """The mean parameters and the residuals. Refuses data from which no covariance can be estimated."""
    design, labels = panel.design(system), panel.design_labels(system)
    for sample in panel.samples:
        if not 1e-30 < float(np.abs(sample.y).max()) < 1e30:
            raise InputError(f"'{sample.name}' is too large or too small to compute with. Rescale it.")
    if found := first_dependent(np.hstack([design, panel.actual])):
        names = [f"'{name}'" if name != "C" else "the constant" for name in (*labels, *panel.names)]
        cause = f"is a linear combination of {listed(names[i] for i in found[1])}" if found[1] else "is zero"
        raise InputError(f"{names[found[0]]} {cause}, so the covariance or the mean is singular. Remove it.")
    lengths = np.linalg.norm(design, axis=0)
    values, residuals = dict[str, float](), panel.actual.copy()
    for i, names in enumerate(system.equation_names):
        known = np.array([held.get(name, 0.0) for name in names])
        free = np.array([name not in held for name in names], dtype=bool)
        if free.any():
            scaled = design[:, free] / lengths[free]
            known[free] = np.linalg.lstsq(scaled, residuals[:, i] - design @ known)[0] / lengths[free]
        residuals[:, i] -= design @ known
        values |= dict(zip(names, known.tolist()))
    return values, residuals
