"""What a kernel computes, and the order in which to compute it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from archcli.cached import attribute
from archcli.compiler.graph import Expr, Loop, Value, as_expr


def _operands(expr: Expr) -> tuple[Expr, ...]:
    if expr.op == "state" and expr.loop:
        return (*expr.args, expr.loop.updates[expr])
    return (*expr.args, expr.detail.pushed) if expr.op == "window" else expr.args


def ordered(
    roots: Iterable[Expr], is_leaf: Callable[[Expr], bool], seen: set[Expr] | None = None
) -> list[Expr]:
    """The roots and what they are made of, down to the leaves, operands first."""
    seen, found = set() if seen is None else seen, []
    # An explicit stack, since a sum of many lags is deeper than Python's recursion limit.
    stack: list[tuple[Expr | None, Iterator[Expr]]] = [(None, iter(roots))]
    while stack:
        expr, operands = stack[-1]
        if (operand := next(operands, None)) is None:
            stack.pop()
            found += [expr] if expr is not None else []
        elif operand not in seen:
            seen.add(operand)
            stack.append((operand, iter(() if is_leaf(operand) else operand.args)))
    return found


def reachable(roots: Iterable[Expr]) -> list[Expr]:
    """Every node that the roots depend on, operands first, except around a state's cycle."""
    seen, found, pending = set[Expr](), [], list(roots)
    while new := ordered(pending, lambda expr: False, seen):
        found += new
        pending = [later for expr in new for later in _operands(expr)[len(expr.args) :]]
    return found


class Program:
    """Inputs to outputs.

    `results` are fixed for a run. `rows` are written at each row of `loop`. Derivatives are taken
    with respect to `variables`; `fixed` are the other inputs. `term` is a value within `loop`
    whose gradient at each row is a score; the outer product of the scores is summed over the rows.
    """

    def __init__(
        self,
        variables: Sequence[Expr],
        fixed: Sequence[Expr] = (),
        results: Sequence[Value] = (),
        loop: Loop | None = None,
        rows: Sequence[Value] = (),
        term: Value = None,
    ):
        self.variables, self.inputs, self.loop = list(variables), [*variables, *fixed], loop
        self.results = [as_expr(value) for value in results]
        self.rows = [as_expr(value) for value in rows]
        self.term = None if term is None else as_expr(term)
        self.each_row = self.rows if self.term is None else [*self.rows, self.term]
        rows_fit = all(row.loop in (loop, None) for row in self.each_row)
        if any(result.loop for result in self.results) or not rows_fit:
            raise ValueError("an output varies in the wrong loop")
        self.nodes = reachable([*self.results, *self.each_row])
        if not {expr for expr in self.nodes if expr.op == "input"} <= set(self.inputs):
            raise ValueError("the program uses a symbol that is not among its inputs")

        self.states: dict[Loop, list[Expr]] = {loop: []} if loop else {}
        for expr in self.nodes:
            if expr.op == "state" and expr.loop:
                self.states.setdefault(expr.loop, []).append(expr)
        self.windows = [expr for expr in self.nodes if expr.op == "window"]
        for expr in self.windows:
            self.states.setdefault(expr.detail.lags, [])
        self.columns = [expr for expr in self.nodes if expr.op == "column"]
        # The number of columns that each table must have.
        self.tables = {each.table: 0 for each in self.states}
        for table, index, _ in (column.detail for column in self.columns):
            self.tables[table] = max(self.tables.get(table, 0), index + 1)

    @attribute
    def support(self) -> dict[Expr, int]:
        """For each node whose derivatives may be other than zero: in which variables, one bit each."""
        users = defaultdict(list)
        for expr in self.nodes:
            for operand in expr.args[2:] if expr.op == "where_less" else _operands(expr):
                users[operand].append(expr)
        found = {variable: 1 << i for i, variable in enumerate(self.variables)}
        changed = dict.fromkeys(found)
        while changed:
            latest, changed = changed, {}
            for expr in latest:
                for user in users[expr]:
                    if (bits := found.get(user, 0) | found[expr]) != found.get(user):
                        found[user], changed[user] = bits, None
        return found
