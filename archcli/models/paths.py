"""A model run forward, on given shocks or on expectations."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from archcli.compiler import Expr, Kernel, Loop, Program, Value, symbol, where_less
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.past import Day, expected
from archcli.models.persistence import longest_lag
from archcli.models.presample import presample_day
from archcli.models.recursion import Delays, Start, Step


class Origin(NamedTuple):
    """Where paths start. `history` maps each name of `history_lengths` to recent values, oldest first."""

    kind: str  # "history", "long-run" (every term at its mean) or "presample"
    history: Mapping[str, Sequence[float]]


def history_lengths(model: Model) -> dict[str, int]:
    """How much of the past the model remembers. `variance` excludes any multiplicative factor."""
    lags = longest_lag(model.family)
    lengths = {
        "variance": lags,
        "std_residual": lags,
        "residual": max(model.mean.ma, default=0),
        "disturbance": model.mean.lead,
        "impulse": lags * model.has_effect("impulse"),
        "return": max(model.own_lags, default=0),
    }
    return {name: length for name, length in lengths.items() if length}


@lru_cache(maxsize=64)
def _kernel(model: Model, origin: str, on_shocks: bool) -> Kernel:
    p = Values({name: symbol() for name in model.parameters})
    errors, scale = model.distribution(p), model.family.scale(p)
    history = {name: [symbol() for _ in range(length)] for name, length in history_lengths(model).items()}

    def term_before(term: Value, lag: int) -> Value:
        h = history["variance"][-lag]
        if origin == "long-run":
            return expected(term, Day(scale, errors, scale.level(h)))
        if origin == "presample":
            return term.value(presample_day(scale, errors, h))
        return term.value(Day(scale, errors, scale.level(h), z=history["std_residual"][-lag]))

    # Long runs go in pieces: a later piece takes each state from the piece before.
    is_fresh, resumed = symbol(), list[Expr]()

    def resumable(initial: Value) -> Value:
        resumed.append(symbol())
        return where_less(0.5, is_fresh, initial, resumed[-1])

    loop = Loop("shocks")
    delays = Delays(loop, resumable)
    x = [None if lag else loop.column(i, "x") for i, lag in enumerate(model.own_lags)]
    step = Step(model, errors, delays, Start(term_before, lambda name, lag: history[name][-lag]), x)
    if on_shocks:
        rows = [step.draw(loop.column()), step.today.h, step.mean]
    else:
        step.expect()
        rows = [step.mean, step.level, step.factor]
    inputs = [*p.values(), *(cell for cells in history.values() for cell in cells), is_fresh, *resumed]
    return Kernel(Program([], inputs, [loop.final(state) for state in delays.states], loop, rows))


def _inputs(model: Model, p: Values, origin: Origin) -> list[float]:
    history = [value for name, n in history_lengths(model).items() for value in origin.history[name][-n:]]
    return [*(p[name] for name in model.parameters), *history]


def expected_path(model: Model, p: Values, origin: Origin, x: np.ndarray) -> np.ndarray:
    """Rows: the mean, the expected level and the multiplicative factor at each step."""
    kernel = _kernel(model, origin.kind, False)
    inputs = [*_inputs(model, p, origin), 1.0, *[0.0] * len(kernel.program.results)]
    return kernel.bind({"shocks": np.zeros(len(x)), "x": x})(inputs).rows


class Paths:
    """Several paths from one origin, advanced a piece at a time."""

    def __init__(self, model: Model, p: Values, origin: Origin, count: int):
        self._kernel = _kernel(model, origin.kind, True)
        common = _inputs(model, p, origin)
        self._flag = len(common)
        self._inputs = np.tile([*common, 1.0, *[0.0] * len(self._kernel.program.results)], (count, 1))

    def advance(self, shocks: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Returns, variances and conditional means, each (paths, steps) like the shocks."""
        output = self._kernel.bind({"shocks": shocks[:, :, None], "x": x}, len(self._inputs))(self._inputs)
        self._inputs[:, self._flag] = 0.0
        self._inputs[:, self._flag + 1 :] = output.values
        return output.rows[:, 0], output.rows[:, 1], output.rows[:, 2]
