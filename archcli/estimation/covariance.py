"""Covariances of the estimates: inverses of the outer product, the Hessian or the expected information,
and sandwiches of them.

A binding constraint is taken as given, so the estimates vary only along it.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from archcli.cached import Cached, attribute
from archcli.estimation.expected import expected_information
from archcli.estimation.newey_west import long_run_sum, newey_west_lags
from archcli.estimation.objective import Objective
from archcli.estimation.scores import Scores
from archcli.estimation.targets import Target, targets_of
from archcli.findings import Finding
from archcli.optimize import Solution

KINDS = ("opg", "hessian", "robust")  # those of `all`
_ROUGH = "roughly robust"  # from the curvature that the search ended with, good enough for a warning
# kind: (the matrix that is inverted, the scores' products between two such inverses)
_RECIPES = {
    "opg": ("opg", None),
    "hessian": ("hessian", None),
    "information": ("information", None),
    "robust": ("hessian", "same day"),
    "bw": ("information", "same day"),
    "hac": ("hessian", "nearby days"),
    _ROUGH: (_ROUGH, "same day"),
}
_MUCH_LARGER, _SUSPECT = 2.0, 8.0  # ratios of robust errors to OPG ones
_SINGULAR = 1e-11
_ERRATIC = 0.2  # how far the exact curvature may be from its average over a standard error


class StandardErrors(Protocol):
    """Over all parameters, in the data's units; NaN where there is no standard error."""

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        """Of these parameters, or of all. None if it is too large to hold."""

    def std_errors(self, kind: str) -> dict[str, float]: ...

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        """`robust` is the kind that OPG errors are checked against."""


class _Covariance(NamedTuple):
    matrix: np.ndarray
    std_errors: list[float]
    singular: tuple[str, ...]  # the parameters that lack a standard error because the matrix is singular


def _null_space(rows: np.ndarray) -> np.ndarray:
    """Orthonormal columns for the directions along which no row changes."""
    if not rows.any():
        return np.eye(rows.shape[1])
    _, sizes, vectors = np.linalg.svd(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300))
    return vectors[np.count_nonzero(sizes > 1e-9) :].T


