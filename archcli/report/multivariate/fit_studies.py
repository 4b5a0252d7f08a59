"""What follows the table of a system's fit: tests of spillover, systemic risk and hedges."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.diagnostics.multivariate.spillovers import spillover_tests
from archcli.estimation.result import SystemResult
from archcli.forecasting.hedging import hedge_ratios, hedges
from archcli.forecasting.systemic import Systemic
from archcli.report.blocks import Block, Heading, Lines, Section, Table, hypothesis, table
from archcli.report.multivariate.parts import by_ordered_pair, by_series, hedge_blocks, systemic_title
from archcli.report.tests.outcomes import outcome_row

Columns = Iterator[tuple[str, np.ndarray]]


class FitStudy:
    def __init__(self, fit: SystemResult):
        self.fit, self.names = fit, fit.sample.names

    def blocks(self) -> list[Block]:
        raise NotImplementedError

    def fields(self) -> dict[str, Any]:
        raise NotImplementedError

    def notes(self) -> list[str]:
        return []

    def columns(self, rows: slice, covariances: np.ndarray) -> Columns:
        """Of `--series`."""
        return iter(())


class SpilloverTests(FitStudy):
    @attribute
    def tests(self) -> Sequence[Any]:
        return list(spillover_tests(self.fit))

    def blocks(self) -> list[Block]:
        rows = [[x.source or "Any", *outcome_row(x.target or "any other", x.outcome)] for x in self.tests]
        null = "the past shocks and variance of one series do not move the variance of another"
        body = table(["From", "To", "Chi-square", "df", "Prob."], rows, 2)
        kind = Lines([f"Coefficient covariance: {self.fit.covariance_kind}"])
        return hypothesis("Wald Tests of No Spillover", null, kind, body) if rows else []

    def fields(self) -> dict[str, Any]:
        found = [
            {
                "from": source,
                "to": target,
                "null": null,
                "statistic": x.statistic,
                "df": x.df,
                "p_value": x.p_value,
            }
            for source, target, null, x in self.tests
        ]
        return {"spillover_tests": found} if found else {}

    def notes(self) -> list[str]:
        family = self.fit.model.family
        asymmetric = [
            "With --asymmetry the tests of no spillover reject far too often, since the data say little of "
            "G: in simulations, up to 40% of the time at the 5% level. Test without --asymmetry too."
        ] * bool(family.asymmetry)
        several = [
            "With several terms the tests of no spillover reject far too often, since the data say little of "
            "the later ones: in simulations, up to 35% of the time at the 5% level. Test with one term too."
        ] * bool(family.fewer)
        return asymmetric + several if self.tests else []


class Hedges(FitStudy):
    @attribute
    def found(self) -> list[dict[str, Any]]:
        return list(hedges(self.names, self.fit.actual, self.fit.filtered.pieces()))

    def blocks(self) -> list[Block]:
        return hedge_blocks("Hedges, in sample", self.names, self.found)

    def fields(self) -> dict[str, Any]:
        return {"hedges": self.found}

    def columns(self, rows: slice, covariances: np.ndarray) -> Columns:
        return by_ordered_pair("hedge", self.names, hedge_ratios(covariances))


class SystemicRisk(FitStudy):
    def __init__(self, fit: SystemResult, systemic: Systemic):
        super().__init__(fit)
        self.systemic, self.others = systemic, systemic.others(self.names)

    def _measures(self, rows: slice, covariances: np.ndarray) -> dict[str, np.ndarray]:
        fit = self.fit
        return self.systemic.measures(
            fit.model, fit.parameters, fit.actual[rows] - fit.residuals[rows], covariances
        )

    @attribute
    def means(self) -> dict[str, np.ndarray]:
        pieces = [self._measures(*piece) for piece in self.fit.filtered.pieces()]
        return {stem: np.concatenate([each[stem] for each in pieces]).mean(axis=0) for stem in pieces[0]}

    def blocks(self) -> list[Block]:
        rows = [
            [name, *values]
            for name, values in zip(self.others, np.transpose([*self.means.values()]).tolist())
        ]
        sections = [
            Section([[row[0], *row[1 + 3 * k : 4 + 3 * k]] for row in rows], f"At {percent:g}%")
            for k, percent in enumerate(self.systemic.var)
        ]
        title = f"{systemic_title(self.names[self.systemic.system])}: means over the sample"
        return [Heading(title), Table(["Series", "CoVaR", "Delta CoVaR", "MES"], sections)]

    def fields(self) -> dict[str, Any]:
        means = (column for stem, each in self.means.items() for column in by_series(stem, self.others, each))
        return {"system": self.names[self.systemic.system], "systemic_risk": dict(means)}

    def columns(self, rows: slice, covariances: np.ndarray) -> Columns:
        measures = self._measures(rows, covariances).items()
        return (column for stem, each in measures for column in by_series(stem, self.others, each))
