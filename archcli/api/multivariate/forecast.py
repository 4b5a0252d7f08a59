from typing import Any

from archcli import data as reading
from archcli.api.inputs import refuse_without_data
from archcli.api.multivariate.fit import mapper_from
from archcli.api.multivariate.inputs import fit_from, system_spec, weights_from
from archcli.api.requests import level_from, request_from
from archcli.errors import InputError, listed
from archcli.estimation.multivariate.notes import notes_on
from archcli.estimation.saved import recorded
from archcli.forecasting.multivariate.forecast import METHODS, SystemForecast
from archcli.forecasting.multivariate.outset import given_system, saved_future, saved_outset, series_names
from archcli.forecasting.request import MOST_HORIZON, Request
from archcli.report.forecast import Context
from archcli.report.multivariate.forecast import SystemForecastReport
from archcli.report.parts import saved_fit_notes
from archcli.spec.values import argument, flag, whole


def system_request(var: Any, method: Any, paths: Any, seed: Any, cumulative: bool) -> Request:
    request = request_from((1, 5) if var is None else var, method, paths, seed, cumulative)
    if request.method not in METHODS:
        raise InputError(f"--method {request.method} serves one series. Use one of {listed(METHODS)}.")
    return request


def forecast(
    data: Any = None,
    spec: Any = None,
    *,
    horizon: int = 10,
    weights: Any = None,
    level: float | None = None,
    var: Any = None,
    cumulative: bool = False,
    method: str = "auto",
    future: Any = None,
    paths: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> SystemForecastReport:
    """Forecast from the end of the data or, without data, from a saved model's last state."""
    chosen, steps = system_spec(spec, options), argument("horizon", whole(1, MOST_HORIZON), horizon)
    for name, value in {"level": level, "var": var, "cumulative": cumulative or None}.items():
        if weights is None and value is not None:
            raise InputError(f"{flag(name)} is about a portfolio. Add --weights, such as --weights equal.")
    request = system_request(var, method, paths, seed, cumulative)
    request = request if level is None else request._replace(level=level_from(level))
    if future is not None and not chosen.mean.regressors + chosen.variance.regressors:
        raise InputError("--future gives values of regressors, and this model has none. Leave it out.")

    if data is None and chosen.data.file is None and chosen.fit is not None:
        if chosen.data.first or chosen.data.last or (jobs, scheduler) != (None, None):
            raise InputError("--from, --to and --jobs need data, and none were given. Name the file.")
        refuse_without_data(options, but=("column", "columns"))
        system, given = given_system(chosen)
        outset, ahead = saved_outset(chosen, system, given), saved_future(chosen, system, steps, future)
        names, label = series_names(chosen, system.n), recorded(chosen, "label", str)
        origin, converged = (
            recorded(chosen, "sample", lambda rows: str(rows["to"])),
            recorded(chosen, "converged", bool),
        )
        notes = saved_fit_notes(converged, "this forecast")
    else:
        fit = fit_from(data, chosen, mapper_from(chosen, jobs, scheduler), std_errors=False)
        outset, ahead = fit.filtered.outset, reading.future(fit.panel.first, steps, future)
        names, label, origin = fit.panel.names, fit.panel.label, fit.panel.first.last_stamp
        notes, converged = notes_on(fit, std_errors=False), fit.verdict.converged
    context = Context(", ".join(names), label, origin, ahead.stamps, [*notes, *ahead.notes], converged)
    held = None if weights is None else weights_from(weights, names)
    report = SystemForecastReport(SystemForecast(outset, ahead.x, request), names, context, held)
    if paths is not None and not report.forecast.simulated:
        raise InputError("nothing in this forecast is simulated. Leave out --paths.")
    return report
