"""Expectations over a density by double-exponential quadrature, for floats or for symbols.

The line is cut at zero and at the density's own kink, so every piece is smooth inside.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from archcli.compiler import Expr, Loop, Value, as_expr, exp, maximum, minimum, reachable, symbol, where_less

_STEP = 1 / 32
_REACH = 5.0  # nodes run to 1e50, far enough for the second moment of a t(2.1)
_LEAST_WEIGHT = 1e-20
_UNDERFLOW, _NEGLIGIBLE = -700.0, -50.0  # logs
_TAYLOR, _CHUNK = 24, 512
_POINTS = 2048  # at a time, so that their nodes fit the cache
_PROBE = symbol()


@cache
def _rule() -> np.ndarray:
    """Columns: how far the node lies from the left cut to the right one, its offset, and the two weights."""
    t = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    u, du = np.pi / 2 * np.sinh(t), np.pi / 2 * np.cosh(t) * _STEP
    zero, tail = np.zeros_like(t), np.exp(u)
    left = [zero, -tail, zero, tail * du]
    middle = [(1 + np.tanh(u)) / 2, zero, du / np.cosh(u) ** 2 / 2, zero]
    right = [zero + 1, tail, zero, tail * du]
    rule = np.hstack([left, middle, right]).T
    return np.ascontiguousarray(rule[rule[:, 2] + rule[:, 3] > _LEAST_WEIGHT])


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


@np.errstate(all="ignore")
def log_mean_exp(weights: np.ndarray, values: np.ndarray, log_mass: np.ndarray) -> np.ndarray:
    """ln E exp(w'v) for each row w of `weights`. `values` has a row for each v, a column for each node."""
    largest = abs(weights).max(axis=0, initial=0.0)
    matter = ~(log_mass + largest @ abs(values) < _NEGLIGIBLE)
    values, log_mass = values[:, matter], log_mass[matter]
    if len(values) == 1 and len(weights) > _TAYLOR:  # a power series in w then needs only the moments of v
        terms = np.cumprod(
            [np.exp(log_mass), *(largest * values[0] / np.arange(1, _TAYLOR)[:, None])], axis=0
        )
        if abs(terms[-1]).sum() < 1e-17 and abs(terms).sum() < 100:
            return np.log(np.polyval(terms.sum(axis=1)[::-1], weights[:, 0] / (largest + 1e-300)))
    parts = (np.exp(weights[i : i + _CHUNK] @ values + log_mass) for i in range(0, len(weights), _CHUNK))
    return np.log(np.concatenate([[], *(each.sum(axis=1) for each in parts)]))


class Cumulative:
    """E[Z^order; Z < z] for orders 0 and 1, by Gauss and Legendre's rule between edges that hold all mass."""

    def __init__(self, log_density: Callable[[Value], Value], edges: np.ndarray):
        self.log_density, self.edges = log_density, edges
        self.totals = np.cumsum(self._between(np.append(edges[0], edges[:-1]), edges), axis=1)
        self._mass = self.totals[0, -1]  # one, but for rounding
        self.totals = self.totals / self._mass

    def _between(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        nodes, weights = _legendre()
        z = low[:, None] + np.outer(high - low, (nodes + 1) / 2)
        density = np.exp(self.log_density(z))
        return np.array([density, density * z]) @ weights * (high - low) / 2

    def below(self, z: np.ndarray, order: int) -> np.ndarray:
        ends = np.clip(np.ravel(z), self.edges[0], self.edges[-1])
        panels = np.searchsorted(self.edges, ends, "right") - 1
        found = self.totals[order, panels]
        for i in range(0, len(ends), _POINTS):
            part = slice(i, i + _POINTS)
            found[part] += self._between(self.edges[panels[part]], ends[part])[order] / self._mass
        return np.minimum(found, 1.0).reshape(np.shape(z))


@cache
def _legendre() -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.legendre.leggauss(6)


class Integrals:
    """Those over one density of symbols. They share a loop, and so the density, unless one needs another."""

    def __init__(self, log_density: Callable[[Value], Value], kink: Value):
        self.log_density, self.kink = log_density, kink
        self._found: dict[Value, Value] = {}
        self._loop: Loop | None = None

    def __call__(self, function: Callable[[Value], Value]) -> Value:
        key = function(_PROBE)  # equal expressions are one object
        if key not in self._found:
            if not self._loop or any(x.loop is self._loop for x in reachable([as_expr(key)])):
                self._loop = self._new_loop()
            z, weight = _place([self._loop.column(i) for i in range(4)], self.kink)
            log_f = self.log_density(z)
            term = where_less(log_f * log_f, _UNDERFLOW**2, weight * exp(log_f) * function(z), 0.0)
            self._found[key] = self._loop.total(term)
        return self._found[key]

    def _new_loop(self) -> Loop:
        rule = _rule()
        if isinstance(self.kink, Expr) or self.kink:
            return Loop("quadrature", data=rule)
        return Loop("quadrature of two pieces", data=rule[rule[:, 3] > 0])  # the middle one has no length
