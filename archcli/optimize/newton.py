"""The Newton step: the maximum of a quadratic model, within the bounds and the linearised constraints."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from archcli.optimize.bundle import Bundle
from archcli.optimize.problem import FEASIBLE, Point
from archcli.optimize.quadratic import solve_dual

_FLAT = 1e-10  # an eigenvalue of the scaled curvature below this is raised to it
_SADDLE = -1e-6


@cache
def _bound_normals(size: int) -> np.ndarray:
    return np.concatenate([np.eye(size), -np.eye(size)])


class Box:
    """The bounds. `frozen` marks the variables that stay where they are."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray, frozen: np.ndarray | None = None):
        self.lower, self.upper, self.frozen = lower, upper, frozen
        # As lists too, which are quicker than arrays at these sizes.
        self.ends = list(zip(lower.tolist(), upper.tolist()))
        self.frozen_places = [] if frozen is None else frozen.nonzero()[0].tolist()

    def constraints(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """The slack and the normal of each constraint, then lower bound, then upper bound."""
        slack = np.concatenate([point.slack, point.theta - self.lower, self.upper - point.theta])
        return slack, np.concatenate([point.slack_gradients, _bound_normals(len(point.theta))])


class Step(NamedTuple):
    direction: np.ndarray
    gain: float  # the rise in the value that the model predicts
    multipliers: np.ndarray  # in the order of `Box.constraints`
    on_kink: bool = False
    is_concave: bool = False  # along every direction that is free; the whole step is then within the bounds


def lagrangian_curvature(point: Point, multipliers: np.ndarray) -> np.ndarray:
    """Minus the Hessian of the Lagrangian."""
    weights = multipliers[: len(point.slack)]
    if not any(weights.tolist()):
        return -point.hessian
    return -point.hessian - np.tensordot(weights, point.slack_hessians, 1)


def newton_step(point: Point, box: Box, multipliers: np.ndarray, bundle: Bundle) -> Step:
    """`multipliers` are those of the last step, whose active set is tried first."""
    if not bundle and (step := _on_active_bounds(point, box, multipliers)):
        return step
    slack, normals = box.constraints(point)
    inverse = _inverse_curvature(point, box, multipliers, normals[(multipliers > 0) & (slack < 1e-6)])
    direction, found = inverse @ point.gradient, np.zeros(len(slack))
    if not bundle and (slack + normals @ direction).min() >= 0:
        return Step(direction, float(point.gradient @ direction) / 2, found)

    slopes, heights = bundle.planes(point)
    count, finite = len(slopes), (slack < math.inf).nonzero()[0]
    rows, offsets = np.concatenate([slopes, normals[finite]]), np.concatenate([heights, slack[finite]])
    guess = (multipliers[finite].nonzero()[0] + count).tolist()
    weights = solve_dual(rows @ inverse @ rows.T, offsets, count, guess)
    found[finite] = weights[count:]
    pull = weights @ rows
    direction = inverse @ pull
    gain = float(pull @ direction / 2 + weights @ abs(offsets))
    return Step(direction, gain, found, int(np.count_nonzero(weights[:count])) > 1)


def _on_active_bounds(point: Point, box: Box, multipliers: np.ndarray) -> Step | None:
    """The usual case, in one linear solve: the model is concave, and only the last step's bounds bind."""
    count, size, active = len(point.slack), len(point.theta), multipliers.nonzero()[0].tolist()
    if active and active[0] < count:
        return None
    still = [(i - count) % size for i in active] + box.frozen_places
    if (found := _concave_maximum(point, still)) is None:
        return None
    for move, value, (low, high) in zip(found, point.theta.tolist(), box.ends):
        if not low <= value + move <= high:
            return None
    direction = np.array(found)
    if count and min((point.slack + point.slack_gradients.dot(direction)).tolist()) < 0:
        return None
    if active:
        multipliers, pull = multipliers.copy(), (point.gradient + point.hessian.dot(direction)).tolist()
        for i, j in zip(active, still):
            is_upper = i >= count + size
            multipliers[i] = pull[j] if is_upper else -pull[j]
            if not multipliers[i] > 0 or point.theta[j] != box.ends[j][is_upper]:
                return None
    return Step(direction, float(point.gradient.dot(direction)) / 2, multipliers, is_concave=True)


def _concave_maximum(point: Point, still: list[int]) -> list[float] | None:
    """The move to the model's maximum, along all but the `still` variables. None unless it is concave."""
    # With the gradient as a further row, one Cholesky factor is the check and the forward substitution.
    size = len(point.theta)
    bordered = np.empty((size + 1, size + 1))
    bordered[:size, :size], bordered[size, :size], bordered[:, size] = -point.hessian, point.gradient, 1e300
    for i in still:
        bordered[i] = bordered[:, i] = 0.0
        bordered[i, i] = 1.0
    try:
        *rows, move = np.linalg.cholesky(bordered).tolist()
    except np.linalg.LinAlgError:
        return None
    diagonal = bordered.diagonal().tolist()
    for i in reversed(range(size)):  # at these sizes, quicker than a second call of LAPACK
        row = rows[i]
        if not row[i] * row[i] > 1e3 * _FLAT * diagonal[i]:
            return None
        move[i] = last = move[i] / row[i]
        for j in range(i):
            move[j] -= row[j] * last
    return move[:size]


def _scale(curvature: np.ndarray, point: Point, share: float = 1e-6) -> np.ndarray:
    return np.sqrt(np.maximum(abs(curvature.diagonal()), share * point.outer.diagonal()) + 1e-12)


def _inverse_curvature(point: Point, box: Box, multipliers: np.ndarray, binding: np.ndarray) -> np.ndarray:
    """With its eigenvalues made positive, so that every step rises. `binding` holds constraints' normals."""
    curvature = lagrangian_curvature(point, multipliers)
    if len(binding):
        # Curvature across a binding constraint does not matter, and may have the wrong sign.
        # Stiffen that direction so that it cannot spoil the others.
        scale = _scale(curvature, point, 1.0)
        across = binding / scale
        across *= scale / (np.sqrt((across**2).sum(axis=1, keepdims=True)) + 1e-300)
        curvature = curvature + 1e3 * across.T @ across
    moving: np.ndarray | bool = True
    if box.frozen is not None:
        moving = np.outer(~box.frozen, ~box.frozen)
        curvature = np.where(moving, curvature, np.eye(len(curvature)))
    scale = _scale(curvature, point)
    values, vectors = np.linalg.eigh(curvature / scale / scale[:, None])
    vectors = vectors / scale[:, None]
    return (vectors / np.maximum(abs(values), _FLAT)) @ vectors.T * moving


def upward_curvature(point: Point, box: Box, multipliers: np.ndarray) -> np.ndarray | None:
    """The second-order check: a free direction along which the objective curves up, if there is one."""
    curvature = lagrangian_curvature(point, multipliers)
    scale, (slack, normals) = _scale(curvature, point), box.constraints(point)
    fixed = [normals[(multipliers > 0) | (slack < FEASIBLE)], np.eye(len(scale))[box.frozen_places]]
    basis = null_space(np.concatenate(fixed) / scale) / scale[:, None]
    values, vectors = np.linalg.eigh(basis.T @ curvature @ basis)
    return None if values.min(initial=0.0) > _SADDLE else basis @ vectors[:, 0] / math.sqrt(-values[0])


def null_space(rows: np.ndarray) -> np.ndarray:
    """Orthonormal columns for the directions along which no row changes."""
    if not rows.any():
        return np.eye(rows.shape[1])
    _, sizes, vectors = np.linalg.svd(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300))
    return vectors[np.count_nonzero(sizes > 1e-9) :].T
