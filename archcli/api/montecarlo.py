"""`archcli.montecarlo`."""

import math
from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from archcli.api.arguments.inputs import spec_from
from archcli.api.arguments.requests import level_from
from archcli.api.command import WithoutData, command
from archcli.api.simulate import simulate
from archcli.errors import InputError, suggest
from archcli.estimation.problem import note_search
from archcli.forecasting.origin import series_names
from archcli.forecasting.request import level_cautions
from archcli.models.build import build_model, data_needs
from archcli.models.given import held_values
from archcli.options.types import DataSource, Moment, Path, SpecSource, Texts
from archcli.options.usage import ignored, used
from archcli.report.studies.montecarlo import MonteCarloReport, Setting
from archcli.spec import values
from archcli.spec.values import argument, comma_list, whole
from archcli.studies.monitor import Monitor, Work
from archcli.studies.montecarlo import Experiment, Replication
from archcli.studies.workers import workers_from

_MOST = 10_000_000


class Options(WithoutData, total=False):
    estimates: Path


@command
def montecarlo(
    spec: SpecSource | None = None,
    *,
    replications: int = 500,
    nobs: int = 1000,
    level: float = 95,
    fit_dist: str | None = None,
    hold: Texts = (),
    seed: int = 0,
    burn: int | None = None,
    start: Moment | None = None,
    future: DataSource | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
    **options: Unpack[Options],
) -> MonteCarloReport:
    """Simulate a spec that gives every parameter, and estimate them on each path. `start` is the first
    date.
    """
    count = argument("replications", whole(2, _MOST), replications)
    rows = argument("nobs", whole(2, _MOST), nobs)
    coverage = level_from(level)
    workers, chosen = workers_from(jobs, scheduler), spec_from(spec, options)
    if isinstance(chosen.estimation.presample, str):
        options.pop("presample", None)  # a rule is for the fits; a number also starts the paths

    if len(data_needs(chosen).measures) > 1:
        raise InputError(
            "HARQ has no equation for the quarticity, so it cannot be simulated. Study plain har."
        )

    def simulated(steps: int) -> Any:
        return simulate(
            spec, nobs=steps, burn=burn, seed=seed, start=start, future=future, **cast(Any, options)
        )

    paths = simulated(rows)
    model, truth, _ = paths.simulation.origin
    if lead := model.lead + max(model.own_lags, default=0):
        paths = simulated(rows + lead)
    simulation = paths.simulation
    held = [argument("hold", values.text, name).strip() for name in comma_list(hold)]
    if unknown := [name for name in held if name not in truth]:
        raise InputError(f"--hold: the model has no parameter '{unknown[0]}'. {suggest(unknown[0], truth)}")
    held += [
        name for name, x in model.parameters.items() if x.default is not None and name not in chosen.start
    ]
    fitting = replace(chosen, parameters={name: truth[name] for name in held}, fit=None)
    if chosen.mean.equation or "equation" in dict(chosen.variance.options):
        fitting = replace(fitting, start={**chosen.parameters, **chosen.start})  # it has no starts of its own
    if fit_dist is not None:
        fitting = replace(fitting, distribution=argument("fit_dist", values.text, fit_dist))
    fitted = build_model(fitting, model.own_lags, model.n)
    fixed = held_values(fitting, fitted)
    names = [
        x.name for block in fitted.blocks.values() for x in block if x.name not in fixed and not x.derive
    ]
    slow = simulation.x[:, [i for i, x in enumerate(model.regressors) if x.period]]
    if slow.size and not np.ptp(slow, axis=0).any() and any(fitted.parameters[x].idle_without for x in names):
        raise InputError(
            "the slow variable does not move in these paths, so its effect cannot be estimated. "
            "Give its values, with dates, in --future."
        )
    if not names:
        raise InputError("every parameter is held, so there is nothing to study. Hold fewer.")
    # The shape of another distribution is no true value, even under the same name.
    others = {x.name for x in fitted.blocks["distribution"] if fitted.distribution is not model.distribution}

    note_search(fitting)
    used("like")
    if not model.regressors:
        ignored("since the model has no regressor that depends on the dates", "start", "calendar", "future")

    series = series_names(chosen, model) if model.is_multivariate else ()
    experiment, found = Experiment(simulation, fitting, lead, names, series), list[Replication]()
    identity = [chosen, fitting, count, coverage, start, simulation.x, simulation.burn, simulation.seed]
    work = Work("Replications", experiment.replicate, range(count), lambda: identity)
    monitor = monitor or Monitor()
    monitor.run(work, workers, lambda result: found.append(Replication(*result)))
    setting = Setting(model.name, fitted.name, rows, simulation.seed, coverage)
    with monitor.concluding():
        report = MonteCarloReport(setting, {n: math.nan if n in others else truth[n] for n in names}, found)
    report.notes = [*paths.notes, *report.notes, *level_cautions(coverage)]
    return report
