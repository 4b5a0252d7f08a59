from typing import Any

from archcli.api.inputs import spec_from
from archcli.api.routing import routed
from archcli.data import future_without_data, read_numbers
from archcli.errors import InputError
from archcli.forecasting.outset import Outset, fresh_origin, given_model, saved_future, saved_origin
from archcli.forecasting.simulation import Simulation
from archcli.models.moments import Moments
from archcli.report.simulation import SimulationReport
from archcli.spec import values
from archcli.spec.values import argument, flag, whole

_NOBS, _BURN = 1000, 500
_MOST_STEPS, _MOST_PATHS = 1_000_000_000, 10_000_000


def _refuse_with(option: str, reason: str, **others: Any) -> None:
    for name, value in others.items():
        if value is not None:
            raise InputError(f"{flag(name)} does not go with {option}, which {reason}. Leave one out.")


@routed
def simulate(
    spec: Any = None,
    *,
    nobs: int | None = None,
    paths: int | None = None,
    burn: int | None = None,
    seed: int | None = None,
    shocks: Any = None,
    start: Any = None,
    future: Any = None,
    continue_: bool = False,
    **options: Any,
) -> SimulationReport:
    """Draw paths from a spec that gives every parameter. `start` is the first date."""
    chosen = spec_from(spec, options)
    model, p = given_model(chosen)
    steps = None if nobs is None else argument("nobs", whole(1, _MOST_STEPS), nobs)
    if shocks is not None:
        _refuse_with("--shocks", "gives every shock of one path", paths=paths, burn=burn, seed=seed)
        shocks = read_numbers(shocks)
        if steps and steps > len(shocks):
            raise InputError(f"--nobs is {steps}, but --shocks holds {len(shocks)} values. Lower --nobs.")
    steps = steps or (_NOBS if shocks is None else len(shocks))

    if continue_:
        presample = options.get("presample")
        _refuse_with("--continue", "starts where the fit ended", burn=burn, start=start, presample=presample)
        if chosen.fit is None:
            raise InputError(
                "--continue needs a saved model. Make one with fit --save, and give it as --spec."
            )
        ahead, origin = saved_future(chosen, model, steps, future), saved_origin(chosen, model)
    else:
        first = None if start is None else argument("start", values.text, start)
        ahead = future_without_data(
            model.regressors, model.own_lags, chosen.calendar, steps, start=first, source=future
        )
        moments, presample = Moments(model, p, ahead.x.mean(axis=0)), chosen.estimation.presample
        if isinstance(presample, str) and "presample" in options:
            raise InputError("a simulation has no data for a presample rule. Give --presample a number.")
        origin = fresh_origin(moments, presample if isinstance(presample, float) else None)
        if burn and moments.long_run_level is None:
            raise InputError("this model has no long-run level for a burn-in to reach. Leave out --burn.")
    default_burn = _BURN if origin.kind == "long-run" and shocks is None else 0
    simulation = Simulation(
        Outset(model, p, origin),
        ahead.x,
        1 if paths is None else argument("paths", whole(1, _MOST_PATHS), paths),
        default_burn if burn is None else argument("burn", whole(0, _MOST_STEPS), burn),
        argument("seed", values.seed, seed or 0),
        shocks,
    )
    return SimulationReport(simulation, ahead.stamps, paths is not None, ahead.notes)
