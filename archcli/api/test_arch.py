from dataclasses import replace
from typing import Any

from archcli.api.checks import bds_settings, bootstrap_settings, estimated_fit
from archcli.api.inputs import spec_from
from archcli.api.routing import routed
from archcli.diagnostics.arch_battery import TESTS, USUAL, ArchPlan, arch_battery
from archcli.errors import InputError
from archcli.report.arch_effects import ArchTestReport
from archcli.spec.schema import VarianceSpec
from archcli.spec.values import argument, choice, comma_list, lag_list, several
from archcli.studies.bootstrap import Experiment, bootstrap_tests

_TEST = choice(*TESTS, "all", ljung_box="ljung-box-squared", lm_score="score", tsay_f="tsay", engle="lm")


def _tests(given: Any, after_fit: bool) -> tuple[str, ...]:
    names = [argument("test", _TEST, name) for item in several(given or []) for name in comma_list(item)]
    if "li-mak" in names and not after_fit:
        raise InputError("li-mak tests the residuals of a variance model. Name one with --family.")
    return tuple(
        name
        for name in TESTS
        if (name in (names or (*USUAL, "li-mak")) or "all" in names) and (after_fit or name != "li-mak")
    )


@routed
def test_arch(
    data: Any = None,
    spec: Any = None,
    *,
    lags: Any = None,
    test: Any = None,
    dimension: int | None = None,
    distance: float | None = None,
    bootstrap: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> ArchTestReport:
    """Test the residuals of the mean equation or, given a variance model, its standardised residuals."""
    chosen = spec_from(spec, options)
    after_fit = chosen.variance != VarianceSpec()
    tests, simulation = _tests(test, after_fit), bootstrap_settings(bootstrap, seed)
    if "bds" not in tests and (dimension, distance) != (None, None):
        raise InputError("--dimension and --distance belong to the BDS test. Add --test bds.")
    if tests == ("bds",) and lags is not None:
        raise InputError("the BDS test has no lags. Use --dimension.")
    orders = () if tests == ("bds",) else argument("lags", lag_list, 5 if lags is None else lags)
    plan = ArchPlan(tests, orders, bds_settings(dimension, distance), after_fit, not simulation)
    fit = estimated_fit(data, chosen if after_fit else replace(chosen, variance=VarianceSpec("constant")))
    battery = arch_battery(fit, plan)
    experiment = Experiment(lambda each: arch_battery(each, plan).outcomes, resampled=True)
    return ArchTestReport(fit, plan, battery, simulation and bootstrap_tests(fit, [experiment], *simulation))


test_arch.__test__ = False  # type: ignore[attr-defined]  # or pytest would collect it from users' test files
