"""Minus the Hessian of the Lagrangian from gradients alone: by BFGS updates, and by differences."""

import math

import numpy as np
from numpy import sqrt

from archcli.compiler import Matrix, Record, Vector
from archcli.optimize.algebra import add_multiple, copy, copy_rows, dot, fill, multiply, squared_distance
from archcli.optimize.iterate import Function, Iterate

# Distances are squared, and measured by the outer product.
_FAR = 0.1  # after a longer move the updates no longer hold, and the outer product replaces them (BHHH)
_WILD = 100.0  # a fall in the value
_STALE = 0.1
_STEP = 1e-5
_KINK = 10.0  # a curvature of so many times the outer product's


class Curvature(Record):
    matrix: Matrix
    is_measured: bool  # by differences, at the `origin`
    origin: Vector
    slopes: Matrix
    move: Vector
    change: Vector
    bend: Vector

    def __init__(self, n: int):
        super().__init__()
        self.matrix, self.slopes = np.zeros((2, n, n))
        self.origin, self.move, self.change, self.bend = np.zeros((4, n))

    def restart(self, function: Function, point: Iterate) -> None:
        """From the outer product (BHHH). That vanishes with a `squared` group, and the curvature does not:
        f(x^2) bends by 2 f', which is the slope over x."""
        n = point.n
        copy_rows(self.matrix, point.outer, n, n)
        self.is_measured = False
        for i in range(n):
            if function.squared[i] != 0:
                slope, size = 0.0, 1e-300
                for j in range(n):
                    if function.squared[j] == function.squared[i]:
                        slope += point.gradient[j] * point.theta[j]
                        size += point.theta[j] * point.theta[j]
                self.matrix[i, i] += abs(slope) / size

    def _compare(self, old: Iterate, new: Iterate, multipliers: Vector) -> None:
        """The `move` from one to the other, and minus the `change` in the gradient."""
        n = old.n
        for j in range(n):
            self.move[j], self.change[j] = new.theta[j] - old.theta[j], old.gradient[j] - new.gradient[j]
        for i in range(old.m):
            if multipliers[i] > 0:
                for j in range(n):
                    self.change[j] += multipliers[i] * (old.slack_gradients[i, j] - new.slack_gradients[i, j])

    def update(
        self, function: Function, old: Iterate, new: Iterate, multipliers: Vector, is_taken: bool
    ) -> None:
        """BFGS, from any trial that is not too wild."""
        if not (is_taken or new.value > old.value - _WILD):
            return
        n, matrix, move, change, bend = old.n, self.matrix, self.move, self.change, self.bend
        self._compare(old, new, multipliers)
        multiply(bend, matrix, move, n)
        if is_taken and dot(move, bend, n) > _FAR:
            self.restart(function, new)
            multiply(bend, matrix, move, n)
        expected, found = dot(move, bend, n), dot(move, change, n)
        # A short move tells nothing if it is lost in rounding, or crosses a kink.
        if expected > 1e-14 and found > 0.05 * expected and (found < 10 * expected or expected > _STALE):
            less, more = 1.0 / expected, 1.0 / found
            for i in range(n):
                for j in range(n):
                    matrix[i, j] += change[i] * change[j] * more - bend[i] * bend[j] * less

    def measure(self, function: Function, point: Iterate, trial: Iterate, multipliers: Vector) -> None:
        """By differences, unless they are not finite."""
        n, slopes = point.n, self.slopes
        for i in range(n):
            fill(slopes[i], 0.0, n)
            if function.frozen[i] != 0:
                continue
            theta, size, least = point.theta[i], point.outer[i, i], math.inf
            step = _STEP * min(1.0 / sqrt(size + 1e-300), 1 + abs(theta))
            for side in range(2):  # a bound, an edge or a kink may lie on the first
                copy(trial.theta, point.theta, n)
                trial.theta[i] += step if side == 0 else -step
                if function.lower[i] <= trial.theta[i] <= function.upper[i]:
                    function.evaluate(trial, False)
                    self._compare(point, trial, multipliers)
                    if trial.value > -math.inf and abs(self.change[i]) < least:
                        least = abs(self.change[i])
                        fill(slopes[i], 0.0, n)
                        add_multiple(slopes[i], 1.0 / self.move[i], self.change, n)
                        if not function.has_kinks or least < _KINK * size * step:
                            break
            if least == math.inf:
                return
        for i in range(n):
            for j in range(n):
                self.matrix[i, j] = (slopes[i, j] + slopes[j, i]) / 2
        copy(self.origin, point.theta, n)
        self.is_measured = True

    def is_fresh(self, point: Iterate) -> bool:
        """Whether it was measured so near that it holds here."""
        return self.is_measured and squared_distance(self.origin, point.theta, point.outer, point.n) < _STALE