class Covariances(Cached):
    """Those of a joint fit. `pinned` names the parameters that are on a bound or not identified, and
    `still` the variables along which the estimates do not move. `measured` were taken from the sample."""

    def __init__(
        self,
        objective: Objective,
        solution: Solution,
        pinned: Sequence[str],
        still: Sequence[str] = (),
        measured: Sequence[str] = (),
    ):
        self.measured, self.scores = measured, Scores(objective, solution.point)
        self.objective, self.solution, self.point = objective, solution, solution.point
        self.pinned = np.array([name in pinned for name in objective.free])
        self.jacobian, identity = objective.jacobian(self.point.theta), np.eye(len(objective.free))
        fixed = self.pinned | np.isin(objective.free, still) if still else self.pinned
        self.scale = np.sqrt(self.scores.outer.diagonal())
        self.scale[~(self.scale > 0)] = 1.0
        if len(solution.multipliers) and solution.active.any():
            normals = np.concatenate([self.point.slack_gradients[solution.active], identity[fixed]])
            self.directions = _null_space(normals / self.scale)
        else:
            self.directions = identity[:, ~fixed] if pinned or still else identity
        self.basis = self.directions / self.scale[:, None]
        self.is_smoothed = False
        self._found: dict[str, _Covariance] = {}

    def _of(self, kind: str) -> _Covariance:
        if kind not in self._found:
            self._found[kind] = self._estimate(kind)
        return self._found[kind]

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray:
        whole = self._of(kind).matrix
        places = [list(self.objective.model.parameters).index(name) for name in names]
        return whole[np.ix_(places, places)] if places else whole

    def std_errors(self, kind: str) -> dict[str, float]:
        return dict(zip(self.objective.model.parameters, self._of(kind).std_errors))

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        for kind in dict.fromkeys(_RECIPES[kind][0] for kind in kinds):
            if singular := self._of(kind).singular:
                yield Finding("singular-information", singular, detail=kind)
        yield from (remarks := list(self.scores.findings()))
        if list(kinds) != ["opg"]:
            yield from [Finding("smoothed-hessian")] * self.is_smoothed
        elif self.solution.converged and not (robust == "robust" and self._is_sharp()):
            ratio, worst = self._largest_ratio(_ROUGH if robust == "robust" else robust)
            if ratio > (_MUCH_LARGER if remarks else _SUSPECT):  # it may be the rough curvature's doing
                ratio, worst = self._largest_ratio(robust)
            if ratio > _MUCH_LARGER:
                yield Finding("small-errors", (worst,), (ratio,), robust)

    def _is_sharp(self) -> bool:
        """A quick proof that no robust error is much larger: 2 H - G is positive definite."""
        if self.measured or len(self.scores.days):
            return False
        margin = self.basis.T.dot(_MUCH_LARGER * self.solution.curvature - self.scores.outer).dot(self.basis)
        try:
            return math.isfinite(np.linalg.cholesky(margin).sum())
        except np.linalg.LinAlgError:
            return False

    def _largest_ratio(self, kind: str) -> tuple[float, str]:
        opg, other = self.std_errors("opg"), self.std_errors(kind)
        names = (name for name in self.objective.free if opg[name] > 0 and math.isfinite(other[name]))
        return max(
            ((other[name] / opg[name], name) for name in names),
            key=lambda pair: round(pair[0], 6),
            default=(0.0, ""),
        )

    @attribute
    def targets(self) -> list[Target]:
        return list(targets_of(self.objective, self.point.theta, self.measured)) if self.measured else []

    def _inverse(self, matrix: np.ndarray) -> np.ndarray:
        """Along the directions that no constraint holds."""
        basis = self.basis
        return (
            basis @ np.linalg.pinv(np.nan_to_num(basis.T @ matrix @ basis), 1e-11, hermitian=True) @ basis.T
        )

    @property
    def inverse_information(self) -> np.ndarray:
        """The inverse of minus the Hessian."""
        return self._inverse(self.curvature)

    @attribute
    def curvature(self) -> np.ndarray:
        """Minus the Hessian."""
        return self.scores.steadied(self._observed_curvature())

    @attribute
    def _exact_curvature(self) -> np.ndarray:
        """Of the Lagrangian."""
        hessians = self.objective.hessians(self.point.theta)
        return -hessians[0] - np.tensordot(self.solution.multipliers, hessians[1:], 1)

    def _observed_curvature(self) -> np.ndarray:
        """Kinks make its entries for the mean erratic; those are then averaged."""
        exact, objective, theta = self._exact_curvature, self.objective, self.point.theta
        if not objective.has_kinks:
            return exact
        averaged = exact.copy()
        for i in np.flatnonzero(objective.in_mean):
            move = np.eye(len(theta))[i] * 2 / self.scale[i]
            below, above = objective.at(theta - move), objective.at(theta + move)
            if np.isfinite(slope := (below.gradient - above.gradient) / (2 * move[i])).all():
                averaged[i] = averaged[:, i] = slope
        self.is_smoothed = bool((abs(exact - averaged) > _ERRATIC * np.outer(self.scale, self.scale)).any())
        return averaged if self.is_smoothed else exact

    def _bread(self, name: str) -> np.ndarray:
        if name == "information":
            return expected_information(self.objective, self.scores.point.theta)
        if name == "hessian":
            return self.curvature
        return self.scores.outer if name == "opg" else self.solution.curvature

    @np.errstate(all="ignore")
    def _estimate(self, kind: str) -> _Covariance:
        bread, meat = _RECIPES[kind]
        matrix = self._bread(bread)
        information = self.basis.T.dot(matrix).dot(self.basis)  # at these sizes `dot` is quicker than `@`
        if not math.isfinite(information.sum()):
            information = np.where(np.isfinite(information), information, 0.0)
        values, vectors = np.linalg.eigh(information)
        unsound = bisect(values.tolist(), _SINGULAR)  # they come first
        axes = self.basis.dot(vectors[:, unsound:])
        matrix = (axes / values[unsound:]).dot(axes.T)
        lags = newey_west_lags(self.objective.sample.nobs) if meat == "nearby days" else 0
        inverse, varies = matrix, self._varies
        if meat:
            products = long_run_sum(self.scores.rows, lags) if lags else self.scores.point.outer
            matrix = inverse.dot(products + self.scores.lacking).dot(inverse)
        matrix = self.jacobian.dot(matrix).dot(self.jacobian.T)
        if self.targets:
            # The estimates answer a change in a target as the Hessian says, whatever the kind.
            answer = inverse if bread == "hessian" else self._inverse(self._exact_curvature)
            slopes = np.array(
                [x.on_parameters + self.jacobian @ answer @ x.on_gradient for x in self.targets]
            )
            rows = np.transpose([x.influence for x in self.targets]) @ slopes
            if meat:  # without it the distribution is taken to be right, which makes the two uncorrelated
                own = self.scores.rows @ inverse @ self.jacobian.T
                matrix = matrix + long_run_sum(own + rows, lags) - long_run_sum(own, lags)
            else:
                matrix = matrix + rows.T @ rows
            varies = varies | np.array([abs(x.on_parameters) > 0 for x in self.targets]).any(axis=0)

        missing, singular = ~varies, tuple[str, ...]()
        if unsound:
            is_singular = varies & (np.linalg.norm(self._reach @ vectors[:, :unsound], axis=1) > 1e-4)
            missing = missing | is_singular
            singular = tuple(compress(self.objective.model.parameters, is_singular))
        if missing.any():
            matrix[missing] = matrix[:, missing] = math.nan
        return _Covariance(matrix, [math.sqrt(abs(x)) for x in matrix.diagonal().tolist()], singular)

    @attribute
    def _reach(self) -> np.ndarray:
        """How each parameter moves along the free directions."""
        reach = self.jacobian / self.scale
        return reach.dot(self.directions) / (abs(reach).max(axis=1, keepdims=True) + 1e-300)

    @attribute
    def _varies(self) -> np.ndarray:
        if self.directions.shape[1] == len(self.scale):  # nothing is held
            return abs(self.jacobian).sum(axis=1) > 0
        pinned = set(compress(self.objective.free, self.pinned))
        sizes = zip(self.objective.model.parameters, abs(self._reach).sum(axis=1).tolist())
        return np.array([size > 1e-7 and name not in pinned for name, size in sizes])
