"""The other sides of a kink, as nearby points saw them (a bundle method).

Each adds its own plane to the quadratic model, so a search slides along a kink and stops where the
one-sided derivatives bracket zero.
"""

import numpy as np

from archcli.compiler import Matrix, Record, Vector
from archcli.optimize.algebra import copy, dot, squared_distance
from archcli.optimize.iterate import Iterate


class Bundle(Record):
    capacity: int
    size: int
    oldest: int
    thetas: Matrix
    gradients: Matrix
    values: Vector
    move: Vector

    def __init__(self, n: int):
        super().__init__()
        self.capacity, self.values, self.move = n + 3, np.zeros(n + 3), np.zeros(n)
        self.thetas, self.gradients = np.zeros((2, n + 3, n))

    def clear(self) -> None:
        self.size = self.oldest = 0

    def add(self, point: Iterate) -> None:
        place = self.size
        if place < self.capacity:
            self.size += 1
        else:
            place = self.oldest
            self.oldest = place + 1 if place + 1 < self.capacity else 0
        copy(self.thetas[place], point.theta, point.n)
        copy(self.gradients[place], point.gradient, point.n)
        self.values[place] = point.value

    def holds(self, point: Iterate) -> bool:
        for k in range(self.size):
            is_same = True
            for j in range(point.n):
                is_same = is_same and abs(self.thetas[k, j] - point.theta[j]) <= 1e-14 + 1e-12 * abs(
                    point.theta[j]
                )
            if is_same:
                return True
        return False

    def plane(self, k: int, point: Iterate, curvature: Matrix, slope: Vector) -> float:
        """The height at `point` of a member's quadratic model. It writes the slope there too."""
        n, move = point.n, self.move
        for j in range(n):
            move[j] = point.theta[j] - self.thetas[k, j]
        for j in range(n):
            slope[j] = self.gradients[k, j] - dot(curvature[j], move, n)
        height = self.values[k] - point.value + (dot(move, self.gradients[k], n) + dot(move, slope, n)) / 2
        # A distant plane cannot vouch for this point.
        return max(abs(height), 0.1 * abs(squared_distance(self.thetas[k], point.theta, point.outer, n)))
