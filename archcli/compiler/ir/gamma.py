"""The log of the gamma function and its two derivatives."""

import math
from collections.abc import Callable
from functools import cache
from itertools import count

from archcli.compiler.functions import log
from archcli.compiler.graph import Expr, Value, symbol
from archcli.compiler.ir.assembly import Block, Register
from archcli.compiler.ir.operations import operate
from archcli.compiler.program import reachable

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


FUNCTIONS = {"lgamma": log_gamma, "digamma": digamma, "trigamma": trigamma}


@cache
def definition(name: str) -> str:
    x, block = symbol(), Block(count())
    result, values = FUNCTIONS[name](x), {x: Register("double", "%x")}
    for expr in reachable([result]):
        if expr is not x:
            values[expr] = operate(block, expr, [values[arg] for arg in expr.args])
    header = f"define internal double @{name}.value(double %x) nounwind {{"
    return "\n".join([header, *block.lines, f"ret {values[result]}\n}}"])
