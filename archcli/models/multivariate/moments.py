"""What a system implies in the long run: roots, the unconditional covariance, co-persistence."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.findings import Finding
from archcli.models.half_life import half_life
from archcli.models.model import Moments
from archcli.models.multivariate.autoregression import largest_root, resting_mean
from archcli.models.multivariate.families.base import State
from archcli.models.multivariate.matrices import flattened, is_definite, unflattened
from archcli.models.multivariate.paths import SystemState
from archcli.models.multivariate.shocks import Expected
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values, is_on_cap

UNIT = 1 - 1e-9  # a root from here up never dies out
_ZERO = _SLOPE_STEP = 1e-7
_WARM_UP, _HUGE = 20, 1e100


class Combination(NamedTuple):
    """A portfolio whose variance is free of the largest root."""

    weights: np.ndarray
    persistence: float  # the largest root that its variance does follow


class SystemMoments(Moments):
    """`x` holds typical values of the regressors. A property is None where it does not exist."""

    def __init__(self, system: System, p: Values, x: np.ndarray):
        self.system, self.family, self.p, self.x = system, system.family, system.arrays(p), x
        self.margins = [
            system.margin.moments(system.margin_values(p, i), system.of_variances(x))
            for i in range(system.n)
            if system.margin
        ]

    def statistics(self, identified: bool) -> dict[str, float | None]:
        return {"persistence": self.persistence, "half_life": self.half_life}

    def findings(self, identified: bool) -> Iterator[Finding]:
        if self.persistence >= 1:
            yield Finding("integrated" if self.persistence == 1 else "explosive", detail="covariance")
        elif self.is_capped:
            yield Finding("capped")
        if largest_root(self.system, self.p) >= 1:
            yield Finding("unstable-mean", ("VAR",), detail="nonstationary")

    @attribute
    def has_long_run(self) -> bool:
        return self.resting_state is not None and all(each.has_long_run for each in self.margins)

    def variances_in(self, state: SystemState) -> list[float]:
        own = [margin.variances_in(each)[0] for margin, each in zip(self.margins, state.margins)]
        return own or self._covariance(state.family).diagonal().tolist()

    def fresh_state(self, variance: float | None) -> SystemState:
        """A given variance comes with no correlation."""
        system = self.system
        state = (
            self.resting_state if variance is None else self.family.begin(self.p, variance * np.eye(system.n))
        )
        assert state is not None
        returns = np.tile(resting_mean(system, self.p, self.x, self._covariance(state)), (system.lead, 1))
        return SystemState(state, [each.fresh_state(variance) for each in self.margins], returns)

    def _state(self, entries: np.ndarray) -> State:
        return unflattened(entries, self.family.state_sizes)

    def _today(self, state: State) -> State:
        return self.system.today(self.p, state, self.system.of_variances(self.x))

    def _covariance(self, state: State) -> np.ndarray:
        return self.family.covariance(self.p, self._today(state))

    def _expected_step(self, entries: np.ndarray, surprise: float = 1.0) -> np.ndarray:
        """The products of the shocks are `surprise` times their means."""
        state = self._state(entries)
        shock = Expected(surprise * self._covariance(state))
        return np.array(flattened(self.family.advance(self.p, self._today(state), shock)), dtype=float)

    def _sizes_of(self, entries: np.ndarray) -> np.ndarray:
        variances = self._state(entries)[0].diagonal()
        deviations = np.sqrt(np.where(variances > 0, variances, 1.0))
        return np.array(flattened([np.outer(deviations, deviations)] * len(self.family.state_sizes)))

    def _linearised(
        self, centre: np.ndarray, units: np.ndarray, step: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """In `units`, the expected state tomorrow is intercept + matrix @ state, read off the equation."""
        at = self._expected_step(centre) / units
        moved = [self._expected_step(centre + move) / units for move in np.diag(step * units)]
        matrix = (np.transpose(moved) - at[:, None]) / step
        return at - matrix @ (centre / units), matrix

    @attribute
    def _near_rest(self) -> np.ndarray:
        """For an equation that is not linear: by Newton's method, as far as the slopes are stable."""
        entries = np.array(flattened(self.family.begin(self.p, np.eye(self.system.n))), dtype=float)
        for _ in range(_WARM_UP):
            intercept, matrix = self._linearised(entries, units := self._sizes_of(entries), _SLOPE_STEP)
            if abs(np.linalg.eigvals(matrix)).max() >= 1:
                break
            entries = units * np.linalg.solve(np.eye(len(matrix)) - matrix, intercept)
        return entries

    @attribute
    def _units(self) -> np.ndarray:
        """A rough size for each entry of the state, so that rounding does not depend on the data's units."""
        entries = np.zeros(sum(n * (n + 1) // 2 for n in self.family.state_sizes))
        if self.family.in_logs:
            return entries + 1
        if not self.family.is_linear:
            return self._sizes_of(self._near_rest)
        for _ in range(_WARM_UP):
            if abs(entries).max() < _HUGE:
                entries = self._expected_step(entries)
        return self._sizes_of(entries)

    @attribute
    def _recursion(self) -> tuple[np.ndarray, np.ndarray]:
        if self.family.is_linear or self.family.in_logs:
            return self._linearised(self._units, self._units, 1.0)
        return self._linearised(self._near_rest, self._units, _SLOPE_STEP)

    @attribute
    def roots(self) -> np.ndarray:
        """The eigenvalues that govern forecasts of the covariance, largest first."""
        if self.family.by_pairs:
            own = self.family.persistences(self.p)
            found = [margin.decay for margin in self.margins] + ([1.0] if own is None else own)
        else:
            found = list(np.linalg.eigvals(self._recursion[1]))
        roots = np.array(found, dtype=complex).round(13) + 0.0
        return roots[np.lexsort((-roots.imag, -abs(roots).round(12)))]

    @attribute
    def persistence(self) -> float:
        """NaN if a margin has none."""
        largest = float(abs(self.roots).max())
        return 1.0 if abs(largest - 1) < 1 - UNIT else largest

    @property
    def is_capped(self) -> bool:
        return is_on_cap(self.persistence) or any(margin.is_capped for margin in self.margins)

    @attribute
    def half_life(self) -> float | None:
        """The longest, of any variance or of the correlations."""
        family, margins = self.family, self.margins
        if (
            not 0 < self.persistence < 1
            or self.is_capped
            or any(x.model.hazards.long_memory for x in margins)
        ):
            return None
        if margins:
            own = [half_life(rate) for rate in family.persistences(self.p) or [] if rate > 0]
            return max([*own, *(margin.half_life or 0.0 for margin in margins)])
        if max(family.arch, family.asymmetry, family.garch) <= 1:
            return half_life(self.persistence)
        effects = cache(self._shock_effects)
        return max(half_life(self.persistence, lambda n, i=i: effects(n)[:, i]) for i in range(self.system.n))  # type: ignore[misc]

    def _shock_effects(self, steps: int) -> np.ndarray:
        """On each variance (the columns), of a day on which all shocks are larger than expected."""
        rest, found = self.resting_state, []
        assert rest is not None
        covariance = self._covariance(rest)
        entries = self._expected_step(np.array(flattened(rest)), 2.0)
        for _ in range(steps):
            found.append((self._covariance(self._state(entries)) - covariance).diagonal())
            entries = self._expected_step(entries)
        return np.array(found)

    @attribute
    def resting_state(self) -> State | None:
        """The family's own state in the long run."""
        if self.family.has_margins:
            return self.family.begin(self.p, np.eye(self.system.n))
        if self.persistence >= 1:
            return None
        intercept, matrix = self._recursion
        return self._state(self._units * np.linalg.solve(np.eye(len(matrix)) - matrix, intercept))

    @attribute
    def covariance(self) -> np.ndarray | None:
        """Exact if the family `is_linear`. Otherwise it is the covariance at the long-run state."""
        variances = [each.unconditional_variance or each.typical_variance for each in self.margins]
        if self.resting_state is None or None in variances or (self.is_capped and not variances):
            return None
        sizes = np.sqrt(np.array(variances or [1.0] * self.system.n))
        found = self._covariance(self.resting_state) * np.outer(sizes, sizes)
        return found if is_definite(found) else None

    @attribute
    def _modes(self) -> list[tuple[float, np.ndarray]]:
        """Each root's modulus, with the direction in which it moves the covariance, in `_sizes`."""
        if self.margins:
            return [(each.decay, np.diag(unit)) for each, unit in zip(self.margins, np.eye(self.system.n))]
        if self.family.by_pairs or not self.family.is_linear:
            return []
        values, vectors = np.linalg.eig(self._recursion[1])
        nothing = self._covariance(self._state(np.zeros(len(values))))
        parts = [(abs(value), part) for value, v in zip(values, vectors.T) for part in (v.real, v.imag)]
        modes = [(root, self._covariance(self._state(self._units * part)) - nothing) for root, part in parts]
        sizes = np.outer(self._sizes, self._sizes)
        return [(round(root, 13), mode / sizes) for root, mode in modes if abs(mode / sizes).max() > _ZERO]

    @attribute
    def combinations(self) -> list[Combination]:
        """A basis of the portfolios that no shock moves along the largest root, nor along any that is
        one or above. With such a root, these are Bollerslev and Engle's co-persistent combinations."""
        if not self._modes or math.isnan(self.persistence):
            return []
        cut = min(max(root for root, _ in self._modes) * UNIT, UNIT)
        sizes = self._sizes
        scaled = [(float(root), mode / abs(mode).max()) for root, mode in self._modes]
        _, strengths, directions = np.linalg.svd(np.vstack([mode for root, mode in scaled if root >= cut]))
        found = []
        for weights in _echelon(directions[np.count_nonzero(strengths > _ZERO) :]):
            followed = [root for root, mode in scaled if abs(weights @ mode @ weights) > _ZERO]
            in_units = weights / sizes
            found.append(Combination(in_units / in_units[abs(weights).argmax()], max(followed, default=0.0)))
        return found

    @property
    def _sizes(self) -> np.ndarray:
        """Rough standard deviations, so that what counts as zero does not depend on units."""
        if self.margins:
            return np.ones(self.system.n)
        return np.sqrt(self._covariance(self._state(self._units)).diagonal())


def _echelon(basis: np.ndarray) -> np.ndarray:
    """The same space, by rows that each have one series to themselves."""
    rows = basis.copy()
    for i in range(len(rows)):
        j = abs(rows[i]).round(9).argmax()
        rows[i] /= rows[i, j]
        others = np.arange(len(rows)) != i
        rows[others] -= np.outer(rows[others, j], rows[i])
    return np.where(abs(rows) > 1e-12, rows, 0.0)
