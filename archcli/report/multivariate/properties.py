"""What a system implies in the long run."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from archcli.estimation.result import Result
from archcli.models.multivariate.matrices import correlation
from archcli.models.multivariate.moments import UNIT, SystemMoments
from archcli.report.base import Figure, Report
from archcli.report.blocks import Block, Heading, Lines, Pairs, table
from archcli.report.multivariate.parts import (
    MOST_SHOWN,
    by_entry,
    by_pair,
    by_series,
    cut_short,
    matrix_table,
)
from archcli.report.records import Records

_MOST_ROOTS = 21


class SystemPropertiesReport(Report):
    def __init__(
        self,
        moments: SystemMoments,
        names: Sequence[str],
        notes: Sequence[str],
        converged: bool,
        fit: Result | None,
    ):
        self.moments, self.names, self.converged, self.fit = moments, names, converged, fit
        self.covariance = moments.covariance
        self.is_stationary = None if math.isnan(moments.persistence) else moments.persistence < 1
        self.correlation = None if self.covariance is None else correlation(self.covariance)
        self.is_copersistent = not self.is_stationary and any(
            x.persistence < UNIT for x in moments.combinations
        )
        self.notes = [*notes, *self._caveats()]

    def _caveats(self) -> Iterator[str]:
        moments, family = self.moments, self.moments.family
        if self.covariance is None and self.is_stationary and not moments.is_capped:
            yield "These parameters imply no positive definite long-run covariance."
        if family.has_margins:
            own = (
                "" if not family.persistences(moments.p) else ", and the approximate one of the correlations"
            )
            yield f"The eigenvalues are those of each margin{own}."
            if self.covariance is not None:
                exact = all(each.unconditional_variance for each in moments.margins)
                yield (
                    "The long-run covariances are R times the long-run standard deviations, which overstates "
                    f"their size when the volatilities move apart{'; the variances are exact' * exact}."
                )
        elif family.in_logs:
            yield (
                "The eigenvalues are those of the log variances and the beta, "
                "and the covariance is that at their means."
            )
        elif not family.is_linear:
            yield (
                "The equation is not linear, so the covariance is the one that is expected to repeat itself, "
                "and the eigenvalues are those of the slopes there. Both are approximations."
            )

    def _copersistence(self) -> str:
        if not self.moments.combinations:
            return "No combination of the series is free of the largest eigenvalue."
        if self.is_copersistent:
            return "The series are co-persistent: shocks to the variance of each portfolio below die out."
        return "The variance of each portfolio below is free of the largest eigenvalue."

    def fields(self) -> dict[str, Any]:
        moments = self.moments
        return {
            "series": list(self.names),
            "model": moments.system.name,
            "converged": self.converged,
            "stationary": self.is_stationary,
            "persistence": moments.persistence,
            "half_life": moments.half_life,
            "eigenvalues": [
                {"real": x.real, "imaginary": x.imag, "modulus": abs(x)} for x in moments.roots.tolist()
            ],
            "unconditional_covariance": self.covariance,
            "unconditional_correlation": self.correlation,
            "copersistent": self.is_copersistent,
            "combinations": moments.combinations,
        }

    def records(self) -> Records:
        moments, names = self.moments, self.names
        rows: list[tuple] = [("stationary", self.is_stationary), ("copersistent", self.is_copersistent)]
        rows += [("persistence", moments.persistence), ("half_life", moments.half_life)]
        rows += [(f"eigenvalue_{i}", abs(root)) for i, root in enumerate(moments.roots.tolist(), 1)]
        if self.covariance is not None and self.correlation is not None:
            matrices = [*by_entry(names, self.covariance), *by_pair("correlation", names, self.correlation)]
            rows += [(name, float(value)) for name, value in matrices]
        for i, (weights, persistence) in enumerate(moments.combinations, 1):
            rows += [(name, float(value)) for name, value in by_series(f"combination_{i}", names, weights)]
            rows.append((f"persistence_of_combination_{i}", persistence))
        return ["property", "value"], rows

    def blocks(self) -> list[Block]:
        moments = self.moments
        roots = [[i, x.real, x.imag, abs(x)] for i, x in enumerate(moments.roots.tolist(), 1)]
        kind = "Covariance stationary" if moments.family.is_linear else "Stationary"
        answer = {True: "yes", False: "no", None: "unknown"}[self.is_stationary]
        blocks: list[Block] = [
            Heading(f"Properties of {moments.system.name}"),
            Lines(cut_short(len(self.names))),
            Pairs([("Persistence", moments.persistence), ("Half-life", moments.half_life)], [(kind, answer)]),
            Heading("Eigenvalues" + f" (the largest {_MOST_ROOTS})" * (len(roots) > _MOST_ROOTS)),
            table(["", "Real", "Imaginary", "Modulus"], roots[:_MOST_ROOTS]),
            Heading("Long Run"),
        ]
        if self.covariance is None or self.correlation is None:
            blocks.append(Lines(["There is no unconditional covariance."]))
        else:
            blocks.append(
                matrix_table(self.names, {"Covariance": self.covariance, "Correlation": self.correlation})
            )
        rows = [
            [i, *weights[:MOST_SHOWN].tolist(), persistence]
            for i, (weights, persistence) in enumerate(moments.combinations[:MOST_SHOWN], 1)
        ]
        blocks += [Heading("Co-persistence"), Lines([self._copersistence()])]
        return blocks + [table(["", *self.names[:MOST_SHOWN], "Persistence"], rows)] * bool(rows)

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.systems import draw_roots

        draw_roots(figure, self.moments.roots)
