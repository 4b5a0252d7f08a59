"""A family's equation run over many days: on observed residuals, on expectations, or on random shocks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from archcli.compiler import Kernel, Loop, Program, Value, sqrt, symbol
from archcli.models.multivariate.families.base import SMALL, State
from archcli.models.multivariate.many import expected_states, observed_states
from archcli.models.multivariate.matrices import (
    array,
    each,
    flattened,
    pivots,
    unflattened,
    unvech,
    vech,
)
from archcli.models.multivariate.shocks import Expected, Observed
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values

_CELLS = 500_000  # of the matrices of one stretch


class Stretch(NamedTuple):
    """Consecutive days."""

    rows: slice
    matrices: np.ndarray
    variances: np.ndarray  # the `covariances` have these, and the correlations of the matrices
    premiums: np.ndarray  # what they add to the means

    @property
    def covariances(self) -> np.ndarray:
        scales = np.sqrt(self.variances / self.matrices.diagonal(0, 1, 2))
        return self.matrices * scales[:, :, None] * scales[:, None, :]


def step_kernel(system: System, mode: str) -> tuple[Kernel, list[str]]:
    """Inputs: the parameters, E|z|, the state. Rows: vech of the covariance, any premiums, the named extras.

    The shocks that it observes still hold the premiums.
    """
    # With only what the equation depends on, more systems share its code.
    bare = replace(system, mean_regressors=(), constant=False, ar=(), margin=None, has_t_errors=False)
    return _kernel(bare, mode)


@lru_cache(maxsize=64)
def _kernel(system: System, mode: str) -> tuple[Kernel, list[str]]:
    family, loop = system.family, Loop("shocks")
    values, typical = {name: symbol() for group in system.groups for name in group.cells}, symbol()
    p = family.complete(Values({group.name: group.packed(values) for group in system.groups}))
    first = [symbol() for n in family.state_sizes for _ in range(n * (n + 1) // 2)]
    carried, x = array(map(loop.state, first)), [loop.column(i, "x") for i in system.variance_columns]
    state = system.today(p, unflattened(carried, family.state_sizes), x)
    covariance, extras = family.covariance(p, state), dict[object, Value]()
    shock, premium = Expected(covariance), system.premium(p, covariance)
    if mode != "expect":
        e = array(map(loop.column, range(family.n)))
        if mode == "draw":
            lower, variances = pivots(covariance)
            e = lower @ (each(sqrt, variances) * e)
        shock = Observed(e if mode == "draw" else e - premium, covariance, typical)
        extras.update(enumerate(e) if mode == "draw" else family.hidden(p, state, shock).items())
    for now, following in zip(carried, flattened(family.advance(p, state, shock))):
        loop.update(now, following)
    rows = [*vech(covariance), *(premium if system.in_mean else ()), *extras.values()]
    program = Program([], [*values.values(), typical, *first], list(map(loop.final, carried)), loop, rows)
    return Kernel(program), list(map(str, extras))


def step_inputs(system: System, p: Values, state: State) -> np.ndarray:
    values = [p[name] for group in system.in_mean_groups + system.family_groups for name in group.cells]
    return np.array([*values, system.errors(p).mean_abs, *flattened(state)], dtype=float)


def step_rows(system: System, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The three parts of a kernel's rows, which lie on the last axis."""
    n = system.n
    cut = n * (n + 1) // 2
    if not system.in_mean:
        return rows[..., :cut], np.broadcast_to(0.0, (*rows.shape[:-1], n)), rows[..., cut:]
    return rows[..., :cut], rows[..., cut : cut + n], rows[..., cut + n :]


class Process:
    """Moves `state` on as it runs. `x` holds the system's regressors, one row a day."""

    def __init__(self, system: System, p: Values, state: State):
        self.system, self.family, self.p, self.state = system, system.family, p, state
        self.hidden: dict[str, np.ndarray] = {}

    def observe(self, shocks: np.ndarray, x: np.ndarray) -> Iterator[Stretch]:
        return self._run("observe", shocks, x)

    def expect(self, x: np.ndarray) -> Stretch:
        (stretch,) = self._run("expect", np.zeros((len(x), self.family.n)), x)
        return stretch

    def _run(self, mode: str, table: np.ndarray, x: np.ndarray) -> Iterator[Stretch]:
        system, family = self.system, self.family
        if family.by_pairs and family.n > SMALL:
            yield from self._of_many(mode, table)
            return
        if family.is_small and family.n > SMALL:
            yield from self._day_by_day(mode, table)
            return
        kernel, names = step_kernel(system, mode)
        tables = {"shocks": table, "x": system.of_variances(x)}
        output = kernel.bind(tables)(step_inputs(system, self.p, self.state))
        entries, premiums, hidden = step_rows(system, output.rows.T)
        self.state = unflattened(output.values, family.state_sizes)
        self.hidden = dict(zip(names, hidden.T))
        matrices = unvech(entries)
        yield Stretch(slice(0, len(table)), matrices, matrices.diagonal(0, 1, 2), premiums)

    def _of_many(self, mode: str, table: np.ndarray) -> Iterator[Stretch]:
        family, p, first = self.family, self.system.arrays(self.p), 0
        stretches = (
            expected_states(family, p, self.state[0], len(table))
            if mode == "expect"
            else observed_states(family, p, self.state[0], table)
        )
        for states in stretches:
            rows, self.state = slice(first, first := first + len(states) - 1), [states[-1]]
            own = states[:-1].diagonal(0, 1, 2)
            yield Stretch(rows, states[:-1], np.ones(own.shape) if family.has_margins else own, 0 * own)

    def _day_by_day(self, mode: str, table: np.ndarray) -> Iterator[Stretch]:
        """On numbers, since so many entries would take longer to compile than to work out."""
        family, p, hidden = self.family, self.system.arrays(self.p), []
        length = len(table) if mode == "expect" else max(_CELLS // family.n**2, 1)
        for first in range(0, len(table), length):
            matrices = np.empty((len(shocks := table[first : first + length]), family.n, family.n))
            for matrix, e in zip(matrices, shocks):
                matrix[:] = family.covariance(p, self.state)
                shock = Expected(matrix) if mode == "expect" else Observed(e, matrix, 0.0)
                hidden.append(family.hidden(p, self.state, shock))
                self.state = family.advance(p, self.state, shock)
            own = matrices.diagonal(0, 1, 2).copy()
            yield Stretch(slice(first, first + len(shocks)), matrices, own, 0 * own)
        self.hidden = {name: np.array([day[name] for day in hidden]) for name in hidden[0]}
