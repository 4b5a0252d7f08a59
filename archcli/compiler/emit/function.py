"""A program as one LLVM function."""

import platform

from archcli.compiler.emit.blocked import BlockedLoop
from archcli.compiler.emit.frame import TABLE, WANTED, Frame, Slot
from archcli.compiler.emit.jets import Jet, JetArithmetic
from archcli.compiler.emit.layout import Layout
from archcli.compiler.emit.serial import serial_loop
from archcli.compiler.emit.windows import WindowCode
from archcli.compiler.graph import Loop
from archcli.compiler.ir import gamma
from archcli.compiler.ir.assembly import LANES, Block, vector, vector_type
from archcli.compiler.ir.operations import DECLARATIONS
from archcli.compiler.program import Program, reachable

# On x86, arithmetic on subnormal numbers can be a hundred times slower, and derivatives decay into them.
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
_CONTROL = ["declare void @llvm.x86.sse.stmxcsr(ptr)", "declare void @llvm.x86.sse.ldmxcsr(ptr)"]
_FLUSH_TO_ZERO = """%mode = alloca i32
call void @llvm.x86.sse.stmxcsr(ptr %mode)
%usual = load i32, ptr %mode
%flushing = or i32 %usual, 32832
store i32 %flushing, ptr %mode
call void @llvm.x86.sse.ldmxcsr(ptr %mode)"""
_RESTORE = "store i32 %usual, ptr %mode\ncall void @llvm.x86.sse.ldmxcsr(ptr %mode)"


def emit(program: Program, layout: Layout) -> tuple[str, int]:
    """The source, and how many doubles of zeroed scratch space it needs."""
    emitter = _Emitter(program, layout)
    return emitter.function(), emitter.scratch


class _Emitter(Frame):
    def __init__(self, program: Program, layout: Layout):
        super().__init__(program, layout)
        self.finished: set[Loop] = set()
        self.blocked = {loop for loop in program.states if self._pays_to_block(loop)}
        # A blocked loop sums a window's values in one stage, and its gradients in another.
        self.windows = [
            WindowCode(self, expr, orders)
            for expr in program.windows
            for orders in (
                [range(1), range(1, 2)][: 1 + (expr in self.support)]
                if expr.loop in self.blocked
                else [range(layout.order + 1)]
            )
        ]

    def _pays_to_block(self, loop: Loop) -> bool:
        """Its code is longer, and only a sum leaves much that need not wait for the row before."""
        program = self.program
        if self.layout.order == 2 or any(window.detail.lags is loop for window in program.windows):
            return False
        if loop is program.loop and program.term is not None:
            return True
        has_sum = any(state in loop.sums for state in program.states[loop])
        return has_sum and any(expr.loop is loop and expr.op in ("log", "exp") for expr in program.nodes)

    def function(self) -> str:
        entry, program, layout = Block(self.names), self.program, self.layout
        with entry.repeat(entry.load("i64", TABLE)) as outside:
            self.outside, self.run = outside, outside.index
            for i, symbol in enumerate(program.inputs):
                self.jets[symbol] = Jet(outside.load("double", self.array(Slot.INPUTS), i))
            for i, symbol in enumerate(program.variables if layout.order else ()):
                seed = {i // LANES: vector([float(lane == i % LANES) for lane in range(LANES)])}
                if layout.order == 2:
                    seed = {
                        0: outside.load(vector_type(layout.lanes), self.array(Slot.SEEDS), i * layout.lanes)
                    }
                self.jets[symbol] = Jet(self.jets[symbol].value, seed)
            if program.loop:
                self.loop(program.loop)
            for i, result in enumerate(program.results):
                chunks = sorted((jet := self.evaluate(result)).gradient)
                for part, place in zip(
                    JetArithmetic(outside, layout).parts(jet, chunks), layout.places(chunks)
                ):
                    outside.store(part, self.array(Slot.RESULTS), i * layout.record + place)
        flushes = _IS_X86 and program.term is not None
        return "\n".join(
            [
                *DECLARATIONS,
                *_CONTROL * flushes,
                *map(gamma.definition, sorted(self.gammas)),
                f"define void @kernel({WANTED}, {TABLE}) nounwind {{\nentry:",
                *[_FLUSH_TO_ZERO] * flushes,
                *entry.lines,
                *[_RESTORE] * flushes,
                "ret void\n}",
            ]
        )

    def loop(self, loop: Loop) -> None:
        if loop in self.finished:
            raise ValueError("a loop cannot depend on its own result")
        self.finished.add(loop)
        summed = [window for window in self.windows if window.expr.loop is loop]
        filled = [window for window in self.windows if window.expr.detail.lags is loop]
        # Earlier loops must be complete before this one opens.
        roots = [*self.program.states[loop], *(window.expr for window in summed)]
        roots += [arg for window in filled for arg in window.expr.args]
        for expr in reachable([*roots, *(self.program.each_row if loop is self.program.loop else [])]):
            if expr.loop is None:
                self.evaluate(expr)
        for lags in [window.expr.detail.lags for window in summed]:
            if lags not in self.finished:
                self.loop(lags)
        if loop in self.blocked:
            values, slopes = ([window for window in summed if window.orders[0] == i] for i in (0, 1))
            BlockedLoop(self, loop, values, slopes).emit()
        else:
            serial_loop(self, loop, summed, filled)
