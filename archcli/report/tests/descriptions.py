"""Several series side by side, each on its own rows, and their correlations on the rows that they share."""

from collections.abc import Sequence
from typing import Any

from archcli.data import Sample
from archcli.diagnostics.stylised_facts import correlations
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Cell, Fixed, Heading, Lines, Pair, Section, Table, probability, table
from archcli.report.parts import sample_lines, told_apart
from archcli.report.records import Records, distinct
from archcli.report.tests.columns import notes_by_series
from archcli.report.tests.description import DescriptionReport

_LONGEST_HEADING = 20
_MOST_CORRELATED = 20  # series in the printed matrix


def _sections(report: DescriptionReport, lags: int) -> list[list[Pair]]:
    sample, facts = report.sample, report.facts
    serial: list[Pair] = []
    tests = {"Q({})": facts.returns, "Robust Q({})": facts.returns.robust, "Q({}) of squares": facts.squares}
    for title, found in tests.items():
        assert found
        q, p_value = found.q[lags - 1], probability(found.p_values[lags - 1])
        serial += [(title.format(lags), q), ("Probability", p_value)]
    rows: list[Pair] = [
        ("From", sample.first_stamp),
        ("To", sample.last_stamp),
        ("Observations", sample.nobs),
    ]
    return [rows, report.moments(), serial, report.unit_root()]


class DescriptionsReport(Report):
    """`common` holds all the series on the rows that they share, if there are enough."""

    def __init__(self, results: Sequence[DescriptionReport], common: Sample | None, notes: Sequence[str]):
        self.results, self.common = results, common
        self.names = told_apart([each.sample.name for each in results])
        self.labels = told_apart([each.sample.label for each in results])
        self.lags = min(len(each.facts.returns.q) for each in results)
        self.correlation = None if common is None else correlations(common.observed[common.lead :])
        self.notes = [*notes_by_series(results), *notes]

    def _common_rows(self) -> dict[str, Any]:
        common = self.common
        values = (common.first_stamp, common.last_stamp, common.nobs) if common else (None,) * 3
        return dict(zip(("from", "to", "nobs"), values))

    def fields(self) -> dict[str, Any]:
        each_own = [{k: v for k, v in each.to_dict().items() if k != "file"} for each in self.results]
        return {
            "series": self.names,
            "file": self.results[0].reading,
            "results": [own | {"label": label} for own, label in zip(each_own, self.labels)],
            "common_sample": self.common and self._common_rows(),
            "correlation": self.correlation,
        }

    def records(self) -> Records:
        """The columns of one series' CSV come first."""
        rows, common = [], [(f"common_{key}", value) for key, value in self._common_rows().items()]
        for i, each in enumerate(self.results):
            own = [None] * len(self.names) if self.correlation is None else self.correlation[i].tolist()
            ends = [("from", each.sample.first_stamp), ("to", each.sample.last_stamp)]
            cells = [
                ("series", self.names[i]),
                *each.row().items(),
                ("label", self.labels[i]),
                *ends,
                *common,
            ]
            rows.append(distinct([*cells, *((f"correlation_{x}", r) for x, r in zip(self.names, own))]))
        return list(rows[0]), [list(row.values()) for row in rows]

    def blocks(self) -> list[Block]:
        headings = [x if len(x) <= _LONGEST_HEADING else f"({i})" for i, x in enumerate(self.labels, 1)]
        key = [f"{short} is {label}" for short, label in zip(headings, self.labels) if short != label]
        sections = [
            Section([[pairs[0][0], *(value for _, value in pairs)] for pairs in zip(*section)])
            for section in zip(*(_sections(each, self.lags) for each in self.results))
        ]
        return [
            *self.results[0].reading_blocks(),
            Heading("Descriptive statistics"),
            Lines(["Individual samples: each series on all of its own rows", *key]),
            Table(["", *headings], sections),
            Lines(["Judge autocorrelation by Robust Q, which allows for ARCH."]),
            *self._correlation_blocks(headings),
        ]

    def _correlation_blocks(self, headings: Sequence[str]) -> list[Block]:
        if self.common is None or self.correlation is None:
            return []
        shown, lines = headings[:_MOST_CORRELATED], sample_lines(self.common)
        if any(each.transform != "none" for each in self.common.variables):
            lines.insert(0, "Levels are aligned on those rows before returns are taken.")
        if len(shown) < len(headings):
            lines.append(f"The first {len(shown)} of {len(headings)} series are shown; the CSV has all.")
        rows: list[list[Cell]] = [
            [name, *(Fixed(value, 4) for value in row[: len(shown)])]
            for name, row in zip(shown, self.correlation.tolist())
        ]
        return [
            Heading("Correlations"),
            Lines(["Common sample: the rows on which every series has a value", *lines]),
            table(["", *shown], rows),
        ]

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.series import draw_descriptions

        samples = [each.sample for each in self.results]
        draw_descriptions(figure, samples, self.correlation if samples[1:] else None)
