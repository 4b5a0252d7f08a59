from typing import Any

import numpy as np

from archcli import data as reading
from archcli.api.inputs import fit_from, spec_from
from archcli.api.routing import routed
from archcli.errors import InputError
from archcli.estimation.notes import notes_on
from archcli.estimation.saved import recorded
from archcli.forecasting.forecast import MOST_HORIZON, Forecast, Request
from archcli.forecasting.outset import Outset, after_fit, given_model, saved_future, saved_origin
from archcli.report.forecast import Context, ForecastReport
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.spec.values import argument, whole

_MOST_PATHS = 2_000_000


@routed
def forecast(
    data: Any = None,
    spec: Any = None,
    *,
    horizon: int = 10,
    level: float = 95,
    var: Any = (1, 5),
    future: Any = None,
    paths: int | None = None,
    seed: int = 0,
    **options: Any,
) -> ForecastReport:
    """Forecast from the end of the data or, without data, from a saved model's last state."""
    steps = argument("horizon", whole(1, MOST_HORIZON), horizon)
    request = Request(
        argument("level", values.percent, level),
        argument("var", values.percents, var),
        None if paths is None else argument("paths", whole(100, _MOST_PATHS), paths),
        argument("seed", values.seed, seed),
    )
    if request.level < 1:
        raise InputError(f"--level is in percent. Write --level {100 * request.level:g}.")
    chosen = spec_from(spec, options)
    is_saved = data is None and chosen.data.file is None and chosen.fit is not None
    outset, x, context = (
        _from_saved(chosen, steps, future) if is_saved else _from_data(data, chosen, steps, future)
    )
    if future is not None and not outset.model.regressors:
        raise InputError("--future gives values of regressors, and this model has none. Leave it out.")
    return ForecastReport(Forecast(outset, x, request), context)


def _from_data(data: Any, spec: Spec, steps: int, future: Any) -> tuple[Outset, np.ndarray, Context]:
    fit = fit_from(data, spec)
    sample, ahead = fit.sample, reading.future(fit.sample, steps, future)
    notes = [*notes_on(fit, std_errors=False), *ahead.notes]
    context = Context(
        sample.name, sample.label, sample.last_stamp, ahead.stamps, notes, fit.verdict.converged
    )
    return after_fit(fit), ahead.x, context


def _from_saved(spec: Spec, steps: int, future: Any) -> tuple[Outset, np.ndarray, Context]:
    if spec.data.first or spec.data.last:
        raise InputError("--from and --to choose rows of the data, and no data were given. Name the file.")
    model, p = given_model(spec)
    ahead, converged = saved_future(spec, model, steps, future), recorded(spec, "converged", bool)
    notes = [
        *ahead.notes,
        *["The saved fit did not converge, so do not rely on this forecast."] * (not converged),
    ]
    names = recorded(spec, "series", str), recorded(spec, "label", str)
    context = Context(
        *names, recorded(spec, "sample", lambda rows: str(rows["to"])), ahead.stamps, notes, converged
    )
    return Outset(model, p, saved_origin(spec, model)), ahead.x, context
