"""Code for a window: dot products over the lags, for just those derivatives that are not zero.

Each part of a jet (the value, one first derivative, one second derivative) has its own array in the
scratch space. Past values are written twice, a window apart, so that the last ones are always adjacent.
"""

from collections import defaultdict

from archcli.compiler.emit.frame import Frame, Slot
from archcli.compiler.emit.jets import Jet, JetArithmetic
from archcli.compiler.graph import Expr, Window
from archcli.compiler.ir.assembly import Block, Register, double, integer, vector_type, zeros

Part = tuple[int, ...]  # the lanes by which a value is differentiated, highest first
_GAP = 8  # keeps the arrays off the same cache sets


def _lane(part: Part) -> int:
    return part[0] if len(part) == 1 else part[0] * (part[0] + 1) // 2 + part[1]


class WindowCode:
    """It sums the derivatives of these `orders`, of which zero is the value."""

    def __init__(self, frame: Frame, expr: Expr, orders: range):
        self.frame, self.expr, self.orders, self.rows = frame, expr, orders, expr.detail.rows
        weights, values = self._parts(expr.args[0]), self._parts(expr.args[1], expr.detail.pushed)
        self.weights = {part: frame.reserve(self.rows + _GAP) for part in weights}
        self.values = {part: frame.reserve(2 * self.rows + _GAP) for part in values}
        self.result = frame.reserve(frame.layout.record)

    def _parts(self, *roots: Expr) -> list[Part]:
        layout, support = self.frame.layout, self.frame.support
        lanes = list(range(len(layout.passes[0]))) if self.orders[-1] else []
        if len(layout.passes) == 1:  # otherwise a lane follows another variable in each pass
            lanes = [i for i in lanes if any(support.get(root, 0) >> i & 1 for root in roots)]
        seconds = [(i, j) for i in lanes for j in lanes if j <= i] if 2 in self.orders else []
        return [(), *((i,) for i in lanes), *seconds]

    def _store(self, block: Block, jet: Jet, places: dict[Part, int], *rows: Register) -> None:
        starts = [block.offset(self.frame.array(Slot.SCRATCH), row) for row in rows]
        for part, place in places.items():
            cell = jet.value
            if part:
                chunk, lane = divmod(part[0], self.frame.layout.width) if len(part) == 1 else (0, _lane(part))
                vector = jet.gradient.get(chunk) if len(part) == 1 else jet.hessian
                cell = block.lane(vector, lane) if vector else double(0)
            for start in starts:
                block.store(cell, start, place)

    def fill(self, block: Block, row: Register, weight: Jet, initial: Jet) -> None:
        self._store(block, weight, self.weights, row)
        self._store(block, initial, self.values, block.binary("add", row, self.rows))

    def _newest(self, block: Block, step: Register) -> Register:
        return block.binary("sub", integer(self.rows), block.binary("urem", step, self.rows))

    def push(self, block: Block, step: Register, value: Jet) -> None:
        newest = self._newest(block, step)
        self._store(block, value, self.values, *(block.binary("add", newest, i) for i in (-1, self.rows - 1)))

    def _product_rule(self) -> dict[Part, list[tuple[Part, Part]]]:
        products: dict[Part, list[tuple[Part, Part]]] = defaultdict(list)
        for a in self.weights:
            for b in self.values:
                if len(a) + len(b) in self.orders:
                    products[tuple(sorted(a + b, reverse=True))] += [(a, b)] * (2 if a and a == b else 1)
        return products

    def total(self, block: Block, step: Register) -> Jet:
        frame, layout, products = self.frame, self.frame.layout, self._product_rule()
        width = Window.BLOCK if len(products) <= 2 else 8  # few sums would wait on one another
        scratch, newest, kind = frame.array(Slot.SCRATCH), self._newest(block, step), vector_type(width)
        lags = block.smaller(step, self.rows) if self.expr.detail.starts_empty else self.rows
        with block.repeat(lags, width) as body:
            weights_at = body.offset(scratch, body.index)
            values_at = body.offset(weights_at, newest)
            weights = {part: body.load(kind, weights_at, place) for part, place in self.weights.items()}
            values = {part: body.load(kind, values_at, place) for part, place in self.values.items()}
            totals = {}
            for part, pairs in products.items():
                total = before = body.carry(zeros(width))
                for a, b in pairs:
                    total = body.binary("fadd", total, body.binary("fmul", weights[a], values[b]))
                totals[part] = body.advance(before, total)
        for part, total in totals.items():
            place = self.result + layout.starts[len(part)] + (_lane(part) if part else 0)
            block.store(block.sum_of_lanes(total), scratch, place)
        chunks = frame.chunks(self.expr) if self.orders[-1] else []
        arithmetic = JetArithmetic(block, layout)
        wanted = zip(arithmetic.parts(Jet(double(0)), chunks), layout.places(chunks))
        return arithmetic.joined([block.load(x.type, scratch, self.result + i) for x, i in wanted], chunks)
