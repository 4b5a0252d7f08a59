"""One day of a system, inside a likelihood's loop."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from archcli.compiler import Loop, Value, log, where_less
from archcli.models.backcast import Average
from archcli.models.model import Before
from archcli.models.multivariate.errors import log_density
from archcli.models.multivariate.matrices import array, flattened, unflattened, unvech, vech
from archcli.models.multivariate.shocks import Observed
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


class Recursion(NamedTuple):
    loop: Loop
    arrays: Values
    family: np.ndarray  # the entries of its state
    margins: list[Any]
    sizes: Sequence[Value]


def _means(system: System, arrays: Values, loop: Loop) -> np.ndarray:
    design = [1.0] * system.constant + [loop.column(i, "x") for i in range(len(system.mean_regressors))]
    design += [loop.column(i, lag=lag) for lag in system.ar for i in range(system.n)]
    return array(sum(b * x for b, x in zip(row, design)) for row in system.coefficients(arrays))


def _observed(system: System, loop: Loop) -> np.ndarray:
    return array(map(loop.column, range(system.n)))


def _averaged(system: System, rule: str, residuals: Callable[[Loop], np.ndarray]) -> np.ndarray:
    """The univariate rules, applied to each product of residuals."""
    average = Average(system.lead, rule)
    e = residuals(average.loop)
    return unvech(array(map(average, vech(np.outer(e, e)))))


def _sample_covariance(system: System) -> np.ndarray:
    average = Average(system.lead, "unconditional")
    centre = array(map(average, _observed(system, average.loop)))
    return _averaged(system, "unconditional", lambda loop: _observed(system, loop) - centre)


def _presample(system: System, p: Values, before: Before) -> np.ndarray:
    if system.presample == "number":
        return np.diag(array([before.variance] * system.n))
    arrays = system.arrays(p)
    usual = system.premium(arrays, _sample_covariance(system)) if system.in_mean else 0.0
    first = _averaged(
        system, system.presample, lambda loop: _observed(system, loop) - _means(system, arrays, loop) - usual
    )
    if not system.in_mean:
        return first

    def residuals(loop: Loop) -> np.ndarray:
        """They depend on the covariances, so the whole recursion runs once to get them."""
        x = [loop.column(i, "x") for i in range(len(system.regressors))]
        step = SystemStep(system, p, _begun(system, p, before, first, loop), x)
        step.update(list(_observed(system, loop)))
        return _observed(system, loop) - step.means

    return _averaged(system, system.presample, residuals)


def initial_state(system: System, p: Values, before: Before, loop: Loop) -> Recursion:
    return _begun(system, p, before, _presample(system, p, before), loop)


def _begun(system: System, p: Values, before: Before, presample: np.ndarray, loop: Loop) -> Recursion:
    arrays, margins = system.arrays(p), []
    if system.margin:
        known = replace(system.margin, presample="number")
        for i, variance in enumerate(presample.diagonal()):
            own = Before((), (), variance, (), system.of_variances(before.usual_x))
            margins.append(known.initial_state(system.margin_values(p, i), own, loop))
    carried = array(map(loop.state, flattened(system.family.begin(arrays, presample))))
    return Recursion(loop, arrays, carried, margins, before.sizes[: system.n])


class SystemStep:
    def __init__(self, system: System, p: Values, state: Recursion, x: Sequence[Value]):
        self.system, self.p, self.state = system, p, state
        self.margins = [
            system.margin.predict(p, own, system.of_variances(x)) for own in state.margins if system.margin
        ]
        known = unflattened(state.family, system.family.state_sizes)
        self.matrices = system.today(state.arrays, known, system.of_variances(x))
        self.covariance = system.family.covariance(state.arrays, self.matrices)
        self.means = _means(system, state.arrays, state.loop) + system.premium(state.arrays, self.covariance)

    def update(self, observation: Sequence[Value]) -> Value:
        system, (loop, arrays, carried, _, sizes) = self.system, self.state
        e = array(observation) - self.means
        scales = [step.variance for step in self.margins] or [1.0] * system.n
        for i, step in enumerate(self.margins):
            step.update([e[i]])
            e[i] = e[i] / step.today.s
        shock = Observed(e, self.covariance, system.errors(self.p).mean_abs)
        for now, following in zip(carried, flattened(system.family.advance(arrays, self.matrices, shock))):
            loop.update(now, following)

        surprises, pivots = system.family.factored(arrays, self.matrices, shock)
        distance = sum(u * u / d for u, d in zip(surprises, pivots))
        # One log serves all the factors, each brought near one. Two negative ones must not pass.
        volume = math.prod(d * (h / size**2) for d, h, size in zip(pivots, scales, sizes))
        for pivot in pivots:
            volume = where_less(0.0, pivot, volume, math.nan)
        log_determinant = log(volume) + 2 * sum(map(log, sizes))
        return log_density(distance, system.n, system.degrees_of_freedom(self.p)) - 0.5 * log_determinant

    def outputs(self) -> dict[str, Value]:
        """None: the filter runs the family's equation itself, so that it can take any number of series."""
        return {}
