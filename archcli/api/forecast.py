"""`archcli.forecast`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack, cast

from archcli.api.arguments.inputs import (
    NEEDS_MANY,
    NEEDS_RETURNS,
    NEEDS_SEVERAL,
    refuse,
    spec_and_mapper,
)
from archcli.api.arguments.origins import Start, periods_from, start_from
from archcli.api.arguments.requests import (
    check_without_return,
    level_from,
    note_closed_form,
    request_from,
    system_from,
    weights_from,
    with_market,
)
from archcli.api.command import OnMany, command
from archcli.errors import InputError
from archcli.estimation.saved import (
    recorded,
    saved_covariance,
)
from archcli.forecasting.forecast import check_method, forecast_from
from archcli.forecasting.origin import (
    ForecastOrigin,
)
from archcli.forecasting.request import MOST_HORIZON, Request
from archcli.forecasting.uncertainty import DRAWS, drawn_origins
from archcli.models.build import build_model
from archcli.models.registry import is_multivariate
from archcli.options.types import DataSource, Method, Moment, Numbers, SpecSource
from archcli.options.usage import is_given, used
from archcli.report.forecast import ForecastReport
from archcli.report.layouts import forecast_report
from archcli.spec.schema import MeanSpec
from archcli.spec.values import argument, whole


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

    check = (lambda sample: of_series(sample.names)) if is_system else None
    start = start_from(data, chosen, options, steps, origin, future, mapper, parameter_uncertainty, check)
    if not start.origin.model.has_return:
        refuse(NEEDS_RETURNS, var=var, cumulative=cumulative)
        check_without_return(request)
    context, alternatives = start.context, list[ForecastOrigin]()
    request = of_series(context.names) if is_system else request
    if annualize or periods_per_year is not None:
        context = context._replace(
            periods_per_year=periods_from(periods_per_year, start.timeline, "--annualize")
        )
    if parameter_uncertainty:
        alternatives, note = _alternatives(start, request.seed)
        context = context._replace(notes=[*context.notes, note])
    found = forecast_from(start.origin, start.x, request, context.past, alternatives)
    if not (found.simulated or is_given("plot")):  # a fan chart has bands
        note_closed_form(request)
    return forecast_report(found, context)


def _alternatives(start: Start, seed: int) -> tuple[Any, str]:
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
            "at most 10 series, and not for factor. Use --bands."
        )
    origins, rejected = drawn_origins(fit, covariance, sample := start.context.past.sample, start.x, seed)
    redrawn = f"; {rejected} more broke the model's constraints and were drawn again" * bool(rejected)
    if (sample.history or sample).follows_saved:
        redrawn += ". All start from the one saved state, so with few new rows the first bands are too narrow"
    return origins, f"The bands pool {DRAWS} draws of the parameters, from their {kind} covariance{redrawn}."
