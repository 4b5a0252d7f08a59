"""Covariances of the estimates: inverses of the outer product, the Hessian or the expected information,
and sandwiches of them.

A binding constraint is taken as given, so the estimates vary only along it.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from archcli.cached import Cached
from archcli.data import Sample
from archcli.estimation.expected import expected_information, information_of
from archcli.estimation.objective import Objective
from archcli.estimation.targets import Target, targets_of
from archcli.findings import Finding
from archcli.optimize import Point, Solution, null_space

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
_FEW_DAYS = 5
_STEEP = 3.0  # a mean square of the scores of the mean, where least squares has 1
_SINGULAR = 1e-11
_ERRATIC = 0.2  # how far the exact curvature may be from its average over a standard error


class StandardErrors(Protocol):
    """Over all parameters, in the data's units; NaN where there is no standard error."""

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        """Of these parameters, or of all. None if it is too large to hold."""

    def std_errors(self, kind: str) -> dict[str, float]: ...

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        """`robust` is the kind that OPG errors are checked against."""


def newey_west_lags(nobs: int) -> int:
    """Newey and West's (1994) rule of thumb."""
    return int(4 * (nobs / 100) ** (2 / 9))


def _products(rows: np.ndarray, lags: int) -> np.ndarray:
    """Of each day's row with itself and, with Bartlett's weights, with those up to `lags` days away."""
    earlier = np.zeros_like(rows)
    for lag in range(1, lags + 1):
        earlier[lag:] += (1 - lag / (lags + 1)) * rows[:-lag]
    return rows.T @ (rows + earlier) + earlier.T @ rows


def _off_any_cusp(objective: Objective, peak: Point) -> Point:
    """Where a residual is zero, a power below one gives that day's score no limit. The scores are then
    taken about a tenth of a standard error away."""

    def size(point: Point) -> float:
        return max(point.outer.diagonal()[objective.in_mean].tolist(), default=0.0) / objective.terms

    if not (objective.has_kinks and size(peak) > _STEEP):
        return peak
    moves = np.outer([-0.1, -0.05, 0.05, 0.1], objective.in_mean / math.sqrt(objective.terms))
    near = min(
        (x for x in objective.evaluate(peak.theta + moves) if x.value > -math.inf), key=size, default=peak
    )
    return near if 2 * size(near) < size(peak) else peak


