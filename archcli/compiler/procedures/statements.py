"""A procedure, and all that it calls, as LLVM IR."""

import ast
import inspect
import sys
from collections.abc import Callable, Sequence
from typing import Any

from archcli.compiler.ir.assembly import Register, integer
from archcli.compiler.ir.operations import DECLARATIONS
from archcli.compiler.procedures.expressions import Expressions, Typed, types_of
from archcli.compiler.procedures.records import Array, Kind, kind_of


class _Function(Expressions):
    result: Kind
    targets: tuple[str, str] = "", ""  # of `continue` and of `break`

    def define(self, node: ast.FunctionDef, name: str, kinds: list[Kind], result: Kind) -> str:
        self.result, arguments = result, list[Register]()
        for argument, kind in zip(node.args.args, kinds, strict=True):
            given = Typed(kind, list(map(self.code.fresh, types_of(kind))))
            self._set(ast.Name(argument.arg), given)
            arguments += given.parts
        self._run(node.body[bool(ast.get_docstring(node, clean=False)) :])
        returns = "void" if result is None else types_of(result)[0]
        header = f"define internal {returns} {name}({', '.join(map(str, arguments))}) nounwind {{"
        end = "ret void" if result is None else "unreachable"
        return "\n".join([header, *self.entry.lines, *self.code.lines, end, "}"])

    def _run(self, statements: Sequence[ast.stmt]) -> None:
        for node in statements:
            if not hasattr(self, method := f"_do_{type(node).__name__.lower()}"):
                raise self.refuse(node)
            getattr(self, method)(node)

    def _set(self, target: ast.expr, value: Typed) -> None:
        if isinstance(target, ast.Name) and target.id not in self.variables:
            self.variables[target.id] = self.variable(value.kind)
        place = self.place(target)
        if value.kind != place.kind or not (isinstance(target, ast.Name) or place.kind in (int, float, bool)):
            raise self.refuse(target, f"it cannot be set to {value.kind}")
        self.store(value, place)

    def _do_assign(self, node: ast.Assign) -> None:
        values = list(map(self.value, node.value.elts if isinstance(node.value, ast.Tuple) else [node.value]))
        for targets in node.targets:
            for target, value in zip(
                targets.elts if isinstance(targets, ast.Tuple) else [targets], values, strict=True
            ):
                self._set(target, value)

    def _do_augassign(self, node: ast.AugAssign) -> None:
        if isinstance((place := self.place(node.target)).kind, Array):
            raise self.refuse(node)
        value = self.arithmetic(node, self.load(place), self.value(node.value))
        self.store(self.converted(node, value, place.kind), place)

    def _do_expr(self, node: ast.Expr) -> None:
        self.value(node.value)

    def _do_return(self, node: ast.Return) -> None:
        value = self.value_as(node.value, self.result).register if node.value else "void"
        self.code.lines.append(f"ret {value}\n{self.label()}:")

    def _do_continue(self, node: ast.Continue) -> None:
        self.jump(self.targets[0], self.label())

    def _do_break(self, node: ast.Break) -> None:
        self.jump(self.targets[1], self.label())

    def _do_if(self, node: ast.If) -> None:
        yes, no, end = self.label(), self.label(), self.label()
        self.branch(node.test, yes, no, yes)
        self._run(node.body)
        self.jump(end, no)
        self._run(node.orelse)
        self.jump(end, end)

    def _loop(self, node: ast.While | ast.For, test: ast.expr, begin: Callable[[], None]) -> None:
        if node.orelse:
            raise self.refuse(node)
        outer, (top, body, end) = self.targets, (self.label() for _ in range(3))
        self.targets = top, end
        self.jump(top, top)
        self.branch(test, body, end, body)
        begin()
        self._run(node.body)
        self.jump(top, end)
        self.targets = outer

    def _do_while(self, node: ast.While) -> None:
        self._loop(node, node.test, lambda: None)

    def _do_for(self, node: ast.For) -> None:
        """Over a range, whose step is written as a number."""
        if not (isinstance(node.iter, ast.Call) and self._global(node.iter.func) is range):
            raise self.refuse(node.iter)
        given = node.iter.args
        ends, step = [ast.Constant(0), *given[:2]][-2:], ast.literal_eval(given[2]) if given[2:] else 1
        counter, stop = (ast.Name(f"{name} {self.label()}") for name in ("counter", "stop"))
        self._do_assign(ast.Assign([ast.Tuple([counter, stop])], ast.Tuple(ends)))

        def begin() -> None:
            self._set(node.target, now := self.value(counter))
            self._set(counter, Typed(int, [self.code.binary("add", now.register, integer(step))]))

        self._loop(node, ast.Compare(counter, [ast.Lt() if step > 0 else ast.Gt()], [stop]), begin)


def translate(method: Callable[[Any, int], None]) -> str:
    """A module whose `kernel` calls this method of a record. Raises OSError if its source is not at hand."""
    declared: dict[Any, tuple[str, list[Kind], Kind]] = {}
    pending, trees, definitions = [], {}, []

    def declare(function: Any) -> tuple[str, list[Kind], Kind]:
        if function not in declared:
            owner, hints = function.__qualname__.rpartition(".")[0], function.__annotations__
            kinds = [
                function.__globals__[hint] if isinstance(hint, str) else kind_of(hint)
                for hint in [owner] * bool(owner) + [hint for name, hint in hints.items() if name != "return"]
            ]
            declared[function] = f"@{function.__name__}.{len(declared)}", kinds, hints["return"]
            pending.append(function)
        return declared[function]

    name = declare(method)[0]
    for function in pending:
        if (module := function.__module__) not in trees:
            nodes = ast.parse(inspect.getsource(sys.modules[module])).body
            nodes += [each for node in nodes if isinstance(node, ast.ClassDef) for each in node.body]
            trees[module] = {node.lineno: node for node in nodes if isinstance(node, ast.FunctionDef)}
        node = trees[module].get(function.__code__.co_firstlineno)
        if node is None or node.name != function.__name__:
            raise OSError(f"the source of {module} has changed since it was imported")
        definitions.append(_Function(function.__globals__, declare).define(node, *declared[function]))
    entry = f"define void @kernel(i64 %a, ptr %r) nounwind {{\ncall void {name}(ptr %r, i64 %a)\nret void\n}}"
    return "\n".join([*DECLARATIONS, *definitions, entry])
