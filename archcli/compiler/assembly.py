"""LLVM IR as text. Only numbers and generated names are ever written."""

import struct
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple


class Register(NamedTuple):
    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


def double(number: float) -> Register:
    return Register("double", "0x" + struct.pack(">d", number).hex().upper())


def integer(number: int) -> Register:
    return Register("i64", str(int(number)))


def vector_type(lanes: int) -> str:
    return f"<{lanes} x double>"


def zeros(lanes: int) -> Register:
    return Register(vector_type(lanes), "zeroinitializer")


class Block:
    """Straight-line instructions. Blocks of one function share a counter for names."""

    def __init__(self, names: count):
        self.names = names
        self.lines: list[str] = []

    def fresh(self, type: str) -> Register:
        return Register(type, f"%v{next(self.names)}")

    def assign(self, type: str, instruction: str) -> Register:
        target = self.fresh(type)
        self.lines.append(f"{target.name} = {instruction}")
        return target

    def binary(self, op: str, a: Register, b: Register) -> Register:
        # Fusing a multiply with an add is the only liberty taken with rounding.
        flags = " contract" if op.startswith("f") else ""
        return self.assign(a.type, f"{op}{flags} {a}, {b.name}")

    def call(self, intrinsic: str, x: Register) -> Register:
        return self.assign("double", f"call double @llvm.{intrinsic}.f64({x})")

    def select(self, condition: Register, a: Register, b: Register) -> Register:
        return self.assign(a.type, f"select {condition}, {a}, {b}")

    def offset(self, pointer: Register, index: Register) -> Register:
        """Doubles, sizes and pointers all take eight bytes."""
        return self.assign("ptr", f"getelementptr i64, {pointer}, {index}")

    def load(self, type: str, pointer: Register, index: Register) -> Register:
        return self.assign(type, f"load {type}, {self.offset(pointer, index)}, align 8")

    def store(self, value: Register, pointer: Register, index: Register) -> None:
        self.lines.append(f"store {value}, {self.offset(pointer, index)}, align 8")

    def lane(self, vector: Register, index: int) -> Register:
        return self.assign("double", f"extractelement {vector}, i32 {index}")

    def shuffle(self, vector: Register, lanes: Sequence[int]) -> Register:
        mask = f"<{len(lanes)} x i32> <{', '.join(f'i32 {lane}' for lane in lanes)}>"
        return self.assign(vector_type(len(lanes)), f"shufflevector {vector}, {vector.type} poison, {mask}")

    def splat(self, x: Register, lanes: int) -> Register:
        single = self.assign(vector_type(1), f"insertelement {vector_type(1)} poison, {x}, i32 0")
        return self.shuffle(single, [0] * lanes)

    def sum_of_lanes(self, vector: Register, lanes: int) -> Register:
        """For a power of two."""
        while lanes := lanes // 2:
            halves = self.shuffle(vector, range(lanes)), self.shuffle(vector, range(lanes, 2 * lanes))
            vector = self.binary("fadd", *halves)
        return self.lane(vector, 0)
