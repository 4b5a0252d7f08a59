"""The admissible region under each `constraints` setting."""

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.model import Model
from archcli.models.parameters import NON_NEGATIVE, Parameter
from archcli.models.past import Day, Term
from archcli.models.persistence import lag_weights
from archcli.models.presample import arch_presample_day
from archcli.models.scales import LOG

MOST_PERSISTENCE = 1 - 1e-6


def limits(model: Model, parameter: Parameter) -> tuple[float, float]:
    """A parameter's lower and upper bound, in standard units."""
    if model.constraints == "none":
        return parameter.domain
    bounds = parameter.bounds
    if model.constraints == "arch":
        stem = parameter.name.rstrip("0123456789")
        if stem == "beta" or (stem == "alpha" and not model.family.in_logs):
            bounds = NON_NEGATIVE
    return max(parameter.domain[0], bounds[0]), min(parameter.domain[1], bounds[1])


def conditions(model: Model, errors: Distribution) -> dict[str, Value]:
    """Quantities that must not be negative, by the words in which a note names them."""
    if model.constraints == "none":
        return {}
    p = errors.p
    found = dict(model.family.positivity(p))
    for name, parameter in model.parameters.items():
        if parameter.derive and limits(model, parameter)[0] > -float("inf"):
            found[name] = p[name]
        elif found.get(name) is p[name] and limits(model, parameter)[0] >= 0:
            del found[name]  # its bound says the same
    if model.constraints == "stationary":
        persistence = sum(lag_weights(model.family, p, errors))
        found["1 - persistence"] = MOST_PERSISTENCE - persistence
        if model.family.in_logs:
            found["1 + persistence"] = MOST_PERSISTENCE + persistence
    if model.constraints == "arch" and "omega" in p and not any(x.derive for x in model.parameters.values()):
        found["1 - the sum of the coefficients"] = 1 - sum(
            lag_weights(model.family, p, errors, _as_arch_counts)
        )
    return found


def _as_arch_counts(term: Term, day: Day) -> Value:
    """arch adds up alpha + gamma/2 + beta whatever the power and the distribution."""
    if day.scale is LOG:
        return term.value(Day(LOG, day.errors, day.level, z=0.0))
    return day.level * term.value(arch_presample_day(day.scale, day.errors, 1.0))
