"""A parsed expression as arithmetic on floats, arrays or symbols."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from archcli.compiler import Expr, Value, exp, log, logistic, maximum, minimum, power, sqrt, where_less
from archcli.spec.expression import Node

Operations = Mapping[str, Callable[..., Value]]
_MOST_WHOLE_POWER = 32


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, Expr) or np.ndim(exponent) or exponent % 1 or abs(exponent) > _MOST_WHOLE_POWER:
        return power(base, exponent)
    whole = base ** abs(int(exponent)) if exponent else 1.0
    return whole if exponent >= 0 else 1 / whole


OPERATIONS: Operations = {
    "sum": lambda *parts: sum(parts),
    "product": lambda *parts: math.prod(parts),
    "negate": operator.neg,
    "invert": partial(operator.truediv, 1.0),
    "power": _power,
    "less": partial(where_less, then=1.0, otherwise=0.0),
    "abs": abs,
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "logistic": logistic,
    "min": minimum,
    "max": maximum,
}


def evaluate(node: Node, resolve: Callable[[Node], Value], operations: Operations = OPERATIONS) -> Value:
    """`resolve` gives the value of a name. Impossible arithmetic gives NaN or infinity, never an
    exception.
    """

    def visit(node: Node) -> Value:
        if node.children:
            value = operations[node.kind](*map(visit, node.children))
        else:
            value = node.number if node.kind == "number" else resolve(node)
        return np.float64(value) if isinstance(value, float | int) else value

    with np.errstate(all="ignore"):
        return visit(node)
