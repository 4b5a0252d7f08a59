"""Wald and likelihood ratio tests, as part of another report."""

import math
from typing import Any

from archcli.diagnostics.nesting import LikelihoodRatio
from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.restrictions import Wald, held_against_free, wald
from archcli.estimation.result import Result
from archcli.report.blocks import Block, Heading, Lines, Table, hypothesis, table
from archcli.report.tests.outcomes import outcome_row
from archcli.spec import values

_LABELS = {"wald-t": "t-statistic", "wald-f": "F-statistic", "wald": "Chi-square", "lr": "Likelihood ratio"}


def _texts(keyword: str, given: Any) -> list[str]:
    return [
        values.argument(keyword, values.text, each) for each in values.several([] if given is None else given)
    ]


def statistics_table(outcomes: list[Outcome]) -> Table:
    rows = [outcome_row(_LABELS[each.name], each) for each in outcomes]
    return table(["Test Statistic", "Value", "df", "Probability"], rows)


def verdict_on(null: str, outcome: Outcome) -> list[str]:
    if math.isnan(outcome.p_value):
        return []
    return [f"The data {'reject' if outcome.rejects else 'do not reject'} {null} at the 5% level."]


def _wald_blocks(test: Wald, covariance: str) -> list[Block]:
    rows = list(zip(test.restrictions, test.values, test.std_errors))
    return [
        Heading("Wald Test"),
        Lines([f"Null hypothesis: {test.null}", f"Coefficient covariance: {covariance}"]),
        statistics_table(test.outcomes),
        table(["Normalized Restriction (= 0)", "Value", "Std. Err."], rows),
        Lines(verdict_on(test.null, test.outcomes[-1])),
    ]


def _ratio_blocks(test: LikelihoodRatio) -> list[Block]:
    verdict = Lines(verdict_on(test.restriction, test.outcome))
    return hypothesis("Likelihood Ratio Test", test.restriction, statistics_table([test.outcome]), verdict)


class RestrictionTests:
    """Each text is one test, of as many restrictions as it lists."""

    def __init__(self, fit: Result | None = None, wald_texts: Any = None, lr_texts: Any = None):
        self.covariance = fit.covariance_kind if fit else ""
        self.walds = [wald(fit, text) for text in _texts("wald", wald_texts) if fit]
        self.ratios = [held_against_free(fit, text) for text in _texts("lr", lr_texts) if fit]

    @property
    def outcomes(self) -> list[tuple[str, Outcome]]:
        """Each with its null."""
        walds = [(test.null, outcome) for test in self.walds for outcome in reversed(test.outcomes)]
        return walds + [(test.restriction, test.outcome) for test in self.ratios]

    @property
    def notes(self) -> list[str]:
        notes = [warning for test in self.walds for warning in test.warnings]
        return notes + [f"For {test.restriction}, {test.warning}" for test in self.ratios if test.warning]

    def fields(self) -> list[dict[str, Any]]:
        details = {
            test.null: [
                {"restriction": label, "value": value, "std_error": error}
                for label, value, error in zip(test.restrictions, test.values, test.std_errors)
            ]
            for test in self.walds
        }
        return [
            outcome._asdict()
            | {"null": null}
            | ({"restrictions": details[null]} if outcome.name == "wald" else {})
            for null, outcome in self.outcomes
        ]

    def blocks(self) -> list[Block]:
        walds = [block for test in self.walds for block in _wald_blocks(test, self.covariance)]
        return walds + [block for test in self.ratios for block in _ratio_blocks(test)]
