"""The value of one node of a graph, on numbers or on vectors of them."""

from collections.abc import Sequence

from archcli.compiler.graph import Expr
from archcli.compiler.ir import elementary
from archcli.compiler.ir.assembly import LANES, Block, Register, double, vector_type

GAMMAS = ("lgamma", "digamma", "trigamma")  # a module defines those that it calls
_INTRINSICS = {"sqrt": "sqrt", "exp": "exp", "log": "log", "abs": "fabs"}
DECLARATIONS = [
    *(f"declare double @llvm.{name}.f64(double)" for name in _INTRINSICS.values()),
    *(f"declare {(v := vector_type(LANES))} @llvm.{name}.v{LANES}f64({v})" for name in ("sqrt", "fabs")),
    "declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)",
    "declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)",
]


def operate(block: Block, expr: Expr, args: Sequence[Register]) -> Register:
    op = expr.op
    if op == "constant":
        return double(expr.detail)
    x = args[0]
    if op in ("add", "sub", "mul"):
        return block.binary(f"f{op}", *args)
    if op == "square":
        return block.binary("fmul", x, x)
    if op == "reciprocal":
        return block.binary("fdiv", double(1, x.lanes), x)
    if op == "where_less":
        return block.select(block.compare("fcmp olt", x, args[1]), *args[2:])
    if op in GAMMAS:
        return _by_lane(block, f"@{op}.value", x)
    if expr.loop and op in ("log", "exp"):
        return getattr(elementary, op)(block, x)
    return block.call(_INTRINSICS[op], x)


def _by_lane(block: Block, function: str, x: Register) -> Register:
    if not x.lanes:
        return block.assign("double", f"call double {function}({x})")
    for i in range(x.lanes):
        x = block.with_lane(x, i, _by_lane(block, function, block.lane(x, i)))
    return x
