"""The admissible region under each `constraints` setting."""

import math
from collections.abc import Iterator
from dataclasses import replace

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Day, Term
from archcli.models.equations.scales import LOG
from archcli.models.families.abilities import KnownPersistence, Regimes
from archcli.models.parameters import MOST_PERSISTENCE, Values, limits
from archcli.models.univariate.persistence import lag_weights
from archcli.models.univariate.presample import arch_presample_day
from archcli.models.univariate.structure import Structure


def requirements(model: Structure, errors: Distribution) -> dict[str, Value]:
    """The conditions that hold under every setting, since without them the model has no meaning."""
    found = model.family.requirements(errors.p) | errors.requirements()
    if model.presample != "stationary" and not (model.is_targeted and model.family.in_logs):
        return found
    if not isinstance(model.family, Regimes):
        return found | _stationarity(model, errors)
    each = enumerate(model.family.persistences(errors.p, errors), 1)
    return found | {f"1 - persistence in regime {k}": MOST_PERSISTENCE - value for k, value in each}


def _pivots(moves: list[list[Value]]) -> Iterator[Value]:
    """Of the cap times I, less this matrix. All are positive just if its roots lie within the cap."""
    rows = [[MOST_PERSISTENCE * (i == j) - x for j, x in enumerate(row)] for i, row in enumerate(moves)]
    while rows:
        (pivot, *first), *others = rows
        yield pivot
        rows = [[x - head / pivot * above for x, above in zip(row, first)] for head, *row in others]


def _stationarity(model: Structure, errors: Distribution) -> dict[str, Value]:
    family, p = model.family, errors.p
    if isinstance(family, Regimes):
        *earlier, last = _pivots(family.moves(p, errors))
        return {f"1 - persistence, in part {i},": x for i, x in enumerate(earlier, 1)} | {
            "1 - persistence": last
        }
    persistence = (
        family.persistence(p, errors)
        if isinstance(family, KnownPersistence)
        else sum(lag_weights(family, p, errors))
    )
    found = {"1 - persistence": MOST_PERSISTENCE - persistence}
    return found | ({"1 + persistence": MOST_PERSISTENCE + persistence} if family.in_logs else {})


def conditions(model: Structure, errors: Distribution, size: Value = 1.0) -> dict[str, Value]:
    """Quantities that must not be negative, by the words in which a note names them. None has a unit."""
    p, family = errors.p, model.family
    if model.constraints == "none":
        return requirements(model, errors)
    found = requirements(model, errors) | family.positivity(p)
    for name, parameter in model.parameters.items():
        if parameter.derive and limits(parameter, model.constraints)[0] > -math.inf:
            found[name] = p[name] / (parameter.unit(p, size)[0] if parameter.unit else 1.0)
        elif found.get(name) is p[name] and limits(parameter, model.constraints)[0] >= 0:
            del found[name]  # its bound says the same
    if model.constraints == "stationary":
        found |= _stationarity(model, errors)
    is_tied = any(parameter.derive for parameter in model.parameters.values())
    if model.follows_arch_package and model.with_role("level") and not is_tied:
        weights = lag_weights(family, p, errors, _as_arch_counts, between=(1.0, 2.0**100))
        found["1 - the sum of the coefficients"] = 1 - sum(weights)
    return found


def broken_conditions(model: Structure, p: Values) -> list[str]:
    """Those for a positive variance that fail: Nelson and Cao's, or else the family's own."""
    model = replace(model, constraints="positive")
    below = [x.name for x in model.blocks["variance"] if p[x.name] < 0 <= limits(x, model.constraints)[0]]
    failing = [name for name, slack in conditions(model, model.distribution(p)).items() if slack < -1e-8]
    return list(dict.fromkeys(below + failing))


def _as_arch_counts(term: Term, day: Day) -> Value:
    """arch adds up alpha + gamma/2 + beta whatever the power and the distribution."""
    if day.scale is LOG:
        return term.value(Day(LOG, day.errors, day.level, z=0.0))
    return day.level * term.value(arch_presample_day(day.scale, day.errors, 1.0))
