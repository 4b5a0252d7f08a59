"""`archcli.forecast`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Unpack, cast

import numpy as np

from archcli.api.command import OnMany, command
from archcli.api.inputs import (
    NEEDS_MANY,
    NEEDS_RETURNS,
    NEEDS_SEVERAL,
    fit_from,
    note_without_data,
    refuse,
    refuse_without_data,
    rows_for,
    spec_and_mapper,
)
from archcli.api.requests import (
    check_without_return,
    level_from,
    note_closed_form,
    request_from,
    system_from,
    weights_from,
    with_market,
)
from archcli.api.samples import table_of
from archcli.data import Sample, Timeline, asked_range
from archcli.data.ahead import future as future_of
from archcli.errors import InputError
from archcli.estimation.estimate import filtered
from archcli.estimation.result import Result
from archcli.estimation.saved import (
    has_converged,
    recorded,
    saved_covariance,
    saved_last_stamp,
    saved_timeline,
)
from archcli.forecasting.forecast import check_method, forecast_from
from archcli.forecasting.origin import (
    ForecastOrigin,
    after_fit,
    given_model,
    saved_future,
    saved_origin,
    series_names,
)
from archcli.forecasting.request import MOST_HORIZON, Request
from archcli.forecasting.uncertainty import DRAWS, drawn_origins
from archcli.models.build import build_model
from archcli.models.registry import is_multivariate
from archcli.options.types import DataSource, Method, Moment, Numbers, SpecSource
from archcli.options.usage import ignored, is_given, used
from archcli.report.forecast import Context, ForecastReport
from archcli.report.layouts import forecast_report
from archcli.report.notes import notes_on, saved_fit_notes
from archcli.spec import values
from archcli.spec.schema import DataSpec, MeanSpec, Spec
from archcli.spec.values import argument, whole


class _Start(NamedTuple):
    origin: ForecastOrigin
    x: np.ndarray
    context: Context
    timeline: Timeline
    fit: Result | None = None


@command
def forecast(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    horizon: int = 10,
    level: float | None = None,
    var: Numbers | None = None,
    system: str | int | None = None,
    method: Method = "auto",
    tail: float = 10,
    cumulative: bool = False,
    bands: bool = False,
    parameter_uncertainty: bool = False,
    annualize: bool = False,
    periods_per_year: float | None = None,
    origin: Moment | None = None,
    future: DataSource | None = None,
    paths: int | None = None,
    seed: int = 0,
    all_steps: bool = False,
    **options: Unpack[OnMany],
) -> ForecastReport:
    """Forecast from the end of the data, from `origin` or, without data, from a saved model's last state.

    `level` (95), `var` (1 and 5) and `tail` are in percent. `weights` make a portfolio of several series.
    `system` names the one against which the others get a CoVaR and a marginal expected shortfall.
    """
    steps = argument("horizon", whole(1, MOST_HORIZON), horizon)
    request = request_from(var, method, paths, seed, cumulative, tail)
    request = request._replace(level=level_from(level), bands=bands or parameter_uncertainty)
    if request.method == "analytic" and paths is not None and not request.bands:
        raise InputError("--method analytic draws no paths. Leave out --paths.")
    refuse(NEEDS_MANY, all_steps=all_steps)
    weights = options.pop("weights", None)
    chosen, mapper = spec_and_mapper(spec, options)
    chosen = with_market(chosen, weights)
    check_method(request, is_system := is_multivariate(chosen.variance.family))
    if not is_system:
        refuse(NEEDS_SEVERAL, weights=weights, system=system)
    elif weights is None:
        reason = "is about a portfolio. Add --weights, such as --weights equal."
        refuse(
            reason,
            level=None if request.bands else level,
            var=var if system is None else None,
            cumulative=cumulative,
        )

    def of_series(names: Sequence[str]) -> Request:
        """What is asked of several series, which is checked before any fitting."""
        from archcli.forecasting.multivariate import check_request

        own = request._replace(
            weights=None if weights is None else weights_from(weights, names),
            system=None if system is None else system_from(system, chosen, names),
        )
        check_request(cast(Any, build_model(replace(chosen, mean=MeanSpec()), n=len(names))), steps, own)
        return own

    if data is None and chosen.data.file is None and chosen.fit is not None:
        if chosen.data.first or chosen.data.last or origin is not None:
            raise InputError(
                "--from, --to and --origin choose rows of the data, and no data were given. Name the file."
            )
        refuse_without_data(options, but=("column", "columns"))
        note_without_data(chosen)
        ignored("since the forecast starts from the saved state", "presample")
        start = _from_saved(chosen, steps, future)
    else:
        check = (lambda sample: of_series(sample.names)) if is_system else None
        start = _from_data(
            fit_from(data, chosen, mapper, parameter_uncertainty, check), origin, steps, future
        )
    if future is not None and not start.origin.model.regressors:
        raise InputError("--future gives values of regressors, and this model has none. Leave it out.")
    if not start.origin.model.has_return:
        refuse(NEEDS_RETURNS, var=var, cumulative=cumulative)
        check_without_return(request)
    context, alternatives = start.context, list[ForecastOrigin]()
    request = of_series(context.names) if is_system else request
    if annualize or periods_per_year is not None:
        context = context._replace(periods_per_year=_periods(periods_per_year, start.timeline))
    if parameter_uncertainty:
        alternatives, note = _alternatives(start, request.seed)
        context = context._replace(notes=[*context.notes, note])
    found = forecast_from(start.origin, start.x, request, context.past, alternatives)
    if not (found.simulated or is_given("plot")):  # a fan chart has bands
        note_closed_form(request)
    return forecast_report(found, context)


def _periods(given: Any, timeline: Timeline) -> float:
    periods = (
        timeline.periods_per_year if given is None else argument("periods_per_year", values.number, given)
    )
    if not periods or periods < 0:
        raise InputError(
            "--annualize needs the number of observations in a year, "
            "from regular dates or as a positive number. "
            "Give --periods-per-year, such as 252."
        )
    return periods


def _alternatives(start: _Start, seed: int) -> tuple[Any, str]:
    fit = start.fit
    if fit is None or start.context.past is None:
        raise InputError("--parameter-uncertainty filters the data with each draw. Name the file.")
    covariance, kind = fit.covariance(), fit.covariance_kind
    if fit.free:
        used("covariance")
    elif fit.spec.fit:
        covariance = saved_covariance(fit.spec, len(fit.parameters))
        kind = recorded(fit.spec, "covariance_kind", str)
    if covariance is None:
        raise InputError(
            "--parameter-uncertainty needs the covariance of the estimates, which in two steps is kept for "
            "at most 10 series. Use --bands."
        )
    origins, rejected = drawn_origins(fit, covariance, sample := start.context.past.sample, start.x, seed)
    redrawn = f"; {rejected} more broke the model's constraints and were drawn again" * bool(rejected)
    if (sample.history or sample).follows_saved:
        redrawn += ". All start from the one saved state, so with few new rows the first bands are too narrow"
    return origins, f"The bands pool {DRAWS} draws of the parameters, from their {kind} covariance{redrawn}."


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


def _from_data(fit: Result, origin: Any, steps: int, future: Any) -> _Start:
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
    return _Start(after_fit(at_origin), ahead.x, context, sample.timeline, fit)


def _from_saved(spec: Spec, steps: int, future: Any) -> _Start:
    model, p = given_model(spec)
    ahead, converged = saved_future(spec, model, steps, future), has_converged(spec)
    notes = [*ahead.notes, *saved_fit_notes(converged)]
    names = series_names(spec, model), recorded(spec, "label", str)
    context = Context(*names, saved_last_stamp(spec), ahead.stamps, notes, converged)
    return _Start(saved_origin(spec, model, p), ahead.x, context, saved_timeline(spec))
