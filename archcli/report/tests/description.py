"""How a file was read, and the stylised facts of its series."""

from collections.abc import Mapping
from typing import Any

from archcli.data import Sample
from archcli.diagnostics.outcome import SIZE
from archcli.diagnostics.stylised_facts import Facts
from archcli.report.base import Figure, Report
from archcli.report.blocks import (
    Block,
    Fixed,
    Heading,
    Lines,
    Pair,
    Pairs,
    Section,
    Table,
    probability,
    table,
)
from archcli.report.parts import sample_lines
from archcli.report.records import Records
from archcli.report.tests.columns import beyond_table, bounded_probability
from archcli.report.tests.outcomes import correlogram_fields, correlogram_table

_LABELS = {"sd": "Std. Dev.", "annual_volatility": "Annualised volatility"}


class DescriptionReport(Report):
    def __init__(self, reading: Mapping[str, str], sample: Sample, facts: Facts):
        self.reading, self.sample, self.facts = reading, sample, facts
        self.notes = sample.notes
        if facts.adf_is_bound:
            self.notes += (beyond_table("ADF", facts.adf.p_value),)

    def fields(self) -> dict[str, Any]:
        facts = self.facts
        return {
            "series": self.sample.name,
            "file": self.reading,
            "sample": {"from": self.sample.first_stamp, "to": self.sample.last_stamp},
            "nobs": facts.returns.nobs,
            "statistics": facts.moments,
            "tests": [facts.jarque_bera, facts.adf],
            "correlogram": correlogram_fields(facts.returns),
            "correlogram_squared": correlogram_fields(facts.squares),
            "leverage": facts.leverage,
            "by_weekday": facts.weekdays,
            "by_closure": facts.closures,
            "verdict": " ".join(self.verdict),
        }

    @property
    def verdict(self) -> list[str]:
        """On the mean. It follows the robust test, since under ARCH the plain one rejects far too often."""
        found = self.facts.returns
        assert found.robust
        rejects, plain_rejects = found.robust.p_values[-1] < SIZE, found.p_values[-1] < SIZE
        if rejects and not plain_rejects:
            return [
                f"Robust Q({len(found.q)}) rejects at the 5% level, but the plain Q-Stat does not. Skewed "
                "data can make the robust form reject, so there is no clear autocorrelation."
            ]
        finds = f"finds {'' if rejects else 'no '}autocorrelation"
        overstated = ["The plain Q-Stat does, but ARCH alone can make it reject."]
        return [
            f"Robust Q({len(found.q)}), which allows for ARCH, {finds} at the 5% level.",
            *(overstated if plain_rejects and not rejects else ()),
        ]

    def row(self) -> dict[str, Any]:
        """Its line among many series."""
        facts, test, adf = self.facts, self.facts.jarque_bera, self.facts.adf
        row = {"nobs": facts.returns.nobs, **facts.moments}
        row |= {"jarque_bera": test.statistic, "jarque_bera_p_value": test.p_value}
        return row | {"adf": adf.statistic, "adf_p_value": adf.p_value, "adf_lags": adf.lags}

    def records(self) -> Records:
        row = {"series": self.sample.name, **self.row()}
        return list(row), [list(row.values())]

    def reading_blocks(self) -> list[Block]:
        lines = [f"{key.replace('_', ' ').capitalize()}: {value}" for key, value in self.reading.items()]
        return [Heading("How the data were read"), Lines(lines)]

    def moments(self) -> list[Pair]:
        facts = self.facts
        return [
            *((_LABELS.get(key, key.capitalize()), value) for key, value in facts.moments.items()),
            ("Jarque-Bera", facts.jarque_bera.statistic),
            ("Probability", probability(facts.jarque_bera.p_value)),
        ]

    def unit_root(self) -> list[Pair]:
        adf = self.facts.adf
        return [
            ("ADF with a constant", adf.statistic),
            ("Probability", bounded_probability(adf.p_value, self.facts.adf_is_bound)),
            ("Lags, by SIC", adf.lags),
        ]

    def blocks(self) -> list[Block]:
        facts, moments = self.facts, self.moments()
        (test, statistic), (_, p_value), (_, lags) = self.unit_root()
        leverage = [(lag, Fixed(value, 3)) for lag, value in enumerate(facts.leverage, 1)]
        blocks: list[Block] = [
            *self.reading_blocks(),
            Heading(f"Series: {self.sample.label}"),
            Lines(sample_lines(self.sample)),
            Pairs(moments[:5], moments[5:]),
            table(
                ["Null: a unit root", "Lags, by SIC", "t-Statistic", "Prob."],
                [[test, lags, statistic, p_value]],
            ),
            Heading("Correlogram of the series"),
            correlogram_table(facts.returns),
            Lines(self.verdict),
            Heading("Correlogram of its squared deviations"),
            correlogram_table(facts.squares),
            Heading("Leverage: correlation of the series with its later squares"),
            table(["Steps later", "Correlation"], leverage),
        ]
        if facts.weekdays:
            groups = [Section(facts.weekdays), Section(facts.closures)]
            blocks += [
                Heading("By weekday and after closures"),
                Table(["Day", "Obs", "Mean", "Variance"], groups),
            ]
        return blocks

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.series import draw_description

        draw_description(figure, self.sample, len(self.facts.returns.q))
