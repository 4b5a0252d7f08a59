"""Where a forecast or a simulation sets out from: a model, its parameters, and its state."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from archcli.data import Future, Timeline, future_without_data
from archcli.errors import InputError, listed
from archcli.estimation.result import Fit
from archcli.estimation.saved import recorded
from archcli.models.build import build_model, data_needs
from archcli.models.constraints import conditions
from archcli.models.given import held_values
from archcli.models.model import Model
from archcli.models.moments import Moments
from archcli.models.parameters import Values
from archcli.models.paths import Origin, history_lengths
from archcli.spec.schema import Spec


class Outset(NamedTuple):
    model: Model
    p: Values
    origin: Origin


def after_fit(fit: Fit) -> Outset:
    return Outset(fit.model, fit.parameters, fit.origin)


def given_model(spec: Spec) -> tuple[Model, Values]:
    """The model of a spec that gives every parameter. A missing `mu` is an error too, not a zero."""
    model = build_model(spec, _own_lags(spec))
    held = held_values(spec, model)
    if missing := [name for name, x in model.parameters.items() if name not in held and not x.derive]:
        if any(model.parameters[name].unlisted for name in missing):
            raise InputError(
                "this model holds a curve that is measured from data. Use a model from fit --save."
            )
        raise InputError(
            f"without data, every parameter needs a value, and {listed(missing)} "
            f"{'has' if len(missing) == 1 else 'have'} none. Add --set {missing[0]}=VALUE"
            f"{' (or --no-constant)' * (missing[0] == 'mu')}, or use a model from fit --save."
        )
    p = model.complete(held)
    with np.errstate(all="ignore"):
        for name, slack in conditions(model, model.distribution(p)).items():
            if not slack > -1e-6:
                raise InputError(
                    f"with these parameters, {name} is negative, "
                    f"which --constraints {model.constraints} forbids. "
                    "Change them, or use --constraints none."
                )
    return model, p


def _own_lags(spec: Spec) -> tuple[int, ...]:
    regressors, _ = data_needs(spec)
    if spec.fit and len(saved := recorded(spec, "own_lags", lambda lags: tuple(map(int, lags)))) == len(
        regressors
    ):
        return saved
    own_names = {"return", *(name.lower() for name in spec.data.columns)}
    return tuple(x.lag if x.name.lower() in own_names else 0 for x in regressors)


def saved_origin(spec: Spec, model: Model) -> Origin:
    def history(state: Mapping[str, Any]) -> dict[str, list[float]]:
        found = {name: [float(v) for v in state[name][-n:]] for name, n in history_lengths(model).items()}
        lengths = {name: sum(map(math.isfinite, values)) for name, values in found.items()}
        if lengths != history_lengths(model):
            raise ValueError
        return found

    return Origin("history", recorded(spec, "state", history))


def saved_future(spec: Spec, model: Model, horizon: int, source: Any) -> Future:
    """The rows that follow a saved model's sample."""
    return future_without_data(
        model.regressors,
        model.own_lags,
        spec.calendar,
        horizon,
        timeline=recorded(spec, "timeline", lambda fields: Timeline(**fields)),
        source=source,
        known=recorded(
            spec, "known_values", lambda known: {k: list(map(float, v)) for k, v in known.items()}
        ),
    )


def fresh_origin(moments: Moments, presample: float | None) -> Origin:
    """A start with no history: at the given variance, or else at the long-run level."""
    model = moments.model
    if presample is None and moments.long_run_level is None:
        raise InputError(
            "this model has no long-run variance for a path to start from. "
            "Give one with --presample NUMBER, or use --continue with a saved model."
        )
    h = moments.scale.h(moments.long_run_level) if presample is None else presample
    mean = model.mean.long_run(moments.p, moments.x, model.own_lags, h)
    values = {"variance": float(h), "return": mean, "disturbance": mean * model.mean.intercept_form}
    values |= {"whole_variance": float(h), **model.family.first_states(moments.p, h)}
    history = {name: [values.get(name, 0.0)] * n for name, n in history_lengths(model).items()}
    return Origin("long-run" if presample is None else "presample", history)


def check_variances(variances: np.ndarray, steps_before: int, doing: str) -> None:
    """`variances` has steps on its last axis."""
    if variances.min() > 0 and variances.max() < math.inf:
        return
    rows = np.atleast_2d(variances)
    bad = ~((rows > 0) & (rows < math.inf))
    step = int(bad.any(axis=0).argmax())
    number = steps_before + step + 1
    where = f"at step {number}" if number > 0 else "in the burn-in"
    if rows[bad[:, step], step].max() > 0:
        raise InputError(
            f"the {doing} variance overflows {where}: the model is explosive. Ask for fewer steps."
        )
    raise InputError(
        f"the {doing} variance falls to zero or below {where}, because of a negative coefficient, "
        "a regressor "
        "or a lack of any constant. Use --constraints positive, a multiplicative effect, or --family egarch."
    )
