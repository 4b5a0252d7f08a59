"""Where a system's forecast or simulation sets out from, when there are no data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.data import Future
from archcli.errors import InputError
from archcli.estimation.multivariate.estimate import check_conditions
from archcli.estimation.multivariate.filtering import Outset
from archcli.estimation.multivariate.notes import some
from archcli.estimation.saved import recorded
from archcli.forecasting import outset as univariate
from archcli.models.multivariate.autoregression import resting_mean
from archcli.models.multivariate.build import build_system, margin_spec
from archcli.models.multivariate.dynamics import Dynamics
from archcli.models.multivariate.given import held_values, series_count
from archcli.models.multivariate.matrices import is_definite, unflattened
from archcli.models.multivariate.shocks import Expected
from archcli.models.multivariate.system import System
from archcli.spec.schema import Spec


def given_system(spec: Spec) -> tuple[System, dict[str, float]]:
    """The system of a spec that gives every parameter. adcc's N defaults to what normal or t shocks imply."""
    system = build_system(spec, series_count(spec))
    held, groups = held_values(spec, system), {group.name: group for group in system.family_groups}
    if "r" in groups and held.keys() >= groups["r"].cells.keys():
        correlations = groups["r"].packed(held)
        if not is_definite(correlations):
            raise InputError("the correlation matrix r is not positive definite. Change its values.")
        if "n" in groups:
            held = groups["n"].named(Expected(correlations).falls) | held
    if missing := [name for name in system.parameters if name not in held and name not in system.derived]:
        raise InputError(
            f"without data, every parameter needs a value, and {some(missing)} "
            f"{'has' if len(missing) == 1 else 'have'} none. Add --set {missing[0]}=VALUE"
            f"{' (or --no-constant)' * missing[0].startswith('mu_')}, or use a model from fit --save."
        )
    with np.errstate(all="ignore"):
        values = system.complete(held)
        check_conditions(system, values)
    for series in range(len(system.margin_names)):
        univariate.given_model(
            replace(margin_spec(spec, system), parameters=system.margin_values(values, series))
        )
    return system, values


def series_names(spec: Spec, n: int) -> list[str]:
    saved = recorded(spec, "series", lambda names: list(map(str, names))) if spec.fit else []
    return saved if len(saved) == n else list(spec.data.columns) or [f"y{i + 1}" for i in range(n)]


def saved_outset(spec: Spec, system: System, values: Mapping[str, float]) -> Outset:
    def read(state: Mapping[str, Any]) -> Outset:
        sizes, entries = system.family.state_sizes, np.array(state["family"], dtype=float)
        recent = np.array(state["returns"], dtype=float).reshape(system.lead, system.n)
        is_whole = entries.shape == (sum(n * (n + 1) // 2 for n in sizes),) and np.isfinite(entries).all()
        if not (is_whole and np.isfinite(recent).all() and len(state["margins"]) == len(system.margin_names)):
            raise ValueError
        origins = [
            univariate.saved_origin(replace(spec, fit={"state": each}), system.margin)
            for each in state["margins"]
            if system.margin
        ]
        return Outset(system, values, unflattened(entries, sizes), origins, recent)

    return recorded(spec, "state", read)


def saved_future(spec: Spec, system: System, horizon: int, source: Any) -> Future:
    return univariate.saved_future(spec, _Regressors(system), horizon, source)  # type: ignore[arg-type]


class _Regressors:
    """What the rows ahead need to know of a model."""

    def __init__(self, system: System):
        self.regressors, self.own_lags = system.every_regressor, ()


def fresh_outset(
    system: System, values: Mapping[str, float], typical: np.ndarray, presample: float | None
) -> Outset:
    """A start with no history: at the given variance with no correlation, or else at the long-run level."""
    dynamics = Dynamics(system, values, typical)
    state = dynamics.resting_state
    if presample is not None:
        state = system.family.begin(dynamics.p, presample * np.eye(system.n))
    if state is None:
        raise InputError(
            "this model has no long-run covariance for a path to start from. "
            "Give a variance with --presample NUMBER, or use --continue with a saved model."
        )
    origins = [univariate.fresh_origin(moments, presample) for moments in dynamics.margins]
    return Outset(
        system, values, state, origins, np.tile(resting_mean(system, dynamics.p, typical), (system.lead, 1))
    )
