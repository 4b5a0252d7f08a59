"""The quadratic subproblem of one Newton step, in variables that make its curvature the identity.

    maximise over d:  min over planes of (height + slope'd)  -  d'd / 2,   with slack + normal'd >= 0

One plane is the usual case. Several describe the two sides of a kink. The problem is solved in its
dual form by an active-set method: d is a sum of the slopes and normals, with weights that are not negative.
"""

import math

import numpy as np
from numpy import sqrt

from archcli.compiler import Indices, Matrix, Record, Vector
from archcli.optimize.algebra import add_multiple, dot, fill, solve

_RIDGE = 1e-13


class Quadratic(Record):
    """The first `planes` of the `size` rows are slopes, whose weights sum to one, and the rest normals."""

    size: int
    planes: int
    rows: Matrix
    offsets: Vector  # heights, then slacks
    active: int
    working: Indices  # the first `active` are the rows that may have a weight; a guess to begin with
    weights: Vector
    direction: Vector
    lengths: Vector  # reciprocals
    target: Vector
    system: Matrix

    def __init__(self, n: int, most: int):
        super().__init__()
        self.rows, self.system, self.direction = (
            np.zeros((most, n)),
            np.zeros((most + 1, most + 2)),
            np.zeros(n),
        )
        self.offsets, self.weights, self.lengths, self.target = np.zeros((4, most + 1))
        self.working = np.zeros(most, np.int64)

    def maximize(self, n: int) -> None:
        size, weights, lengths, working = self.size, self.weights, self.lengths, self.working
        steepest = 0.0
        for r in range(size):
            lengths[r] = sqrt(dot(self.rows[r], self.rows[r], n))
            steepest = max(steepest, lengths[r]) if r < self.planes else steepest
        for r in range(size):
            length = steepest if r < self.planes else lengths[r]
            lengths[r] = 1.0 / length if length > 0 else 1.0
        fill(weights, 0.0, size)
        weights[0] = 1.0
        for _ in range(10 * size):
            level = self._solve_working(n)
            fraction, leaving = math.inf, -1
            for k in range(self.active):
                weight = weights[working[k]]
                if self.target[k] < 0 and weight / (weight - self.target[k]) < fraction:
                    fraction, leaving = weight / (weight - self.target[k]), k
            for k in range(self.active):
                weight = weights[working[k]]
                weights[working[k]] = (
                    self.target[k] if leaving < 0 else weight + fraction * (self.target[k] - weight)
                )
            if leaving >= 0:
                self.active -= 1
                weights[working[leaving]] = 0.0
                working[leaving] = working[self.active]
            fill(self.direction, 0.0, n)
            for k in range(self.active):
                add_multiple(self.direction, weights[working[k]], self.rows[working[k]], n)
            if leaving < 0 and not self._admit(level, n):
                return

    def _solve_working(self, n: int) -> float:
        """The `target` weights if just the working rows bind, and the multiplier of the planes' sum."""
        active, system, lengths = self.active, self.system, self.lengths
        for k in range(active):
            r = self.working[k]
            for i in range(k + 1):
                s = self.working[i]
                system[k, i] = system[i, k] = dot(self.rows[r], self.rows[s], n) * lengths[r] * lengths[s]
            system[k, k] += _RIDGE
            system[k, active] = system[active, k] = 1.0 if r < self.planes else 0.0
            system[k, active + 1] = -self.offsets[r] * lengths[r]
        system[active, active], system[active, active + 1] = 0.0, 1.0 / lengths[0]
        solve(self.target, system, active + 1)
        for k in range(active):
            self.target[k] *= lengths[self.working[k]]
        return self.target[active]

    def _admit(self, level: float, n: int) -> bool:
        """Add the row that the direction breaks most, if there is one."""
        worst, entering = 1e-12 / self.lengths[0], -1
        for r in range(self.size):
            excess = -(self.offsets[r] + dot(self.rows[r], self.direction, n)) * self.lengths[r]
            excess -= level if r < self.planes else 0.0
            if excess > worst and not self._is_working(r):
                worst, entering = excess, r
        if entering >= 0:
            self.working[self.active] = entering
            self.active += 1
        return entering >= 0

    def _is_working(self, row: int) -> bool:
        found = False
        for k in range(self.active):
            found = found or self.working[k] == row
        return found
