"""Standard errors from each day's influence on each estimate (Newey and McFadden 1994, section 6)."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from archcli.estimation.covariance import Covariances
from archcli.estimation.objective import Objective
from archcli.estimation.problem import Problem
from archcli.estimation.targets import STEP
from archcli.findings import Finding

if TYPE_CHECKING:
    from archcli.models.multivariate.system import System


def echoes(news: float, persistence: float, nobs: int) -> np.ndarray:
    """A surprise in a product of shocks also moves all later ones, so it counts this often in their sum."""
    return 1 + news * np.append(0.0, np.cumsum(persistence ** np.arange(nobs - 1)))[::-1]


def of_least_squares(
    problem: Problem, residuals: np.ndarray
) -> Iterator[tuple[str, np.ndarray, tuple[int, np.ndarray]]]:
    """Each free coefficient of a system's mean, each day's influence on it, and its series and regressor."""
    system = cast("System", problem.model)
    design, is_free = system.design(problem.sample), set(problem.free)
    for i, names in enumerate(system.equations()):
        free = [k for k, name in enumerate(names) if name in is_free]
        for k, row in zip(free, np.linalg.pinv(design[:, free])):
            yield names[k], row * residuals[:, i], (i, design[:, k])


class Influence(NamedTuple):
    """That of each day on one likelihood's maximum. Its variables are the free parameters, in standard
    units, and any targets."""

    names: list[str]  # of all the parameters
    days: np.ndarray  # one column a variable
    jacobian: np.ndarray  # one row a parameter; NaN where there is no standard error
    unseen: np.ndarray  # what a dummy of a few days adds to the covariance of the parameters
    moved: list[tuple[Objective, np.ndarray]]  # one STEP up in each variable

    def rows(self, names: Iterable[str]) -> dict[str, np.ndarray]:
        """Of those that have a standard error."""
        slopes = {name: self.jacobian[self.names.index(name)] for name in names}
        return {name: self.days @ row for name, row in slopes.items() if np.isfinite(row).all()}

    def unseen_among(self, names: Sequence[str]) -> dict[tuple[str, str], float]:
        places = [self.names.index(name) for name in names]
        return dict(zip(product(names, names), self.unseen[np.ix_(places, places)].flat))


def influence_of(found: Covariances, earlier: np.ndarray | float = 0.0) -> Influence:
    """`earlier` is what each day adds to the gradient by way of an earlier step."""
    theta, inverse, jacobian = found.point.theta, found.inverse_information, found.jacobian.copy()
    moved = [(found.objective, theta + step) for step in STEP * np.eye(len(theta))]
    days = (found.scores.rows + earlier) @ inverse
    unseen = jacobian @ inverse @ found.scores.lacking @ inverse @ jacobian.T
    for target in found.targets:
        moved.append((target.moved, theta))
        days[:, : len(theta)] += np.outer(target.influence, inverse @ target.on_gradient)
        days = np.column_stack([days, target.influence])
        jacobian = np.column_stack([jacobian, target.on_parameters])
    errors = found.std_errors("robust")
    jacobian[~np.isfinite(list(errors.values()))] = math.nan
    return Influence(list(errors), days, jacobian, unseen, moved)


class Influences(NamedTuple):
    """The variance of an estimate is the sum of the squares of its row."""

    names: Sequence[str]
    rows: Mapping[str, np.ndarray]
    remarks: Sequence[Finding] = ()
    unseen: Mapping[tuple[str, str], float] = {}  # what a dummy of a few days adds to a covariance
    variances: Mapping[str, float] = {}  # of the estimates whose rows are too many to keep

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        return iter(self.remarks)

    def std_errors(self, kind: str) -> dict[str, float]:
        own = {name: float(row @ row) + self.unseen.get((name, name), 0.0) for name, row in self.rows.items()}
        variances = {**self.variances, **own} if kind == "robust" else {}
        return {name: math.sqrt(max(variances.get(name, math.nan), 0.0)) for name in self.names}

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        names = names or self.names
        if not self.variances.keys().isdisjoint(names):
            return None
        missing = np.full(max(map(len, self.rows.values()), default=1), math.nan)
        rows = np.array([self.rows.get(name, missing) for name in names])
        return rows @ rows.T + [[self.unseen.get((one, other), 0.0) for other in names] for one in names]
