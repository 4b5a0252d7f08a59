"""What the signs and sizes of its coefficients can do to a variance whose equation is not in logs."""

from collections.abc import Iterator

import numpy as np

from archcli.findings import Finding
from archcli.models.families.abilities import Regimes, TypedEquation
from archcli.models.parameters import Values
from archcli.models.univariate.constraints import broken_conditions
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.structure import Structure

_HUGE_SHOCKS = np.array([-100.0, 100.0])
_AMPLIFIED = 100.0  # times, by the end of the sample


def _of_regressors(model: Structure, p: Values, x: np.ndarray) -> list[str]:
    """Dummies have no values but those of the sample, so its days settle whether they can do harm."""
    effects = {f"var_{each.key}" for each in model.variance_regressors if each.effect != "multiplicative"}
    level = model.with_role("level")
    are_dummies = np.isin(x[:, model.variance_columns], (0, 1)).all() and not model.has_effect("impulse")
    if are_dummies and np.min((p[level.name] if level else 0.0) + model.effect("additive", p, x.T)) >= 0:
        return []
    return [name for name in model.parameters if name in effects and p[name] < 0]


def harmful_terms(model: Structure, p: Values, x: np.ndarray, variance: float) -> list[str]:
    """The negative ones, through which some shock or regressor could take the variance below zero.

    `x` holds the regressors of each day, and `variance` is a typical one.
    """
    if model.family.in_logs:
        return []
    if isinstance(model.family, TypedEquation):
        with np.errstate(all="ignore"):
            falls = (
                SeriesMoments(model, p, x.mean(axis=0)).news(_HUGE_SHOCKS, variance).cumsum(axis=0).min() < -1
            )
        found = [each.name for each in model.family.parameters() if falls and p[each.name] < 0]
    else:
        found = (
            broken_conditions(model, p) if model.constraints == "none" or model.variance_regressors else []
        )
    return found + (_of_regressors(model, p, x) if model.variance_regressors else [])


def sign_findings(model: Structure, p: Values, x: np.ndarray, variance: float) -> Iterator[Finding]:
    lagged = [each for each in model.blocks["variance"] if each.lag and not model.family.in_logs]
    if names := harmful_terms(model, p, x, variance):
        yield Finding("may-turn-negative", tuple(names))
        memory = {each.name: p[each.name] for each in lagged if each.role == "memory"}
        is_regimes = isinstance(model.family, Regimes)
        carried = max(memory.values(), default=0.0) if is_regimes else sum(memory.values())
        if carried > _AMPLIFIED ** (1 / len(x)):
            yield Finding("amplifies", tuple(memory))
    elif names := [each.name for each in lagged if each.role in ("news", "memory") and p[each.name] < 0]:
        yield Finding("negative-but-sound", tuple(names))
