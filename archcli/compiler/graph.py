"""The expression graph. Arithmetic on an `Expr` records a node; equal nodes are one object."""

from __future__ import annotations

from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

# A float, an array or an Expr: equations are written once for all three.
Value: TypeAlias = Any

_nodes: WeakValueDictionary[tuple, Expr] = WeakValueDictionary()


class Expr:
    """A node. `loop` is the loop within which it varies, or None if it is fixed for a whole run."""

    __slots__ = ("__weakref__", "args", "detail", "loop", "op")
    __array_ufunc__ = None  # numpy scalars then defer to the reflected operators below

    def __init__(self, op: str, args: tuple[Expr, ...] = (), detail: Any = None, loop: Loop | None = None):
        self.op, self.args, self.detail, self.loop = op, args, detail, loop

    def __add__(self, other: Value) -> Value:
        return self if _is(other, 0) else node("add", self, other)

    def __sub__(self, other: Value) -> Value:
        if other is self:
            return 0.0
        return self if _is(other, 0) else node("sub", self, other)

    def __rsub__(self, other: Value) -> Value:
        return -self if _is(other, 0) else node("sub", other, self)

    def __mul__(self, other: Value) -> Value:
        if other is self:
            return self.squared()
        if _is(other, 0):
            return 0.0
        return self if _is(other, 1) else node("mul", self, other)

    def __truediv__(self, other: Value) -> Value:
        return self * (1.0 / other)

    def __rtruediv__(self, other: Value) -> Value:
        return (self.args[0] if self.op == "reciprocal" else node("reciprocal", self)) * other

    def __neg__(self) -> Value:
        return self * -1.0

    def __abs__(self) -> Value:
        return node("abs", self)

    def __pow__(self, exponent: int) -> Value:
        if not isinstance(exponent, int) or exponent < 1:
            raise TypeError("use power() for anything but a positive whole exponent")
        if exponent == 1:
            return self
        return self * self ** (exponent - 1) if exponent % 2 else (self ** (exponent // 2)).squared()

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        raise TypeError("a symbol has no truth value; use where_less()")

    def squared(self) -> Value:
        if self.op == "mul":
            factor, divisor = self.args
            # (x / sqrt(y))^2 needs no square root.
            if divisor.op == "reciprocal" and divisor.args[0].op == "sqrt":
                return factor.squared() / divisor.args[0].args[0]
        return node("square", self)


def _is(value: Value, number: float) -> bool:
    return not isinstance(value, Expr) and value == number


def _intern(op: str, args: tuple[Expr, ...], detail: Any, loop: Loop | None) -> Expr:
    # Ids rather than the objects: a live node keeps its arguments alive, and the table must not.
    key = (op, *map(id, args), repr(detail), id(loop))
    found = _nodes.get(key)
    if found is None:
        found = _nodes[key] = Expr(op, args, detail, loop)
    return found


def as_expr(value: Value) -> Expr:
    return value if isinstance(value, Expr) else _intern("constant", (), float(value), None)


def node(op: str, *operands: Value) -> Expr:
    args = tuple(map(as_expr, operands))
    loops = {arg.loop for arg in args} - {None}
    if len(loops) > 1:
        raise ValueError("an expression cannot vary in two loops")
    return _intern(op, args, None, loops.pop() if loops else None)


def symbol() -> Expr:
    """A new input."""
    return Expr("input")


class Loop:
    """One pass over the rows of a table: rows `skip` onward, at most `limit` of them.

    A loop carries states from row to row. The final value of a state is fixed for the run,
    so a later loop may use it. `data` supplies a table that belongs to the program itself.
    """

    def __init__(
        self,
        table: str,
        skip: int = 0,
        limit: int | None = None,
        reverse: bool = False,
        data: np.ndarray | None = None,
    ):
        self.table, self.skip, self.limit, self.reverse, self.data = table, skip, limit, reverse, data
        self.updates: dict[Expr, Expr] = {}
        self.sums: dict[Expr, Expr] = {}  # the states that only add up a term, with that term

    def column(self, index: int = 0, table: str | None = None, lag: int = 0) -> Expr:
        if index < 0 or not 0 <= lag <= self.skip:
            raise ValueError("a column must lie inside its table")
        return _intern("column", (), (table or self.table, int(index), int(lag)), self)

    def state(self, initial: Value) -> Expr:
        """A value carried from the row before. Give it its next value with `update`."""
        start = as_expr(initial)
        if start.loop is not None:
            raise ValueError("a state's initial value must be fixed before its loop")
        return Expr("state", (start,), loop=self)

    def update(self, state: Expr, value: Value) -> None:
        following = as_expr(value)
        if state.loop is not self or following.loop not in (self, None):
            raise ValueError("a state is updated within its own loop")
        self.updates[state] = following

    def final(self, state: Expr) -> Expr:
        return _intern("final", (state,), None, None)

    def total(self, term: Value) -> Expr:
        running = self.state(0.0)
        self.update(running, running + term)
        self.sums[running] = as_expr(term)
        return self.final(running)


class Window:
    """A weighted sum of the last `length` values of a quantity: far too many to carry as states.

    The weights and the values before the first row are expressions within `lags`, a loop whose rows
    are the lags. It has `rows` rows, a few more than `length`.
    """

    BLOCK = 32
    pushed: Expr

    def __init__(self, loop: Loop, length: int):
        self.loop, self.length, self.rows = loop, length, self.padded(length)
        self.lags = Loop(f"lags {self.rows}", data=np.arange(1.0, self.rows + 1))
        self.lag, self.starts_empty = self.lags.column(), False
        self._base: Value = 0.0

    @classmethod
    def padded(cls, length: int) -> int:
        return -(-length // cls.BLOCK) * cls.BLOCK

    def total(self, weight: Value, initial: Value) -> Value:
        weight, first = node("where_less", self.length, self.lag, 0.0, weight), as_expr(initial)
        if first.loop not in (self.lags, None):
            raise ValueError("a window's first values vary only with the lag")
        if first.loop:
            return Expr("window", (weight, first), self, self.loop)
        # With the first values taken off, a row needs only the lags that lie within the table.
        self.starts_empty, self._base = True, initial
        return Expr("window", (weight, as_expr(0.0)), self, self.loop) + self.lags.total(weight) * initial

    def push(self, value: Value) -> None:
        """After `total`."""
        self.pushed = as_expr(value - self._base)
        if self.pushed.loop not in (self.loop, None):
            raise ValueError("a window is fed within its own loop")
