"""Forward-mode arithmetic: each value travels with its gradient and Hessian."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from archcli.compiler.emit.layout import Layout
from archcli.compiler.ir.assembly import Block, Register, zeros

Gradient = Mapping[int, Register]  # by chunk


class Jet(NamedTuple):
    """A part that is left out is known to be zero, or is not wanted."""

    value: Register
    gradient: Gradient = {}
    hessian: Register | None = None


class JetArithmetic:
    """Writes the chain rule into one block. Each rule is given the value that it differentiates."""

    def __init__(self, block: Block, layout: Layout):
        self.block, self.layout = block, layout

    def parts(self, jet: Jet, chunks: Sequence[int]) -> list[Register]:
        """The value, these chunks of the gradient and, with any, the Hessian; zeros included."""
        layout = self.layout
        found = [jet.value, *(jet.gradient.get(i) or zeros(layout.width) for i in chunks)]
        return found + [jet.hessian or zeros(layout.triangle)] * bool(chunks and layout.triangle)

    def joined(self, parts: Sequence[Register], chunks: Sequence[int]) -> Jet:
        """The inverse of `parts`."""
        return Jet(parts[0], dict(zip(chunks, parts[1:])), *parts[1 + len(chunks) :])

    def _sum(self, *terms: Register | None) -> Register | None:
        present = [term for term in terms if term]
        return reduce(lambda a, b: self.block.binary("fadd", a, b), present) if present else None

    def _added(self, a: Gradient, b: Gradient) -> Gradient:
        return {
            **a,
            **{i: self.block.binary("fadd", a[i], each) if i in a else each for i, each in b.items()},
        }

    def _times(self, factor: Register, vector: Register | None) -> Register | None:
        return vector and self.block.binary("fmul", vector, self.block.splat(factor, vector.lanes))

    def _scaled(self, factor: Register, gradient: Gradient) -> Gradient:
        spread = self.block.splat(factor, self.layout.width) if gradient else factor
        return {i: self.block.binary("fmul", each, spread) for i, each in gradient.items()}

    def _outer(self, a: Gradient, b: Gradient) -> Register | None:
        if not (a and b and self.layout.triangle):
            return None
        left, right = self.block.shuffle(a[0], self.layout.left), self.block.shuffle(b[0], self.layout.right)
        return self.block.binary("fmul", left, right)

    def _negated(self, x: Register) -> Register:
        return self.block.assign(x.type, f"fneg {x}")

    def add(self, value: Register, a: Jet, b: Jet) -> Jet:
        return Jet(value, self._added(a.gradient, b.gradient), self._sum(a.hessian, b.hessian))

    def sub(self, value: Register, a: Jet, b: Jet) -> Jet:
        gradient = {i: self._negated(each) for i, each in b.gradient.items()}
        return self.add(value, a, Jet(value, gradient, b.hessian and self._negated(b.hessian)))

    def mul(self, value: Register, a: Jet, b: Jet) -> Jet:
        gradient = self._added(self._scaled(b.value, a.gradient), self._scaled(a.value, b.gradient))
        cross = self._outer(a.gradient, b.gradient), self._outer(b.gradient, a.gradient)
        own = self._times(b.value, a.hessian), self._times(a.value, b.hessian)
        return Jet(value, gradient, self._sum(*cross, *own))

    def where_less(self, value: Register, left: Jet, right: Jet, a: Jet, b: Jet) -> Jet:
        less, chunks = (
            self.block.compare("fcmp olt", left.value, right.value),
            sorted({*a.gradient, *b.gradient}),
        )
        pairs = zip(self.parts(a, chunks)[1:], self.parts(b, chunks)[1:])
        return self.joined([value, *(self.block.select(less, *pair) for pair in pairs)], chunks)

    def chain(self, value: Register, x: Jet, first: Register, second: Register | None) -> Jet:
        curvature = second and self._times(second, self._outer(x.gradient, x.gradient))
        return Jet(
            value, self._scaled(first, x.gradient), self._sum(curvature, self._times(first, x.hessian))
        )
