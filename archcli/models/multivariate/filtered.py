"""A system with known parameters, run over the data."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from archcli.cached import Cached, attribute
from archcli.data import Sample
from archcli.errors import InputError
from archcli.findings import Finding
from archcli.models.backcast import average_products
from archcli.models.model import Filtered, Run
from archcli.models.multivariate.errors import log_density
from archcli.models.multivariate.families.base import State
from archcli.models.multivariate.matrices import correlation, is_definite
from archcli.models.multivariate.paths import SystemState
from archcli.models.multivariate.process import Process, Stretch
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.univariate.filtered import SeriesFiltered

_NEARLY_SINGULAR = 1e-6  # the share of a variance that the other series leave unexplained


class SystemFiltered(Cached, Filtered):
    """Only `covariances` holds every day's matrix, and only when asked."""

    def __init__(
        self,
        system: System,
        sample: Sample,
        p: Values,
        start: SystemState | float | None,
        run: Run | None = None,
    ):
        """`start` is a state to go on from, or else the presample, for which margins need `run`."""
        if isinstance(start, SystemState):
            sample = replace(sample, observed=np.vstack([start.returns, sample.observed[sample.lead :]]))
        self.system, self.sample, self.p, self.arrays = system, sample, p, system.arrays(p)
        self.actual = sample.observed[sample.lead :]
        self.residuals = self.actual - system.design(sample) @ system.coefficients(self.arrays).T
        self._x = sample.x[sample.lead :]
        self._margins = margins = [self._margin(i, start, run) for i in range(len(system.margin_names))]
        self._scales = np.ones_like(self.actual)
        if margins:
            self._scales = np.sqrt(np.column_stack([each.variances for each in margins]))
        self._shocks, changed = system.to_family(p, self.residuals / self._scales)
        self._starts = {0: self._first_state(start)}  # by the row that each holds from

        process = Process(system, p, self._starts[0])
        days = [self._days(stretch) for stretch in process.observe(self._shocks, self._x)]
        terms, self.variances, self.least_pivots, premiums = map(np.concatenate, zip(*days))
        self.residuals = self.residuals - premiums
        self.loglik, self.extra_series = math.fsum(terms) + changed, process.hidden
        self.margin_logliks = np.array([each.loglik for each in margins])
        recent = sample.observed[len(sample.observed) - system.lead :]
        self.state = SystemState(process.state, [each.state for each in margins], recent)

    def _first_state(self, start: SystemState | float | None) -> State:
        if isinstance(start, SystemState):
            return start.family
        system, arrays = self.system, self.arrays
        if start is not None:
            return system.family.begin(arrays, start * np.eye(system.n))

        def begun(premiums: np.ndarray) -> State:
            return system.family.begin(arrays, average_products(self._shocks - premiums, system.presample))

        if not system.in_mean:
            return begun(np.zeros(1))
        first = begun(system.premium(arrays, np.atleast_2d(np.cov(self.actual.T, bias=True))))
        (stretch,) = Process(system, self.p, first).observe(self._shocks, self._x)
        return begun(stretch.premiums)

    def _margin(self, series: int, start: SystemState | float | None, run: Run | None) -> SeriesFiltered:
        system, sample = self.system, self.sample
        assert system.margin
        own = sample.part([series], self.residuals[:, series], system.of_variances(self._x))
        p = system.margin_values(self.p, series)
        try:
            if isinstance(start, SystemState):
                return system.margin.resume(own, p, start.margins[series])
            assert run
            return system.margin.filter(own, p, start, run)
        except InputError as error:
            raise InputError(f"for '{own.name}', {error}") from None

    def _days(self, stretch: Stretch) -> tuple[np.ndarray, ...]:
        """The log density, the variances, the least share of a variance that the others leave
        unexplained, and the premiums.
        """
        rows, matrices, variances, premiums = stretch
        n, diagonals = self.system.n, matrices.diagonal(0, 1, 2)
        stretched = np.sqrt(diagonals / variances)
        # With the shock as a further row, the Cholesky factor's last row is the whitened shock.
        bordered = np.empty((len(matrices), n + 1, n + 1))
        bordered[:, :n, :n], bordered[:, :, n] = matrices, 1e300
        bordered[:, n, :n] = (self._shocks[rows] - premiums) * stretched
        try:
            factors = np.linalg.cholesky(bordered)
            if not np.isfinite(factors[:, n] + factors.diagonal(0, 1, 2)).all():
                raise np.linalg.LinAlgError
        except np.linalg.LinAlgError:
            sound = [np.isfinite(each).all() and is_definite(each, 1e-15) for each in matrices]
            day = self.sample.stamps()[rows][int(np.argmin(sound))]
            raise InputError(
                f"with these parameters the covariance matrix is not positive definite and finite at {day}. "
                "Change them, or use fewer series."
            ) from None
        roots, scales = factors.diagonal(0, 1, 2)[:, :n], self._scales[rows]
        density = log_density((factors[:, n, :n] ** 2).sum(axis=1), n, self.system.degrees_of_freedom(self.p))
        terms = density - np.log(roots * scales / stretched).sum(axis=1)
        return terms, variances * scales**2, (roots**2 / diagonals).min(axis=1), premiums

    def pieces(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Consecutive days, with their covariance matrices."""
        for (first, state), stop in zip(self._starts.items(), [*list(self._starts)[1:], None]):
            process = Process(self.system, self.p, state)
            for stretch in process.observe(self._shocks[first:stop], self._x[first:stop]):
                rows = slice(first + stretch.rows.start, first + stretch.rows.stop)
                yield rows, stretch._replace(variances=self.variances[rows]).covariances

    def state_before(self, row: int) -> State:
        """The family's own."""
        first = max(each for each in self._starts if each <= row)
        process = Process(self.system, self.p, self._starts[first])
        for _ in process.observe(self._shocks[first:row], self._x[first:row]) if row > first else ():
            pass
        return process.state

    def influences(self) -> dict[str, np.ndarray]:
        pairs = zip(self._margins, self.system.margin_names)
        return {names[own]: each for margin, names in pairs for own, each in margin.influences().items()}

    def followed_by(self, later: Self, whole: Sample) -> Self:
        joined = copy(later)
        for name in ("actual", "residuals", "variances", "least_pivots", "_scales", "_shocks", "_x"):
            setattr(joined, name, np.concatenate((getattr(self, name), getattr(later, name))))
        joined.extra_series = {k: np.append(self.extra_series[k], v) for k, v in later.extra_series.items()}
        joined.sample, joined.loglik = whole, self.loglik + later.loglik
        joined.margin_logliks = self.margin_logliks + later.margin_logliks
        joined._starts = self._starts | {len(self.actual): later._starts[0]}
        return joined

    @attribute
    def covariances(self) -> np.ndarray:
        return np.concatenate([matrices for _, matrices in self.pieces()])

    @attribute
    def innovations(self) -> np.ndarray:
        """Uncorrelated too, by the symmetric root, which favours no order and no units."""
        z = self.std_residuals
        return np.concatenate([decorrelated(z[rows], correlation(each)) for rows, each in self.pieces()])

    def findings(self) -> Iterator[Finding]:
        system, family, arrays = self.system, self.system.family, self.arrays
        if len(days := np.flatnonzero(self.least_pivots < _NEARLY_SINGULAR)):
            yield Finding("nearly-singular", (self.sample.stamps()[days[0]],), (len(days), self.sample.nobs))
        yield from system.shock_findings(self.p, self.std_residuals)
        for series, (margin, names) in enumerate(zip(self._margins, system.margin_names), 1):
            for found in margin.findings():
                yield found._replace(
                    names=tuple(names.get(x, f"{x} of series {series}") for x in found.names)
                )
        loose = [
            g.label for g in system.family_groups if g.form == "definite" and _is_indefinite(arrays[g.name])
        ]
        loose += family.indefinite(arrays)
        own = zip(system.covariance_regressors, system.of_variances(self._x).T)
        loose += [f"the term in {x.label}" for x, column in own if column.min() < 0]
        if loose or not family.is_definite or system.constraints == "none":
            yield Finding("may-turn-indefinite", tuple(loose))


def _is_indefinite(matrix: np.ndarray) -> bool:
    return bool(matrix.any()) and not is_definite(matrix + 1e-300 * np.eye(len(matrix)), -1e-9)


def decorrelated(z: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    """`correlations` is one matrix, or one a row."""
    values, vectors = np.linalg.eigh(correlations)
    rotated = (z[:, None, :] @ vectors)[:, 0] / np.sqrt(values)
    return (vectors @ rotated[:, :, None])[:, :, 0]
