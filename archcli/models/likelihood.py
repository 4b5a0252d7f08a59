"""The log likelihood of any model as a program for the compiler."""

from collections.abc import Mapping, Sequence

import numpy as np

from archcli.compiler import Loop, Value, symbol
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
        before, limit = (
            Before(observed, x, symbol(), _symbols(model.n + columns), _symbols(columns)),
            symbol(),
        )
        lead_rows = [cell for row in (*observed, *x) for cell in row]
        self.fixed = [*given.values(), *before.sizes, before.variance, limit, *lead_rows, *before.usual_x]

        self.parameters = p = model.in_data_units(standard, given, before.sizes)
        self.conditions = model.conditions(p, before.sizes, limit)
        self.loop = loop = Loop("y", model.lead)
        state = model.initial_state(p, before, loop)
        prediction = model.predict(p, state, [loop.column(i, "x") for i in range(columns)])
        self.term = prediction.update([loop.column(i) for i in range(model.width)])
        self.total, self.outputs = loop.total(self.term), prediction.outputs()


def _dummies(model: Model, sample: Sample) -> list[int]:
    return [i for i in model.variance_columns if np.isin(sample.x[sample.lead :, i], (0, 1)).all()]


def free_intercepts(model: Model, sample: Sample) -> list[str]:
    """Those that have no floor. Beside a dummy, an intercept is that of whichever days it leaves out."""
    return model.shifted_intercepts(_dummies(model, sample)) if model.variance_columns else []


def _usual_x(model: Model, sample: Sample) -> list[float]:
    """The commonest kind of day is the same whichever of a set of dummies is left out."""
    usual, x = np.zeros(len(model.regressors)), sample.x[sample.lead :]
    if dummies := _dummies(model, sample):
        kinds, first, counts = np.unique(x[:, dummies], axis=0, return_index=True, return_counts=True)
        usual[dummies] = kinds[np.lexsort((first, -counts))[0]]
    return usual.tolist()


def fixed_inputs(model: Model, held: Sequence[float], guess: Guess, sample: Sample) -> list[float]:
    """The values of `Likelihood.fixed`."""
    lead_rows = [*sample.observed[: sample.lead].flat, *sample.x[: sample.lead].flat] if sample.lead else []
    return [
        *held,
        *guess.sizes,
        guess.variance,
        guess.limit,
        *lead_rows,
        *(_usual_x(model, sample) if model.regressors else ()),
    ]
