"""A loop as its `Stages`, each of which runs over a block of rows that fits the processor's first cache."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial, reduce

from archcli.compiler.emit.frame import OUTER, ROWS, SCORES, Frame, Slot
from archcli.compiler.emit.jets import Jet
from archcli.compiler.emit.outer_product import add_outer_product, mirror
from archcli.compiler.emit.stages import Stages
from archcli.compiler.emit.tangents import Tangents
from archcli.compiler.emit.windows import WindowCode
from archcli.compiler.graph import Expr, Loop
from archcli.compiler.ir.assembly import LANES, Block, Body, Register, vector_type, zeros

_CACHE = 3000  # doubles
_BLOCK = (32, 128)  # the fewest and the most rows
_POSITIONS = Register(vector_type(LANES, "i64"), f"<{', '.join(f'i64 {i}' for i in range(LANES))}>")


class BlockedLoop:
    """What passes from one stage to another has an array in the scratch space, with one cell a row.

    `windows` sum the values, and `window_slopes` the gradients.
    """

    def __init__(
        self, frame: Frame, loop: Loop, windows: Sequence[WindowCode], window_slopes: Sequence[WindowCode]
    ):
        program, is_main = frame.program, loop is frame.program.loop
        self.frame, self.loop, self.windows = frame, loop, windows
        self.written = program.rows if is_main else []
        self.term = program.term if is_main and frame.layout.order else None
        summed, scored = [window.expr for window in windows], [] if self.term is None else [self.term]
        self.stages = stages = Stages(loop, program.states[loop], summed, frame.support, self.written, scored)

        passed = dict.fromkeys([*stages.columns, *stages.kept, *stages.sums.values()])
        for stage in (stages.recursion, stages.after):
            own = set(stage)
            passed |= {arg: None for expr in stage for arg in expr.args if arg.loop and arg not in own}
        for term in {*stages.sums.values()} - {*stages.kept}:  # it is added up where it is made
            if term in stages.after or not term.loop:
                del passed[term]
        arrays = len(passed) + len(stages.lines) + frame.layout.lanes
        self.size = min(max(_CACHE // max(arrays, 1) // 8 * 8, _BLOCK[0]), _BLOCK[1])
        self.places: dict[Expr, list[int]] = defaultdict(list)  # that of a block's first row
        self.starts = {}  # the same for each line, whose earlier rows come before it
        for line in stages.lines:
            lead = -(-len(line.states) // LANES) * LANES
            self.starts[line] = start = frame.reserve(lead + self.size + LANES) + lead
            for lag, state in enumerate(line.states, 1):
                self.places[state].insert(0, start - lag)
            self.places[line.source].append(start)
        for expr in passed:
            self.places[expr] = self.places[expr] or [frame.reserve(self.size + LANES)]
        self.scratch = frame.array(Slot.SCRATCH)
        self._sums = stages.regrouped()
        self._fixed: dict[Expr, Register] = {}
        self.tangents = Tangents(frame, stages, self.size, self.places, window_slopes, self.term)

    def emit(self) -> None:
        frame, outside, stages, scratch = self.frame, self.frame.outside, self.stages, self.scratch
        rows, lanes = frame.rows(self.loop), frame.layout.lanes
        for line, start in self.starts.items():
            for lag, state in enumerate(line.states, 1):
                outside.store(frame.jets[state.args[0]].value, scratch, start - lag)
        self.tangents.start()
        if self.term is not None:
            with outside.when(frame.wants(OUTER)) as branch:
                branch.clear(frame.array(Slot.OUTER), lanes * lanes)

        with outside.repeat(rows, self.size) as block:
            first = block.index
            count = block.smaller(block.binary("sub", rows, first), self.size)
            self._read(block, rows, count)
            self._before(block, count)
            self._recursion(block, count)
            totals = self._after(block, count)
            self.tangents.advance(block, first, count)
            self._write(block, rows, count)
            for line, start in self.starts.items():
                history = block.offset(scratch, start - len(line.states))
                block.copy(history, block.offset(history, count), len(line.states))

        if self.term is not None:
            with outside.when(frame.wants(OUTER)) as branch:
                mirror(branch, frame.array(Slot.OUTER), frame.layout)
        values = {state: outside.sum_of_lanes(total) for state, total in totals.items()}
        finals = {expr.args[0] for expr in frame.program.nodes if expr.op == "final"}
        for state in (x for line in stages.lines for x in line.states if x in finals):
            values[state] = outside.load("double", scratch, self.places[state][0])
        for state, value in values.items():
            frame.jets[self.loop.final(state)] = Jet(value, self.tangents.final(state))

    def _stage(
        self, body: Body, nodes: Sequence[Expr], lanes: int, known: dict[Expr, Register]
    ) -> Callable[[Expr], Register]:
        """Compute the nodes, on one row or on several. The result gives any value there."""
        frame, here = self.frame, body.offset(self.scratch, body.index)

        def value(expr: Expr) -> Register:
            if not expr.loop:
                if lanes and expr not in self._fixed:
                    self._fixed[expr] = frame.outside.splat(frame.scalar(expr), lanes)
                return self._fixed[expr] if lanes else frame.scalar(expr)
            if expr not in known:
                known[expr] = body.load(vector_type(lanes), here, self.places[expr][0])
            return known[expr]

        for expr in nodes:
            if expr in self._sums:
                known[expr] = reduce(partial(body.binary, "fadd"), map(value, self._sums[expr]))
            elif expr.op == "add" and expr in self.stages.waits:  # it is part of a longer one
                continue
            elif expr.loop and expr.op not in ("state", "window"):
                known[expr] = frame.operate(body, expr, list(map(value, expr.args)))
            for place in self.places.get(expr, ())[expr.op == "state" :]:
                body.store(value(expr), here, place)
        return value

    def _read(self, block: Body, rows: Register, count: Register) -> None:
        if self.stages.columns:
            with block.repeat(count) as body:
                row = self.frame.row(body, self.loop, rows, body.binary("add", block.index, body.index))
                here = body.offset(self.scratch, body.index)
                for column in self.stages.columns:
                    cell = self.frame.cell(body, column, row)
                    for place in self.places[column]:
                        body.store(cell, here, place)

    def _before(self, block: Block, count: Register) -> None:
        if nodes := [*(expr for expr in self.places if not expr.loop), *self.stages.before]:
            with block.repeat(count, LANES) as body:
                self._stage(body, nodes, LANES, {})

    def _recursion(self, block: Body, count: Register) -> None:
        stages = self.stages
        lines = [line for line in stages.lines if line.source in stages.waits]
        if not (lines or self.windows):
            return
        with block.repeat(count) as body:
            # The last row's value stays in a register, since each row waits for it.
            known = {
                x.states[0]: body.carry(block.load("double", self.scratch, self.starts[x] - 1)) for x in lines
            }
            step = body.binary("add", block.index, body.index)
            known |= {window.expr: window.total(body, step).value for window in self.windows}
            given = dict.fromkeys(x.source for x in lines if x.source.op == "state")
            value = self._stage(body, [*(x.expr for x in self.windows), *given, *stages.recursion], 0, known)
            for window in self.windows:
                window.push(body, step, Jet(value(window.expr.detail.pushed)))
            for line in lines:
                body.advance(known[line.states[0]], value(line.source))

    def _after(self, block: Body, count: Register) -> dict[Expr, Register]:
        """Each sum so far, in as many parts as there are lanes."""
        earlier = {state: block.carry(zeros(LANES)) for state in self.stages.sums}
        end = block.splat(count, LANES)
        with block.repeat(count, LANES) as body:
            value = self._stage(body, self.stages.after, LANES, {})
            inside = body.compare(
                "icmp slt", body.binary("add", body.splat(body.index, LANES), _POSITIONS), end
            )
            sums = {
                state: body.accumulate(zeros(LANES), body.select(inside, value(term), zeros(LANES)))
                for state, term in self.stages.sums.items()
            }
        return {x: block.advance(earlier[x], block.binary("fadd", earlier[x], sums[x])) for x in sums}

    def _write(self, block: Body, rows: Register, count: Register) -> None:
        frame, first = self.frame, block.index
        if self.written:
            with block.when(frame.wants(ROWS)) as branch:
                for i, expr in enumerate(self.written):
                    start = branch.binary("add", branch.binary("mul", rows, i), first)
                    source = branch.offset(self.scratch, self.places[expr][0])
                    branch.copy(branch.offset(frame.array(Slot.ROWS), start), source, count)
        if self.term is None:
            return
        scores, lanes = frame.outside.offset(self.scratch, self.tangents.scores), frame.layout.lanes
        with block.when(frame.wants(OUTER)) as branch:
            add_outer_product(branch, frame.array(Slot.OUTER), scores, count, frame.layout)
        with block.when(frame.wants(SCORES)) as branch:
            target = branch.offset(frame.array(Slot.SCORES), branch.binary("mul", first, lanes))
            branch.copy(target, scores, branch.binary("mul", count, lanes))
