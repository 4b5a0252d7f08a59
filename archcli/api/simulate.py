"""`archcli.simulate`."""

from typing import Unpack

import numpy as np

from archcli.api.arguments.inputs import note_without_data, refuse, spec_from
from archcli.api.command import WithoutData, command
from archcli.data import read_numbers
from archcli.data.ahead import future_without_data
from archcli.errors import InputError, some
from archcli.estimation.problem import given_variance
from archcli.estimation.saved import has_converged, saved_variance
from archcli.forecasting.origin import (
    ForecastOrigin,
    given_model,
    saved_future,
    saved_origin,
    saved_slow_values,
    series_names,
)
from archcli.forecasting.simulation import Simulation
from archcli.options.shared import Plot
from archcli.options.types import DataSource, Moment, SpecSource
from archcli.options.usage import used
from archcli.report.notes import saved_fit_notes
from archcli.report.simulation import SimulationReport
from archcli.spec import values
from archcli.spec.values import argument, whole

_NOBS, _BURN = 1000, 500
_MOST_STEPS, _MOST_PATHS = 1_000_000_000, 10_000_000


class Options(WithoutData, Plot, total=False):
    pass


@command
def simulate(
    spec: SpecSource | None = None,
    *,
    nobs: int | None = None,
    paths: int | None = None,
    burn: int | None = None,
    seed: int | None = None,
    shocks: DataSource | None = None,
    start: Moment | None = None,
    future: DataSource | None = None,
    continue_: bool = False,
    **options: Unpack[Options],
) -> SimulationReport:
    """Draw paths from a spec that gives every parameter. `start` is the first date.

    `shocks` replace the random ones: standardised and uncorrelated, with one column a series.
    """
    chosen = spec_from(spec, options)
    model, p = given_model(chosen)
    note_without_data(chosen)
    steps, given = None if nobs is None else argument("nobs", whole(1, _MOST_STEPS), nobs), None
    if shocks is not None:
        reason = "does not go with --shocks, which gives every shock of one path. Leave one out."
        refuse(reason, paths=paths, burn=burn, seed=seed)
        given = read_numbers(shocks, series_names(chosen, model))
        if steps and steps > len(given):
            raise InputError(f"--nobs is {steps}, but --shocks holds {len(given)} values. Lower --nobs.")
    notes = saved_fit_notes(has_converged(chosen))
    steps, usual_burn = steps or (_NOBS if given is None else len(given)), 0

    if continue_:
        reason = "does not go with --continue, which starts where the fit ended. Leave one out."
        refuse(reason, burn=burn, start=start, presample=options.get("presample"))
        if chosen.fit is None:
            raise InputError(
                "--continue needs a saved model. Make one with fit --save, and give it as --spec."
            )
        used("continue_")
        ahead, origin = saved_future(chosen, model, steps, future), saved_origin(chosen, model, p)
    else:
        first = None if start is None else argument("start", values.text, start)
        known = saved_slow_values(chosen, model) if chosen.fit and future is None else {}
        ahead = future_without_data(
            model.regressors, model.own_lags, chosen.calendar, steps, start=first, source=future, known=known
        )
        typical = np.where([bool(x.period) for x in model.regressors], ahead.x[0], ahead.x.mean(axis=0))
        moments, variance = model.moments(p, typical, saved_variance(chosen)), given_variance(chosen)
        if variance is None and "presample" in options:
            raise InputError("a simulation has no data for a presample rule. Give --presample a number.")
        if variance is None and not moments.has_long_run:
            raise InputError(
                "this model has no long-run variance for a path to start from. "
                "Give one with --presample NUMBER, or simulate a saved model with --continue."
            )
        if burn and not (moments.has_long_run or model.is_multivariate):
            raise InputError("this model has no long-run level for a burn-in to reach. Leave out --burn.")
        if variance is None and moments.limit:
            limit = "Persistence sits on its cap" if moments.is_capped else "The intercept sits on its floor"
            notes.append(
                f"{limit}, so the long-run level that these paths start from means nothing. "
                "Use --continue, or --presample NUMBER."
            )
        dated = [x.label for x in model.regressors if x.is_event or "@" in (x.expression or x.name)]
        if dated and variance is None:
            notes.append(
                f"The paths start from the long-run level at the mean of {some(dated)} over all their steps, "
                "so its effect shows from the first step. To start elsewhere, give --presample NUMBER."
            )
        state = moments.fresh_state(variance)
        if chosen.fit and model.is_regression:
            state = model.with_shocks_of(state, saved_origin(chosen, model, p).state)
        origin = ForecastOrigin(model, p, state)
        usual_burn = _BURN * (variance is None and given is None)
    if len(model.measures) > 1:
        notes.append("No quarticity is simulated, so harq1 acts only on a step that follows the sample.")
    simulation = Simulation(
        origin,
        ahead.x,
        1 if paths is None else argument("paths", whole(1, _MOST_PATHS), paths),
        usual_burn if burn is None else argument("burn", whole(0, _MOST_STEPS), burn),
        argument("seed", values.seed, seed or 0),
        given,
    )
    names, label = series_names(chosen, model), str((chosen.fit or {}).get("label", ""))
    return SimulationReport(simulation, names, ahead.stamps, paths is not None, (*ahead.notes, *notes), label)
