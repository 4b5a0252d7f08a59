"""Newton's method with bounds, smooth constraints and kinks.

Each step solves a quadratic model built from the exact Hessian. Where the likelihood has kinks,
nearby points add their own planes to that model (a bundle method), so the search slides along a
kink and stops where the one-sided derivatives bracket zero.
"""

import math
from typing import NamedTuple

import numpy as np

from archcli.estimation.quadratic import solve_dual
from archcli.estimation.surface import FEASIBLE, Point, Summit, Surface

# A gain is the rise in the log likelihood that the model predicts: half the squared distance to
# its peak, in standard errors. So these do not depend on the data's scale or length.
_AT_ROUNDING = 1e-13  # the step that is then taken leaves a gain near 1e-20
_CLOSE_ENOUGH = 1e-9
_NEAR = 0.5
_FLAT = 1e-10  # an eigenvalue of the scaled curvature below this is raised to it
_PATIENCE = 25
_SADDLE = -1e-6


class _Step(NamedTuple):
    direction: np.ndarray
    gain: float
    multipliers: np.ndarray  # conditions, then lower bounds, then upper bounds
    on_kink: bool
    is_concave: bool = False  # along every direction that is free


def _inverse(curvature: np.ndarray, point: Point) -> np.ndarray:
    """The inverse of a curvature matrix, with its eigenvalues made positive so that every step climbs."""
    scale = np.sqrt(np.maximum(abs(curvature.diagonal()), 1e-6 * point.outer.diagonal()) + 1e-12)
    values, vectors = np.linalg.eigh(curvature / scale / scale[:, None])
    vectors = vectors / scale[:, None]
    return (vectors / np.maximum(abs(values), _FLAT)) @ vectors.T


