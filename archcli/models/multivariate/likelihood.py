"""The log likelihood of a system as a program for the compiler."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np

from archcli.compiler import Loop, Value, log, minimum, symbol, where_less
from archcli.models.constraints import MOST_PERSISTENCE, conditions
from archcli.models.likelihood import to_data_units
from archcli.models.multivariate.errors import log_density
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import array, flattened, unflattened, unvech, vech
from archcli.models.multivariate.shocks import Observed
from archcli.models.multivariate.system import System, mean_abs, nu_of
from archcli.models.parameters import Values
from archcli.models.presample import BACKCAST_DECAY, Presample
from archcli.models.recursion import Delays, Step

_BACKCAST_ROWS = 120  # later weights are below 1e-18


def factored_groups(system: System, held: tuple[str, ...]) -> list[Group]:
    """These are estimated as U'U, with U upper triangular, so that they stay positive semi-definite."""
    if system.constraints == "none":
        return []
    return [g for g in system.family_groups if g.form == "definite" and set(held).isdisjoint(g.cells)]


def family_conditions(system: System, p: Values, limit: Value) -> dict[str, Value]:
    if system.constraints == "none":
        return {}
    found = system.family.conditions(p, limit)
    if system.constraints == "stationary" and not found:
        for i, persistence in enumerate(system.family.persistences(p) or [], 1):
            found[f"1 - persistence (number {i})"] = MOST_PERSISTENCE - persistence
    return found


class Likelihood:
    """The graph. It reads the tables `y`, `design` and `x` (the margins' regressors), and `standard`
    holds the free parameters in standard units.

    The fixed inputs are, in order: the held values, the sizes of the series and of the regressors, the
    presample's given variance, and the family's limit.
    """

    def __init__(self, system: System, standard: dict[str, Value], held: tuple[str, ...]):
        self.system, given = system, {name: symbol() for name in held}
        self.sizes = array(symbol() for _ in range(system.n))
        self.x_sizes = array(symbol() for _ in system.every_regressor)
        self.number, limit = symbol(), symbol()
        self.fixed = [*given.values(), *self.sizes, *self.x_sizes, self.number, limit]

        self.parameters = system.complete(self._in_data_units(standard, given))
        self.p = system.arrays(self.parameters)
        self.conditions = family_conditions(system, self.p, limit)
        self.loop = Loop("y")
        self.term = self._day()
        self.total = self.loop.total(self.term)

    def _in_data_units(self, standard: dict[str, Value], given: dict[str, Value]) -> dict[str, Value]:
        system, values = self.system, dict(given)
        factored = factored_groups(system, tuple(given))
        for group in system.groups:
            matrix = group.packed({name: standard.get(name, 0.0) for name in group.cells})
            if group in factored:
                matrix = np.triu(matrix).T @ np.triu(matrix)
            factor, shift = group.units(self.sizes, self.x_sizes)
            values |= {
                name: v for name, v in group.named(matrix * factor + shift).items() if name in standard
            }
        for size, names in zip(self.sizes, system.margin_names):
            assert system.margin
            free = {own: standard[name] for own, name in names.items() if name in standard}
            held = {own: values[name] for own, name in (names | {"nu": "nu"}).items() if name in values}
            own = to_data_units(system.margin, free, held, [size, *self.x_sizes[len(system.regressors) :]])
            values |= {name: own[key] for key, name in names.items()}
        return values

    def _residuals(self, loop: Loop) -> np.ndarray:
        coefficients = self.system.coefficients(self.p)
        design = [loop.column(i, "design") for i in range(coefficients.shape[1])]
        means = (sum(b * x for b, x in zip(row, design)) for row in coefficients)
        return array(loop.column(i) - mean for i, mean in enumerate(means))

    def _presample(self) -> np.ndarray:
        """The univariate rules, applied to each product of residuals."""
        rule = self.system.presample
        if rule == "number":
            return np.diag(array([self.number] * self.system.n))
        loop = Loop("y", limit=_BACKCAST_ROWS if rule == "backcast" else None)
        e, rows = self._residuals(loop), loop.total(1.0)
        weight = loop.state(1.0)
        loop.update(weight, weight * BACKCAST_DECAY)

        def average(product: Value) -> Value:
            mean = loop.total(product) / rows
            if rule != "backcast":
                return mean
            return loop.final(weight) * mean + (1 - BACKCAST_DECAY) * loop.total(weight * product)

        return unvech(array(map(average, vech(np.outer(e, e)))))

    def _standardised(self, e: np.ndarray, presample: np.ndarray) -> tuple[np.ndarray, list[Value]]:
        """Each residual over its margin's standard deviation, and the margins' variances."""
        system, found, variances = self.system, [], []
        assert system.margin
        x = [self.loop.column(i, "x") for i in range(len(system.margin.regressors))]
        known_start = replace(system.margin, presample="number")
        for i in range(system.n):
            errors = system.margin.distribution(system.margin_values(self.parameters, i))
            errors.p.typical_size = self.sizes[i]
            start = Presample(known_start, errors, [], presample[i, i]).start()
            step = Step(system.margin, errors, Delays(self.loop), start, x)
            step.observe(e[i])
            found.append(e[i] / step.today.s)
            variances.append(step.today.h)
            own = conditions(system.margin, errors)
            self.conditions |= {f"{name} of series {i + 1}": slack for name, slack in own.items()}
        return array(found), variances

    def _day(self) -> Value:
        family, p, loop = self.system.family, self.p, self.loop
        e, presample = self._residuals(loop), self._presample()
        e, scales = self._standardised(e, presample) if self.system.margin else (e, [1.0] * len(e))
        carried = array(map(loop.state, flattened(family.begin(p, presample))))
        state = unflattened(carried, family.state_sizes)
        shock = Observed(e, family.covariance(p, state), mean_abs(p))
        for now, following in zip(carried, flattened(family.advance(p, state, shock))):
            loop.update(now, following)

        surprises, pivots = shock.factored
        distance = sum(u * u / d for u, d in zip(surprises, pivots))
        # One log serves all the factors, each brought near one. Two negative ones must not pass.
        volume = math.prod(d * (h / size**2) for d, h, size in zip(pivots, scales, self.sizes))
        volume = where_less(0.0, reduce(minimum, pivots), volume, math.nan)
        log_determinant = log(volume) + 2 * sum(map(log, self.sizes))
        return log_density(distance, len(e), nu_of(p)) - 0.5 * log_determinant
