"""`archcli.test_arch`."""

from dataclasses import replace
from typing import Any, Unpack

from archcli.api.arguments.checks import bds_settings, bootstrap_settings, estimated_fit
from archcli.api.arguments.inputs import NOT_FOR_SEVERAL, fit_from, refuse, spec_from
from archcli.api.arguments.samples import sample_from
from archcli.api.command import OnMany, command
from archcli.diagnostics.arch_battery import TESTS, USUAL, ArchPlan, arch_battery
from archcli.diagnostics.breaks import BREAK_TESTS
from archcli.errors import InputError
from archcli.models.registry import is_multivariate
from archcli.options.types import DataSource, Orders, SpecSource, Texts
from archcli.options.usage import ignored, used
from archcli.report.base import Report
from archcli.report.tests.arch_effects import ArchTestReport
from archcli.spec.schema import Spec, VarianceSpec
from archcli.spec.values import argument, choice, comma_list, lag_list, several
from archcli.studies.bootstrap import Experiment, bootstrap_tests

_TEST = choice(
    *TESTS,
    *BREAK_TESTS,
    "all",
    ljung_box="ljung-box-squared",
    lm_score="score",
    tsay_f="tsay",
    engle="lm",
    kappa_2="breaks",
)


def _tests(names: list[str], after_fit: bool) -> tuple[str, ...]:
    if "li-mak" in names and not after_fit:
        raise InputError("li-mak tests the residuals of a variance model. Name one with --family.")
    return tuple(
        name
        for name in TESTS
        if (name in (names or (*USUAL, "li-mak")) or "all" in names) and (after_fit or name != "li-mak")
    )


def _of_several(data: Any, spec: Spec, lags: Any) -> Report:
    from archcli.diagnostics.multivariate.battery import SystemBattery
    from archcli.report.multivariate.tests import SystemTestsReport

    orders = argument("lags", lag_list, 5 if lags is None else lags)
    if spec.variance.family:
        fit = fit_from(data, spec, std_errors=False)
        return SystemTestsReport(SystemBattery(spec, fit.sample, orders, fit))
    if replace(spec, data=Spec.data, mean=Spec.mean, calendar=Spec.calendar) != Spec():
        raise InputError(
            "without --family, a test of several series takes only their mean equation. Name a family."
        )
    sample = sample_from(data, replace(spec, variance=VarianceSpec("ccc")))
    return SystemTestsReport(SystemBattery(spec, sample, orders, None))


@command
def test_arch(
    data: DataSource | None = None,
    spec: SpecSource | None = None,
    *,
    lags: Orders | None = None,
    test: Texts | None = None,
    dimension: int | None = None,
    distance: float | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    **options: Unpack[OnMany],
) -> Report:
    """Test the residuals of the mean equation or, given a variance model, its standardised residuals."""
    chosen = spec_from(spec, options)
    names = [argument("test", _TEST, name) for item in several(test or []) for name in comma_list(item)]
    breaks = tuple(name for name in BREAK_TESTS if name in names)
    if is_multivariate(chosen.variance.family) or (chosen.data.columns[1:] and not chosen.variance.family):
        if breaks:
            raise InputError(
                f"--test {breaks[0]} takes one series at a time. Give one --column, "
                "or add --all-columns, with no family of several series."
            )
        refuse(
            NOT_FOR_SEVERAL, test=test, dimension=dimension, distance=distance, bootstrap=bootstrap, seed=seed
        )
        return _of_several(data, chosen, lags)
    after_fit = chosen.variance != VarianceSpec()
    tests, simulation = _tests(names, after_fit), bootstrap_settings(bootstrap, seed)
    if "bds" not in tests and (dimension, distance) != (None, None):
        raise InputError("--dimension and --distance belong to the BDS test. Add --test bds.")
    if tests == ("bds",) and lags is not None:
        raise InputError("the BDS test has no lags. Use --dimension.")
    orders = argument("lags", lag_list, 5 if lags is None else lags)
    if tests in ((), ("bds",)):
        orders = ()
        ignored("since none of these tests takes lags", "lags")
    plan = ArchPlan(tests, orders, bds_settings(dimension, distance), after_fit, not simulation, breaks)
    fit = estimated_fit(data, chosen if after_fit else replace(chosen, variance=VarianceSpec("constant")))
    if fit.model.is_regression:
        raise InputError(
            f"these tests need a likelihood of returns, and {fit.model.family.name} is a regression of the "
            "realised variance. Judge it with backtest."
        )
    if not after_fit and fit.model.distribution.name == "normal":
        ignored("since without a variance model the fit is least squares anyway", "estimation_method")
    if simulation and after_fit:
        used("presample")  # each simulated sample is filtered afresh
    battery = arch_battery(fit, plan)
    experiment = Experiment(lambda each: arch_battery(each, plan).outcomes, resampled=True)
    return ArchTestReport(fit, plan, battery, simulation and bootstrap_tests(fit, [experiment], *simulation))


test_arch.__test__ = False  # type: ignore[attr-defined]  # or pytest would collect it from users' test files
