"""The values and bounds that a spec gives, under the model's own names and checked against its ranges."""

import math
from collections.abc import Sequence

import numpy as np

from archcli.errors import InputError, suggest
from archcli.models.model import Model
from archcli.models.parameters import Values, limits
from archcli.spec.schema import Spec

_MOST_SUGGESTED = 100


def _own_name(model: Model, given: str, where: str) -> str:
    name = given if given in model.parameters else {n.lower(): n for n in model.parameters}.get(given.lower())
    if name is None:
        listed = [x.name for block in model.blocks.values() for x in block[:_MOST_SUGGESTED]]
        raise InputError(f"{where}this model has no parameter '{given}'. {suggest(given, listed)}")
    return name


def named_values(spec: Spec, model: Model, key: str) -> dict[str, float]:
    """The spec's `parameters` or `start` under the model's own names, each checked against its range."""
    found, bounds = {}, named_bounds(spec, model)
    for given, value in getattr(spec, key).items():
        where = spec.where(f"{key}.{given}")
        name = _own_name(model, given, where)
        _check_range(where, model, name, value)
        low, high = bounds.get(name, (value, value))
        if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
            raise InputError(
                f"{where}{name} = {value:g} lies outside its bounds, {low:g} to {high:g}. Change one."
            )
        found[name] = value
    return found


def named_bounds(spec: Spec, model: Model) -> dict[str, tuple[float, float]]:
    found = {}
    for given, ends in spec.bounds.items():
        where = spec.where(f"bounds.{given}")
        parameter = model.parameters[_own_name(model, given, where)]
        if parameter.derive or parameter.measured:
            raise InputError(f"{where}{given} is not estimated, so it takes no bounds. Remove them.")
        found[parameter.name] = ends
    return found


def _check_range(where: str, model: Model, name: str, value: float) -> None:
    parameter = model.parameters[name]
    low, high = parameter.legal or parameter.domain
    if parameter.unit:  # its limits are in standard units, so only its sign can be checked here
        low, high = (-math.inf if low < 0 else min(low, 1e-300)), math.inf
    if not (low < value < high if parameter.legal and not parameter.unit else low <= value <= high):
        raise InputError(
            f"{where}{name} = {value:g} is impossible. It must lie between {low:g} and {high:g}."
        )
    if value < 0 <= limits(parameter, model.constraints)[0] and name not in model.shifted_intercepts(
        model.variance_columns
    ):
        raise InputError(
            f"{where}{name} = {value:g} can make the variance negative. "
            "Use a value of at least 0, or --constraints none."
        )


def held_values(spec: Spec, model: Model) -> dict[str, float]:
    """The parameters that are not to be estimated, without the derived ones."""
    given, starts = named_values(spec, model, "parameters"), named_values(spec, model, "start")
    held = {n: x.default for n, x in model.parameters.items() if x.default is not None and n not in starts}
    held |= given
    for name in given:
        if derive := model.parameters[name].derive:
            try:
                with np.errstate(all="ignore"):
                    agrees = math.isclose(derive(Values(held)), held.pop(name), rel_tol=1e-6, abs_tol=1e-9)
            except (KeyError, AttributeError, ZeroDivisionError):
                agrees = False
            if not agrees:
                raise InputError(
                    f"{spec.where(f'parameters.{name}')}in {model.family.name}, {name} follows from the "
                    "other parameters. Set those and leave it out."
                )
    return held


def check_conditions(
    model: Model, p: Values, which: str, sizes: Sequence[float] = (), limit: float | None = None
) -> None:
    """Given values can break a condition that no estimate can mend. `which` names them in the error."""
    with np.errstate(all="ignore"):
        for name, slack in model.conditions(p, sizes, limit).items():
            if not slack > -1e-6 and model.presample == "stationary" and "persistence" in name:
                raise InputError(
                    f"with {which}, {name} is negative, so --presample stationary has no long-run level to "
                    "start from. Change them, or choose another --presample."
                )
            if not slack > -1e-6:
                raise InputError(
                    f"with {which}, {name} is negative, which --constraints {model.constraints} forbids. "
                    "Change them, or use --constraints none."
                )
