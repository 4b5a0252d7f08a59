"""A model of several series, as the `Model` protocol wants it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Loop, Value
from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.days import Batches
from archcli.models.model import ROWS_PER_PARAMETER, Before, Hazards, Run
from archcli.models.multivariate.errors import SphericalShocks
from archcli.models.multivariate.filtered import SystemFiltered
from archcli.models.multivariate.information import information
from archcli.models.multivariate.matrices import array, flattened, is_definite, unflattened
from archcli.models.multivariate.moments import SystemMoments
from archcli.models.multivariate.paths import SystemPaths, SystemState
from archcli.models.multivariate.starts import SystemStarts, least_squares
from archcli.models.multivariate.step import Recursion, SystemStep, initial_state
from archcli.models.multivariate.system import System
from archcli.models.parameters import MOST_PERSISTENCE, Values
from archcli.models.starts import Guess, Unknowns

_CELLS = 500_000  # of covariances in one piece


class SystemModel(System):
    is_multivariate = True

    @attribute
    def settings(self) -> dict[str, Any]:
        own = {"margins": self.margin.family.name, **self.margin.settings} if self.margin else {}
        return self.family.settings | own

    @attribute
    def hazards(self) -> Hazards:
        family = self.family
        is_singular = not family.is_definite or self.constraints == "none"
        return Hazards(
            several_maxima=family.several_maxima,
            unstable_filter=family.in_logs,
            singular_days=is_singular,
            # Where no maximum need exist, a long search only wastes time.
            most_iterations=200 if is_singular or family.in_logs else 1000,
            instead="" if family.is_definite else family.instead,
        )

    @attribute
    def width(self) -> int:
        return self.n

    @attribute
    def own_lags(self) -> tuple[int, ...]:
        return (0,) * len(self.regressors)

    def rows_needed(self, free: int, measures: bool) -> int:
        return (
            max(-(-ROWS_PER_PARAMETER * free // self.n), 2 * self.n + len(self.equations()[0])) if free else 0
        )

    def with_defaults(self, values: Mapping[str, float]) -> dict[str, float]:
        group, implied = self.correlations, dict[str, float]()
        if group and values.keys() >= group.cells.keys():
            if not is_definite(matrix := group.packed(values)):
                raise InputError(
                    f"the correlation matrix {group.name} is not positive definite. Change its values."
                )
            implied = self.named(self.family.implied(Values({group.name: matrix})))
        return implied | dict(values)

    def _margin_sizes(self, sizes: Sequence[Value], series: int) -> list[Value]:
        return [sizes[series], *self.of_variances(sizes[self.n :])] if sizes else []

    def in_data_units(
        self, standard: Mapping[str, Value], held: Mapping[str, Value], sizes: Sequence[Value]
    ) -> Values:
        values, factored = {**standard, **held}, self.factored_groups(standard)
        for group in self.groups:
            if not standard.keys().isdisjoint(group.cells):
                matrix = group.packed({name: standard.get(name, 0.0) for name in group.cells})
                matrix = group.from_factor(matrix) if group in factored else matrix
                factor, shift = group.units(array(sizes[: self.n]), array(sizes[self.n :]), values)
                values |= {
                    name: v for name, v in group.named(matrix * factor + shift).items() if name in standard
                }
        for i, names in enumerate(self.margin_names):
            assert self.margin
            free = {own: standard[name] for own, name in names.items() if name in standard}
            p = self.margin.in_data_units(free, self.own_values(values, i), self._margin_sizes(sizes, i))
            values |= {name: p[own] for own, name in names.items()}
        return self.complete(values)

    def standardised(
        self, values: Mapping[str, Value], free: Sequence[str], sizes: Sequence[float]
    ) -> dict[str, Value]:
        standard, factored = {**dict.fromkeys(self.parameters, 0.0), **values}, self.factored_groups(free)
        for group in self.groups:
            factor, shift = group.units(np.array(sizes[: self.n]), np.array(sizes[self.n :]), standard)
            matrix = (group.packed(standard) - shift) / factor
            standard |= group.named(group.to_factor(matrix) if group in factored else matrix)
        for i, names in enumerate(self.margin_names):
            assert self.margin
            own = self.margin.standardised(
                self.own_values(standard, i), list(names), self._margin_sizes(sizes, i)
            )
            standard |= {name: own[key] for key, name in names.items()}
        return {name: standard[name] for name in free}

    def conditions(self, p: Values, sizes: Sequence[Value] = (), limit: Value = None) -> dict[str, Value]:
        found, arrays = dict[str, Value](), self.arrays(p)
        if self.constraints != "none":
            own_limit = self.family.limit(arrays) if limit is None else 0.0
            found = self.family.conditions(arrays, own_limit if limit is None else limit)
            if own_limit:  # a joint fit takes the limit from its start, so its estimates may pass this one
                found = {name: slack + 0.01 for name, slack in found.items()}
        if self.constraints == "stationary" and not found:
            for i, persistence in enumerate(self.family.persistences(arrays) or [], 1):
                found[f"1 - persistence (number {i})"] = MOST_PERSISTENCE - persistence
        for i in range(len(self.margin_names)):
            assert self.margin
            own = self.margin.conditions(self.margin_values(p, i), self._margin_sizes(sizes, i))
            found |= {f"{name} of series {i + 1}": slack for name, slack in own.items()}
        return found

    def usual_intercepts(self, p: Values, x: Sequence[Value], sizes: Sequence[Value]) -> dict[str, Value]:
        return {
            f"{name} of series {i + 1}": intercept
            for i in range(len(self.margin_names))
            if self.margin
            for name, intercept in self.margin.usual_intercepts(
                self.margin_values(p, i), self.of_variances(x), [sizes[i]]
            ).items()
        }

    def factor_rows(self, free: Collection[str]) -> list[tuple[str, list[str]]]:
        factors = (group.factor_rows for group in self.factored_groups(free))
        spare = (g for g in self.family_groups if g.any_sign and (g.role == "asymmetry" or g.zeros))
        squared = [(g.label, list(g.cells)) for g in spare if all(name in free for name in g.cells)]
        return [(label, row) for label, rows in factors for row in rows] + squared

    def kept_definite(self, held: Collection[str]) -> "SystemModel | None":
        family = self.family.kept_definite()
        if (
            family is None
            or self.constraints == "none"
            or any(x.name in held for x in self.blocks["variance"])
        ):
            return None
        return replace(self, family=family)

    def initial_state(self, p: Values, before: Before, loop: Loop) -> Recursion:
        return initial_state(self, p, before, loop)

    def predict(self, p: Values, state: Recursion, x: Sequence[Value]) -> SystemStep:
        return SystemStep(self, p, state, x)

    def first_guess(self, sample: Sample, held: Mapping[str, float]) -> Guess:
        return least_squares(self, sample, held)

    def starts(self, unknowns: Unknowns) -> SystemStarts:
        return SystemStarts(self, unknowns)

    def filter(self, sample: Sample, p: Values, presample: float | None, run: Run) -> SystemFiltered:
        return SystemFiltered(self, sample, p, presample, run)

    def resume(self, sample: Sample, p: Values, state: SystemState) -> SystemFiltered:
        return SystemFiltered(self, sample, p, state)

    def information(
        self, at: SystemFiltered, moves: Iterable[tuple[SystemFiltered, float]], days: np.ndarray
    ) -> np.ndarray:
        return information(at, moves, days)

    def moments(self, p: Values, x: np.ndarray, variance: float | None = None) -> SystemMoments:
        return SystemMoments(self, p, x)

    def shocks(self, p: Values) -> SphericalShocks:
        return SphericalShocks(self.n, self.degrees_of_freedom(p))

    def paths(self, p: Values, state: SystemState, count: int) -> SystemPaths:
        return SystemPaths(self, p, state, count)

    def batches(self, count: int) -> Batches:
        steps = max(2 * _CELLS // (count * self.n**2), 1)
        return Batches(_CELLS // self.n**2, steps, steps)

    def state_record(self, state: SystemState) -> dict[str, Any]:
        margins = [self.margin.state_record(each) for each in state.margins if self.margin]
        return {"family": flattened(state.family), "margins": margins, "returns": state.returns.tolist()}

    def state_from(self, record: Mapping[str, Any]) -> SystemState:
        sizes, entries = self.family.state_sizes, np.array(record["family"], dtype=float)
        returns = np.array(record["returns"], dtype=float).reshape(self.lead, self.n)
        is_whole = entries.shape == (sum(n * (n + 1) // 2 for n in sizes),) and np.isfinite(entries).all()
        if not (is_whole and np.isfinite(returns).all() and len(record["margins"]) == len(self.margin_names)):
            raise ValueError
        margins = [self.margin.state_from(each) for each in record["margins"] if self.margin]
        return SystemState(unflattened(entries, sizes), margins, returns)
