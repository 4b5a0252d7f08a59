"""LLVM IR as text. Only numbers and generated names are ever written."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

LANES = 4  # doubles in a vector


class Register(NamedTuple):
    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    @property
    def lanes(self) -> int:
        """Zero for a scalar."""
        return int(self.type[1 : self.type.index(" ")]) if self.type[0] == "<" else 0


Index = Register | int


def vector_type(lanes: int, element: str = "double") -> str:
    return f"<{lanes} x {element}>" if lanes else element


def _constant(element: str, text: str, lanes: int) -> Register:
    return Register(vector_type(lanes, element), f"splat ({element} {text})" if lanes else text)


def double(number: float, lanes: int = 0) -> Register:
    return _constant("double", "0x" + struct.pack(">d", number).hex().upper(), lanes)


def integer(number: Index, lanes: int = 0) -> Register:
    return number if isinstance(number, Register) else _constant("i64", str(int(number)), lanes)


def vector(numbers: Sequence[float]) -> Register:
    return Register(vector_type(len(numbers)), f"<{', '.join(str(double(x)) for x in numbers)}>")


def zeros(lanes: int) -> Register:
    return Register(vector_type(lanes), "zeroinitializer")


class Block:
    """Instructions in order. Blocks of one function share a counter for names.

    A loop or a branch joins its parent only when it closes, so whatever the parent is given
    in the meantime is computed once, before it.
    """

    def __init__(self, names: count, label: str = "entry"):
        self.names, self.label = names, label
        self.lines: list[str] = []

    def fresh(self, type: str) -> Register:
        return Register(type, f"%v{next(self.names)}")

    def assign(self, type: str, instruction: str) -> Register:
        register = self.fresh(type)
        self.lines.append(f"{register.name} = {instruction}")
        return register

    def binary(self, op: str, a: Register, b: Index) -> Register:
        # Fusing a multiply with an add is the only liberty taken with rounding.
        flags = " contract" if op[0] == "f" else ""
        return self.assign(a.type, f"{op}{flags} {a.type} {a.name}, {integer(b, a.lanes).name}")

    def compare(self, test: str, a: Register, b: Index) -> Register:
        """`test` is such as `fcmp olt`."""
        return self.assign(vector_type(a.lanes, "i1"), f"{test} {a}, {integer(b, a.lanes).name}")

    def smaller(self, a: Register, b: Index) -> Register:
        return self.select(self.compare("icmp slt", a, b), a, integer(b))

    def call(self, intrinsic: str, x: Register) -> Register:
        suffix = f"v{x.lanes}f64" if x.lanes else "f64"
        return self.assign(x.type, f"call {x.type} @llvm.{intrinsic}.{suffix}({x})")

    def select(self, condition: Register, a: Register, b: Register) -> Register:
        return self.assign(a.type, f"select {condition}, {a}, {b}")

    def offset(self, pointer: Register, index: Index) -> Register:
        """Doubles, sizes and pointers all take eight bytes."""
        if index == 0:
            return pointer
        return self.assign("ptr", f"getelementptr i64, ptr {pointer.name}, {integer(index)}")

    def load(self, type: str, pointer: Register, index: Index = 0) -> Register:
        return self.assign(type, f"load {type}, ptr {self.offset(pointer, index).name}, align 8")

    def store(self, value: Register, pointer: Register, index: Index = 0) -> None:
        self.lines.append(f"store {value.type} {value.name}, ptr {self.offset(pointer, index).name}, align 8")

    def lane(self, vector: Register, index: int) -> Register:
        return self.assign("double", f"extractelement {vector}, i32 {index}")

    def with_lane(self, vector: Register, index: int, x: Register) -> Register:
        return self.assign(vector.type, f"insertelement {vector}, {x}, i32 {index}")

    def shuffle(self, vector: Register, lanes: Sequence[int]) -> Register:
        mask = f"<{len(lanes)} x i32> <{', '.join(f'i32 {lane}' for lane in lanes)}>"
        return self.assign(vector_type(len(lanes)), f"shufflevector {vector}, {vector.type} poison, {mask}")

    def splat(self, x: Register, lanes: int) -> Register:
        kind = vector_type(lanes, x.type)
        if x.name[0] != "%":
            return _constant(x.type, x.name, lanes)
        first = self.with_lane(Register(kind, "poison"), 0, x)
        return self.assign(kind, f"shufflevector {first}, {kind} poison, <{lanes} x i32> zeroinitializer")

    def sum_of_lanes(self, vector: Register) -> Register:
        """For a power of two."""
        while lanes := vector.lanes // 2:
            halves = self.shuffle(vector, range(lanes)), self.shuffle(vector, range(lanes, 2 * lanes))
            vector = self.binary("fadd", *halves)
        return self.lane(vector, 0)

    def copy(self, target: Register, source: Register, size: Index) -> None:
        """So many doubles, which may overlap."""
        self.lines.append(
            f"call void @llvm.memmove.p0.p0.i64(ptr align 8 {target.name}, ptr align 8 {source.name}, "
            f"{self._bytes(size)}, i1 false)"
        )

    def clear(self, target: Register, size: Index) -> None:
        self.lines.append(f"call void @llvm.memset.p0.i64({target}, i8 0, {self._bytes(size)}, i1 false)")

    def _bytes(self, size: Index) -> Register:
        return self.binary("shl", size, 3) if isinstance(size, Register) else integer(8 * size)

    @contextmanager
    def repeat(self, stop: Index, step: int = 1) -> Iterator["Body"]:
        """A loop from zero, which runs at least once. Its last values may be used after it."""
        label = f"loop{next(self.names)}"
        body = Body(self.names, label)
        yield body
        body.advance(body.index, following := body.binary("add", body.index, step))
        more = body.compare("icmp slt", following, stop)
        self.lines += [
            f"br label %{label}\n{label}:",
            *(
                f"{now.name} = phi {now.type} [{first.name}, %{self.label}], [{then.name}, %{body.label}]"
                for now, (first, then) in body.carried.items()
            ),
            *body.lines,
            f"br {more}, label %{label}, label %{label}.end\n{label}.end:",
        ]
        self.label = f"{label}.end"

    @contextmanager
    def when(self, condition: Register) -> Iterator["Block"]:
        """Its values may not be used after it."""
        label = f"if{next(self.names)}"
        yield (branch := Block(self.names, label))
        self.lines += [f"br {condition}, label %{label}, label %{label}.end\n{label}:", *branch.lines]
        self.lines.append(f"br label %{label}.end\n{label}.end:")
        self.label = f"{label}.end"


class Body(Block):
    """That of a loop."""

    def __init__(self, names: count, label: str):
        super().__init__(names, label)
        self.carried: dict[Register, tuple[Register, Register]] = {}
        self.index = self.carry(integer(0))

    def carry(self, first: Register) -> Register:
        """A value from the round before. Give it its next value with `advance`."""
        now = self.fresh(first.type)
        self.carried[now] = first, now
        return now

    def advance(self, now: Register, then: Register) -> Register:
        self.carried[now] = self.carried[now][0], then
        return then

    def accumulate(self, first: Register, term: Register) -> Register:
        """The sum so far."""
        now = self.carry(first)
        return self.advance(now, self.binary("fadd", now, term))