def _rare_days(sample: Sample) -> dict[int, np.ndarray]:
    """By column, for each regressor that is the same on all but a few days: those days."""
    x = sample.x[sample.lead :]
    differs = [np.flatnonzero(column != np.median(column)) for column in x.T]
    return {i: days for i, days in enumerate(differs) if 0 < len(days) <= min(_FEW_DAYS, len(x) // 10)}


class _Covariance(NamedTuple):
    matrix: np.ndarray
    singular: tuple[str, ...]  # the parameters that lack a standard error because the matrix is singular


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
        self.measured, self.rare_days = measured, _rare_days(objective.sample)
        self.objective, self.solution, self.point = objective, solution, solution.point
        self.pinned = np.array([name in pinned for name in objective.free])
        self.jacobian, identity = objective.jacobian(self.point.theta), np.eye(len(objective.free))
        fixed = self.pinned | np.isin(objective.free, still) if still else self.pinned
        self.scored = _off_any_cusp(objective, self.point)
        self.outer = self.scored.outer + self.unseen if self.rare_days else self.scored.outer
        self.scale = np.sqrt(self.outer.diagonal())
        self.scale[~(self.scale > 0)] = 1.0
        if solution.active.any():
            normals = np.concatenate([self.point.slack_gradients[solution.active], identity[fixed]])
            self.directions = null_space(normals / self.scale)
        else:
            self.directions = identity[:, ~fixed]
        self.basis = self.directions / self.scale[:, None]
        self.is_smoothed = False
        self._found: dict[str, _Covariance] = {}

    def _of(self, kind: str) -> _Covariance:
        if kind not in self._found:
            with np.errstate(all="ignore"):
                self._found[kind] = self._estimate(kind)
        return self._found[kind]

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray:
        whole = self._of(kind).matrix
        places = [list(self.objective.model.parameters).index(name) for name in names]
        return whole[np.ix_(places, places)] if places else whole

    def std_errors(self, kind: str) -> dict[str, float]:
        return dict(zip(self.objective.model.parameters, np.sqrt(abs(self.matrix(kind).diagonal())).tolist()))

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        for kind in dict.fromkeys(_RECIPES[kind][0] for kind in kinds):
            if singular := self._of(kind).singular:
                yield Finding("singular-information", singular, detail=kind)
        if self.rare_days and list(kinds) != ["information"]:
            yield Finding(
                "rare-days", tuple(self.objective.model.regressors[i].label for i in self.rare_days)
            )
        if self.scored is not self.point:
            yield Finding("cusp")
        if list(kinds) != ["opg"]:
            yield from [Finding("smoothed-hessian")] * self.is_smoothed
        elif self.solution.converged:
            ratio, worst = self._largest_ratio(_ROUGH if robust == "robust" else robust)
            if ratio > (
                _MUCH_LARGER if self.rare_days or self.scored is not self.point else _SUSPECT
            ):  # it may be the rough curvature's
                ratio, worst = self._largest_ratio(robust)
            if ratio > _MUCH_LARGER:
                yield Finding("small-errors", (worst,), (ratio,), robust)

    def _largest_ratio(self, kind: str) -> tuple[float, str]:
        opg, other = self.std_errors("opg"), self.std_errors(kind)
        names = (name for name in self.objective.free if opg[name] > 0 and math.isfinite(other[name]))
        return max(
            ((other[name] / opg[name], name) for name in names),
            key=lambda pair: round(pair[0], 6),
            default=(0.0, ""),
        )

    @cached_property
    def scores(self) -> np.ndarray:
        return self.objective.scores(self.scored.theta)

    @cached_property
    def _days(self) -> np.ndarray:
        return np.unique(np.concatenate(list(self.rare_days.values())))

    @cached_property
    def _of_rare_days(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.nan_to_num(information_of(self.objective, self.scored.theta, self._days))

    @cached_property
    def unseen(self) -> np.ndarray:
        """What the outer product lacks. A dummy fits its few days so well that their scores are near zero,
        so their expected products take the place of their own."""
        if not self.rare_days:
            return np.zeros_like(self.point.outer)
        return np.nan_to_num(self._of_rare_days - self.scores[self._days].T @ self.scores[self._days])

    @cached_property
    def lacking(self) -> np.ndarray:
        """As `unseen`, for a sandwich: scores that are larger than expected stay so."""
        if not self.rare_days:
            return self.unseen
        values, vectors = np.linalg.eigh(self.unseen)
        return (vectors * values.clip(0)) @ vectors.T

    @cached_property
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

    @cached_property
    def curvature(self) -> np.ndarray:
        """Minus the Hessian. For a dummy of a few days it is mostly chance, so the outer product serves."""
        if not self.rare_days:
            return self._observed_curvature()
        is_rare = self._of_rare_days.diagonal() > self.outer.diagonal() / 2
        return np.where(is_rare | is_rare[:, None], self.outer, self._observed_curvature())

    def _observed_curvature(self) -> np.ndarray:
        """Kinks make its entries for the mean erratic; those are then averaged."""
        exact, objective, theta = self.solution.curvature, self.objective, self.point.theta
        if not self.solution.is_exact:
            point = objective.at(theta, 2)
            exact = -point.hessian - np.tensordot(self.solution.multipliers, point.slack_hessians, 1)
        if not objective.has_kinks:
            return exact
        averaged = exact.copy()
        for i in np.flatnonzero(objective.in_mean):
            move = np.eye(len(theta))[i] * 2 / self.scale[i]
            below, above = objective.evaluate(np.array([theta - move, theta + move]))
            if np.isfinite(slope := (below.gradient - above.gradient) / (2 * move[i])).all():
                averaged[i] = averaged[:, i] = slope
        self.is_smoothed = bool((abs(exact - averaged) > _ERRATIC * np.outer(self.scale, self.scale)).any())
        return averaged if self.is_smoothed else exact

    def _bread(self, name: str) -> np.ndarray:
        if name == "information":
            return expected_information(self.objective, self.scored.theta)
        if name == "hessian":
            return self.curvature
        return self.outer if name == "opg" else self.solution.curvature

    def _estimate(self, kind: str) -> _Covariance:
        bread, meat = _RECIPES[kind]
        matrix = self._bread(bread)
        information = self.basis.T @ matrix @ self.basis
        values, vectors = np.linalg.eigh(np.where(np.isfinite(information), information, 0.0))
        sound = values > _SINGULAR
        axes = self.basis @ vectors[:, sound]
        matrix = (axes / values[sound]) @ axes.T
        lags = newey_west_lags(self.objective.sample.nobs) * (meat == "nearby days")
        inverse, (reach, varies) = matrix, self._reach
        if meat:
            products = _products(self.scores, lags) if lags else self.scored.outer
            matrix = inverse @ (products + self.lacking if self.rare_days else products) @ inverse
        matrix = self.jacobian @ matrix @ self.jacobian.T
        if self.targets:
            # The estimates answer a change in a target as the Hessian says, whatever the kind.
            answer = inverse if bread == "hessian" else self._inverse(self.solution.curvature)
            slopes = np.array(
                [x.on_parameters + self.jacobian @ answer @ x.on_gradient for x in self.targets]
            )
            rows = np.transpose([x.influence for x in self.targets]) @ slopes
            if meat:  # without it the distribution is taken to be right, which makes the two uncorrelated
                own = self.scores @ inverse @ self.jacobian.T
                matrix = matrix + _products(own + rows, lags) - _products(own, lags)
            else:
                matrix = matrix + rows.T @ rows
            varies = varies | np.array([abs(x.on_parameters) > 0 for x in self.targets]).any(axis=0)

        missing, singular = ~varies, tuple[str, ...]()
        if not sound.all():
            is_singular = varies & (np.linalg.norm(reach @ vectors[:, ~sound], axis=1) > 1e-4)
            missing = missing | is_singular
            singular = tuple(compress(self.objective.model.parameters, is_singular))
        if missing.any():
            matrix[missing] = matrix[:, missing] = math.nan
        return _Covariance(matrix, singular)

    @cached_property
    def _reach(self) -> tuple[np.ndarray, np.ndarray]:
        """How each parameter moves along the free directions, and whether it does at all."""
        reach = self.jacobian / self.scale
        reach = reach @ self.directions / (abs(reach).max(axis=1, keepdims=True) + 1e-300)
        pinned = set(compress(self.objective.free, self.pinned))
        sizes = zip(self.objective.model.parameters, abs(reach).sum(axis=1).tolist())
        return reach, np.array([size > 1e-7 and name not in pinned for name, size in sizes])
