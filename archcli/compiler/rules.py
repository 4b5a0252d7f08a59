"""The first and second derivative of each one-argument operation, as expressions.

Sums, products and selections have no entry: their rules are the emitter's vector arithmetic.
"""

from collections.abc import Callable

from archcli.compiler.functions import where_less
from archcli.compiler.graph import Expr, Value, node

# (argument, result) -> (first, second)
DERIVATIVES: dict[str, Callable[[Expr, Expr], tuple[Value, Value]]] = {
    "square": lambda x, y: (x + x, 2.0),
    "reciprocal": lambda x, y: (-(y**2), 2 * y**3),
    "sqrt": lambda x, y: (0.5 / y, -0.25 * (1 / y) ** 3),
    "exp": lambda x, y: (y, y),
    "log": lambda x, y: (1 / x, -((1 / x) ** 2)),
    "abs": lambda x, y: (where_less(x, 0.0, -1.0, 1.0), 0.0),
    "lgamma": lambda x, y: (node("digamma", x), node("trigamma", x)),
}
