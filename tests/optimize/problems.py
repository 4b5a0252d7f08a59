"""Textbook problems as objectives, with derivatives by hand."""

import ctypes
import math

import numpy as np

from archcli.optimize import Point, python_evaluator

CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64)


class Problem:
    """`function` gives the value, the gradient and the Hessian; so does each constraint, of its slack.

    Only a `compiled` problem has an address, and so can be searched by machine code.
    """

    terms = cost = 1

    def __init__(self, function, size, lower=-math.inf, upper=math.inf, constraints=(), **traits):
        self.function, self.constraints = function, constraints
        self.lower, self.upper = np.broadcast_to(lower, size) + 0.0, np.broadcast_to(upper, size) + 0.0
        self.squared = np.array(traits.get("squared", [0] * size))
        self.has_kinks, self.inverted = (
            traits.get("kinks", False),
            np.array(traits.get("inverted", [False] * size)),
        )
        self.is_degenerate, self.most_outer = (
            traits.get("degenerate", lambda point: False),
            np.full(size, math.inf),
        )
        self.evaluations, self.evaluator = 0, python_evaluator(self.at, size, len(constraints))
        if traits.get("compiled"):
            self._callback = CALLBACK(lambda with_outer, context: self.evaluator.run(with_outer))
            self.evaluator = self.evaluator._replace(entry=ctypes.cast(self._callback, ctypes.c_void_p).value)

    def values(self, points):
        return np.array([self.function(theta)[0] for theta in points])

    def at(self, theta):
        self.evaluations += 1
        parts = [each(theta) for each in (self.function, *self.constraints)]
        values, gradients, _ = (np.array(each, dtype=float) for each in zip(*parts))
        return Point(theta, values[0], gradients[0], np.eye(len(theta)), values[1:], gradients[1:])


def rosenbrock(theta):
    x, y = theta
    value = 100 * (y - x * x) ** 2 + (1 - x) ** 2
    gradient = [-400 * x * (y - x * x) - 2 * (1 - x), 200 * (y - x * x)]
    return -value, -np.array(gradient), -np.array([[1200 * x * x - 400 * y + 2, -400 * x], [-400 * x, 200]])


def bowl(centre):
    """Minus half the squared distance from a point."""
    return lambda theta: (-((theta - centre) ** 2).sum() / 2, centre - theta, -np.eye(len(theta)))


def unit_disc(theta):
    return 1 - theta @ theta, -2 * theta, -2 * np.eye(len(theta))


def double_well(tilt):
    """Maxima near x = -1 and x = 1, of which a positive tilt raises the second. The origin is a saddle."""

    def function(theta):
        x, y = theta
        value = -((x * x - 1) ** 2) + tilt * x - y * y
        return value, [-4 * x * (x * x - 1) + tilt, -2 * y], [[4 - 12 * x * x, 0], [0, -2]]

    return function


def ridge(theta):
    """Its maximum, at (1, 1), lies on the kink x = y."""
    x, y = theta
    value = -3 * abs(x - y) - (x - 2) ** 2 / 2 - y * y / 2
    return value, np.array([2 - x, -y]) - 3 * np.sign(x - y) * np.array([1, -1]), -np.eye(2)
