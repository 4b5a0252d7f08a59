"""The objective and its points, as a compiled search sees them."""

import math

import numpy as np

from archcli.compiler import Indices, Matrix, Record, Routine, Vector
from archcli.optimize.algebra import copy, copy_rows, is_finite
from archcli.optimize.problem import Objective


class Iterate(Record):
    """As a `Point`. There are `n` variables and `m` constraints."""

    n: int
    m: int
    value: float
    theta: Vector
    gradient: Vector
    slack: Vector
    slack_gradients: Matrix
    outer: Matrix

    def __init__(self, n: int, m: int):
        super().__init__()
        self.n, self.m = n, m
        self.theta, self.gradient = np.zeros((2, n))
        self.slack, self.slack_gradients, self.outer = np.zeros(m), np.zeros((m, n)), np.zeros((n, n))

    def become(self, other: "Iterate") -> None:
        self.value, n = other.value, self.n
        copy(self.theta, other.theta, n)
        copy(self.gradient, other.gradient, n)
        copy(self.slack, other.slack, self.m)
        copy_rows(self.slack_gradients, other.slack_gradients, self.m, n)
        copy_rows(self.outer, other.outer, n, n)

    def violation(self) -> float:
        """How far the constraints are broken, in all."""
        total = 0.0
        for i in range(self.m):
            total += max(-self.slack[i], 0.0)
        return total


class Function(Record):
    """An objective with its bounds. The variables that are `frozen` stay where they are.

    Of those that are `inverted`, the search sees -1 / x: in `lower`, `upper` and each `Iterate`.
    """

    has_kinks: bool
    evaluations: int
    lower: Vector
    upper: Vector
    frozen: Indices
    inverted: Indices
    squared: Indices
    bounds: Matrix  # the objective's own
    most_outer: Vector
    rates: Vector  # at which its variables move with those of the search
    theta: Vector
    results: Matrix
    outer: Matrix
    run: Routine

    def __init__(self, n: int):
        super().__init__()
        self.lower, self.upper, self.most_outer, self.rates = np.zeros((4, n))
        self.frozen, self.inverted, self.squared = np.zeros((3, n), np.int64)
        self.bounds, self.theta, self.run = np.zeros((2, n)), np.zeros(0), Routine()

    def attach(self, objective: Objective) -> None:
        """All but its bounds."""
        self.theta, self.results, self.outer, run, entry, context = objective.evaluator
        self.inverted[:], self.most_outer[:] = objective.inverted, objective.most_outer
        self.has_kinks, self.squared[:] = objective.has_kinks, objective.squared
        self.run.point_at(run, entry, context)

    def take(self, theta: Vector, n: int) -> None:
        """From the objective's variables to those of the search."""
        for i in range(n):
            theta[i] = theta[i] if self.inverted[i] == 0 else -1.0 / theta[i]

    def take_bounds(self, n: int) -> None:
        copy(self.lower, self.bounds[0], n)
        copy(self.upper, self.bounds[1], n)
        self.take(self.lower, n)
        self.take(self.upper, n)

    def give(self, target: Vector, theta: Vector, n: int) -> None:
        """The other way, with the `rates`. A bound stays a bound, whatever the rounding."""
        for i in range(n):
            target[i], self.rates[i] = theta[i], 1.0
            if self.inverted[i] != 0:
                target[i] = min(max(-1.0 / theta[i], self.bounds[0, i]), self.bounds[1, i])
                if theta[i] == self.lower[i] or theta[i] == self.upper[i]:
                    target[i] = self.bounds[0 if theta[i] == self.lower[i] else 1, i]
                self.rates[i] = target[i] * target[i]

    def is_chaotic(self, point: Iterate) -> bool:
        found = False
        for i in range(point.n):
            found = found or point.outer[i, i] > self.most_outer[i]
        return found

    def evaluate(self, point: Iterate, with_outer: bool) -> None:
        """At its `theta`."""
        n, results, rates = point.n, self.results, self.rates
        self.give(self.theta, point.theta, n)
        self.run(1 if with_outer else 0)
        self.evaluations += 1
        check = 0.0
        for i in range(point.m + 1):
            gradient = point.gradient if i == 0 else point.slack_gradients[i - 1]
            for j in range(n):
                gradient[j] = results[i, j + 1] * rates[j]
                check += gradient[j]
            check += results[i, 0]
            if i > 0:
                point.slack[i - 1] = results[i, 0]
        if with_outer:
            for i in range(n):
                for j in range(n):
                    point.outer[i, j] = self.outer[i, j] * rates[i] * rates[j]
                check += point.outer[i, i]
        point.value = results[0, 0] if is_finite(check) else -math.inf
