"""The log likelihood of any model as a program for the compiler."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from archcli.compiler import Loop, Value, symbol, where_less
from archcli.data import Sample
from archcli.models.model import Before, Model
from archcli.models.starts import Guess


def _symbols(count: int) -> list[Value]:
    return [symbol() for _ in range(count)]


class Likelihood:
    """The graph. It reads the tables `y` and `x`, and `standard` holds the free parameters."""

    def __init__(self, model: Model, standard: Mapping[str, Value], held: Sequence[str]):
        given, columns = dict(zip(held, _symbols(len(held)))), len(model.regressors)
        observed, x = ([_symbols(width) for _ in range(model.lead)] for width in (model.width, columns))
        backcasts = _symbols(len(model.backcast_states))
        before, limit = (
            Before(observed, x, symbol(), _symbols(model.n + columns), _symbols(columns), backcasts),
            symbol(),
        )
        lead_rows = [cell for row in (*observed, *x) for cell in row]
        self.fixed = [
            *given.values(),
            *before.sizes,
            before.variance,
            *backcasts,
            limit,
            *lead_rows,
            *before.usual_x,
            takes_floor := symbol(),
        ]

        self.parameters = p = model.in_data_units(standard, given, before.sizes)
        self.conditions = model.conditions(p, before.sizes, limit)
        for name, intercept in model.usual_intercepts(p, before.usual_x, before.sizes).items():
            self.conditions[name] = where_less(0.5, takes_floor, intercept, 1.0)
        self.loop = loop = Loop("y", model.lead)
        state = model.initial_state(p, before, loop)
        prediction = model.predict(p, state, [loop.column(i, "x") for i in range(columns)])
        self.term = prediction.update([loop.column(i) for i in range(model.width)])
        self.total, self.outputs = loop.total(self.term), prediction.outputs()


class UsualDay(NamedTuple):
    """The commonest kind of day, the same whichever of a set of dummies in the variance is left out."""

    x: Sequence[float] = ()  # zero for the other regressors
    unfloored: Sequence[str] = ()  # intercepts that are not this day's, or not most days', and have no floor
    takes_floor: bool = False  # whether most days are of this kind, and the floor passes to its intercept


def usual_day(model: Model, sample: Sample) -> UsualDay:
    if not model.regressors:
        return UsualDay()
    usual, x = np.zeros(len(model.regressors)), sample.x[sample.lead :]
    if not (dummies := [i for i in model.variance_columns if np.isin(x[:, i], (0, 1)).all()]):
        return UsualDay(usual.tolist())
    kinds, first, counts = np.unique(x[:, dummies], axis=0, return_index=True, return_counts=True)
    usual[dummies] = kinds[np.lexsort((first, -counts))[0]]
    # A run of days with a negative intercept takes the variance below zero; one such day in a week does not.
    is_most = bool(2 * counts.max() > len(x))
    unfloored = model.shifted_intercepts(np.flatnonzero(usual).tolist() if is_most else dummies)
    return UsualDay(usual.tolist(), unfloored, is_most and bool(unfloored))


def fixed_inputs(held: Sequence[float], guess: Guess, sample: Sample, usual: UsualDay) -> list[float]:
    """The values of `Likelihood.fixed`."""
    lead_rows = [*sample.observed[: sample.lead].flat, *sample.x[: sample.lead].flat] if sample.lead else []
    guessed = [*guess.sizes, guess.variance, *guess.backcasts, guess.limit]
    return [*held, *guessed, *lead_rows, *usual.x, float(usual.takes_floor)]
