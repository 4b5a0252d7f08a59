"""Tests for ARCH effects, in EViews' layout."""

from collections.abc import Iterator, Sequence
from typing import Any

from archcli.cached import attribute
from archcli.diagnostics.arch_battery import ArchBattery, ArchPlan
from archcli.diagnostics.arch_effects import ArchTest
from archcli.diagnostics.breaks import CRITICAL
from archcli.diagnostics.outcome import Outcome
from archcli.errors import listed
from archcli.estimation.result import SeriesResult
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Fixed, Heading, Lines, Pairs, probability, table
from archcli.report.notes import notes_on
from archcli.report.parts import regression_summary, sample_lines
from archcli.report.records import Records
from archcli.report.tests.advice import on_hidden_state
from archcli.report.tests.breaks import ABSORBED, COLUMNS, LIKE_GARCH, BreaksPart
from archcli.report.tests.outcomes import bds_table, outcome_records
from archcli.studies.bootstrap import Simulated

# name: (its row, its null distribution, its name in a sentence), in the order of the table
_LABELS = {
    "f": ("F-statistic", "F({0},{1})", "the F test"),
    "lm": ("Obs*R-squared", "Chi-Square({0})", "the LM test"),
    "ljung-box-squared": ("Ljung-Box Q on squares", "Chi-Square({0})", "the Ljung-Box test"),
    "tsay": ("Tsay's F", "F({0},{1})", "Tsay's test"),
    "score": ("LM, score form", "Chi-Square({0})", "the score test"),
    "demos-sentana": ("Demos-Sentana, one-sided", "Chi-Bar-Square({0})", "the Demos-Sentana test"),
    "lee-king": ("Lee-King, one-sided", "Normal, upper tail", "the Lee-King test"),
    "li-mak": ("Li-Mak Q", "Chi-Square({0})", "the Li-Mak test"),
    "bds": ("", "", "the BDS test"),
}


