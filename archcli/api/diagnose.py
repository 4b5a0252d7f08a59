"""`archcli.diagnose`."""

from typing import Unpack

from archcli.api.arguments.checks import bds_settings, bootstrap_settings, estimated_fit
from archcli.api.arguments.inputs import NOT_FOR_SEVERAL, refuse, spec_from
from archcli.api.arguments.samples import sample_from, table_of
from archcli.api.command import OnData, command
from archcli.diagnostics.alternatives import alternative
from archcli.diagnostics.battery import Battery, Plan
from archcli.models.registry import is_multivariate
from archcli.options.types import DataSource, Orders, SpecSource, Texts
from archcli.options.usage import used
from archcli.report.base import Report
from archcli.report.tests.diagnosis import DiagnosisReport
from archcli.report.tests.restrictions import RestrictionTests
from archcli.spec.values import argument, lag_list, several, text
from archcli.studies.bootstrap import Experiment, bootstrap_tests
from archcli.studies.workers import Progress


@command
def diagnose(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    lags: Orders = 10,
    add: Texts | None = None,
    wald: Texts | None = None,
    lr: Texts | None = None,
    dimension: int | None = None,
    distance: float | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[OnData],
) -> Report:
    """Fit a model and check it. `add` lists the terms to test, in place of the usual ones."""
    chosen, orders = spec_from(spec, options), argument("lags", lag_list, lags)
    if is_multivariate(chosen.variance.family):
        refuse(
            NOT_FOR_SEVERAL, add=add, dimension=dimension, distance=distance, bootstrap=bootstrap, seed=seed
        )
    simulation = bootstrap_settings(bootstrap, seed)
    plan = Plan(orders, bds_settings(dimension, distance), None, bool(simulation))
    fit = estimated_fit(data, chosen, std_errors=wald is not None)
    restrictions = RestrictionTests(fit, wald, lr)
    if restrictions.walds:
        used("covariance")
    if fit.model.is_multivariate:
        from archcli.diagnostics.multivariate.battery import SystemBattery
        from archcli.report.multivariate.tests import SystemTestsReport

        return SystemTestsReport(SystemBattery(fit.spec, fit.sample, orders, fit), restrictions)
    used("presample")  # the tests of added terms filter the rows afresh
    if add is not None:
        terms = dict.fromkeys(argument("add", text, each) for each in several(add))
        wider = [
            alternative(fit, term, lambda other: sample_from(table_of(fit.sample), other)) for term in terms
        ]
        plan = plan._replace(alternatives=wider)
    # Resampling keeps the tests of the dynamics right even if the assumed distribution is wrong.
    experiments = [
        Experiment(lambda each: Battery(each, plan).on_dynamics(), resampled=True),
        Experiment(lambda each: Battery(each, plan).on_assumed_distribution(), resampled=False),
    ]
    battery = Battery(fit, plan)
    return DiagnosisReport(
        battery, restrictions, simulation and bootstrap_tests(fit, experiments, *simulation, progress)
    )
