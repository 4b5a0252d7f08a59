"""Symbols, their derivatives, and machine code for loops over them. Knows no econometrics."""

from archcli.compiler.functions import (
    exp,
    lgamma,
    log,
    maximum,
    minimum,
    negative,
    power,
    sqrt,
    square,
    where_less,
)
from archcli.compiler.graph import Expr, Loop, Value, symbol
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
    "exp",
    "lgamma",
    "log",
    "maximum",
    "minimum",
    "negative",
    "power",
    "sqrt",
    "square",
    "symbol",
    "where_less",
]
