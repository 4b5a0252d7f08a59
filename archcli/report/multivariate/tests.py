"""The tests of several series, for test-arch and diagnose."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from archcli.cached import attribute
from archcli.diagnostics.multivariate.battery import SystemBattery, Tested
from archcli.errors import some
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Heading, Lines, hypothesis, table
from archcli.report.notes import notes_on
from archcli.report.parts import sample_lines
from archcli.report.records import Records
from archcli.report.tests.outcomes import outcome_row
from archcli.report.tests.restrictions import RestrictionTests

_FAT = 4.0
# topic: (title, null hypothesis)
_TOPICS = {
    "arch": ("Multivariate ARCH Tests", "past squares and cross products predict none of today's"),
    "each": ("ARCH LM Test of Each Series", "its own past squares do not predict today's"),
    "serial": ("System Portmanteau Test", "no series is correlated with the past of any"),
    "constancy": (
        "Tests of Constant Correlation",
        "once each series is standardised, the correlations do not move",
    ),
    "common": (
        "Engle-Kozicki Test for Common ARCH",
        "one ARCH factor drives both, so a combination has no ARCH",
    ),
    "causality": (
        "Cheung-Ng Test of Causality in Variance",
        "the first's past squares do not predict the second's",
    ),
}
_LABELS = {
    "lm": "Multivariate LM",
    "portmanteau-squared": "Portmanteau on squares",
    "portmanteau": "Hosking's Q",
    "portmanteau-robust": "Robust Q, allowing for ARCH",
    "engle-sheppard": "Engle-Sheppard",
    "engle-sheppard-remaining": "Engle-Sheppard on products",
    "tse": "Tse's LM",
}


def _label(tested: Tested) -> str:
    if tested.weight is None:
        return _LABELS.get(tested.outcome.name) or " to ".join(tested.series)
    return (
        f"{tested.series[0]} {'-' if tested.weight < 0 else '+'} {abs(tested.weight):.4g}*{tested.series[1]}"
    )


class SystemTestsReport(Report):
    def __init__(self, battery: SystemBattery, restrictions: RestrictionTests | None = None):
        self.battery, self.restrictions = battery, restrictions or RestrictionTests()
        self.fit, self.sample, self.tested = battery.fit, battery.sample, battery.tested
        self.tests = [finding.outcome for finding in self.tested]
        self.converged = self.fit is None or self.fit.converged

    @attribute
    def notes(self) -> Sequence[str]:
        own = notes_on(self.fit, bool(self.restrictions.walds)) if self.fit else self.sample.notes
        notes = [*own, *self.battery.notes, *self.restrictions.notes]
        if self.fit:
            notes.append(
                "The probabilities of the tests on the model's residuals do not allow for its estimation."
            )
        if (kurtosis := self.battery.kurtosis) > _FAT:
            notes.append(
                f"The residuals have fat tails (kurtosis {kurtosis:.1f}), "
                "under which the multivariate LM test, the "
                "portmanteau on squares and Tse's test reject too often. "
                "Trust only their small probabilities."
            )
        if any(math.isnan(each.p_value) for each in self.tests):
            notes.append("A probability is NA where the VAR leaves its test no freedom. Raise --lags.")
        return notes

    def _rejections(self, topic: str) -> list[Tested]:
        return [each for each in self.tested if each.topic == topic and each.outcome.rejects]

    def _verdict(self) -> Iterator[str]:
        kind = "ARCH that the model leaves" if self.fit else "multivariate ARCH"
        yield f"At 5%, the tests find {'' if self._rejections('arch') else 'no '}{kind}."
        decisive = {"portmanteau"} if self.fit else {"portmanteau", "portmanteau-robust"}
        if decisive <= {each.outcome.name for each in self._rejections("serial")}:
            yield "The residuals are serially correlated: try a higher --ar."
        if self._rejections("constancy"):
            yield "The correlations move: prefer dcc or bekk to ccc."
        elif self.battery.n > 1:
            yield "Constant correlations are not rejected."
        if spills := list(dict.fromkeys(map(_label, self._rejections("causality")))):
            yield f"Volatility spills over from {some(spills)}; bekk and factor allow for that."

    def fields(self) -> dict[str, Any]:
        def row(finding: Tested) -> dict[str, Any]:
            weight = {} if finding.weight is None else {"weight": finding.weight}
            return finding.outcome._asdict() | {"series": finding.series or None} | weight

        return {
            "series": self.sample.names,
            "model": self.fit and self.fit.model.name,
            "nobs": self.sample.nobs,
            "converged": self.converged,
            "tests": [*map(row, self.tested), *self.restrictions.fields()],
            "verdict": " ".join(self._verdict()),
        }

    def records(self) -> Records:
        header = ["name", "lags", "statistic", "df", "p_value", "series", "second_series", "weight"]
        every = [*self.tested, *(Tested("", each) for _, each in self.restrictions.outcomes)]
        return header, [[*each.outcome, *(*each.series, None, None)[:2], each.weight] for each in every]

    def blocks(self) -> list[Block]:
        tested = f"standardised by {self.fit.model.name}" if self.fit else "from least squares"
        blocks: list[Block] = [
            Lines([f"System: {self.sample.label}", *sample_lines(self.sample), f"Residuals: {tested}"])
        ]
        for topic, (title, null) in _TOPICS.items():
            rows = [
                [_label(each), each.outcome.lags or "", *outcome_row("", each.outcome)[1:]]
                for each in self.tested
                if each.topic == topic
            ]
            first = {"each": "Series", "common": "Combination with least ARCH", "causality": "Direction"}
            shown = table([first.get(topic, "Test"), "Lags", "Statistic", "df", "Prob."], rows)
            blocks += hypothesis(title, null, shown) if rows else []
        return [*blocks, *self.restrictions.blocks(), Heading("Conclusion"), Lines(list(self._verdict()))]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.systems import draw_correlograms

        residuals = self.fit.filtered.innovations if self.fit else self.battery.residuals
        draw_correlograms(figure, self.sample.names, residuals, max(20, *self.battery.lags))
