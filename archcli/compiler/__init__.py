"""Symbols, their derivatives, and machine code for loops over them. Knows no econometrics."""

from archcli.compiler.derivative import derivative
from archcli.compiler.emit.frame import OUTER, ROWS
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
from archcli.compiler.graph import Expr, Loop, Value, Window, as_expr, symbol
from archcli.compiler.kernel import BoundKernel, Kernel, Output
from archcli.compiler.procedures.procedure import Procedure
from archcli.compiler.procedures.records import Indices, Matrix, Record, Routine, Vector
from archcli.compiler.program import Program, reachable

__all__ = [
    "OUTER",
    "ROWS",
    "BoundKernel",
    "Expr",
    "Indices",
    "Kernel",
    "Loop",
    "Matrix",
    "Output",
    "Procedure",
    "Program",
    "Record",
    "Routine",
    "Value",
    "Vector",
    "Window",
    "as_expr",
    "asinh",
    "derivative",
    "exp",
    "lgamma",
    "log",
    "logistic",
    "maximum",
    "minimum",
    "negative",
    "power",
    "reachable",
    "sqrt",
    "square",
    "symbol",
    "where_less",
]
