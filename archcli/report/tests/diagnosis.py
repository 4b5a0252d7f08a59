"""The checks of a fitted model."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from archcli.diagnostics.added_terms import FORMS
from archcli.diagnostics.battery import BDS_ROWS, Battery
from archcli.diagnostics.distribution_fit import tail_counts
from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.stylised_facts import shape
from archcli.report.base import Figure, Report
from archcli.report.blocks import (
    Block,
    Cell,
    Fixed,
    Heading,
    Lines,
    Table,
    hypothesis,
    probability,
    table,
)
from archcli.report.notes import notes_on
from archcli.report.parts import sample_lines
from archcli.report.records import Records
from archcli.report.tests.advice import advice, on_hidden_state
from archcli.report.tests.outcomes import (
    bds_table,
    correlogram_fields,
    correlogram_table,
    outcome_records,
    outcome_row,
)
from archcli.report.tests.restrictions import RestrictionTests
from archcli.studies.bootstrap import Simulated

_LABELS = {
    "ljung-box": "Ljung-Box Q({}) on z",
    "ljung-box-robust": "Robust Q({}) on z",
    "ljung-box-squared": "Ljung-Box Q({}) on z^2",
    "li-mak": "Li-Mak Q({})",
    "lm": "ARCH LM({}), Obs*R-squared",
    "f": "ARCH LM({}), F-statistic",
    "sign-bias": "Sign bias (t)",
    "negative-size-bias": "Negative size bias (t)",
    "positive-size-bias": "Positive size bias (t)",
    "joint-bias": "Joint",
    "jarque-bera": "Jarque-Bera, against the normal",
    "goodness-of-fit": "Neyman's smooth test",
    "pearson": "Pearson's chi-square",
    "anderson-darling": "Anderson-Darling",
    "kolmogorov-smirnov": "Kolmogorov-Smirnov",
    "nyblom": "Joint",
    "moments-variance": "All but the autocorrelations of z",
    "moments-all": "All",
}
_FEW_ROWS = 500
# In JSON and CSV these follow even the restrictions, since scripts may take the other rows by their places.
_LAST = ("ljung-box-robust", "moment-news", "pearson")


class DiagnosisReport(Report):
    def __init__(self, battery: Battery, restrictions: RestrictionTests, simulated: Simulated | None = None):
        self.battery = battery
        self.fit = battery.fit
        self.restrictions = restrictions
        self.simulated = simulated
        self._checks = [self._final(each) for each in (*battery.on_dynamics(), *battery.on_distribution())]
        self.tests = self._around([outcome for _, outcome in restrictions.outcomes])
        self.verdict, self.tails = advice(battery, self._checks, bool(simulated)), tail_counts(self.fit)
        self.converged = self.fit.converged
        self.notes = [*notes_on(self.fit, bool(restrictions.walds)), *restrictions.notes, *self.caveats()]

    def _final(self, outcome: Outcome) -> Outcome:
        return self.simulated.applied(outcome) if self.simulated else outcome

    def _around(self, restrictions: Sequence[Any]) -> list[Any]:
        first = [each for each in self._checks if each.name not in _LAST]
        return [*first, *restrictions, *(each for each in self._checks if each.name in _LAST)]

    def caveats(self) -> Iterator[str]:
        if not self.fit.free:
            yield (
                "Nothing was estimated on this very sample, so the tests take the parameters as known; "
                "--refit frees them."
            )
        if self.simulated:
            yield from self.simulated.notes
        elif self.fit.nobs < _FEW_ROWS:
            yield f"With {self.fit.nobs} observations the p-values are rough. Use --bootstrap 499."
        if not self.simulated:
            yield from on_hidden_state(self.fit.model)
        if zeros := int(np.count_nonzero(self.battery.z == 0)):
            yield f"The BDS test leaves out the {zeros} residuals that are exactly zero."
        if self.fit.nobs > BDS_ROWS:
            yield f"The BDS test uses the last {BDS_ROWS:,} observations; test-arch --test bds uses them all."
        if any(math.isnan(each.p_value) and each.name != "moment-variance" for each in self._checks):
            yield "A probability is NA where the estimates leave its test no freedom."

    def fields(self) -> dict[str, Any]:
        fit, battery = self.fit, self.battery
        return {
            "series": fit.sample.name,
            "model": fit.model.name,
            "nobs": fit.nobs,
            "converged": self.converged,
            "bootstrap": self.simulated and self.simulated.samples,
            **dict(zip(("skewness", "kurtosis"), shape(fit.filtered.innovations))),
            "tests": self._around(self.restrictions.fields()),
            "correlogram": correlogram_fields(battery.correlograms[0]),
            "correlogram_squared": correlogram_fields(battery.correlograms[1]),
            "moments": [
                {"condition": each.label, "value": each.value, "std_error": each.std_error}
                for each in battery.moments.every
            ],
            "tail_counts": self.tails,
            "verdict": " ".join(self.verdict),
        }

    def records(self) -> Records:
        return outcome_records(self.tests)

    def _table(self, outcomes: Sequence[Outcome]) -> Table:
        rows = [
            outcome_row(_LABELS.get(x.name, "").format(x.lags) or x.name.partition("-")[2], self._final(x))
            for x in outcomes
        ]
        return table(["Test", "Statistic", "df", "Prob."], rows)

    def _correlogram(self, squared: bool) -> list[Block]:
        battery = self.battery
        terms, kind = (battery.garch_terms, "ARCH and GARCH") if squared else (battery.arma_terms, "ARMA")
        found = battery.correlograms[squared]
        largest = max(abs(found.autocorrelations).max(), abs(found.partial).max(), 2 * found.std_errors.max())
        full = next((size for size in (0.05, 0.1, 0.25, 0.5) if largest <= size), 1.0)
        return hypothesis(
            f"Correlogram of Standardized Residuals{' Squared' * squared}",
            "no autocorrelation up to the lag",
            Lines(
                [f"Q-statistic probabilities adjusted for {terms} {kind} term{'s' * (terms > 1)}"]
                * bool(terms)
            ),
            Lines([f"A full bar is {full:g}; the dots stand at two standard errors"]),
            correlogram_table(found, full),
        )

    def _distribution(self) -> list[Block]:
        rows = [[x.beyond, x.expected, x.actual, probability(x.p_value)] for x in self.tails]
        return hypothesis(
            "Distribution of Standardized Residuals",
            f"z follows the fitted {self.fit.model.distribution.name} distribution",
            Lines(["Skewness {:.4f}, kurtosis {:.4f}".format(*shape(self.fit.filtered.innovations))]),
            self._table(self.battery.distribution),
            table(["abs(z) above", "Expected", "Actual", "Prob. of as many"], rows),
        )

    def _moments(self) -> list[Block]:
        moments = self.battery.moments
        rows = [
            [label, value, error, outcome.statistic, probability(self._final(outcome).p_value)]
            for label, value, error, outcome in moments.every
        ]
        return hypothesis(
            "Conditional Moment Tests",
            "each has mean zero, given the past",
            Lines(["Net of the effect of estimation; NA where the estimates enforce it"]),
            Lines(["g(z) is what a shock adds to ln h; the joint tests leave it out"] * bool(moments.news)),
            table(["Condition", "Mean", "Std. Error", "z-Statistic", "Prob."], rows),
            self._table(moments.joint),
        )

    def _added(self) -> list[Block]:
        def cells(outcome: Outcome) -> tuple[Cell, Cell]:
            return Fixed(outcome.statistic, 3), probability(self._final(outcome).p_value)

        rows = [[each.flag, *chain(*map(cells, each.outcomes))] for each in self.battery.added]
        headings = [
            heading for form in FORMS for heading in ({"opg": "OPG"}.get(form, form.title()), "Prob.")
        ]
        shown = table(["Alternative", *headings], rows)
        return hypothesis("LM Tests for an Added Term", "the term's coefficient is zero", shown) * bool(rows)

    def checks(self) -> list[Block]:
        battery, lines = self.battery, []
        if self.simulated:
            lines = [
                f"Probabilities of the tests are simulated from {self.simulated.samples} samples, but for"
            ]
            lines += ["the correlograms, the tail counts and any Wald or likelihood ratio test"]
        by_dimension = [each._replace(outcome=self._final(each.outcome)) for each in battery.bds]
        stability = hypothesis(
            "Nyblom Stability Test", "the parameters are constant", self._table(battery.stability)
        )
        return [
            Lines(lines),
            *self._correlogram(False),
            *self._correlogram(True),
            *hypothesis(
                "Serial Correlation and Remaining ARCH",
                "neither z nor z^2 is predicted by its own past",
                Lines(["Probabilities on z^2 allow for the fit and for the kurtosis of z"]),
                self._table(battery.serial + battery.remaining_arch),
            ),
            *hypothesis(
                "Engle-Ng Sign and Size Bias Tests",
                "the last shock does not predict z^2",
                self._table(battery.bias),
            ),
            *self._distribution(),
            *stability * bool(battery.stability),
            *hypothesis(
                "BDS Test", "ln z^2 is independent and identically distributed", bds_table(by_dimension)
            ),
            *self._moments(),
            *self._added(),
        ]

    def blocks(self) -> list[Block]:
        fit = self.fit
        return [
            Heading(f"Diagnostics of {fit.model.name}"),
            Lines([f"Dependent Variable: {fit.sample.label}", *sample_lines(fit.sample)]),
            *self.checks(),
            *self.restrictions.blocks(),
            Heading("Conclusion"),
            Lines(self.verdict),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.series import draw_checks

        draw_checks(figure, self.fit, max(20, *self.battery.plan.lags))
