"""The tests for ARCH effects that `test-arch` is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

from archcli.diagnostics.arch_effects import ArchTest, arch_test
from archcli.diagnostics.bds import Bds, BdsSettings, bds, log_squares
from archcli.diagnostics.breaks import Breaks, variance_breaks
from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.remaining import li_mak
from archcli.diagnostics.sensitivity import sensitivity_of
from archcli.diagnostics.shuffling import FRAGILE, has_fat_tails, shuffled_p_values
from archcli.errors import InputError
from archcli.estimation.result import SeriesResult

USUAL = ("lm", "f", "ljung-box-squared")
TESTS = (*USUAL, "tsay", "score", "demos-sentana", "lee-king", "li-mak", "bds")


class ArchPlan(NamedTuple):
    tests: Sequence[str]
    lags: Sequence[int]
    bds: BdsSettings
    after_fit: bool  # the residuals are standardised by a variance model
    may_shuffle: bool = True
    breaks: Sequence[str] = ()  # the tests for breaks in the variance


class ArchBattery(NamedTuple):
    by_lag: list[ArchTest]
    bds: list[Bds]
    outcomes: list[Outcome]
    shuffled: list[str]  # the tests with permutation p-values
    breaks: list[Breaks]


def arch_battery(fit: SeriesResult, plan: ArchPlan) -> ArchBattery:
    residuals = fit.std_residuals if plan.after_fit else fit.residuals
    by_lag, outcomes, by_dimension = [arch_test(residuals, lags) for lags in plan.lags], [], []
    sensitivity = sensitivity_of(fit) if "li-mak" in plan.tests else None
    shuffled = [
        name for name in FRAGILE if name in plan.tests and plan.may_shuffle and has_fat_tails(residuals)
    ]
    for test in by_lag:
        p_values = shuffled_p_values(residuals, test.lags) if shuffled else {}
        asked = (each for each in test.outcomes if each.name in plan.tests)
        outcomes += [each._replace(p_value=p_values.get(each.name, each.p_value)) for each in asked]
        outcomes += [li_mak(sensitivity, test.lags)] if sensitivity else []
    if "bds" in plan.tests:
        series = log_squares(residuals) if plan.after_fit else residuals
        if len(series) < (needed := 5 * plan.bds.dimension):
            raise InputError(f"this BDS test needs at least {needed} observations. Use more data.")
        by_dimension = bds(series, plan.bds)
    breaks = [variance_breaks(name, residuals) for name in plan.breaks]
    outcomes += [each.outcome for each in by_dimension] + [each.outcome for each in breaks]
    return ArchBattery(by_lag, by_dimension, outcomes, shuffled, breaks)
