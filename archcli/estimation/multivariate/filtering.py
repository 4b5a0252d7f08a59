"""A system with known parameters, run over the data."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation.estimate import estimate
from archcli.estimation.multivariate.margins import alone
from archcli.estimation.multivariate.panel import Panel
from archcli.estimation.result import Fit
from archcli.models.multivariate.base import State
from archcli.models.multivariate.build import margin_spec
from archcli.models.multivariate.errors import log_density
from archcli.models.multivariate.matrices import correlation, is_definite
from archcli.models.multivariate.process import Process
from archcli.models.multivariate.system import System, nu_of
from archcli.models.paths import Origin
from archcli.models.presample import BACKCAST_DECAY
from archcli.spec.schema import Spec


class Outset(NamedTuple):
    """Where forecasts and simulations set out from."""

    system: System
    values: Mapping[str, float]
    state: State
    margins: list[Origin]
    recent: np.ndarray  # the last returns that the VAR needs, oldest first


def presample_covariance(rule: str, residuals: np.ndarray, number: object) -> np.ndarray:
    if isinstance(number, float):
        return number * np.eye(residuals.shape[1])
    mean = residuals.T @ residuals / len(residuals)
    if rule != "backcast":
        return mean
    weights = (1 - BACKCAST_DECAY) * BACKCAST_DECAY ** np.arange(min(len(residuals), 200))
    first = residuals[: len(weights)]
    return BACKCAST_DECAY ** len(residuals) * mean + (first.T * weights) @ first


class Filtered:
    """Arrays have one row a day. Only `covariances` holds every day's matrix, and only when asked."""

    def __init__(self, spec: Spec, system: System, panel: Panel, values: Mapping[str, float]):
        self.system, self.panel, self.values, self.p = system, panel, values, system.arrays(values)
        self.residuals = panel.actual - panel.design(system) @ system.coefficients(self.p).T
        self.margins = [self._margin(spec, i) for i in range(len(system.margin_names))]
        self._scales = np.ones_like(self.residuals)
        if self.margins:
            self._scales = np.sqrt(np.column_stack([each.variances for each in self.margins]))
        self._shocks = self.residuals / self._scales
        presample = presample_covariance(system.presample, self._shocks, spec.estimation.presample)
        self._first_state = system.family.begin(self.p, presample)

        process = Process(system.family, self.p, self._first_state)
        days = [self._days(rows, matrices) for rows, matrices in process.observe(self._shocks)]
        self.terms, self.variances, self.least_pivots = map(np.concatenate, zip(*days))
        self.loglik, self.hidden = math.fsum(self.terms), process.hidden
        origins, recent = [each.origin for each in self.margins], panel.y[len(panel.y) - system.lead :]
        self.outset = Outset(system, values, process.state, origins, recent)

    def _margin(self, spec: Spec, series: int) -> Fit:
        system, sample = self.system, self.panel.samples[series]
        own = replace(margin_spec(spec, system), parameters=system.margin_values(self.values, series))
        try:
            return estimate(
                own, alone(sample, self.residuals[:, series], self.panel.x[:, len(system.regressors) :])
            )
        except InputError as error:
            raise InputError(f"for '{sample.name}', {error}") from None

    def _days(self, rows: slice, matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The log density, the variances, and the least share of a variance that the others leave
        unexplained.
        """
        n, scales = self.system.n, self._scales[rows]
        # With the shock as a further row, the Cholesky factor's last row is the whitened shock.
        bordered = np.full((len(matrices), n + 1, n + 1), 1e300)
        bordered[:, :n, :n], bordered[:, n, :n] = matrices, self._shocks[rows]
        try:
            factors = np.linalg.cholesky(bordered)
            if not np.isfinite(factors[:, n]).all():
                raise np.linalg.LinAlgError
        except np.linalg.LinAlgError:
            sound = [np.isfinite(each).all() and is_definite(each, 1e-15) for each in matrices]
            day = self.panel.first.stamps()[rows][int(np.argmin(sound))]
            raise InputError(
                f"with these parameters the covariance matrix is not positive definite and finite at {day}. "
                "Change them, or use fewer series."
            ) from None
        roots, variances = factors.diagonal(0, 1, 2)[:, :n], matrices.diagonal(0, 1, 2)
        density = log_density((factors[:, n, :n] ** 2).sum(axis=1), n, nu_of(self.p))
        return (
            density - np.log(roots * scales).sum(axis=1),
            variances * scales**2,
            (roots**2 / variances).min(axis=1),
        )

    def pieces(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Consecutive days, with their covariance matrices."""
        for rows, matrices in Process(self.system.family, self.p, self._first_state).observe(self._shocks):
            yield rows, matrices * self._scales[rows, :, None] * self._scales[rows, None, :]

    @cached_property
    def covariances(self) -> np.ndarray:
        return np.concatenate([matrices for _, matrices in self.pieces()])

    @property
    def std_residuals(self) -> np.ndarray:
        """Each over its own standard deviation; they are still correlated."""
        return self.residuals / np.sqrt(self.variances)

    @cached_property
    def whitened(self) -> np.ndarray:
        """Uncorrelated too, by the symmetric root, which favours no order and no units."""
        z = self.std_residuals
        return np.concatenate([decorrelated(z[rows], correlation(each)) for rows, each in self.pieces()])


def decorrelated(z: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    """`correlations` is one matrix, or one a row."""
    values, vectors = np.linalg.eigh(correlations)
    rotated = (z[:, None, :] @ vectors)[:, 0] / np.sqrt(values)
    return (vectors @ rotated[:, :, None])[:, :, 0]
