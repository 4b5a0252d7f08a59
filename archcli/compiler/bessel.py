"""ln(K(x) e^x), for the modified Bessel function K of the second kind, of floats, arrays or symbols.

It is built of elementary operations, so it has derivatives in the order too. All comes from the trapezoid
rule on K(x) e^x = the integral over t > 0 of exp(x - x cosh t) cosh(order t), for orders within ±8.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from archcli.compiler.functions import exp, log, sqrt, square
from archcli.compiler.graph import Expr, Loop, Value

_MOST_ORDER, _NEGLIGIBLE = 8, 40.0  # the latter is minus a log
_TERMS, _KNEE = 24, 0.5


def _trapezoid(least: float, most: float) -> np.ndarray:
    """For x within these limits. Columns: t, cosh t - 1 and the weight."""
    step = 0.6 / math.sqrt(most + _MOST_ORDER)  # a share of the width of the integrand's peak
    t = step * np.arange(200)
    rule = np.column_stack([t, 2 * np.sinh(t / 2) ** 2, np.where(t, step, step / 2)])
    return rule[least * rule[:, 1] - _MOST_ORDER * t < _NEGLIGIBLE]


def _totals(name: str, table: np.ndarray, terms: Callable[..., list[Value]], *inputs: Value) -> list[Value]:
    """Of each term, which is a function of the table's columns and of the inputs."""
    if not any(isinstance(each, Expr) for each in inputs):
        return [float(term.sum()) for term in terms(*table.T)]
    loop = Loop(name, data=table)
    return list(map(loop.total, terms(*map(loop.column, range(table.shape[1])))))


def _cosh(x: Value) -> Value:
    return 0.5 * (exp(x) + 1 / exp(x))


def log_scaled_k(orders: Sequence[Value], x: Value, limits: tuple[float, float]) -> list[Value]:
    """At each order, for one x that lies within the limits, such as a parameter."""

    def terms(t: Value, rise: Value, weight: Value) -> list[Value]:
        return [weight * exp(-x * rise) * _cosh(order * t) for order in orders]

    return list(map(log, _totals(f"bessel {limits}", _trapezoid(*limits), terms, x, *orders)))


def _squeezed(root: Value) -> Value:
    """w, which runs from 0 to 1 as the square root of x runs to infinity."""
    return root / (root + _KNEE)


@cache
def _interpolation(least: float) -> np.ndarray:
    """A row for each t of the rule at each Chebyshev node: t, ln w, and its weight in each coefficient."""
    parts, low = [], _squeezed(math.sqrt(least))
    for angle in (np.arange(_TERMS) + 0.5) * math.pi / _TERMS:
        w = low + (1 - low) * (1 + math.cos(angle)) / 2
        x = (_KNEE * w / (1 - w)) ** 2
        t, rise, weight = _trapezoid(x, x).T
        shares = np.append(1, 2 * np.cos(np.arange(1, _TERMS) * angle)) / _TERMS
        weights = np.outer(math.sqrt(x) * weight * np.exp(-x * rise), shares)
        parts.append(np.column_stack([t, np.full_like(t, math.log(w)), weights]))
    return np.vstack(parts)


class LogScaledK:
    """At one order, for any x from `least` to infinity, without a sum over t for each.

    K(x) e^x sqrt(x) w^power is a Chebyshev series in w, since the power takes away K's pole at zero. The
    error is near 1e-11 from x = 0.25 for orders within ±6.5, and from x = 0.01 for order 1.
    """

    def __init__(self, order: Value, least: float):
        self._low, self._power = _squeezed(math.sqrt(least)), 2 * sqrt(square(order) + 1)

        def terms(t: Value, log_w: Value, *weights: Value) -> list[Value]:
            common = _cosh(order * t) * exp(self._power * log_w)
            return [weight * common for weight in weights]

        self._coefficients = _totals(f"bessel from {least}", _interpolation(least), terms, order)

    def __call__(self, x: Value) -> Value:
        w = _squeezed(sqrt(x))
        u, last, before = (2 * w - 1 - self._low) / (1 - self._low), 0.0, 0.0
        twice = 2 * u
        for coefficient in self._coefficients[:0:-1]:  # Clenshaw's recurrence
            last, before = twice * last + (coefficient - before), last
        return log(u * last + (self._coefficients[0] - before)) - self._power * log(w) - 0.5 * log(x)
