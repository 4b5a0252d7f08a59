from typing import Any

from archcli.api.multivariate.inputs import system_spec
from archcli.data import future_without_data
from archcli.errors import InputError
from archcli.forecasting.multivariate.outset import (
    fresh_outset,
    given_system,
    saved_future,
    saved_outset,
    series_names,
)
from archcli.forecasting.multivariate.paths import Simulation
from archcli.report.multivariate.simulation import SystemSimulationReport
from archcli.spec import values
from archcli.spec.values import argument, flag, whole

_BURN = 500
_MOST_STEPS, _MOST_PATHS = 1_000_000_000, 10_000_000


def simulate(
    spec: Any = None,
    *,
    nobs: int = 1000,
    paths: int | None = None,
    burn: int | None = None,
    seed: int = 0,
    start: Any = None,
    future: Any = None,
    continue_: bool = False,
    **options: Any,
) -> SystemSimulationReport:
    """Draw paths from a spec that gives every parameter. `start` is the first date."""
    chosen, steps = system_spec(spec, options), argument("nobs", whole(1, _MOST_STEPS), nobs)
    system, given = given_system(chosen)
    presample = chosen.estimation.presample
    if future is not None and not system.every_regressor:
        raise InputError("--future gives values of regressors, and this model has none. Leave it out.")
    if continue_:
        for name, value in {"burn": burn, "start": start, "presample": options.get("presample")}.items():
            if value is not None:
                raise InputError(
                    f"--continue starts where the fit ended, so it takes no {flag(name)}. Leave one out."
                )
        if chosen.fit is None:
            raise InputError(
                "--continue needs a saved model. Make one with fit --save, and give it as --spec."
            )
        ahead, outset = saved_future(chosen, system, steps, future), saved_outset(chosen, system, given)
    else:
        if isinstance(presample, str) and "presample" in options:
            raise InputError("a simulation has no data for a presample rule. Give --presample a number.")
        first = None if start is None else argument("start", values.text, start)
        ahead = future_without_data(
            system.every_regressor, (), chosen.calendar, steps, start=first, source=future
        )
        outset = fresh_outset(
            system, given, ahead.x.mean(axis=0), presample if isinstance(presample, float) else None
        )
    usual_burn = 0 if continue_ or isinstance(presample, float) else _BURN
    simulation = Simulation(
        outset,
        ahead.x,
        1 if paths is None else argument("paths", whole(1, _MOST_PATHS), paths),
        usual_burn if burn is None else argument("burn", whole(0, _MOST_STEPS), burn),
        argument("seed", values.seed, seed),
    )
    return SystemSimulationReport(
        simulation, series_names(chosen, system.n), ahead.stamps, paths is not None, ahead.notes
    )
