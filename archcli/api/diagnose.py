from typing import Any

from archcli.api.checks import bds_settings, bootstrap_settings, estimated_fit
from archcli.api.inputs import sample_from, source_from, spec_from
from archcli.api.routing import routed
from archcli.data import read_table
from archcli.diagnostics.alternatives import alternative
from archcli.diagnostics.battery import Battery, Plan
from archcli.report.diagnosis import DiagnosisReport
from archcli.report.restrictions import RestrictionTests
from archcli.spec.values import argument, lag_list, several, text
from archcli.studies.bootstrap import Experiment, bootstrap_tests
from archcli.studies.workers import Progress


@routed
def diagnose(
    data: Any = None,
    spec: Any = None,
    *,
    lags: Any = 10,
    add: Any = None,
    wald: Any = None,
    lr: Any = None,
    dimension: int | None = None,
    distance: float | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> DiagnosisReport:
    """Fit a model and check it. `add` lists the terms to test, in place of the usual ones."""
    chosen, simulation = spec_from(spec, options), bootstrap_settings(bootstrap, seed)
    plan = Plan(argument("lags", lag_list, lags), bds_settings(dimension, distance), None, bool(simulation))
    table = read_table(source_from(data, chosen), chosen.data)
    fit = estimated_fit(table, chosen)
    if add is not None:
        terms = dict.fromkeys(argument("add", text, each) for each in several(add))
        wider = [alternative(fit, term, lambda other: sample_from(table, other)) for term in terms]
        plan = plan._replace(alternatives=wider)
    battery, restrictions = Battery(fit, plan), RestrictionTests(fit, wald, lr)
    # Resampling keeps the tests of the dynamics right even if the assumed distribution is wrong.
    experiments = [
        Experiment(lambda each: Battery(each, plan).on_dynamics(), resampled=True),
        Experiment(lambda each: Battery(each, plan).on_assumed_distribution(), resampled=False),
    ]
    simulated = simulation and bootstrap_tests(fit, experiments, *simulation, progress)
    return DiagnosisReport(battery, restrictions, simulated)
