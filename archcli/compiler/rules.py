"""The first and second derivative of each one-argument operation, as expressions.

Sums, products and selections have no entry: their rules are the emitter's vector arithmetic.
"""

import math
from collections.abc import Callable

from archcli.compiler.functions import log, where_less
from archcli.compiler.graph import Expr, Value

_SHIFT = 10  # Stirling's series reaches double precision from here on
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)


def _series(x: Expr, weight: Callable[[int], float]) -> Value:
    """The sum over k of weight(2k) B(2k) / x^(2k-2)."""
    total: Value = 0.0
    for k in range(len(_BERNOULLI), 0, -1):
        total = total * (1 / x) ** 2 + _BERNOULLI[k - 1] * weight(2 * k)
    return total


def log_gamma(x: Expr) -> Value:
    far = x + _SHIFT
    stirling = (far - 0.5) * log(far) - far + 0.5 * math.log(2 * math.pi)
    stirling += _series(far, lambda n: 1 / (n * (n - 1))) / far
    return stirling - log(math.prod(x + i for i in range(_SHIFT)))


def digamma(x: Expr) -> Value:
    far = x + _SHIFT
    stirling = log(far) - 0.5 / far - _series(far, lambda n: 1 / n) * (1 / far) ** 2
    return stirling - sum(1 / (x + i) for i in range(_SHIFT))


def trigamma(x: Expr) -> Value:
    inverse = 1 / (x + _SHIFT)
    stirling = inverse + 0.5 * inverse**2 + _series(x + _SHIFT, lambda n: 1.0) * inverse**3
    return stirling + sum((1 / (x + i)) ** 2 for i in range(_SHIFT))


# (argument, result) -> (first, second)
DERIVATIVES: dict[str, Callable[[Expr, Expr], tuple[Value, Value]]] = {
    "square": lambda x, y: (x + x, 2.0),
    "reciprocal": lambda x, y: (-(y**2), 2 * y**3),
    "sqrt": lambda x, y: (0.5 / y, -0.25 * (1 / y) ** 3),
    "exp": lambda x, y: (y, y),
    "log": lambda x, y: (1 / x, -((1 / x) ** 2)),
    "abs": lambda x, y: (where_less(x, 0.0, -1.0, 1.0), 0.0),
    "lgamma": lambda x, y: (digamma(x), trigamma(x)),
}
