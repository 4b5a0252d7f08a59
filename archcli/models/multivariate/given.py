"""The values that a spec gives a system's parameters."""

import math
import re

import numpy as np

from archcli.errors import InputError, listed, suggest
from archcli.models.constraints import limits
from archcli.models.model import Model
from archcli.models.multivariate.build import refusal
from archcli.models.multivariate.registry import family_named
from archcli.models.multivariate.system import System
from archcli.spec.schema import Spec


def series_count(spec: Spec) -> int:
    """Without data: the spec's columns, or else as many as its parameters' names imply."""
    if spec.data.columns:
        return len(spec.data.columns)
    numbered = (
        re.fullmatch(r"(?:mu|m|r|noise|omega)(?:_\d+)?_(\d{1,4})", name.lower()) for name in spec.parameters
    )
    counts = [int(match[1]) for match in numbered if match]
    if not counts and family_named(spec.variance.family or "").name != "bivariate-egarch":
        raise InputError(
            "without data, the spec must give every parameter or name its series under data.columns. "
            "Use a model from fit --save."
        )
    return max(counts, default=2)


def _range(system: System, name: str, margins: dict[str, tuple[Model, str]]) -> tuple[float, float]:
    if name in margins:
        model, own = margins[name]
        parameter = model.parameters[own]
        low, high = parameter.legal or parameter.domain
        return (max(low, 0.0) if limits(model, parameter)[0] >= 0 else low), high
    parameter = system.parameters[name]
    if name == "nu":
        return math.nextafter(2.0, 3.0), 1e6
    low = (
        parameter.domain[0] if system.constraints == "none" else max(parameter.domain[0], parameter.bounds[0])
    )
    return (math.ulp(0.0) if low > 0 else low), parameter.domain[1]


def named_values(spec: Spec, system: System, key: str) -> dict[str, float]:
    """The spec's `parameters` or `start` under the system's own names, each checked against its range."""
    if not getattr(spec, key):
        return {}
    found, known = {}, {name.lower(): name for name in system.parameters}
    margin = system.margin
    margins = {name: (margin, own) for names in system.margin_names for own, name in names.items() if margin}
    for given, value in getattr(spec, key).items():
        if (name := known.get(given.lower())) is None:
            hint = suggest(given, list(system.parameters)[:200])
            raise refusal(spec, f"{key}.{given}", f"this model has no parameter '{given}'. {hint}")
        low, high = _range(system, name, margins)
        if not low <= value <= high:
            message = f"{name} = {value:g} is impossible. It must lie between {round(low, 9):g} and {high:g}."
            raise refusal(spec, f"{key}.{given}", message)
        found[name] = value
    return found


def held_values(spec: Spec, system: System) -> dict[str, float]:
    """The parameters that are not to be estimated, without the derived ones."""
    given, starts = named_values(spec, system, "parameters"), named_values(spec, system, "start")
    held = {n: x.default for n, x in system.parameters.items() if x.default is not None and n not in starts}
    held |= {name: value for name, value in given.items() if name not in system.derived}
    if also := sorted(system.derived & set(given)):
        try:
            with np.errstate(all="ignore"):
                implied = system.complete(held)
        except (KeyError, AttributeError, ZeroDivisionError):
            implied = dict.fromkeys(also, math.nan)
        if wrong := [
            name for name in also if not math.isclose(implied[name], given[name], rel_tol=1e-6, abs_tol=1e-9)
        ]:
            message = f"{listed(wrong)} cannot be set: the other parameters decide. Set those instead."
            raise refusal(spec, f"parameters.{wrong[0]}", message)
    return held
