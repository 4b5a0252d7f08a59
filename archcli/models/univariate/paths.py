"""A model run forward, on given shocks, on expectations or on observations."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from archcli.compiler import Expr, Kernel, Loop, Program, Value, Window, symbol, where_less
from archcli.models.days import LIMITS, Days, check_variances
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Day, Term, mean_of_term
from archcli.models.families.abilities import (
    HiddenVariance,
    memory_of,
    own_states,
    window_length,
)
from archcli.models.families.measures import LEAST, MOST, MeasureRegression, Realized
from archcli.models.parameters import Values
from archcli.models.univariate.persistence import longest_lag
from archcli.models.univariate.presample import presample_day, with_opening
from archcli.models.univariate.ratios import ratios_at
from archcli.models.univariate.special_steps import FilterStep, RealizedStep, step_type
from archcli.models.univariate.step import Delays, Earlier
from archcli.models.univariate.structure import Structure


class SeriesState(NamedTuple):
    """Where paths start. `history` maps each name of `history_lengths` to recent values, oldest first."""

    kind: str  # "history", "long-run" (every term at its mean) or "presample"
    history: Mapping[str, Sequence[float]]


@lru_cache(maxsize=256)
def history_lengths(model: Structure) -> dict[str, int]:
    """How much of the past the model remembers. `variance` excludes any multiplicative factor."""
    family, mean = model.family, model.mean
    lags = max(longest_lag(family), bool(window_length(family)))
    lengths = {
        "variance": lags,
        "std_residual": lags,
        **{each.kind: lags for each in model.measures},
        **dict.fromkeys((LEAST, MOST), model.is_regression),
        "residual": max([mean.typed_lag("e", "z", "h"), *mean.ma]),
        "whole_variance": mean.typed_lag("e", "z", "h"),
        "disturbance": mean.ar_order,
        "impulse": lags * model.has_effect("impulse"),
        "return": max([mean.return_lags, mean.typed_return_lags, *model.own_lags]),
        "window": window_length(family),
        **own_states(family),
        **mean.states,
    }
    return {name: int(length) for name, length in lengths.items() if length}


def _term_at_rest(term: Term, errors: Distribution, model: Structure, h: Value, kind: str) -> Value:
    scale = model.family.scale(errors.p)
    if kind == "long-run":
        return mean_of_term(term, Day(scale, errors, scale.level(h)))
    return term.value(presample_day(scale, errors, h))


def _short_histories(model: Structure) -> dict[str, int]:
    return {name: length for name, length in history_lengths(model).items() if name != "window"}


@lru_cache(maxsize=64)
def _program(model: Structure, origin: str, job: str) -> tuple[Kernel, list[str]]:
    """`job` is draw, limit (draw within `LIMITS`), expect, mix or observe, whose rows are named. The last
    row is always what enters the long-memory window."""
    p = Values({name: symbol() for name in model.parameters})
    errors, scale = model.distribution(p), model.family.scale(p)
    history = {name: [symbol() for _ in range(length)] for name, length in _short_histories(model).items()}

    def term_before(term: Term, lag: int) -> Value:
        h = history["variance"][-lag]
        if origin != "history":
            return _term_at_rest(term, errors, model, h, origin)
        row = [*[None] * model.has_return, *(history[each.kind][-lag] for each in model.measures)]
        measures = model.family.known(row) if isinstance(model.family, Realized) else {}
        return term.value(Day(scale, errors, scale.level(h), z=history["std_residual"][-lag], **measures))

    # Long runs go in pieces: a later piece takes each state from the piece before.
    is_fresh, resumed = symbol(), list[Expr]()

    def resumable(initial: Value) -> Value:
        resumed.append(symbol())
        return where_less(0.5, is_fresh, initial, resumed[-1])

    loop = Loop("shocks")
    delays = Delays(loop, resumable)
    x = [None if lag else loop.column(i, "x") for i, lag in enumerate(model.own_lags)]
    start = Earlier(term_before, lambda name, lag: history[name][-lag], lambda lags: lags.column(0, "window"))
    if origin == "presample" and "variance" in history:  # a state's variance is without the factor
        level = scale.level(history["variance"][-1])
        start = with_opening(start, model, scale, 1.0)._replace(opening=lambda factor: level)
    limits = [scale.level(history["variance"][-1] * factor) for factor in LIMITS] if job == "limit" else []
    step = step_type(model)(model, errors, delays, start, x, limits)
    named: dict[str, Value] = {}
    if job == "observe":
        named["loglik"] = step.update([loop.column(i) for i in range(model.width)])
        named |= {name: value for name, value in step.outputs().items() if not name.endswith("window")}
        rows = list(named.values())
    elif job == "expect":
        step.expect()
        rows = [step.mean, step.level, step.factor]
    elif job in ("draw", "limit"):
        rows = [step.draw(loop.column(), loop.column(1)), step.variance, step.mean]
        rows += [step.measure] if isinstance(step, RealizedStep) else []
        rows += [step.unlimited - step.level] if limits else []
    else:
        assert isinstance(step, FilterStep)
        step.update([step.mean])
        rows = [step.mean, step.variance, *step.prediction.weights, *step.prediction.variances]
    rows += [step.series["window"]] if window_length(model.family) else []
    inputs = [*p.values(), *(cell for cells in history.values() for cell in cells), is_fresh, *resumed]
    finals = [loop.final(state) for state in delays.states]
    return Kernel(Program([], inputs, finals, loop, rows)), [*named, "window"]


def _inputs(model: Structure, p: Values, state: SeriesState, kernel: Kernel) -> list[float]:
    history = [value for name, n in _short_histories(model).items() for value in state.history[name][-n:]]
    return [*(p[name] for name in model.parameters), *history, 1.0, *[0.0] * len(kernel.program.results)]


def _first_window(model: Structure, p: Values, state: SeriesState) -> np.ndarray:
    """Newest first."""
    length = window_length(model.family)
    window = np.zeros(Window.padded(length))
    if length and state.kind == "history":
        window[:length] = state.history["window"][::-1][:length]
    elif length:
        errors = model.distribution(p)
        term = memory_of(model.family, p, errors).term
        window[:] = _term_at_rest(term, errors, model, state.history["variance"][-1], state.kind)
    return window


def _rows(
    model: Structure, p: Values, state: SeriesState, x: np.ndarray, job: str, table: np.ndarray | None = None
) -> np.ndarray:
    """By default, without shocks."""
    kernel, table = _program(model, state.kind, job)[0], np.zeros((len(x), 2)) if table is None else table
    tables = {"shocks": table, "x": x, "window": _first_window(model, p, state)}
    return kernel.bind(tables)(_inputs(model, p, state, kernel)).rows


def observed_path(
    model: Structure, p: Values, state: SeriesState, observed: np.ndarray, x: np.ndarray
) -> dict[str, np.ndarray]:
    """The outputs of each day's step, and under `loglik` its log density."""
    return dict(
        zip(_program(model, state.kind, "observe")[1], _rows(model, p, state, x, "observe", observed))
    )


