"""Symbols, their derivatives, and machine code for loops over them. Knows no econometrics."""

from archcli.compiler.functions import (
    asinh,
    exp,
    lgamma,
    log,
    logistic,
    maximum,
    minimum,
    negative,
    power,
    sqrt,
    square,
    where_less,
)
from archcli.compiler.graph import Expr, Loop, Value, Window, symbol
from archcli.compiler.kernel import BoundKernel, Kernel, Output
from archcli.compiler.program import Program

__all__ = [
    "BoundKernel",
    "Expr",
    "Kernel",
    "Loop",
    "Output",
    "Program",
    "Value",
    "Window",
    "asinh",
    "exp",
    "lgamma",
    "log",
    "logistic",
    "maximum",
    "minimum",
    "negative",
    "power",
    "sqrt",
    "square",
    "symbol",
    "where_less",
]