class ArchTestReport(Report):
    def __init__(
        self, fit: SeriesResult, plan: ArchPlan, battery: ArchBattery, simulated: Simulated | None = None
    ):
        self.fit, self.plan, self.after_fit, self.simulated = fit, plan, plan.after_fit, simulated
        applied = simulated.applied if simulated else lambda outcome: outcome
        self.by_lag, self.tests = battery.by_lag, [applied(each) for each in battery.outcomes]
        self.shuffled = battery.shuffled
        self.converged = fit.converged
        self.bds = [each._replace(outcome=applied(each.outcome)) for each in battery.bds]
        self.breaks = {
            each.outcome.name: BreaksPart(fit, each._replace(outcome=applied(each.outcome)))
            for each in battery.breaks
        }
        self._residuals = fit.std_residuals if self.after_fit else fit.residuals

    @attribute
    def notes(self) -> Sequence[str]:
        notes = notes_on(self.fit, std_errors=False) + list(dict.fromkeys(self._break_notes()))
        if self.simulated:
            return notes + self.simulated.notes
        notes += on_hidden_state(self.fit.model)
        if self.shuffled:
            notes.append(
                "The residuals have fat tails, "
                f"so the p-value of {listed(self.shuffled)} comes from shuffling them; "
                "it is never below 0.0005."
            )
        return notes

    def _break_notes(self) -> Iterator[str]:
        if not self.breaks:
            return
        if self.fit.model.family.name == "constant":
            yield LIKE_GARCH
        else:
            yield ABSORBED
        if self.simulated:
            yield f"Breaks are still found by the critical value {CRITICAL}, which is not simulated."
        for part in self.breaks.values():
            yield from part.notes(self._residuals)

    @property
    def _verdicts(self) -> list[str]:
        return [*([self._on_arch] if self.plan.tests else []), *(x.verdict for x in self.breaks.values())]

    @property
    def verdict(self) -> str:
        return " ".join(self._verdicts)

    @property
    def _on_arch(self) -> str:
        name = next(name for name in ("li-mak", *self.plan.tests) if name in self.plan.tests)
        own = [each for each in self.tests if each.name == name]
        rejected = [each.lags for each in own if each.rejects]
        lags, test = rejected or [each.lags for each in own], _LABELS[name][2]
        where = (
            f"in dimension {listed(lags)}"
            if name == "bds"
            else f"with {listed(lags)} lag{'s' * (lags != [1])}"
        )
        where = f"at the 5% level {where}"
        if rejected and name == "bds":
            return f"The residuals are not independent: {test} rejects {where}. ARCH is one possible cause."
        if rejected and self.after_fit:
            return f"ARCH effects remain: {test} rejects {where}, so try more lags or another family."
        if rejected:
            return f"ARCH effects are present: {test} rejects {where}, so fit a variance model."
        others = list(
            dict.fromkeys(_LABELS[x.name][2] for x in self.tests if x.rejects and x.name in _LABELS)
        )
        if others:
            return f"The evidence is mixed: {test} does not reject {where}, unlike {listed(others)}."
        return f"No {'remaining ' * self.after_fit}ARCH effects: {test} does not reject {where}."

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
            "bootstrap": self.simulated and self.simulated.samples,
            "tests": [
                x._asdict() | self.breaks[x.name].fields() if x.name in self.breaks else x for x in self.tests
            ],
            "regressions": regressions,
            "verdict": self.verdict,
        }

    def records(self) -> Records:
        """A test for breaks has a row for each that it finds."""
        header, rows = outcome_records(self.tests)
        if not self.breaks:
            return header, rows
        found, empty = [], [[None] * len(COLUMNS)]
        for row in rows:
            part = self.breaks.get(row[0])
            found += [[*row, part and part.count, *each] for each in (part and part.rows) or empty]
        return [*header, "count", *COLUMNS], found

    def blocks(self) -> list[Block]:
        blocks = [block for test in self.by_lag for block in self._test(test)]
        if self.bds:
            null = (
                f"Null hypothesis: {'ln z^2 is' if self.after_fit else 'they are'} independent and "
                "identically distributed"
            )
            close = f"Distance: {self.plan.bds.distance:g} standard deviations"
            blocks += [Heading("BDS Test"), Lines([self._series, null, close]), bds_table(self.bds)]
        for part in self.breaks.values():
            blocks += part.blocks(self._series, "Prob." + " (simulated)" * bool(self.simulated))
        caveats = []
        if self.simulated:
            caveats = [f"The tests' probabilities are simulated, from {self.simulated.samples} samples."]
        elif self.after_fit and self.fit.free and set(self.plan.tests) - {"li-mak", "bds"}:
            caveats = ["Only Li-Mak and BDS allow for the fit; the others, as in EViews, reject too seldom."]
        return [*blocks, Lines([*caveats, *self._verdicts])]

    @property
    def _series(self) -> str:
        tested = f"standardised residuals of {self.fit.model.name}" if self.after_fit else "residuals"
        return f"Series: {self.fit.sample.label}, {tested}"

    def _null_distribution(self, outcome: Outcome) -> str:
        df = outcome.df if isinstance(outcome.df, tuple) else (outcome.df,)
        is_simulated = self.simulated or outcome.name in self.shuffled
        return "Prob. " + ("(simulated)" if is_simulated else _LABELS[outcome.name][1].format(*df))

    def _test(self, test: ArchTest) -> list[Block]:
        regression, lags, name = test.regression, test.lags, "WGT_RESID^2" if self.after_fit else "RESID^2"
        outcomes = [
            x for key in _LABELS for x in self.tests if (x.name, x.lags) == (key, lags) and key != "bds"
        ]
        summary: list[Block] = [
            Heading("Heteroskedasticity Test: ARCH"),
            Lines([self._series, f"Null hypothesis: no ARCH effects up to lag {lags}"]),
            Pairs(
                [(_LABELS[each.name][0], each.statistic) for each in outcomes],
                [(self._null_distribution(each), probability(each.p_value)) for each in outcomes],
            ),
        ]
        if {"lm", "f"}.isdisjoint(self.plan.tests):
            return summary
        labels = ["C", *(f"{name}(-{lag})" for lag in range(1, lags + 1))]
        columns = zip(labels, regression.coefficients, regression.std_errors, regression.p_values)
        rows = [[label, value, error, value / error, probability(p)] for label, value, error, p in columns]
        return [
            *summary,
            Heading("Test Equation:"),
            Lines(
                [f"Dependent Variable: {name}", "Method: Least Squares", *sample_lines(self.fit.sample, lags)]
            ),
            table(["Variable", "Coefficient", "Std. Error", "t-Statistic", "Prob."], rows),
            regression_summary(
                regression.statistics,
                ("F-statistic", test.f.statistic),
                ("Prob(F-statistic)", Fixed(test.f.p_value, 6)),
            ),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.series import draw_squares

        levels = {name: part.levels for name, part in self.breaks.items()}
        lags = max((20, *self.plan.lags))
        draw_squares(figure, self.fit.sample, self._residuals, self._series, lags, self.after_fit, levels)