class Climb:
    """One ascent from one start. `frozen` marks the parameters that stay where they are."""

    def __init__(self, objective: Surface, start: np.ndarray, frozen: np.ndarray | None = None):
        self.objective, self.frozen = objective, frozen
        self.point = objective.at(start)
        self.conditions = len(self.point.slack)
        self.multipliers = np.zeros(self.conditions + 2 * len(start))
        self.neighbours: list[Point] = []
        self.penalty, self.iterations = 0.0, 0
        self.lower, self.upper = objective.lower.tolist(), objective.upper.tolist()
        self.frozen_list = [] if frozen is None else frozen.nonzero()[0].tolist()
        # The rounding error of the log likelihood itself.
        self.noise = 1e-13 * (objective.nobs + abs(self.point.loglik) * math.isfinite(self.point.loglik))
        self.identity = np.eye(len(start))

    def run(self, most_iterations: int, enough: float = 0.0) -> Summit:
        """It stops early, unchecked, at a gain below `enough`. A later call goes on from there."""
        previous_gain, converged, on_kink, self.height = math.inf, False, False, math.nan
        while math.isfinite(self.point.loglik):
            try:
                step = self.plain_step() or self.step()
            except np.linalg.LinAlgError:  # derivatives too wild to model; the climb has failed
                break
            self.multipliers, on_kink = step.multipliers, step.on_kink
            feasible = min(self.point.slack.tolist(), default=0.0) > -FEASIBLE
            is_last = self.iterations >= most_iterations
            if feasible and step.gain < enough:
                break
            close = feasible and step.gain < _CLOSE_ENOUGH + self.noise * on_kink
            if close and (
                step.gain < _AT_ROUNDING * (1 if step.is_concave else 1e-5)
                or step.gain > previous_gain / 4
                or is_last
            ):
                converged = on_kink or step.is_concave or not self.leave_saddle()
                if converged:
                    if step.is_concave:  # so short a step changes nothing else that is kept
                        self.point = self.point._replace(theta=self.point.theta + step.direction)
                    break
            elif not is_last and not self.search(step):
                converged = close
                break
            if is_last or self.has_stalled():
                break
            previous_gain, self.iterations = step.gain, self.iterations + 1
        weights = self.multipliers[: self.conditions]
        active = (weights > 0) | (self.point.slack < FEASIBLE)
        return Summit(
            self.point, converged and not enough, self.iterations, active, self.curvature(), on_kink, weights
        )

    def has_stalled(self) -> bool:
        if self.iterations % _PATIENCE:
            return False
        earlier, self.height = self.height, self.point.loglik
        return self.iterations > 0 and abs(self.height - earlier) < self.noise

    def plain_step(self) -> _Step | None:
        """The usual case, done quickly: the likelihood is concave, and only the last step's bounds bind."""
        point, objective, count = self.point, self.objective, self.conditions
        pressed = self.multipliers.nonzero()[0].tolist()
        if self.neighbours or (pressed and pressed[0] < count):
            return None
        size, curvature, gradient = len(point.theta), -point.hessian, point.gradient
        if still := [(i - count) % size for i in pressed] + self.frozen_list:
            gradient = gradient.copy()
            for i in still:
                curvature[i] = curvature[:, i] = gradient[i] = 0.0
                curvature[i, i] = 1.0
        try:
            pivots = np.linalg.cholesky(curvature).diagonal().tolist()
            direction = np.linalg.solve(curvature, gradient)
        except np.linalg.LinAlgError:
            return None
        columns = (
            pivots,
            curvature.diagonal().tolist(),
            (point.theta + direction).tolist(),
            self.lower,
            self.upper,
        )
        if not all(
            pivot**2 > 1e3 * _FLAT * whole and low <= to <= high
            for pivot, whole, to, low, high in zip(*columns)
        ):
            return None
        if count and min((point.slack + point.slack_gradients @ direction).tolist()) < 0:
            return None
        multipliers = self.multipliers
        if pressed:
            multipliers, pull = multipliers.copy(), (point.gradient + point.hessian @ direction).tolist()
            for i, j in zip(pressed, still):
                is_lower = i < count + size
                multipliers[i] = -pull[j] if is_lower else pull[j]
                if (
                    not multipliers[i] > 0
                    or point.theta[j] != (objective.lower if is_lower else objective.upper)[j]
                ):
                    return None
        return _Step(direction, float(gradient @ direction) / 2, multipliers, False, True)

    def curvature(self) -> np.ndarray:
        weights = self.multipliers[: self.conditions]
        if not weights.any():
            return -self.point.hessian
        return -self.point.hessian - np.tensordot(weights, self.point.slack_hessians, 1)

    def constraints(self) -> tuple[np.ndarray, np.ndarray]:
        point, objective = self.point, self.objective
        slack = np.concatenate([point.slack, point.theta - objective.lower, objective.upper - point.theta])
        return slack, np.concatenate([point.slack_gradients, self.identity, -self.identity])

    def metric(self, slack: np.ndarray, normals: np.ndarray) -> np.ndarray:
        curvature = self.curvature()
        pressed = (self.multipliers > 0) & (slack < 1e-6)
        if pressed.any():
            # Curvature across a binding constraint does not matter, and may have the wrong sign.
            # Stiffen that direction so that it cannot spoil the others.
            scale = np.sqrt(np.maximum(abs(curvature.diagonal()), self.point.outer.diagonal()) + 1e-12)
            across = normals[pressed] / scale
            across *= scale / (np.sqrt((across**2).sum(axis=1, keepdims=True)) + 1e-300)
            curvature = curvature + 1e3 * across.T @ across
        if self.frozen is None:
            return _inverse(curvature, self.point)
        moving = np.outer(~self.frozen, ~self.frozen)
        return _inverse(np.where(moving, curvature, self.identity), self.point) * moving

    def planes(self) -> tuple[list[np.ndarray], list[float]]:
        """Each neighbour's quadratic model, as a plane at the current point."""
        point = self.point
        slopes, heights = [point.gradient], [0.0]
        for other in self.neighbours:
            move = point.theta - other.theta
            bend = other.hessian @ move
            height = other.loglik - point.loglik + move @ (other.gradient + bend / 2)
            distance = math.sqrt(abs(move @ point.outer @ move))
            slopes.append(other.gradient + bend)
            heights.append(max(abs(height), 0.1 * distance**2))  # a distant plane cannot vouch for this point
        return slopes, heights

    def step(self) -> _Step:
        slack, normals = self.constraints()
        inverse, gradient = self.metric(slack, normals), self.point.gradient
        direction = inverse @ gradient
        multipliers = np.zeros(len(slack))
        if not self.neighbours and (slack + normals @ direction).min() >= 0:
            return _Step(direction, float(gradient @ direction) / 2, multipliers, False)

        slopes, heights = self.planes()
        count, finite = len(slopes), np.flatnonzero(slack < math.inf)
        rows, offsets = np.concatenate([slopes, normals[finite]]), np.concatenate([heights, slack[finite]])
        guess = (np.flatnonzero(self.multipliers[finite]) + count).tolist()
        weights = solve_dual(rows @ inverse @ rows.T, offsets, count, guess)
        multipliers[finite] = weights[count:]
        pull = weights @ rows
        direction = inverse @ pull
        gain = float(pull @ direction / 2 + weights @ abs(offsets))
        return _Step(direction, gain, multipliers, int(np.count_nonzero(weights[:count])) > 1)

    def merit(self, point: Point) -> float:
        if not math.isfinite(point.loglik):
            return -math.inf
        return (
            point.loglik + self.penalty * float(np.minimum(point.slack, 0).sum())
            if self.penalty
            else point.loglik
        )

    def moved(self, step: _Step, length: float) -> np.ndarray:
        if step.is_concave:  # it was seen to stay within the bounds
            return self.point.theta + (step.direction if length == 1 else length * step.direction)
        lower, upper = self.objective.lower, self.objective.upper
        theta = np.minimum(np.maximum(self.point.theta + length * step.direction, lower), upper)
        if length == 1 and step.multipliers.any():
            at_lower, at_upper = step.multipliers[self.conditions :].reshape(2, -1) > 0
            theta = np.where(at_lower, lower, np.where(at_upper, upper, theta))
        return theta

    def search(self, step: _Step) -> bool:
        """Move to a higher point along the step, or learn of a kink. False if neither happened."""
        self.penalty = max([self.penalty / 4, *step.multipliers.tolist()[: self.conditions]]) * 2
        here, length = self.merit(self.point), 1.0
        may_be_kink = step.gain < _NEAR and self.objective.has_kinks
        for _ in range(40):
            trial = self.objective.at(self.moved(step, length))
            rise = self.merit(trial) - here
            if rise >= (0.1 if may_be_kink else 1e-4) * length * step.gain - self.noise:
                if self.neighbours or (
                    may_be_kink and step.gain < 10 * self.noise < 1e6 * self.gain_at(trial)
                ):
                    self.remember(self.point)
                self.point = trial
                return True
            if may_be_kink and math.isfinite(rise) and rise > -10 * _NEAR and not self.knows(trial):
                self.remember(trial)
                return True
            # The peak of the parabola through what is known, within limits.
            slope = 2 * step.gain * length
            length *= min(max(slope / (2 * (slope - rise)), 0.1), 0.5) if math.isfinite(rise) else 0.3
        return False

    def gain_at(self, trial: Point) -> float:
        """How much the gradient changed on the way to a point: across a kink it jumps."""
        jump = trial.gradient - self.point.gradient
        return float((jump**2 / (self.point.outer.diagonal() + 1e-300)).sum())

    def knows(self, trial: Point) -> bool:
        return any(np.allclose(other.theta, trial.theta, rtol=1e-12, atol=1e-14) for other in self.neighbours)

    def remember(self, point: Point) -> None:
        self.neighbours = [*self.neighbours[-len(point.theta) - 2 :], point]

    def leave_saddle(self) -> bool:
        """The second-order check. If the likelihood curves up along a free direction, go that way."""
        curvature, point = self.curvature(), self.point
        scale = np.sqrt(np.maximum(abs(curvature.diagonal()), 1e-6 * point.outer.diagonal()) + 1e-12)
        slack, normals = self.constraints()
        fixed = normals[(self.multipliers > 0) | (slack < FEASIBLE)]
        if self.frozen is not None:
            fixed = np.concatenate([fixed, self.identity[self.frozen]])
        basis = null_space(fixed / scale) / scale[:, None]
        values, vectors = np.linalg.eigh(basis.T @ curvature @ basis)
        if values.min(initial=0.0) > _SADDLE:
            return False
        escape = _Step(basis @ vectors[:, 0] / math.sqrt(-values[0]), 0.0, np.zeros(len(slack)), False)
        for length in (1.0, -1.0, 0.1, -0.1, 0.01, -0.01, 1e-3, -1e-3):
            trial = self.objective.at(self.moved(escape, length))
            if trial.loglik > point.loglik + 10 * self.noise and trial.slack.min(initial=0.0) > -FEASIBLE:
                self.point = trial
                return True
        return False


def null_space(rows: np.ndarray) -> np.ndarray:
    """Orthonormal columns for the directions along which no row changes."""
    if not rows.any():
        return np.eye(rows.shape[1])
    _, sizes, vectors = np.linalg.svd(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300))
    return vectors[np.count_nonzero(sizes > 1e-9) :].T
