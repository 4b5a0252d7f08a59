"""The admissible region under each `constraints` setting."""

import math

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.model import Model
from archcli.models.parameters import MOST_PERSISTENCE, NON_NEGATIVE, Parameter
from archcli.models.past import Day, Term
from archcli.models.persistence import lag_weights
from archcli.models.presample import arch_presample_day
from archcli.models.scales import LOG


def limits(model: Model, parameter: Parameter) -> tuple[float, float]:
    """A parameter's lower and upper bound, in standard units."""
    if model.constraints == "none":
        return parameter.domain
    bounds = parameter.bounds
    if model.constraints == "arch" and model.family.in_arch_package:
        stem = parameter.name.rstrip("0123456789")
        if stem == "beta" or (stem == "alpha" and not model.family.in_logs):
            bounds = NON_NEGATIVE
    return max(parameter.domain[0], bounds[0]), min(parameter.domain[1], bounds[1])


def requirements(model: Model, errors: Distribution) -> dict[str, Value]:
    """The conditions that hold under every setting, since without them the model has no meaning."""
    return model.family.requirements(errors.p) | errors.requirements()


def conditions(model: Model, errors: Distribution) -> dict[str, Value]:
    """Quantities that must not be negative, by the words in which a note names them. None has a unit."""
    p, family = errors.p, model.family
    if model.constraints == "none":
        return requirements(model, errors)
    found = requirements(model, errors) | family.positivity(p)
    for name, parameter in model.parameters.items():
        if parameter.derive and limits(model, parameter)[0] > -math.inf:
            found[name] = p[name] / (parameter.unit(p, p.typical_size)[0] if parameter.unit else 1.0)
        elif found.get(name) is p[name] and limits(model, parameter)[0] >= 0:
            del found[name]  # its bound says the same
    if model.constraints == "stationary":
        persistence = family.persistence(p, errors)
        persistence = sum(lag_weights(family, p, errors)) if persistence is None else persistence
        found["1 - persistence"] = MOST_PERSISTENCE - persistence
        if family.in_logs:
            found["1 + persistence"] = MOST_PERSISTENCE + persistence
    is_tied = any(parameter.derive for parameter in model.parameters.values())
    if model.constraints == "arch" and family.in_arch_package and "omega" in p and not is_tied:
        weights = lag_weights(family, p, errors, _as_arch_counts, between=(1.0, 2.0**100))
        found["1 - the sum of the coefficients"] = 1 - sum(weights)
    return found


def _as_arch_counts(term: Term, day: Day) -> Value:
    """arch adds up alpha + gamma/2 + beta whatever the power and the distribution."""
    if day.scale is LOG:
        return term.value(Day(LOG, day.errors, day.level, z=0.0))
    return day.level * term.value(arch_presample_day(day.scale, day.errors, 1.0))
