"""A fit as a spec with every parameter filled in, and what its `fit:` block gives back."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

import numpy as np

from archcli.data import Sample, Timeline
from archcli.data.cells.dates import ORDERS
from archcli.data.preparation.tables.prepared import converted_columns
from archcli.data.sample import LAST_ROWS
from archcli.errors import InputError, some
from archcli.estimation.result import Result
from archcli.models import registry
from archcli.models.build import with_weights
from archcli.models.univariate.build import series_model
from archcli.spec.dump import spec_to_dict
from archcli.spec.load import FORMAT
from archcli.spec.schema import CalendarSpec, Spec, VarianceSpec

T = TypeVar("T")
# What a run that only moves the state on must keep.
_OF_THE_FIT = ("converged", "regressor_means", "mean_variance")
_OF_THE_ESTIMATES = ("covariance_kind", "covariance")


def resolved_spec(fit: Result) -> Spec:
    """The spec with the choices that were left to us written out."""
    spec, model, data = fit.spec, fit.model, fit.spec.data
    readings = {(each.transform, each.scale) for each in fit.sample.series}
    if len(readings) == 1 and model.has_return:
        ((transform, scale),) = readings
        data = replace(data, transform=transform, scale=scale)
    if (
        table := fit.sample.background.table
    ) is not None:  # a few new rows would not show a level from a return
        taken = {name: column.taken for name, column in converted_columns(table).items() if column.period}
        data = replace(data, convert=tuple((dict(data.convert) | taken).items()))
    if model.is_multivariate:
        data = replace(data, columns=fit.sample.background.spec.columns)
        spec = replace(spec, estimation=replace(spec.estimation, method=model.method))
        spec = (
            with_weights(spec, model.in_mean.weights, fit.sample.names)
            if spec.mean.in_mean == "covariance"
            else spec
        )
    options = tuple((key, value) for key, value in model.settings.items() if value not in (None, ""))
    variance = VarianceSpec(model.family.name, spec.variance.regressors, options)
    return replace(spec, data=data, variance=variance, distribution=model.distribution.name)


def _date_order(sample: Sample) -> str | None:
    """Of day and month, which one new row may not show."""
    form = sample.background.table.facts.get("dates", "") if sample.background.table else ""
    return next((order for order in ("dmy", "mdy") if f", {ORDERS[order]}" in form), None)


def saved_model(fit: Result) -> dict[str, Any]:
    """It names no data file and no range of rows, so that it serves new data."""
    spec, sample, covariance = resolved_spec(fit), fit.sample, fit.covariance()
    joined = tuple(
        replace(each, source=os.path.abspath(os.path.expanduser(each.source)))
        for each in spec.data.joined
        if isinstance(each.source, str) and each.source != "-"
    )
    data = replace(spec.data, file=None, first=None, last=None, continues=None, joined=joined)
    record = {
        "series": sample.names if fit.model.is_multivariate else sample.name,
        "label": sample.label,
        "sample": {"from": sample.first_stamp, "to": sample.last_stamp, "nobs": fit.nobs},
        "converged": fit.converged,
        "loglik": fit.loglik,
        "held": fit.held,
        "covariance_kind": fit.covariance_kind,
        "covariance": None
        if covariance is None
        else [[v if math.isfinite(v) else None for v in row] for row in covariance.tolist()],
        "state": fit.model.state_record(fit.filtered.state),
        "own_lags": list(sample.own_lags),
        "regressor_means": sample.typical_x.tolist(),
        "mean_variance": fit.filtered.mean_variance,
        "known_values": sample.known_values(),
        "timeline": asdict(sample.timeline),
        "last_rows": sample.last_rows(),
    }
    if order := _date_order(sample) or (spec.fit or {}).get("date_order"):
        record["date_order"] = order
    if closed := sample.closed_days():
        record["closed_days"] = closed
    if trend := sample.trend_record():
        record["trend"] = trend
    if is_kept_definite(fit):
        record["kept_definite"] = True
    if spec.fit and not fit.free:
        changed = [name for name in fit.held if spec.is_set_by_flag(f"parameters.{name}")]
        kept = _OF_THE_FIT + _OF_THE_ESTIMATES * (not is_changed_by_flags(spec))
        record |= {key: spec.fit[key] for key in kept if key in spec.fit}
        record["held"] = list(dict.fromkeys([*recorded(spec, "held", list), *changed]))
        record["estimated"] = estimation_record(spec)
    calendar = spec.calendar
    if (holidays := sample.background.calendar.holidays) is not None:
        calendar = CalendarSpec(calendar.name, dates=tuple(sorted(set(holidays.astype(str).tolist()))))
    content = spec_to_dict(
        replace(spec, data=data, calendar=calendar, parameters=dict(fit.parameters), start={})
    )
    return {"format": FORMAT, **content, "fit": record}


def check_update(fit: Result) -> None:
    """Before a filter's state takes the place of the one that it was given."""
    if not fit.spec.fit or fit.free:
        return
    sample, last = fit.sample, saved_timeline(fit.spec).last
    if last and sample.timeline.last and np.datetime64(sample.timeline.last) < np.datetime64(last):
        fault = f"end at {sample.last_stamp}, before its state at {last}"
    elif sample.nobs < LAST_ROWS and not (sample.saved or sample.history):
        fault = "do not follow on from it, and are too few to give a state of their own"
    else:
        return
    raise InputError(
        f"the saved model is left as it is: these rows {fault}. Check the file, or save under another name."
    )


