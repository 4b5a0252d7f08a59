"""Expectations over a density by double-exponential quadrature, for floats or for symbols.

The line is cut at zero and at the density's own kink, so every piece is smooth inside.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from archcli.compiler import Loop, Value, exp, maximum, minimum, where_less

_STEP = 1 / 32
_REACH = 5.0  # nodes run from 1e-51 to 1e50, far enough for the second moment of a t(2.1)
_UNDERFLOW = -700.0


@cache
def _rule() -> np.ndarray:
    """Columns: how far the node lies from the left cut to the right one, its offset, and the two weights."""
    t = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    u, du = np.pi / 2 * np.sinh(t), np.pi / 2 * np.cosh(t) * _STEP
    zero, tail = np.zeros_like(t), np.exp(u)
    left = [zero, -tail, zero, tail * du]
    middle = [(1 + np.tanh(u)) / 2, zero, du / np.cosh(u) ** 2 / 2, zero]
    right = [zero + 1, tail, zero, tail * du]
    return np.ascontiguousarray(np.hstack([left, middle, right]).T)


def _place(columns: Value, kink: Value) -> tuple[Value, Value]:
    fraction, offset, middle_weight, tail_weight = columns
    low, high = minimum(kink, 0.0), maximum(kink, 0.0)
    return low + fraction * (high - low) + offset, middle_weight * (high - low) + tail_weight


def grid(log_density: Callable[[Value], Value], kink: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes, and the logs of their probabilities."""
    z, weight = _place(_rule().T, kink)
    z, weight = z[weight > 0], weight[weight > 0]
    with np.errstate(all="ignore"):
        log_f = log_density(z)
    return z, np.where(abs(log_f) < np.inf, np.log(weight) + log_f, -np.inf)  # a formula may overflow far out


def expect_numbers(function: Callable[[Value], Value], z: np.ndarray, log_mass: np.ndarray) -> Value:
    present = log_mass > _UNDERFLOW
    return np.sum(function(z[present]) * np.exp(log_mass[present]), axis=-1)


def expect_symbols(
    function: Callable[[Value], Value], log_density: Callable[[Value], Value], kink: Value
) -> Value:
    loop = Loop("quadrature", data=_rule())
    z, weight = _place([loop.column(i) for i in range(4)], kink)
    log_f = log_density(z)
    return loop.total(where_less(log_f * log_f, _UNDERFLOW**2, weight * exp(log_f) * function(z), 0.0))
