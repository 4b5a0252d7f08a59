"""Simulated days, of one series or of several."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from archcli.errors import InputError

LIMITS = (1e-6, 1e4)  # of a variance that can run away, as multiples of the one that its path starts from


class Days(NamedTuple):
    """Each is (paths, steps). Several series add an axis, on which `variances` holds vech H."""

    returns: np.ndarray
    variances: np.ndarray
    means: np.ndarray
    measures: np.ndarray | None = None  # a realised measure that goes with the returns
    at_limit: np.ndarray | None = None  # where a variance that ran away was held at a limit

    @property
    def steps_at_limit(self) -> int:
        return 0 if self.at_limit is None else int(self.at_limit.sum())

    @property
    def observed(self) -> np.ndarray:
        """As the columns of a sample."""
        return np.dstack([self.returns] if self.measures is None else [self.returns, self.measures])

    @property
    def own_variances(self) -> np.ndarray:
        """(paths, steps, series)."""
        rows, columns = np.triu_indices(np.atleast_3d(self.returns).shape[2])
        return np.atleast_3d(self.variances)[..., rows == columns]

    def portfolio(self, weights: np.ndarray) -> "Days":
        products = (np.outer(weights, weights) * (2 - np.eye(len(weights))))[np.triu_indices(len(weights))]
        return Days(self.returns @ weights, self.variances @ products, self.means @ weights)


class Shocks(Protocol):
    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        """Standardised. `shape` is (paths, steps), to which several series add an axis."""


class Paths(Protocol):
    """Several paths from one state, advanced a piece at a time."""

    def run(self, shocks: np.ndarray, x: np.ndarray, doing: str, steps_before: int) -> Days:
        """`doing` and `steps_before` word the error for a variance that is not positive and finite."""


class Batches(NamedTuple):
    """How much is drawn at once. The paths that a seed gives depend on these, so they must not change."""

    rows: int  # of all the paths that a simulation runs side by side
    simulated_steps: int
    forecast_steps: int


def check_variances(variances: np.ndarray, steps_before: int, doing: str) -> None:
    """`variances` has steps on its last axis."""
    if variances.min() > 0 and variances.max() < math.inf:
        return
    rows = np.atleast_2d(variances)
    bad = ~((rows > 0) & (rows < math.inf))
    step = int(bad.any(axis=0).argmax())
    number = steps_before + step + 1
    where = f"at step {number}" if number > 0 else "in the burn-in"
    if rows[bad[:, step], step].max() > 0:
        raise InputError(
            f"the {doing} variance overflows {where}: the model is explosive. Ask for fewer steps."
        )
    raise InputError(
        f"the {doing} variance falls to zero or below {where}, because of a negative coefficient, "
        "a regressor or a lack of any constant. Use --family egarch; for a regressor, a multiplicative "
        "effect; or for a negative weight on a shock, --constraints positive."
    )
