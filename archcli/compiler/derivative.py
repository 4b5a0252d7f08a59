"""The derivative of a function as a value of its own, which can be differentiated in turn."""

import operator
from collections.abc import Callable

import numpy as np

from archcli.compiler.emit.partials import Partials
from archcli.compiler.functions import exp, lgamma, log, sqrt, square, where_less
from archcli.compiler.graph import Expr, Value, as_expr, symbol
from archcli.compiler.program import ordered

_OPERATIONS: dict[str, Callable[..., Value]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "abs")},
    **{each.__name__: each for each in (exp, lgamma, log, sqrt, square, where_less)},
    "reciprocal": lambda x: 1 / x if isinstance(x, Expr) else np.divide(1.0, x),
}


def _depending_on(root: Expr, variable: Expr) -> list[Expr]:
    """Operands first."""
    found = {variable: None}
    for expr in ordered([root], lambda expr: expr.op in ("final", "state", "window")):
        if any(arg in found for arg in expr.args):
            found[expr] = None
    return list(found)


@np.errstate(all="ignore")  # a branch that is not taken may divide by zero
def derivative(function: Callable[[Value], Value], at: Value) -> Value:
    """`at` is a float, an array or a symbol."""
    variable = symbol()
    value = as_expr(function(variable))
    partials = Partials(lambda expr: expr is variable, set(_depending_on(value, variable)))
    slope = as_expr(1.0 if value is variable else partials.of(value).get(variable, 0.0))
    values: dict[Expr, Value] = {variable: at}

    def value_of(expr: Expr) -> Value:
        if expr in values:
            return values[expr]
        if expr.op in _OPERATIONS and not any(isinstance(x, Expr) for x in map(value_of, expr.args)):
            return values.setdefault(expr, _OPERATIONS[expr.op](*map(value_of, expr.args)))
        return values.setdefault(expr, expr.detail if expr.op == "constant" else expr)

    for expr in _depending_on(slope, variable)[1:]:
        values[expr] = _OPERATIONS[expr.op](*map(value_of, expr.args))
    return value_of(slope)
