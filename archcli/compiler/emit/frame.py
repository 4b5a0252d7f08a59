"""What the code of one kernel shares: its arrays, its scratch space, and the jets computed so far.

    kernel(wanted, table)

`wanted` is a sum of `OUTER`, `ROWS` and `SCORES`. `table` starts with the number of runs. Four numbers follow
for each `Slot`, then for each table of data: its address, doubles from one run to the next, rows, and
doubles in a row.
"""

from enum import IntEnum
from itertools import count

from archcli.compiler.emit.jets import Jet, JetArithmetic
from archcli.compiler.emit.layout import Layout
from archcli.compiler.functions import DERIVATIVES
from archcli.compiler.graph import Expr, Loop, Value, as_expr
from archcli.compiler.ir.assembly import Block, Register
from archcli.compiler.ir.operations import GAMMAS, operate
from archcli.compiler.program import Program, ordered

OUTER, ROWS, SCORES = 1, 2, 4
WANTED, TABLE = Register("i64", "%wanted"), Register("ptr", "%table")


class Slot(IntEnum):
    INPUTS = 0
    SEEDS = 1
    RESULTS = 2
    SCRATCH = 3
    OUTER = 4
    ROWS = 5
    SCORES = 6


class Frame:
    outside: Block  # whatever is fixed for a run goes here, so it is computed before the loop that needs it
    run: Register

    def __init__(self, program: Program, layout: Layout):
        self.program, self.layout, self.names = program, layout, count()
        self.support = program.support if layout.order else {}
        self.slots = {table: len(Slot) + i for i, table in enumerate(program.tables)}
        self.jets: dict[Expr, Jet] = {}
        self.scratch = 0  # doubles, which start as zeros
        self.gammas: set[str] = set()
        self.bodies: dict[Loop, tuple[Block, Register]] = {}  # of serial loops, each with its row
        self._slopes: dict[Expr, Register] = {}  # the nodes of derivative rules: values only
        self._arrays: dict[int, Register] = {}

    def loop(self, loop: Loop) -> None:
        """Emit it, and give the final value of each of its states a jet."""
        raise NotImplementedError

    def reserve(self, size: int) -> int:
        """A place in the scratch space, on a cache line."""
        start, self.scratch = self.scratch, self.scratch + -(-size // 8) * 8
        return start

    def chunks(self, expr: Expr) -> list[int]:
        return self.layout.chunks(self.support.get(expr, 0))

    def array(self, slot: int) -> Register:
        if slot not in self._arrays:
            base, stride = (
                self.outside.load(kind, TABLE, 4 * slot + i) for i, kind in enumerate(("ptr", "i64"), 1)
            )
            self._arrays[slot] = self.outside.offset(base, self.outside.binary("mul", self.run, stride))
        return self._arrays[slot]

    def wants(self, part: int) -> Register:
        return self.outside.compare("icmp ne", self.outside.binary("and", WANTED, part), 0)

    def rows(self, loop: Loop) -> Register:
        """The caller guarantees at least one."""
        rows = self.outside.binary(
            "sub", self.outside.load("i64", TABLE, 4 * self.slots[loop.table] + 3), loop.skip
        )
        return rows if loop.limit is None else self.outside.smaller(rows, loop.limit)

    def row(self, block: Block, loop: Loop, rows: Register, step: Register) -> Register:
        if loop.reverse:
            return block.binary("sub", self.outside.binary("add", rows, loop.skip - 1), step)
        return block.binary("add", step, loop.skip)

    def cell(self, block: Block, column: Expr, row: Register) -> Register:
        table, index, lag = column.detail
        width = self.outside.load("i64", TABLE, 4 * self.slots[table] + 4)
        start = self.outside.offset(self.array(self.slots[table]), index)
        return block.load("double", start, block.binary("mul", block.binary("sub", row, lag), width))

    def operate(self, block: Block, expr: Expr, args: list[Register]) -> Register:
        if expr.op in GAMMAS:
            self.gammas.add(expr.op)
        return operate(block, expr, args)

    def evaluate(self, root: Expr) -> Jet:
        if root not in self.jets:
            for expr in ordered([root], lambda expr: expr in self.jets or expr.op == "final"):
                if expr in self.jets:
                    continue
                if expr.op == "final":
                    assert expr.args[0].loop
                    self.loop(expr.args[0].loop)
                else:
                    self.jets[expr] = self._apply(expr, [self.jets[arg] for arg in expr.args])
        return self.jets[root]

    def scalar(self, value: Value) -> Register:
        """The value alone, of what is made of nodes that have been evaluated."""

        def known(expr: Expr) -> Register:
            return self.jets[expr].value if expr in self.jets else self._slopes[expr]

        def is_known(expr: Expr) -> bool:
            return expr in self.jets or expr in self._slopes

        for expr in ordered([root := as_expr(value)], is_known):
            if not is_known(expr):
                self._slopes[expr] = self.operate(self._block(expr), expr, list(map(known, expr.args)))
        return known(root)

    def _block(self, expr: Expr) -> Block:
        return self.bodies[expr.loop][0] if expr.loop else self.outside

    def _apply(self, expr: Expr, args: list[Jet]) -> Jet:
        block = self._block(expr)
        if expr.op == "column":
            assert expr.loop
            return Jet(self.cell(block, expr, self.bodies[expr.loop][1]))
        value, arithmetic = (
            self.operate(block, expr, [arg.value for arg in args]),
            JetArithmetic(block, self.layout),
        )
        if expr not in self.support:
            return Jet(value)
        if expr.op not in DERIVATIVES:
            return getattr(arithmetic, expr.op)(value, *args)
        self._slopes[expr] = value
        first, second = DERIVATIVES[expr.op](expr.args[0], expr)
        curved = self.layout.order == 2 and (isinstance(second, Expr) or second != 0)
        return arithmetic.chain(value, args[0], self.scalar(first), self.scalar(second) if curved else None)