def expected_path(model: Structure, p: Values, state: SeriesState, x: np.ndarray) -> np.ndarray:
    """Rows: the mean, the expected level and the multiplicative factor at each step."""
    return _rows(model, p, state, x, "expect")[:3]


def next_day(
    model: Structure, p: Values, state: SeriesState, x: np.ndarray
) -> tuple[float, float, Distribution]:
    """The mean and the variance of the next return, and the distribution of its standardised residual."""
    errors = model.distribution(p)
    if not model.has_hidden_state:
        _, variance, mean = _rows(model, p, state, x[:1], "draw")[:3, 0].tolist()
        return mean, variance, errors
    from archcli.models.distributions.scale_mixture import ScaleMixture

    rows = _rows(model, p, state, x[:1], "mix")[:, 0]
    return float(rows[0]), float(rows[1]), ScaleMixture(errors, *rows[2:].reshape(2, -1))


class SeriesPaths:
    """Several paths from one state, advanced a piece at a time."""

    def __init__(self, model: Structure, p: Values, state: SeriesState, count: int, is_limited: bool = False):
        self._model, self._p, self._state, self._is_limited = model, p, state, is_limited
        self._kernel = _program(model, state.kind, "limit" if is_limited else "draw")[0]
        self._inputs = np.tile(_inputs(model, p, state, self._kernel), (count, 1))
        self._flag = self._inputs.shape[1] - len(self._kernel.program.results) - 1
        self._window = _first_window(model, p, state)[None]

    def _noise(self, shocks: np.ndarray) -> np.ndarray:
        """For a hidden state or a measure. It takes its seed from the shocks, so one seed fixes both."""
        model, rng = (
            self._model,
            np.random.default_rng(np.array(shocks.flat[:64], dtype=float).view(np.uint32)),
        )
        is_normal = model.measures or isinstance(model.family, HiddenVariance)
        noise = (rng.standard_normal if is_normal else rng.random)(shocks.shape)
        if isinstance(model.family, MeasureRegression):
            return ratios_at(
                noise if model.has_return else shocks, model.family, self._p, self._state.history
            )
        return noise

    def advance(self, shocks: np.ndarray, x: np.ndarray, is_measure_exact: bool = False) -> Days:
        table, model = shocks[:, :, None], self._model
        if model.measures and is_measure_exact:
            table = np.stack([shocks, np.full(shocks.shape, float(model.is_regression))], axis=2)
        elif model.has_hidden_state or model.measures:
            table = np.stack([shocks, self._noise(shocks)], axis=2)
        tables = {"shocks": table, "x": x, "window": self._window[:, :, None]}
        output = self._kernel.bind(tables, len(self._inputs))(self._inputs)
        self._inputs[:, self._flag] = 0.0
        self._inputs[:, self._flag + 1 :] = output.values
        if size := self._window.shape[1]:
            newer = output.rows[:, -1, ::-1][:, :size]
            older = np.broadcast_to(self._window, (len(newer), size))[:, : size - newer.shape[1]]
            self._window = np.hstack([newer, older])
        measures = output.rows[:, 3] if model.measures and model.has_return else None
        at_limit = output.rows[:, -1 - bool(size)] != 0 if self._is_limited else None
        return Days(output.rows[:, 0], output.rows[:, 1], output.rows[:, 2], measures, at_limit)

    def run(self, shocks: np.ndarray, x: np.ndarray, doing: str, steps_before: int) -> Days:
        days = self.advance(shocks.reshape(shocks.shape[:2]), x)
        check_variances(days.variances, steps_before, doing)
        return days
