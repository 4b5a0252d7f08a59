"""Where a call that looks ahead starts: after its data, after a saved fit, or from a given model at rest."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from archcli.api.arguments.inputs import (
    Check,
    fit_from,
    note_without_data,
    refuse,
    refuse_without_data,
    rows_for,
)
from archcli.api.arguments.samples import table_of
from archcli.data import Sample, Timeline, asked_range
from archcli.data.ahead import future as future_of
from archcli.data.ahead import future_without_data
from archcli.errors import InputError
from archcli.estimation.estimate import Mapper, filtered
from archcli.estimation.problem import given_variance
from archcli.estimation.result import Result
from archcli.estimation.saved import has_converged, recorded, saved_last_stamp, saved_timeline
from archcli.forecasting.origin import (
    ForecastOrigin,
    after_fit,
    given_model,
    saved_future,
    saved_origin,
    series_names,
)
from archcli.models.model import Model
from archcli.options.usage import ignored
from archcli.report.forecast import Context
from archcli.report.notes import notes_on, saved_fit_notes
from archcli.spec import values
from archcli.spec.schema import DataSpec, Spec
from archcli.spec.values import argument


class Start(NamedTuple):
    origin: ForecastOrigin
    x: np.ndarray
    context: Context
    timeline: Timeline
    fit: Result | None = None


def start_from(
    data: Any,
    spec: Spec,
    options: Mapping[str, Any],
    steps: int,
    origin: Any,
    future: Any,
    mapper: Mapper = map,
    std_errors: bool = False,
    check: Check = None,
) -> Start:
    """At the end of the data or at `origin`; without data, where a saved model's fit ended."""
    if data is None and spec.data.file is None and spec.fit is not None:
        _check_without_data(spec, options, origin)
        ignored("since the forecast starts from the saved state", "presample")
        start = _from_saved(spec, steps, future)
    else:
        start = _from_data(fit_from(data, spec, mapper, std_errors, check), origin, steps, future)
    _check_future(start.origin.model, future)
    return start


def given_start(spec: Spec, options: Mapping[str, Any], steps: int, origin: Any, future: Any) -> Start:
    """Of a model that has seen no data: at the presample's variance, or else at the long-run level."""
    _check_without_data(spec, options, origin)
    refuse("needs data. Name a file, or leave it out.", column=options.get("column", options.get("columns")))
    model, p = given_model(spec)
    _check_future(model, future)
    ahead = future_without_data(model.regressors, model.own_lags, spec.calendar, steps, source=future)
    moments, variance = model.moments(p, ahead.x.mean(axis=0)), given_variance(spec)
    if variance is None and ("presample" in options or not moments.has_long_run):
        lacking = "no data for a presample rule" if moments.has_long_run else "no long-run variance"
        raise InputError(f"this model has {lacking} to start from. Give a variance with --presample NUMBER.")
    level = "its long-run level" if variance is None else f"the presample's, {variance:g}"
    notes = [*ahead.notes, f"With no data, the variance starts from {level}."]
    context = Context(series_names(spec, model), "", "", ahead.stamps, notes, True)
    return Start(ForecastOrigin(model, p, moments.fresh_state(variance)), ahead.x, context, Timeline())


def periods_from(given: Any, timeline: Timeline, needed_by: str) -> float:
    periods = (
        timeline.periods_per_year if given is None else argument("periods_per_year", values.number, given)
    )
    if not periods or periods < 0:
        raise InputError(
            f"{needed_by} needs the number of observations in a year, from regular dates or as a positive "
            "number. Give --periods-per-year, such as 252."
        )
    return periods


def _check_without_data(spec: Spec, options: Mapping[str, Any], origin: Any) -> None:
    if spec.data.first or spec.data.last or origin is not None:
        raise InputError(
            "--from, --to and --origin choose rows of the data, and no data were given. Name the file."
        )
    refuse_without_data(options, but=("column", "columns"))
    note_without_data(spec)


def _check_future(model: Model, future: Any) -> None:
    if future is not None and not model.regressors:
        raise InputError("--future gives values of regressors, and this model has none. Leave it out.")


def _up_to(origin: str, fit: Result) -> Sample:
    """From the start of the estimation sample to the origin, which may lie beyond its end."""
    whole, spec, table = fit.sample, fit.spec, table_of(fit.sample)
    try:
        stop = asked_range(table, DataSpec(last=origin))[1]
    except InputError as error:
        raise InputError(
            str(error).replace("between --from and --to", "up to --to").replace("--to", "--origin")
        ) from None
    if spec.data.last and stop > whole.numbers[-1]:
        whole = rows_for(
            table, replace(spec, data=replace(whole.background.spec, first=spec.data.first, last=None))
        )
    if (rows := int(np.searchsorted(whole.numbers, stop, "right"))) < 2 - whole.is_continued:
        raise InputError(
            f"--origin {origin} leaves no history: the sample starts at {whole.first_stamp}. "
            "Choose a later one."
        )
    return whole.window(0, rows)


def _from_data(fit: Result, origin: Any, steps: int, future: Any) -> Start:
    notes, at_origin = list[str](), fit
    if origin is not None:
        asked = argument("origin", values.text, origin)
        at_origin = filtered(fit.spec, fit.model, fit.parameters, _up_to(asked, fit))
        if (found := at_origin.sample.last_stamp) != asked:
            notes.append(
                f"The last observation up to --origin {asked} is {found}, so the forecast starts there."
            )
        if fit.free and at_origin.nobs < fit.nobs:
            notes.append(
                f"The parameters were estimated on data up to {fit.sample.last_stamp}, after the origin. "
                "For a forecast that could have been made then, use --to instead of --origin."
            )
    sample = at_origin.sample
    ahead = future_of(sample, steps, future)
    notes = [*notes_on(fit if fit.free else at_origin, std_errors=False), *notes, *ahead.notes]
    context = Context(
        sample.names, sample.label, sample.last_stamp, ahead.stamps, notes, fit.converged, at_origin
    )
    return Start(after_fit(at_origin), ahead.x, context, sample.timeline, fit)


def _from_saved(spec: Spec, steps: int, future: Any) -> Start:
    model, p = given_model(spec)
    ahead, converged = saved_future(spec, model, steps, future), has_converged(spec)
    notes = [*ahead.notes, *saved_fit_notes(converged)]
    names = series_names(spec, model), recorded(spec, "label", str)
    context = Context(*names, saved_last_stamp(spec), ahead.stamps, notes, converged)
    return Start(saved_origin(spec, model, p), ahead.x, context, saved_timeline(spec))
