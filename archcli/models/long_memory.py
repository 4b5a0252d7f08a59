"""A term that enters the equation at hundreds of lags, with weights that follow a recursion."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from archcli.compiler import Expr, Loop, Value, minimum, where_less
from archcli.models.past import Term

TRUNCATION = (10, 10_000)


class Memory(NamedTuple):
    """`advance(lag, carried)` gives that lag's weight and what to carry on; `carried` starts as `first`."""

    term: Term
    first: Sequence[Value]
    advance: Callable[[Value, Sequence[Value]], tuple[Value, Sequence[Value]]]

    def weights(self, length: int) -> np.ndarray:
        found, carried = [], self.first
        for lag in range(1, length + 1):
            weight, carried = self.advance(float(lag), carried)
            found.append(weight)
        return np.array(found, dtype=object if isinstance(found[0], Expr) else float)

    def weight_in(self, lags: Loop, lag: Value) -> Value:
        """The same within a compiled loop over the lags."""
        states = [lags.state(value) for value in self.first]
        weight, carried = self.advance(lag, states)
        for state, value in zip(states, carried):
            lags.update(state, value)
        return weight

    def lowest(self, after: int, length: int) -> Value:
        """The least of the weights beyond a lag, each times its lag squared so that distant ones count."""
        lags = np.arange(1.0, length + 1)
        if not isinstance(self.weights(1)[0], Expr):
            return (self.weights(length) * lags**2)[after:].min()
        loop = Loop(f"lags {length}", data=lags)
        lag, least = loop.column(), loop.state(1.0)
        loop.update(least, where_less(after, lag, minimum(self.weight_in(loop, lag) * lag**2, least), least))
        return loop.final(least)
