"""The Newton step: the maximum of a quadratic model, within the bounds and the linearised constraints."""

import math

import numpy as np
from numpy import sqrt

from archcli.compiler import Indices, Matrix, Record, Vector
from archcli.optimize.algebra import (
    add_multiple,
    cholesky,
    copy,
    copy_rows,
    diagonalize,
    dot,
    fill,
    multiply,
    solve_lower,
    solve_upper,
)
from archcli.optimize.bundle import Bundle
from archcli.optimize.iterate import Function, Iterate
from archcli.optimize.problem import FEASIBLE
from archcli.optimize.quadratic import Quadratic

_FLAT = 1e-10  # the least eigenvalue of the scaled curvature
_SADDLE = 1e-6
_EASING, _STIFFENING = 0.2, 0.5  # of the damping


class Step(Record):
    """The limits are the constraints, then the lower bounds, then the upper bounds."""

    direction: Vector
    gain: float  # the rise in the value that the model predicts
    multipliers: Vector  # of the limits; those of the last step say which are tried first
    damping: float  # Marquardt's: this share of the outer product's diagonal is added to the curvature
    on_kink: bool
    is_concave: bool  # along every direction that is free; the whole step is then within the bounds

    function: Function
    point: Iterate
    undamped: Matrix
    curvature: Matrix
    quadratic: Quadratic
    limits: Indices  # that of each row of the quadratic
    scale: Vector  # reciprocals; zero for a frozen variable
    work: Matrix
    factor: Matrix
    root: Matrix  # its square is the inverse of the curvature
    row: Vector

    def __init__(self, function: Function, point: Iterate, curvature: np.ndarray, bundle: Bundle):
        super().__init__()
        n, limits = point.n, point.m + 2 * point.n
        self.function, self.point, self.undamped = function, point, curvature
        self.quadratic = Quadratic(n, most := 1 + bundle.capacity + limits)
        self.direction, self.scale, self.row = np.zeros((3, n))
        self.curvature, self.work, self.factor, self.root = np.zeros((4, n, n))
        self.multipliers, self.limits = np.zeros(limits), np.zeros(most, np.int64)

    def find(self, bundle: Bundle) -> None:
        self.on_kink, n = False, self.point.n
        copy_rows(self.curvature, self.undamped, n, n)
        for i in range(n):
            self.curvature[i, i] += self.damping * self.point.outer[i, i]
        self.is_concave = bundle.size == 0 and self._on_active_bounds()
        if not self.is_concave:
            self._invert_curvature()
            self._solve_quadratic(bundle)

    def adapt(self, length: float) -> None:
        """To the share of the last step that could be taken. Along a curved ridge, whole ones overshoot."""
        if length == 1:
            self.damping *= _EASING
            return
        size = 1e-300
        for i in range(self.point.n):
            size += self.direction[i] * self.direction[i] * self.point.outer[i, i]
        self.damping += _STIFFENING * (1 / length - 1) * 2 * self.gain / size

    def _slack(self, limit: int) -> float:
        point, i = self.point, limit - self.point.m
        if i < 0:
            return point.slack[limit]
        if i < point.n:
            return point.theta[i] - self.function.lower[i]
        return self.function.upper[i - point.n] - point.theta[i - point.n]

    def _normal(self, limit: int) -> None:
        """Into `row`."""
        n, i = self.point.n, limit - self.point.m
        if i < 0:
            copy(self.row, self.point.slack_gradients[limit], n)
        else:
            fill(self.row, 0.0, n)
            self.row[i if i < n else i - n] = 1.0 if i < n else -1.0

    def _on_active_bounds(self) -> bool:
        """The usual case, in one linear solve: the model is concave, and only the last step's bounds bind."""
        point, function, multipliers, direction = self.point, self.function, self.multipliers, self.direction
        n, m = point.n, point.m
        for limit in range(m + 2 * n):
            if multipliers[limit] > 0 and (limit < m or self._slack(limit) != 0):
                return False
        copy_rows(self.work, self.curvature, n, n)
        copy(direction, point.gradient, n)
        for i in range(n):
            if function.frozen[i] != 0 or multipliers[m + i] > 0 or multipliers[m + n + i] > 0:
                for j in range(n):
                    self.work[i, j] = self.work[j, i] = 0.0
                self.work[i, i], direction[i] = 1.0, 0.0
        if not cholesky(self.factor, self.work, 0.0, 1e3 * _FLAT, n):
            return False
        solve_lower(direction, self.factor, n)
        solve_upper(direction, self.factor, n)
        for i in range(n):
            if not function.lower[i] <= point.theta[i] + direction[i] <= function.upper[i]:
                return False
        for i in range(m):
            if not point.slack[i] + dot(point.slack_gradients[i], direction, n) >= 0:
                return False
        for limit in range(m, m + 2 * n):
            if multipliers[limit] > 0:
                i = limit - m if limit < m + n else limit - m - n
                pull = point.gradient[i] - dot(self.curvature[i], direction, n)
                multipliers[limit] = max(-pull if limit < m + n else pull, 0.0)
                if not multipliers[limit] > 0:
                    return False
        self.gain = dot(point.gradient, direction, n) / 2
        return True

    def _set_scale(self, matrix: Matrix, share: float) -> None:
        for i in range(self.point.n):
            size = max(abs(matrix[i, i]), share * self.point.outer[i, i]) + 1e-12
            self.scale[i] = 1.0 / sqrt(size) if self.function.frozen[i] == 0 else 0.0

    def _scale_work(self, matrix: Matrix) -> None:
        n = self.point.n
        self._set_scale(matrix, 1e-6)
        for i in range(n):
            for j in range(n):
                self.work[i, j] = matrix[i, j] * self.scale[i] * self.scale[j]
            self.work[i, i] = self.work[i, i] if self.function.frozen[i] == 0 else 1.0

    def _invert_curvature(self) -> None:
        """With its eigenvalues made positive, so that every step rises."""
        n, work, root, row, scale = self.point.n, self.work, self.root, self.row, self.scale
        copy_rows(work, self.curvature, n, n)
        self._set_scale(work, 1.0)
        # Curvature across a binding limit does not matter, and may have the wrong sign.
        # Stiffen that direction so that it cannot spoil the others.
        for limit in range(self.point.m + 2 * n):
            if self.multipliers[limit] > 0 and self._slack(limit) < 1e-6:
                self._normal(limit)
                length = 1e-300
                for i in range(n):
                    length += row[i] * scale[i] * row[i] * scale[i]
                for i in range(n):
                    if row[i] != 0 and scale[i] > 0:
                        add_multiple(work[i], 1e3 * row[i] / length, row, n)
        self._scale_work(work)
        if cholesky(self.factor, work, _FLAT, 0.1 * _FLAT, n):
            for j in range(n):
                fill(row, 0.0, n)
                row[j] = scale[j]
                solve_lower(row, self.factor, n)
                for i in range(n):
                    root[i, j] = row[i]
            return
        diagonalize(work, root, n)
        for i in range(n):
            size = 1.0 / sqrt(max(abs(work[i, i]), _FLAT))
            for j in range(n):
                root[i, j] *= size * scale[j]

    def _solve_quadratic(self, bundle: Bundle) -> None:
        point, quadratic, row, root = self.point, self.quadratic, self.row, self.root
        n, m, size = point.n, point.m, bundle.size + 1
        quadratic.planes, quadratic.active, quadratic.working[0], quadratic.offsets[0] = size, 1, 0, 0.0
        multiply(quadratic.rows[0], root, point.gradient, n)
        for k in range(bundle.size):
            quadratic.offsets[k + 1] = bundle.plane(k, point, self.curvature, row)
            multiply(quadratic.rows[k + 1], root, row, n)
        for limit in range(m + 2 * n):
            quadratic.offsets[size], self.limits[size] = self._slack(limit), limit
            if quadratic.offsets[size] < math.inf:
                if limit < m:
                    multiply(quadratic.rows[size], root, point.slack_gradients[limit], n)
                else:
                    for i in range(n):
                        quadratic.rows[size, i] = (
                            root[i, limit - m] if limit < m + n else -root[i, limit - m - n]
                        )
                if self.multipliers[limit] > 0:
                    quadratic.working[quadratic.active] = size
                    quadratic.active += 1
                size += 1
        quadratic.size = size
        quadratic.maximize(n)

        fill(self.direction, 0.0, n)
        fill(self.multipliers, 0.0, m + 2 * n)
        for i in range(n):
            add_multiple(self.direction, quadratic.direction[i], root[i], n)
        self.gain, sides = dot(quadratic.direction, quadratic.direction, n) / 2, 0
        for r in range(size):
            self.gain += quadratic.weights[r] * abs(quadratic.offsets[r])
            if r >= quadratic.planes:
                self.multipliers[self.limits[r]] = quadratic.weights[r]
            elif quadratic.weights[r] > 0:
                sides += 1
        self.on_kink = sides > 1

    def curves_up(self) -> bool:
        """The second-order check: whether the objective does along a free direction, which it then holds."""
        n, work, row, basis, found = self.point.n, self.work, self.row, self.root, 0
        self._scale_work(self.curvature)
        for limit in range(self.point.m + 2 * n):
            if found < n and (self.multipliers[limit] > 0 or self._slack(limit) < FEASIBLE):
                self._normal(limit)
                for i in range(n):
                    row[i] *= self.scale[i]
                whole = dot(row, row, n)
                for k in range(found):  # Gram and Schmidt
                    add_multiple(row, -dot(row, basis[k], n), basis[k], n)
                if dot(row, row, n) > 1e-18 * whole:
                    fill(basis[found], 0.0, n)
                    add_multiple(basis[found], 1.0 / sqrt(dot(row, row, n)), row, n)
                    found += 1
        for k in range(found):  # project each out, from both sides
            multiply(row, work, basis[k], n)
            add_multiple(row, -dot(row, basis[k], n) / 2, basis[k], n)
            for i in range(n):
                add_multiple(work[i], -row[i], basis[k], n)
                add_multiple(work[i], -basis[k, i], row, n)
        if cholesky(self.factor, work, _SADDLE, 0.0, n):
            return False
        diagonalize(work, basis, n)
        lowest = 0
        for i in range(n):
            lowest = i if work[i, i] < work[lowest, lowest] else lowest
        for i in range(n):
            self.direction[i] = basis[lowest, i] * self.scale[i] / sqrt(abs(work[lowest, lowest]))
        return work[lowest, lowest] < -_SADDLE