def recorded(spec: Spec, key: str, reader: Callable[[Any], T]) -> T:
    """One entry of a saved model's `fit:` block."""
    try:
        return reader((spec.fit or {})[key])
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{spec.where('fit')}the saved '{key}' is missing or does not suit this model. "
            "Give the data, or save the model again with fit --save."
        ) from None


def estimation_record(spec: Spec) -> dict[str, Any]:
    """The sample that the parameters were estimated on, and its log likelihood."""
    if "estimated" in (spec.fit or {}):
        return recorded(
            spec, "estimated", lambda rows: {key: rows[key] for key in ("from", "to", "nobs", "loglik")}
        )
    rows = recorded(spec, "sample", lambda rows: {key: rows[key] for key in ("from", "to", "nobs")})
    return rows | {"loglik": recorded(spec, "loglik", float)}


def is_changed_by_flags(spec: Spec) -> bool:
    """Whether a saved model's parameters or start-up are no longer those of its fit."""
    return spec.is_set_by_flag("estimation.presample") or bool(spec.parameters_set_by_flag())


def is_kept_definite(fit: Result) -> bool:
    """Whether its coefficients come from a search among those that keep every matrix definite."""
    spec = fit.spec
    is_as_saved = spec.fit and not (fit.free or spec.parameters_set_by_flag())
    return fit.convergence.kept_definite or bool(
        is_as_saved and (spec.fit or {}).get("kept_definite") is True
    )


def has_converged(spec: Spec) -> bool:
    """False only for a saved model whose fit did not."""
    return not spec.fit or recorded(spec, "converged", bool)


def saved_variance(spec: Spec) -> float | None:
    """The mean over a saved model's sample. Release 0.1 saved none."""
    return recorded(spec, "mean_variance", float) if "mean_variance" in (spec.fit or {}) else None


def saved_typical_x(spec: Spec, size: int) -> np.ndarray:
    return recorded(spec, "regressor_means", lambda means: np.array(means, float).reshape(size))


def saved_last_stamp(spec: Spec) -> str:
    return recorded(spec, "sample", lambda rows: str(rows["to"]))


def saved_timeline(spec: Spec) -> Timeline:
    return recorded(spec, "timeline", lambda fields: Timeline(**fields))


def saved_values_ahead(spec: Spec) -> dict[str, list[float]]:
    """As `Sample.known_values`."""
    return recorded(spec, "known_values", lambda known: {k: list(map(float, v)) for k, v in known.items()})


def saved_trend(spec: Spec) -> dict[str, int] | None:
    """As `Sample.trend_record`."""
    if "trend" not in (spec.fit or {}):
        return None
    return recorded(spec, "trend", lambda counts: {str(np.datetime64(k)): int(v) for k, v in counts.items()})


def saved_closed_days(spec: Spec) -> list[str]:
    if "closed_days" not in (spec.fit or {}):
        return []
    return recorded(spec, "closed_days", lambda days: [str(np.datetime64(day, "D")) for day in days])


def saved_covariance(spec: Spec, size: int) -> np.ndarray | None:
    return recorded(
        spec, "covariance", lambda rows: None if rows is None else np.array(rows, float).reshape(size, size)
    )


def saved_names(spec: Spec) -> list[str]:
    return recorded(
        spec, "series", lambda names: list(map(str, names if isinstance(names, list | tuple) else [names]))
    )


def other_series(saved: Sequence[str], names: Sequence[str]) -> InputError:
    return InputError(
        f"the saved model is of {some(saved)}, in that order, not of {some(names)}. Match its columns."
    )


def for_refit(spec: Spec) -> Spec:
    """Turn the given values into starting values, except those that were held in the fit or are set by
    a flag.
    """
    kept = set(recorded(spec, "held", list)) if spec.fit else set()
    kept |= set(spec.parameters_set_by_flag())

    def part(is_kept: bool) -> Mapping[str, float]:
        return {name: value for name, value in spec.parameters.items() if (name in kept) == is_kept}

    return replace(spec, parameters=part(True), start={**part(False), **spec.start}, fit=None)


def as_changed_by_flags(spec: Spec, saved: Spec) -> Spec:
    """Drop what belongs to a part that a flag replaced: nu is one thing in a t and another in a GED."""
    if spec.data.transform != saved.data.transform and not spec.is_set_by_flag("data.scale"):
        spec = replace(spec, data=replace(spec.data, scale=None))
    if saved.mean.in_mean == "covariance" != spec.mean.in_mean and not spec.is_set_by_flag("mean.weights"):
        others = {name: value for name, value in spec.parameters.items() if name != "in_mean"}
        spec = replace(spec, mean=replace(spec.mean, weights=None), parameters=others)
    if any(registry.is_multivariate(each.variance.family) for each in (spec, saved)):
        return spec
    old, stale = series_model(saved), set[str]()
    family = registry.family_named(spec.variance.family or "garch")
    if registry.distribution_for(spec.distribution, family) is not old.distribution:
        stale |= {parameter.name for parameter in old.distribution.parameters}
    if family is not type(old.family):
        stale |= {parameter.name for parameter in (*old.blocks["variance"], *old.family.parameters())}
        options = tuple(
            (key, value)
            for key, value in spec.variance.options
            if spec.is_set_by_flag(f"variance.{key}") or (key == "realized" and key in family.options)
        )
        bounds = {name: ends for name, ends in spec.bounds.items() if name not in stale}
        spec = replace(spec, variance=replace(spec.variance, options=options), bounds=bounds)
    kept = {
        name: value
        for name, value in spec.parameters.items()
        if name not in stale or spec.is_set_by_flag(f"parameters.{name}")
    }
    return replace(spec, parameters=kept)
