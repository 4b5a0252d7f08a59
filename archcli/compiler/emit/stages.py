"""Which part of a loop's row must wait for the row before, and which can run on several rows at once.

    before      what the states are fed, as far as it needs no state: several rows at a time
    recursion   the rest of what feeds them: one row at a time
    after       everything else, and every partial derivative: several rows at a time

The derivatives in the variables then follow a linear recursion, whose coefficients are those partials.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from archcli.compiler.emit.partials import Partials
from archcli.compiler.graph import Expr, Loop, Value
from archcli.compiler.program import ordered

_MANY_LEAVES = 12  # a shared node with more gets a gradient of its own


class Line(NamedTuple):
    """States that hold one node at lags 1, 2, ... They are places in an array, so no lag costs a move."""

    source: Expr
    states: tuple[Expr, ...]


def _is_given(expr: Expr) -> bool:
    """To a row, which does not compute it from arguments."""
    return expr.loop is None or expr.op in ("state", "window", "column")


def _within(roots: Iterable[Expr]) -> list[Expr]:
    return [expr for expr in ordered(roots, _is_given) if expr.loop]


def _lines(loop: Loop, states: Sequence[Expr]) -> list[Line]:
    following: dict[Expr, Expr] = {}
    for state in states:
        if loop.updates[state].op == "state":
            following.setdefault(loop.updates[state], state)
    lines, left = [], dict.fromkeys(states)
    # Those with a source of their own first; any that are left then go round in a circle.
    for first in [*(x for x in states if following.get(loop.updates[x]) is not x), *states]:
        lags, state = [], first
        while state in left:
            del left[state]
            lags.append(state)
            state = following.get(state, first)
        lines += [Line(loop.updates[first], tuple(lags))] * bool(lags)
    return lines


class Stages:
    """`written` are wanted at each row, and `differentiated` with their gradients."""

    def __init__(
        self,
        loop: Loop,
        states: Sequence[Expr],
        windows: Sequence[Expr],
        varying: Container[Expr],
        written: Sequence[Expr],
        differentiated: Sequence[Expr],
    ):
        self.varying = varying
        self.sums = {state: loop.sums[state] for state in states if state in loop.sums}
        self.lines = _lines(loop, [state for state in states if state not in loop.sums])
        pushed = [window.detail.pushed for window in windows]
        fed = [*(line.source for line in self.lines), *pushed]
        heads = self._heads([x for x in (*fed, *self.sums.values(), *differentiated) if x in varying])
        partials = Partials(lambda expr: _is_given(expr) or expr in heads, varying)
        # Each of these has a gradient: the sum over its leaves of the partial times the leaf's gradient.
        self.partials: dict[Expr, dict[Expr, Value]] = {head: partials.of(head) for head in heads}
        slopes = [
            x for each in self.partials.values() for x in each.values() if isinstance(x, Expr) and x.loop
        ]
        self.kept = [*written, *slopes, *pushed]  # what is read once the values of a block are complete

        feeding, waits = _within([*windows, *fed]), set[Expr]()
        for expr in feeding:
            if expr.op in ("state", "window") or not waits.isdisjoint(expr.args):
                waits.add(expr)
        self.before = [expr for expr in feeding if expr not in waits and not _is_given(expr)]
        self.recursion = [expr for expr in feeding if expr in waits and not _is_given(expr)]
        self.waits, done = waits, set(feeding)
        rest = _within([*self.sums.values(), *self.kept])
        self.after = [expr for expr in rest if expr not in done and not _is_given(expr)]
        self.columns = [expr for expr in dict.fromkeys([*feeding, *rest]) if expr.op == "column"]
        # How many steps each value waits for. A state is as late as its source was in the row before.
        carried = [line for line in self.lines if line.source in waits]
        earlier = self._depths({line.states[0]: 1 for line in carried})
        self.depths = self._depths({line.states[0]: 1 + earlier.get(line.source, 0) for line in carried})

    def _depths(self, depths: dict[Expr, int]) -> dict[Expr, int]:
        for expr in self.recursion:
            latest = max(depths.get(arg, 0) for arg in expr.args)
            depths[expr] = latest + bool(latest)
        return depths

    def regrouped(self) -> dict[Expr, list[Expr]]:
        """The long sums of the recursion, each with its terms in the order in which they are ready."""
        uses = Counter(arg for expr in (*self.recursion, *self.after) for arg in expr.args)
        uses.update([*self.kept, *self.sums.values(), *(line.source for line in self.lines)])
        terms: dict[Expr, list[Expr]] = {}
        for expr in self.recursion:
            if expr.op == "add":
                opened = (terms.pop(x) if x in terms and uses[x] == 1 else [x] for x in expr.args)
                terms[expr] = sorted(chain(*opened), key=lambda term: self.depths.get(term, 0))
        return terms

    def _heads(self, roots: list[Expr]) -> dict[Expr, None]:
        """The roots, and the long sums that several of them share; operands first."""
        nodes = [expr for expr in _within(roots) if expr in self.varying and not _is_given(expr)]
        heads = set(roots)
        served: dict[Expr, set[Expr]] = defaultdict(set)  # the roots that a node is part of
        consumers = defaultdict(list)
        for expr in reversed(nodes):
            served[expr] = {expr} if expr in heads else served[expr]
            for arg in expr.args:
                served[arg] |= served[expr]
                consumers[arg].append(expr)
        leaves: dict[Expr, set[Expr]] = {}
        for expr in nodes:
            own = set[Expr]().union(*(leaves.get(arg, {arg}) for arg in expr.args if arg in self.varying))
            if len(own) > _MANY_LEAVES and any(served[x] != served[expr] for x in consumers[expr]):
                heads.add(expr)
            leaves[expr] = {expr} if expr in heads else own
        return {expr: None for expr in nodes if expr in heads}
