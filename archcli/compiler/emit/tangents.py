"""The gradients in a blocked loop: a linear recursion, whose coefficients the stages have left in arrays."""

from collections.abc import Mapping, Sequence

from archcli.compiler.emit.frame import Frame, Slot
from archcli.compiler.emit.jets import Gradient, Jet
from archcli.compiler.emit.stages import Line, Stages
from archcli.compiler.emit.windows import WindowCode
from archcli.compiler.graph import Expr, Value
from archcli.compiler.ir.assembly import LANES, Block, Body, Register, vector_type, zeros

_VECTOR = vector_type(LANES)
_MOST_PRODUCTS = 1000  # that are written out, one for each chunk that is not zero
_GROUP = 2  # beyond, the code covers so many chunks, and runs once for each such group


class Tangents:
    """`places` are those of the values. `size` is the number of rows in a block."""

    def __init__(
        self,
        frame: Frame,
        stages: Stages,
        size: int,
        places: Mapping[Expr, Sequence[int]],
        windows: Sequence[WindowCode],
        term: Expr | None,
    ):
        self.frame, self.stages, self.places, self.windows, self.term = frame, stages, places, windows, term
        self.scratch, lanes = frame.array(Slot.SCRATCH), frame.layout.lanes
        leaves = [leaf for each in stages.partials.values() for leaf in each]
        products = sum(len(frame.chunks(leaf)) for leaf in leaves)
        self.is_grouped = products > max(_MOST_PRODUCTS, 1.5 * _GROUP * len(leaves)) and not windows
        self.scores = frame.reserve(size * lanes * (term is not None))
        self.sums = {state: frame.reserve(lanes) for state in stages.sums if state in frame.support}
        self.lines = {}  # the place of the oldest row of each, which holds just the line's own chunks
        for line in (line for line in stages.lines if line.states[-1] in frame.support):
            rows = len(line.states) + size * (len(line.states) > 1)
            self.lines[line] = frame.reserve(rows * self._width(line))
        self.lags = {state: (line, lag) for line in self.lines for lag, state in enumerate(line.states, 1)}
        roots = [*leaves, *(x.source for x in self.lines), *stages.sums.values(), *stages.kept, term]
        fixed = dict.fromkeys(x for x in roots if x in frame.support and x is not None and not x.loop)
        self.fixed = {expr: frame.reserve(lanes) for expr in fixed}

    def _stored(self, expr: Expr) -> list[int]:
        return list(range(self.frame.layout.lanes // LANES)) if self.is_grouped else self.frame.chunks(expr)

    def _computed(self, expr: Expr) -> list[int]:
        return list(range(_GROUP)) if self.is_grouped else self.frame.chunks(expr)

    def _width(self, line: Line) -> int:
        return LANES * len(self._stored(line.states[-1]))

    def _place(self, line: Line, lag: int, chunk: int) -> int:
        """At a block's first row."""
        row = self.lines[line] + (len(line.states) - lag) * self._width(line)
        return row + LANES * self._stored(line.states[-1]).index(chunk)

    def start(self) -> None:
        frame, outside = self.frame, self.frame.outside
        for expr, place in self.fixed.items():
            for i, chunk in frame.jets[expr].gradient.items():
                outside.store(chunk, self.scratch, place + LANES * i)
        for line, place in self.lines.items():
            outside.clear(outside.offset(self.scratch, place), len(line.states) * self._width(line))
        for state, (line, lag) in self.lags.items():
            for i, chunk in frame.jets[state.args[0]].gradient.items():
                outside.store(chunk, self.scratch, self._place(line, lag, i))
        for place in self.sums.values():
            outside.clear(outside.offset(self.scratch, place), frame.layout.lanes)

    def final(self, state: Expr) -> Gradient:
        def place(i: int) -> int:
            return self.sums[state] + LANES * i if state in self.sums else self._place(*self.lags[state], i)

        return {i: self.frame.outside.load(_VECTOR, self.scratch, place(i)) for i in self.frame.chunks(state)}

    def advance(self, block: Block, first: Register, count: Register) -> None:
        """Through `count` rows, of which the `first` is so far into the loop."""
        if not (self.lines or self.sums or self.term in self.frame.support):
            return
        if self.is_grouped:
            with block.repeat(self.frame.layout.lanes, _GROUP * LANES) as group:
                self._rows(group, group.offset(self.scratch, group.index), first, count)
        else:
            self._rows(block, self.scratch, first, count)
        for line, place in self.lines.items():
            if len(line.states) > 1:
                history, width = block.offset(self.scratch, place), self._width(line)
                newer = block.offset(history, block.binary("mul", count, width))
                block.copy(history, newer, len(line.states) * width)

    def _rows(self, block: Block, base: Register, first: Register, count: Register) -> None:
        """`base` is the scratch space, as the chunks that are computed see it."""
        stages, last = self.stages, {}  # by place, what is stored after the last row
        with block.repeat(count) as body:
            row = _Row(self, block, body, base)
            step = body.binary("add", first, body.index)
            row.known |= {window.expr: window.total(body, step).gradient for window in self.windows}
            for line in self.lines:
                places = {i: self._place(line, 1, i) for i in self._computed(line.states[-1])}
                row.known[line.states[0]] = {
                    i: body.carry(block.load(_VECTOR, base, x)) for i, x in places.items()
                }
            for head, partials in stages.partials.items():
                row.known[head] = row.combination(partials)
            for window in self.windows:
                pushed = window.expr.detail.pushed
                window.push(body, step, Jet(row.value(pushed), row.gradient(pushed)))
            for line in self.lines:
                for i, now in row.known[line.states[0]].items():
                    then = body.advance(now, row.gradient(line.source).get(i) or zeros(LANES))
                    if len(line.states) > 1:
                        body.store(then, row.within(line), self._place(line, 0, i))
                    else:
                        last[self._place(line, 1, i)] = then
            for state, start in self.sums.items():
                for i, chunk in row.gradient(stages.sums[state]).items():
                    last[start + LANES * i] = body.accumulate(
                        block.load(_VECTOR, base, start + LANES * i), chunk
                    )
            if self.term is not None:
                score = body.offset(base, body.binary("mul", body.index, self.frame.layout.lanes))
                for i, chunk in row.gradient(self.term).items():
                    body.store(chunk, score, self.scores + LANES * i)
        for place, chunk in last.items():
            block.store(chunk, base, place)


class _Row:
    """The gradients at one row. `block` holds the loop whose `body` this is."""

    def __init__(self, tangents: Tangents, block: Block, body: Body, base: Register):
        self.tangents, self.frame, self.block, self.body, self.base = (
            tangents,
            tangents.frame,
            block,
            body,
            base,
        )
        self.here = body.offset(tangents.scratch, body.index)
        self.known: dict[Expr, Gradient] = {}
        self._rows: dict[Line, Register] = {}

    def within(self, line: Line) -> Register:
        if line not in self._rows:
            body = self.body
            self._rows[line] = body.offset(
                self.base, body.binary("mul", body.index, self.tangents._width(line))
            )
        return self._rows[line]

    def value(self, x: Value) -> Register:
        if isinstance(x, Expr) and x.loop:
            return self.body.load("double", self.here, self.tangents.places[x][0])
        return self.frame.scalar(x)

    def gradient(self, expr: Expr) -> Gradient:
        tangents = self.tangents
        if expr not in self.frame.support:
            return {}
        if expr not in self.known:
            chunks = tangents._computed(expr)
            if expr.loop:
                line, lag = tangents.lags[expr]
                found = {
                    i: self.body.load(_VECTOR, self.within(line), tangents._place(line, lag, i))
                    for i in chunks
                }
            else:
                found = {
                    i: self.block.load(_VECTOR, self.base, tangents.fixed[expr] + LANES * i) for i in chunks
                }
            self.known[expr] = found
        return self.known[expr]

    def combination(self, partials: Mapping[Expr, Value]) -> Gradient:
        body, found = self.body, dict[int, Register]()
        # The next row waits for those of the recursion, so they come last.
        for leaf in sorted(partials, key=self._urgency):
            partial = partials[leaf]
            varies = isinstance(partial, Expr) and partial.loop
            factor = (body if varies else self.block).splat(self.value(partial), LANES)
            for i, chunk in self.gradient(leaf).items():
                product = chunk if partial == 1 else body.binary("fmul", chunk, factor)
                found[i] = body.binary("fadd", found[i], product) if i in found else product
        return found

    def _urgency(self, leaf: Expr) -> int:
        stages = self.tangents.stages
        return stages.depths.get(leaf, 0) + (leaf in stages.waits and leaf not in self.tangents.lags)
