"""Where a forecast or a simulation starts: a model, its parameters, and its state."""

from typing import Any, NamedTuple

import numpy as np

from archcli.data import series_name
from archcli.data.ahead import Future, future_without_data
from archcli.data.cells.headings import squeezed
from archcli.errors import InputError, some
from archcli.estimation.result import Result
from archcli.estimation.saved import (
    other_series,
    recorded,
    saved_closed_days,
    saved_names,
    saved_timeline,
    saved_values_ahead,
)
from archcli.models.build import build_model, data_needs
from archcli.models.days import Paths
from archcli.models.given import check_conditions, held_values
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.registry import is_multivariate
from archcli.spec.schema import Spec, slow_lags


class ForecastOrigin(NamedTuple):
    model: Any  # a `Model`, of the kind that the state is for
    p: Values
    state: Any

    def paths(self, count: int) -> Paths:
        return self.model.paths(self.p, self.state, count)


def after_fit(fit: Result) -> ForecastOrigin:
    return ForecastOrigin(fit.model, fit.parameters, fit.filtered.state)


def given_model(spec: Spec) -> tuple[Model, Values]:
    """The model of a spec that gives every parameter. A missing constant is an error too, not a zero."""
    _check_columns(spec)
    model = build_model(spec, _own_lags(spec))
    held = model.with_defaults(held_values(spec, model))
    if missing := [x for name, x in model.parameters.items() if name not in held and not x.derive]:
        if any(x.unlisted and x.measured for x in missing):
            raise InputError(
                "this model holds a curve that is measured from data. Use a model from fit --save."
            )
        raise InputError(
            f"without data, every parameter needs a value, and {some([x.name for x in missing])} "
            f"{'has' if len(missing) == 1 else 'have'} none. Add --set {missing[0].name}=VALUE"
            f"{' (or --no-constant)' * (missing[0].role == 'constant')}, or use a model from fit --save."
        )
    with np.errstate(all="ignore"):
        p = model.complete(held)
    check_conditions(model, p, "these parameters")
    return model, p


def _check_columns(spec: Spec) -> None:
    """Without data, --column can only repeat the series of a saved system. A position says nothing here."""
    if spec.fit and spec.is_set_by_flag("data.column") and is_multivariate(spec.variance.family):
        saved, given = saved_names(spec), list(map(series_name, spec.data.columns))
        differ = (
            squeezed(one) != squeezed(other) and not other.isdecimal() for one, other in zip(saved, given)
        )
        if len(saved) != len(given) or any(differ):
            raise other_series(saved, given)


def _own_lags(spec: Spec) -> tuple[int, ...]:
    regressors = data_needs(spec).regressors
    if spec.fit and "own_lags" in spec.fit:
        saved = recorded(spec, "own_lags", lambda lags: tuple(map(int, lags)))
        if len(saved) == len(regressors):
            return saved
    own_names = {"return", *(series_name(text).lower() for text in spec.data.columns)}
    return tuple(x.lag if x.name.lower() in own_names else 0 for x in regressors)


def series_names(spec: Spec, model: Model) -> list[str]:
    """Where there are no data."""
    saved = saved_names(spec) if spec.fit else []
    given = list(map(series_name, spec.data.columns))
    return saved if len(saved) == model.n else given or [f"y{i + 1}" for i in range(model.n)]


def saved_origin(spec: Spec, model: Model, p: Values) -> ForecastOrigin:
    return ForecastOrigin(model, p, recorded(spec, "state", model.state_from))


def saved_future(spec: Spec, model: Model, horizon: int, source: Any) -> Future:
    """The rows that follow a saved model's sample."""
    return future_without_data(
        model.regressors,
        model.own_lags,
        spec.calendar,
        horizon,
        timeline=saved_timeline(spec),
        source=source,
        known=saved_values_ahead(spec),
        closed=saved_closed_days(spec),
    )


def saved_slow_values(spec: Spec, model: Model) -> dict[str, list[float]]:
    """The lags of any slow variable on the step after a saved model's sample."""
    if not (slow := tuple(slow_lags(model.regressors))):
        return {}
    ahead = future_without_data(
        slow, (), spec.calendar, 1, timeline=saved_timeline(spec), known=saved_values_ahead(spec)
    )
    return {x.record: [value] for x, value in zip(slow, ahead.x[0].tolist())}
