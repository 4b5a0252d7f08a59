"""Tests for ARCH effects, in EViews' layout."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from archcli.diagnostics.arch_effects import ArchTest
from archcli.diagnostics.outcome import Outcome
from archcli.errors import listed
from archcli.estimation.notes import notes_on
from archcli.estimation.result import Fit
from archcli.report.base import Report
from archcli.report.blocks import Block, Fixed, Heading, Lines, Pairs, Section, Table, probability
from archcli.report.machine import Records
from archcli.report.parts import model_name, regression_summary, sample_lines

SIZE = 0.05


def outcome_records(outcomes: Sequence[Outcome]) -> Records:
    """An F test's second degrees of freedom have a column of their own."""
    rows = [
        [
            each.name,
            each.lags,
            each.statistic,
            *(each.df if isinstance(each.df, tuple) else (each.df, None)),
            each.p_value,
        ]
        for each in outcomes
    ]
    return ["name", "lags", "statistic", "df", "df2", "p_value"], rows


class ArchTestReport(Report):
    """`after_fit` says that the residuals were standardised by a variance model."""

    def __init__(self, fit: Fit, tests: Sequence[ArchTest], after_fit: bool):
        self.fit, self.by_lag, self.after_fit = fit, tests, after_fit
        self.tests = [outcome for test in tests for outcome in (test.lm, test.f, test.ljung_box)]

    @property
    def converged(self) -> bool:
        return self.fit.verdict.converged

    @cached_property
    def notes(self) -> list[str]:
        return notes_on(self.fit, std_errors=False)

    @property
    def verdict(self) -> str:
        rejected = [test.lags for test in self.by_lag if test.lm.p_value < SIZE]
        lags = rejected or [test.lags for test in self.by_lag]
        where = f"at the 5% level with {listed(lags)} lag{'s' * (lags != [1])}"
        if not rejected:
            return f"No {'remaining ' * self.after_fit}ARCH effects: the LM test does not reject {where}."
        if self.after_fit:
            return f"ARCH effects remain: the LM test rejects {where}, so try more lags or another family."
        return f"ARCH effects are present: the LM test rejects {where}, so fit a variance model."

    def fields(self) -> dict[str, Any]:
        regressions = [
            {"lags": test.lags, "nobs": test.regression.nobs, "r_squared": test.regression.r_squared}
            | {"coefficients": test.regression.coefficients, "std_errors": test.regression.std_errors}
            for test in self.by_lag
        ]
        return {
            "series": self.fit.sample.name,
            "nobs": self.fit.nobs,
            "residuals": "standardised" if self.after_fit else "mean equation",
            "converged": self.converged,
            "tests": self.tests,
            "regressions": regressions,
            "verdict": self.verdict,
        }

    def records(self) -> Records:
        return outcome_records(self.tests)

    def blocks(self) -> list[Block]:
        return [*(block for test in self.by_lag for block in self._test(test)), Lines([self.verdict])]

    def _test(self, test: ArchTest) -> list[Block]:
        regression, lags, name = test.regression, test.lags, "WGT_RESID^2" if self.after_fit else "RESID^2"
        tested = f"standardised residuals of {model_name(self.fit.model)}" if self.after_fit else "residuals"
        outcomes = [
            ("F-statistic", f"Prob. F({lags},{regression.df[1]})", test.f),
            ("Obs*R-squared", f"Prob. Chi-Square({lags})", test.lm),
            ("Ljung-Box Q on squares", f"Prob. Chi-Square({lags})", test.ljung_box),
        ]
        labels = ["C", *(f"{name}(-{lag})" for lag in range(1, lags + 1))]
        columns = zip(labels, regression.coefficients, regression.std_errors, regression.p_values)
        rows = [[label, value, error, value / error, probability(p)] for label, value, error, p in columns]
        return [
            Heading("Heteroskedasticity Test: ARCH"),
            Lines(
                [
                    f"Series: {self.fit.sample.label}, {tested}",
                    f"Null hypothesis: no ARCH effects up to lag {lags}",
                ]
            ),
            Pairs(
                [(label, outcome.statistic) for label, _, outcome in outcomes],
                [(label, probability(outcome.p_value)) for _, label, outcome in outcomes],
            ),
            Heading("Test Equation:"),
            Lines(
                [f"Dependent Variable: {name}", "Method: Least Squares", *sample_lines(self.fit.sample, lags)]
            ),
            Table(["Variable", "Coefficient", "Std. Error", "t-Statistic", "Prob."], [Section(rows)]),
            regression_summary(
                regression.statistics,
                ("F-statistic", test.f.statistic),
                ("Prob(F-statistic)", Fixed(test.f.p_value, 6)),
            ),
        ]
