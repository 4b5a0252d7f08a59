"""The equation of a family `by_pairs` on many series, whose matrices are too large to compile."""

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from archcli.models.multivariate.families.base import Family
from archcli.models.multivariate.shocks import Expected, Observed
from archcli.models.parameters import Values

_CELLS = 50_000  # of the matrices of one stretch, which then stay in the processor's cache


class _Probe(NamedTuple):
    outer: float = 0.0
    falls: float = 0.0


class Terms(NamedTuple):
    """Tomorrow's state is intercept + memory * state + the sum of weight * v v' over the day's vectors."""

    intercept: np.ndarray
    memory: float
    weights: np.ndarray
    vectors: np.ndarray  # (days, weights, series)

    def diagonals(self, first: np.ndarray) -> np.ndarray:
        """Of each day's state."""
        found = np.vstack([first, self.intercept.diagonal() + self.weights @ self.vectors[:-1] ** 2])
        for now, then in zip(found, found[1:]):
            then += self.memory * now
        return found


def terms_of(family: Family, p: Values, state: np.ndarray, shocks: np.ndarray) -> Terms:
    """They are read off the family's own equation, and checked against it on the first day."""

    def advanced(level: float, **terms: float) -> np.ndarray:
        return family.advance(p, [np.full(state.shape, level)], cast(Expected, _Probe(**terms)))[0]

    intercept, at_one = advanced(0.0), advanced(1.0)[0, 0]
    vectors, weights = (
        [family.for_targets(p, shocks, state.diagonal())],
        [advanced(1.0, outer=1.0)[0, 0] - at_one],
    )
    if asymmetry := advanced(1.0, falls=1.0)[0, 0] - at_one:
        vectors, weights = [*vectors, np.minimum(shocks, 0.0)], [*weights, asymmetry]
    found = Terms(
        intercept,
        at_one - intercept[0, 0],
        np.array(weights),
        np.stack(vectors, axis=1) if asymmetry else vectors[0][:, None],
    )
    (exact,) = family.advance(p, [state], Observed(shocks[0], state, 0.0))
    ours = intercept + found.memory * state + (found.vectors[0].T * weights) @ found.vectors[0]
    assert not abs(ours - exact).max() > 1e-9 * abs(exact).max(), f"{family.name} is not `by_pairs`"
    return found


def expected_states(family: Family, p: Values, state: np.ndarray, steps: int) -> Iterator[np.ndarray]:
    """One stretch, with the state after its last day at the end."""
    found = [state]
    for _ in range(steps):
        found += family.advance(p, found[-1:], Expected(family.covariance(p, found[-1:])))
    yield np.array(found)


def observed_states(family: Family, p: Values, state: np.ndarray, shocks: np.ndarray) -> Iterator[np.ndarray]:
    """Stretches, as in `expected_states`."""
    intercept, memory, weights, right = terms_of(family, p, state, shocks)
    left, length = right.transpose(0, 2, 1) * weights, max(_CELLS // state.size, 4)
    for first in range(0, len(shocks), length):
        found = np.empty((min(length, len(shocks) - first) + 1, *state.shape))
        found[0] = state
        for day, (now, then) in enumerate(zip(found, found[1:]), first):
            np.dot(left[day], right[day], out=then)
            then += intercept
            then += memory * now
        state = found[-1]
        yield found
