"""The result of a fit, and the files that it can write."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, TextIO

from archcli.estimation.notes import notes_on
from archcli.estimation.result import Fit
from archcli.estimation.saved import resolved_spec, saved_model
from archcli.files import replacing
from archcli.models.build import covariance_kind
from archcli.report.base import format_named
from archcli.report.blocks import Block, Notes
from archcli.report.estimates import EstimatesReport, estimates_of
from archcli.report.fit_table import FitTable
from archcli.report.machine import Records, from_columns, write_csv
from archcli.spec.dump import spec_to_dict
from archcli.spec.values import argument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from archcli.report.restrictions import RestrictionTests


class FitReport(EstimatesReport):
    """The result of `archcli.fit`."""

    def __init__(self, fit: Fit, tests: "RestrictionTests | None" = None, source: str | None = None):
        self.tests, self.source = tests, source  # the source is the data's file, if it has one
        self.fit, self.loglik, self.nobs = fit, fit.loglik, fit.nobs
        self.parameters, self.std_errors = dict(fit.parameters), fit.std_errors()
        shown = {name: v for name, v in self.parameters.items() if not fit.model.parameters[name].unlisted}
        self.estimates = estimates_of(shown, fit.std_errors, covariance_kind(fit.spec))

    @property
    def converged(self) -> bool:
        return self.fit.verdict.converged

    @cached_property
    def notes(self) -> list[str]:
        return notes_on(self.fit) + (self.tests.notes if self.tests else [])

    @property
    def series(self) -> dict[str, Any]:
        """The columns of `fit --series`."""
        fit = self.fit
        columns = {"date": fit.sample.stamps(), "actual": fit.actual, "fitted": fit.actual - fit.residuals}
        return columns | {
            "residual": fit.residuals,
            "variance": fit.variances,
            "std_residual": fit.std_residuals,
            **fit.extra_series,
        }

    def write_series(self, path: str | os.PathLike) -> None:
        with replacing(path) as file:
            write_csv(from_columns(self.series), file)  # type: ignore[arg-type]

    def write_report(self, path: str | os.PathLike) -> None:
        """One HTML page with the table, the checks, the pictures and the spec."""
        from archcli.report.page import fit_page

        content = fit_page(self)
        with replacing(path) as file:
            file.write(content)

    def draw(self, figure: "Figure") -> None:
        from archcli.report.plots.volatility import draw_fit

        draw_fit(figure, self.fit)

    def write(self, file: TextIO, format: str = "table") -> None:
        if not (file.isatty() and argument("format", format_named, format) == "table"):
            super().write(file, format)
            return
        from archcli.report.chart import volatility_chart
        from archcli.report.text import write_text

        write_text([*self.blocks(), *volatility_chart(self.fit, file.encoding), Notes(self.notes)], file)

    def saved_model(self) -> dict[str, Any]:
        return saved_model(self.fit)

    def fields(self) -> dict[str, Any]:
        fit = self.fit
        return {
            "series": fit.sample.name,
            "sample": {"from": fit.sample.first_stamp, "to": fit.sample.last_stamp},
            "nobs": fit.nobs,
            "converged": self.converged,
            "iterations": fit.verdict.iterations,
            "loglik": fit.loglik,
            **fit.criteria,
            "covariance": fit.covariance_kind,
            "parameters": self.estimates,
            "statistics": fit.statistics,
            **({"tests": self.tests.fields()} if self.tests else {}),
            "spec": spec_to_dict(resolved_spec(fit)),
        }

    def records(self) -> Records:
        header, rows = super().records()
        if not self.tests:
            return header, rows
        # A test is a row too, with its statistic and degrees of freedom in columns of their own.
        tests = [
            {
                "parameter": f"{each.name}: {null}",
                "p_value": each.p_value,
                "statistic": each.statistic,
                "df": each.df,
            }
            for null, each in self.tests.outcomes
            if each.name in ("wald", "lr")
        ]
        header = [*header, "statistic", "df"]
        return header, [*([*row, None, None] for row in rows), *([*map(test.get, header)] for test in tests)]

    def blocks(self) -> list[Block]:
        return [*FitTable(self.fit, self.estimates).blocks(), *(self.tests.blocks() if self.tests else ())]
