"""The tests for ARCH effects that `test-arch` is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

from archcli.diagnostics.arch_effects import ArchTest, arch_test
from archcli.diagnostics.bds import Bds, BdsSettings, bds, log_squares
from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.remaining import li_mak
from archcli.diagnostics.sensitivity import sensitivity_of
from archcli.errors import InputError
from archcli.estimation.result import Fit

USUAL = ("lm", "f", "ljung-box-squared")
TESTS = (*USUAL, "tsay", "score", "demos-sentana", "lee-king", "li-mak", "bds")


class ArchPlan(NamedTuple):
    tests: Sequence[str]
    lags: Sequence[int]
    bds: BdsSettings
    after_fit: bool  # the residuals are standardised by a variance model


class ArchBattery(NamedTuple):
    by_lag: list[ArchTest]
    bds: list[Bds]
    outcomes: list[Outcome]


def arch_battery(fit: Fit, plan: ArchPlan) -> ArchBattery:
    residuals = fit.std_residuals if plan.after_fit else fit.residuals
    by_lag, outcomes, by_dimension = [arch_test(residuals, lags) for lags in plan.lags], [], []
    sensitivity = sensitivity_of(fit) if "li-mak" in plan.tests else None
    for test in by_lag:
        outcomes += [each for each in test.outcomes if each.name in plan.tests]
        outcomes += [li_mak(sensitivity, test.lags)] if sensitivity else []
    if "bds" in plan.tests:
        series = log_squares(residuals) if plan.after_fit else residuals
        if len(series) < (needed := 5 * plan.bds.dimension):
            raise InputError(f"this BDS test needs at least {needed} observations. Use more data.")
        by_dimension = bds(series, plan.bds)
    return ArchBattery(by_lag, by_dimension, outcomes + [each.outcome for each in by_dimension])
