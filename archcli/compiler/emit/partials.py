"""The derivatives of a node in the leaves that it is made of, as new nodes (reverse mode)."""

from collections.abc import Callable, Container

from archcli.compiler.functions import DERIVATIVES, where_less
from archcli.compiler.graph import Expr, Value
from archcli.compiler.program import ordered


def _folded(expr: Expr) -> Value:
    return expr.detail if expr.op == "constant" else expr


def _slopes(expr: Expr) -> tuple[Value, ...]:
    """In each argument."""
    if expr.op in ("add", "sub"):
        return 1.0, 1.0 if expr.op == "add" else -1.0
    if expr.op == "mul":
        return _folded(expr.args[1]), _folded(expr.args[0])
    return DERIVATIVES[expr.op](expr.args[0], expr)[:1]


class Partials:
    def __init__(self, is_leaf: Callable[[Expr], bool], varying: Container[Expr]):
        self.is_leaf, self.varying = is_leaf, varying
        self._selections: dict[Expr, dict[Expr, Value]] = {}

    def of(self, root: Expr) -> dict[Expr, Value]:
        """By leaf. The root itself is opened, leaf or not."""

        def is_closed(expr: Expr) -> bool:
            return (
                expr.op == "where_less"
                or expr not in self.varying
                or (expr is not root and self.is_leaf(expr))
            )

        found: dict[Expr, Value] = {}
        weights: dict[Expr, Value] = {root: 1.0}
        for expr in reversed(ordered([root], is_closed)):
            if expr not in self.varying:
                continue
            if expr is not root and self.is_leaf(expr):
                found[expr] = found.get(expr, 0.0) + weights[expr]
            elif expr.op == "where_less":
                for leaf, slope in self._selection(expr).items():
                    found[leaf] = found.get(leaf, 0.0) + weights[expr] * slope
            else:
                for arg, slope in zip(expr.args, _slopes(expr)):
                    if arg in self.varying:
                        weights[arg] = weights.get(arg, 0.0) + weights[expr] * slope
        return found

    def _selection(self, expr: Expr) -> dict[Expr, Value]:
        """Each branch is differentiated apart, since the one that is not taken may be NaN."""
        if expr not in self._selections:
            then, otherwise = (
                {} if arg not in self.varying else {arg: 1.0} if self.is_leaf(arg) else self.of(arg)
                for arg in expr.args[2:]
            )
            self._selections[expr] = {
                leaf: where_less(expr.args[0], expr.args[1], then.get(leaf, 0.0), otherwise.get(leaf, 0.0))
                for leaf in then | otherwise
            }
        return self._selections[expr]
