"""The expressions of a procedure as LLVM IR. Each operation rounds as Python's does: none is fused."""

import ast
import builtins
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from archcli.compiler.ir.assembly import Block, Register, double, integer
from archcli.compiler.procedures.records import Array, Kind, Routine

_SCALARS = {int: "i64", float: "double", bool: "i1"}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_TESTS = {ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"}


class Typed(NamedTuple):
    kind: Kind
    parts: Sequence[Register]  # one, but for a matrix: its address and the length of a row

    @property
    def register(self) -> Register:
        return self.parts[0]


def types_of(kind: Kind) -> list[str]:
    return ["ptr", "i64"][: kind.axes] if isinstance(kind, Array) else [_SCALARS.get(kind, "ptr")]


def _constant(value: Any) -> Typed:
    if isinstance(value, bool):
        return Typed(bool, [Register("i1", str(value).lower())])
    return Typed(int, [integer(value)]) if isinstance(value, int) else Typed(float, [double(value)])


class Expressions:
    """Those of one function. `declare` gives the name, the arguments' kinds and the result's of another."""

    def __init__(self, scope: Mapping[str, Any], declare: Callable[[Any], tuple[str, list[Kind], Kind]]):
        self.scope, self.declare, self.names = scope, declare, count()
        self.entry, self.code = Block(self.names), Block(self.names)
        self.variables: dict[str, Typed] = {}  # where each is kept

    def refuse(self, node: ast.AST, why: str = "it is beyond what a procedure may use") -> TypeError:
        return TypeError(f"{self.scope['__name__']}: cannot compile `{ast.unparse(node)}`: {why}")

    def label(self) -> str:
        return f"b{next(self.names)}"

    def jump(self, target: str, then: str) -> None:
        """End the block, and begin another."""
        self.code.lines.append(f"br label %{target}\n{then}:")

    def branch(self, test: ast.expr, yes: str, no: str, then: str) -> None:
        self.code.lines.append(f"br {self.value_as(test, bool).register}, label %{yes}, label %{no}\n{then}:")

    def variable(self, kind: Kind) -> Typed:
        return Typed(kind, [self.entry.assign("ptr", f"alloca {each}") for each in types_of(kind)])

    def load(self, place: Typed) -> Typed:
        return Typed(place.kind, [self.code.load(*pair) for pair in zip(types_of(place.kind), place.parts)])

    def store(self, value: Typed, place: Typed) -> None:
        for part, address in zip(value.parts, place.parts, strict=True):
            self.code.store(part, address)

    def value(self, node: ast.expr) -> Typed:
        if not hasattr(self, method := f"_{type(node).__name__.lower()}"):
            raise self.refuse(node)
        return getattr(self, method)(node)

    def converted(self, node: ast.AST, value: Typed, kind: Kind) -> Typed:
        if value.kind is int and kind is float:
            return Typed(float, [self.code.assign("double", f"sitofp {value.register} to double")])
        if value.kind != kind:
            raise self.refuse(node, f"it is {value.kind}, not {kind}")
        return value

    def value_as(self, node: ast.expr, kind: Kind) -> Typed:
        return self.converted(node, self.value(node), kind)

    def _global(self, node: ast.expr) -> Any:
        """What the module calls so, or None for what is known only when it runs."""
        if isinstance(node, ast.Name) and node.id not in self.variables:
            return self.scope[node.id] if node.id in self.scope else getattr(builtins, node.id)
        if isinstance(node, ast.Attribute) and (owner := self._global(node.value)) is not None:
            return getattr(owner, node.attr)
        return None

    def place(self, node: ast.expr) -> Typed:
        """The address of a variable, an attribute or an element."""
        if isinstance(node, ast.Name):
            return self.variables[node.id]
        if isinstance(node, ast.Attribute):
            record = self.value(node.value)
            cell, kind = record.kind.fields[node.attr]
            return Typed(
                kind, [self.code.offset(record.register, cell + i) for i in range(len(types_of(kind)))]
            )
        if not isinstance(node, ast.Subscript):
            raise self.refuse(node)
        return self._element(node)

    def _element(self, node: ast.Subscript) -> Typed:
        """One index of a matrix gives the row itself."""
        kind, (address, *row) = self.value(node.value)
        indices = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        for index in indices:
            position = self.value_as(index, int).register
            address = self.code.offset(
                address, self.code.binary("mul", position, row.pop()) if row else position
            )
        return Typed(kind.element if len(indices) == kind.axes else Array(kind.element, 1), [address])

    def _constant(self, node: ast.Constant) -> Typed:
        return _constant(node.value)

    def _name(self, node: ast.expr) -> Typed:
        return self.load(self.place(node)) if (known := self._global(node)) is None else _constant(known)

    _attribute = _name

    def _subscript(self, node: ast.Subscript) -> Typed:
        found = self._element(node)
        return found if isinstance(found.kind, Array) else self.load(found)

    def _alike(self, node: ast.AST, *values: Typed) -> list[Typed]:
        kind = float if any(each.kind is float for each in values) else values[0].kind
        return [self.converted(node, each, kind) for each in values]

    def arithmetic(self, node: ast.BinOp | ast.AugAssign, left: Typed, right: Typed) -> Typed:
        a, b = self._alike(node, left, right)
        if (op := _ARITHMETIC.get(type(node.op))) is None or a.kind not in (
            float,
            int if op != "div" else float,
        ):
            raise self.refuse(node)
        instruction = f"{'f' * (a.kind is float)}{op} {a.register}, {b.register.name}"
        return Typed(a.kind, [self.code.assign(a.register.type, instruction)])

    def _binop(self, node: ast.BinOp) -> Typed:
        return self.arithmetic(node, self.value(node.left), self.value(node.right))

    def _unaryop(self, node: ast.UnaryOp) -> Typed:
        kind, (x,) = self.value(node.operand)
        forms: dict = {(ast.Not, bool): f"xor {x}, true", (ast.USub, float): f"fneg {x}"}
        forms[ast.USub, int] = f"sub i64 0, {x.name}"
        if (type(node.op), kind) not in forms:
            raise self.refuse(node)
        return Typed(kind, [self.code.assign(x.type, forms[type(node.op), kind])])

    def _test(self, node: ast.AST, test: str, left: Typed, right: Typed) -> Register:
        a, b = self._alike(node, left, right)
        how = f"fcmp {'u' if test == 'ne' else 'o'}" if a.kind is float else f"icmp {'s' * (test[0] in 'lg')}"
        return self.code.compare(how + test, a.register, b.register)

    def _compare(self, node: ast.Compare) -> Typed:
        """Every link of a chain is evaluated."""
        values, found = list(map(self.value, [node.left, *node.comparators])), Register("i1", "true")
        for op, left, right in zip(node.ops, values, values[1:]):
            found = self.code.assign(
                "i1", f"and {found}, {self._test(node, _TESTS[type(op)], left, right).name}"
            )
        return Typed(bool, [found])

    def _boolop(self, node: ast.BoolOp) -> Typed:
        first, *others = node.values
        rest = ast.BoolOp(node.op, others) if others[1:] else others[0]
        either = isinstance(node.op, ast.Or)
        return self._ifexp(
            ast.IfExp(first, *(ast.Constant(True), rest) if either else (rest, ast.Constant(False)))
        )

    def _ifexp(self, node: ast.IfExp) -> Typed:
        yes, no, end = self.label(), self.label(), self.label()
        self.branch(node.test, yes, no, yes)
        value = self.value(node.body)
        self.store(value, result := self.variable(value.kind))
        self.jump(end, no)
        self.store(self.value_as(node.orelse, result.kind), result)
        self.jump(end, end)
        return self.load(result)

    def _call(self, node: ast.Call) -> Typed:
        function, values = self._global(node.func), list(map(self.value, node.args))
        if node.keywords:
            raise self.refuse(node)
        if function in (abs, np.sqrt):
            x = self.converted(node, values[0], float).register
            return Typed(float, [self.code.call("fabs" if function is abs else "sqrt", x)])
        if function in (min, max):
            found, *others = self._alike(node, *values)
            for other in others:  # as Python: a NaN counts only if it comes first
                test = self._test(node, "lt" if function is min else "gt", other, found)
                found = Typed(found.kind, [self.code.select(test, other.register, found.register)])
            return found
        if function is None and isinstance(node.func, ast.Attribute):
            record = self.value(node.func.value)
            if record.kind.fields.get(node.func.attr, (0, None))[1] is Routine:
                routine = self.value(node.func).register
                entry, context = (self.code.load("ptr", routine, i) for i in range(2))
                self.code.lines.append(f"call void {entry.name}({values[0].register}, {context})")
                return Typed(None, [])
            function, values = getattr(record.kind, node.func.attr), [record, *values]
        name, kinds, result = self.declare(function)
        converted = (self.converted(node, value, kind) for value, kind in zip(values, kinds, strict=True))
        call = f"{name}({', '.join(str(part) for each in converted for part in each.parts)})"
        if result is None:
            self.code.lines.append(f"call void {call}")
            return Typed(None, [])
        return Typed(result, [self.code.assign(_SCALARS[result], f"call {_SCALARS[result]} {call}")])
