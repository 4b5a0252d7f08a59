"""Elementary functions of a float, an array or a symbol, and their derivatives."""

import math
import sys
from collections.abc import Callable

import numpy as np

from archcli.compiler.graph import Expr, Value, node


def sqrt(x: Value) -> Value:
    return node("sqrt", x) if isinstance(x, Expr) else np.sqrt(x)


def exp(x: Value) -> Value:
    return node("exp", x) if isinstance(x, Expr) else np.exp(x)


def log(x: Value) -> Value:
    if not isinstance(x, Expr):
        return np.log(x)
    if x.op == "abs" and (product := x.args[0]).op == "mul" and product.args[1].op == "exp":
        return log(abs(product.args[0])) + product.args[1].args[0]  # so it need not wait for the exponential
    return x.args[0] if x.op == "exp" else node("log", x)


def lgamma(x: Value) -> Value:
    """The log of the gamma function, for x > 0."""
    return node("lgamma", x) if isinstance(x, Expr) else math.lgamma(x)


def square(x: Value) -> Value:
    return x * x


def where_less(left: Value, right: Value, then: Value, otherwise: Value) -> Value:
    """`then` if left < right, else `otherwise`. The branch not taken may be NaN."""
    if isinstance(left, Expr) or isinstance(right, Expr):
        return node("where_less", left, right, then, otherwise)
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return np.where(left < right, then, otherwise)
    return then if left < right else otherwise


def negative(x: Value) -> Value:
    """1 if x < 0, else 0."""
    return where_less(x, 0.0, 1.0, 0.0)


def minimum(a: Value, b: Value) -> Value:
    return where_less(a, b, a, b)


def maximum(a: Value, b: Value) -> Value:
    return where_less(a, b, b, a)


def power(base: Value, exponent: Value) -> Value:
    """base^exponent for base >= 0. At base 0 the value and its derivatives are taken to be 0."""
    if not isinstance(exponent, Expr):
        if not isinstance(base, Expr):
            return np.power(base, exponent)
        if exponent in (1, 2):
            return base ** int(exponent)
    if not isinstance(base, Expr):
        return exp(exponent * log(base)) if base != 0 else 0.0
    return where_less(abs(base), sys.float_info.min, 0.0, exp(exponent * log(base)))


def logistic(x: Value) -> Value:
    """1 / (1 + exp(-x)), held flat far out, where its derivatives would overflow."""
    return 1 / (1 + exp(-maximum(x, -100.0)))


def asinh(x: Value) -> Value:
    sign = 1 - 2 * negative(x)
    return sign * log(sqrt(1 + square(x)) + sign * x)


# Of each one-argument operation: (argument, result) -> (first, second derivative), as expressions.
# Sums, products and selections have no entry.
DERIVATIVES: dict[str, Callable[[Expr, Expr], tuple[Value, Value]]] = {
    "square": lambda x, y: (x + x, 2.0),
    "reciprocal": lambda x, y: (-(y**2), 2 * y**3),
    "sqrt": lambda x, y: (0.5 / y, -0.25 * (1 / y) ** 3),
    "exp": lambda x, y: (y, y),
    "log": lambda x, y: (1 / x, -((1 / x) ** 2)),
    "abs": lambda x, y: (where_less(x, 0.0, -1.0, 1.0), 0.0),
    "lgamma": lambda x, y: (node("digamma", x), node("trigamma", x)),
}
