"""A fit as EViews' estimation table."""

import math
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, TextIO

from archcli.estimation.covariance import KINDS
from archcli.estimation.notes import arma_roots, notes_on
from archcli.estimation.result import Fit
from archcli.estimation.saved import resolved_spec, saved_model
from archcli.files import replacing
from archcli.models.build import covariance_kind
from archcli.models.parameters import Parameter
from archcli.report.base import Report, format_named
from archcli.report.blocks import Block, Cell, Lines, Notes, Pair, Pairs, Section, Table, probability
from archcli.report.machine import Records, from_columns, write_csv
from archcli.report.parts import regression_summary, sample_lines
from archcli.spec.dump import spec_to_dict
from archcli.spec.values import argument

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from archcli.report.restrictions import RestrictionTests

COVARIANCE_LINES = {
    "opg": "Coefficient covariance computed using outer product of gradients",
    "hessian": "Coefficient covariance computed using observed Hessian",
    "robust": "Coefficient covariance computed using Bollerslev-Wooldridge QML sandwich",
    "all": "Standard errors: outer product of gradients, Hessian, Bollerslev-Wooldridge",
}
_PRESAMPLES = {
    "backcast": "backcast (parameter = 0.7)",
    "unconditional": "unconditional",
    "benchmark": "sample means, as in the published benchmarks",
    "arch": "backcast as in Python's arch (parameter = 0.94)",
}


def inference(estimate: float, std_error: float) -> dict[str, float]:
    z = estimate / std_error if std_error > 0 else math.nan
    return {"estimate": estimate, "std_error": std_error, "z": z, "p_value": math.erfc(abs(z) / math.sqrt(2))}


def convergence_line(converged: bool, iterations: int) -> str:
    return (
        f"Convergence {'' if converged else 'not '}achieved after {iterations} "
        f"iteration{'s' * (iterations != 1)}"
    )


def _root(root: complex) -> str:
    return f"{root.real:.2f}{root.imag:+.2f}i" if abs(root.imag) >= 0.005 else f"{root.real:.2f}"


class FitReport(Report):
    """The result of `archcli.fit`. It can stand as the spec of any other call, like a saved model."""

    def __init__(self, fit: Fit, tests: "RestrictionTests | None" = None, source: str | None = None):
        self.tests, self.source = tests, source  # the source is the data's file, if it has one
        self.fit, self.loglik, self.nobs = fit, fit.loglik, fit.nobs
        self.parameters, self.std_errors = dict(fit.parameters), fit.std_errors()
        self._kinds = KINDS if covariance_kind(fit.spec) == "all" else ()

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

    def save(self, path: str | os.PathLike) -> None:
        from archcli.spec.yaml_text import dump_yaml

        with replacing(path) as file:
            file.write(dump_yaml(self.saved_model()))

    @cached_property
    def _estimates(self) -> dict[str, dict[str, Any]]:
        rows: dict = {
            name: inference(value, self.std_errors[name])
            for name, value in self.parameters.items()
            if not self.fit.model.parameters[name].unlisted
        }
        for kind in self._kinds:
            errors = self.fit.std_errors(kind)
            for name, row in rows.items():
                row[f"std_error_{kind}"] = errors[name]
        return rows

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
            "parameters": self._estimates,
            "statistics": fit.statistics,
            **({"tests": self.tests.fields()} if self.tests else {}),
            "spec": spec_to_dict(resolved_spec(fit)),
        }

    def records(self) -> Records:
        header = ["parameter", *next(iter(self._estimates.values()))]
        rows = [[name, *row.values()] for name, row in self._estimates.items()]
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
        header += ["statistic", "df"]
        return header, [*([*row, None, None] for row in rows), *([*map(test.get, header)] for test in tests)]

    def blocks(self) -> list[Block]:
        fit, statistics = self.fit, self.fit.statistics
        roots = [
            f"Inverted {kind} Roots   {'   '.join(map(_root, each))}"
            for kind, each in arma_roots(fit).items()
        ]
        long_run: list[Pair] = [("Long-run volatility", statistics["long_run_volatility"])]
        if (periods := fit.sample.timeline.periods_per_year) and statistics["long_run_volatility"]:
            long_run.append(("  annualised", statistics["long_run_volatility"] * math.sqrt(periods)))
        return [
            Lines(self._header()),
            self._coefficients(),
            *(
                Table(headings, [Section(rows)])
                for headings, rows in fit.model.family.details(fit.parameters)
            ),
            regression_summary({**statistics, **fit.criteria, "loglik": fit.loglik}),
            Lines(roots),
            Pairs(
                [("Persistence", statistics["persistence"]), ("Half-life", statistics["half_life"])], long_run
            ),
            *(self.tests.blocks() if self.tests else ()),
        ]

    @cached_property
    def _numbers(self) -> dict[str, str]:
        shown = [name for name, parameter in self.fit.model.parameters.items() if not parameter.derive]
        return {name: f"C({i})" for i, name in enumerate(shown, 1)}

    def _header(self) -> list[str]:
        fit, model = self.fit, self.fit.model
        lines = [f"Dependent Variable: {fit.sample.label}", f"Method: ML ARCH - {model.distribution.title}"]
        lines += sample_lines(fit.sample)
        if fit.free:
            lines += [convergence_line(self.converged, fit.verdict.iterations)]
            lines += [COVARIANCE_LINES[covariance_kind(fit.spec)]]
        lines.append(f"Presample variance: {_PRESAMPLES.get(model.presample, fit.spec.estimation.presample)}")
        return lines + model.formulas(lambda name: self._numbers.get(name, name))

    def _label(self, parameter: Parameter, is_numbered: bool) -> str:
        if parameter.label and not (is_numbered and parameter.regressor is None):
            return parameter.label
        return f"{self._numbers.get(parameter.name, '')} {parameter.name}".strip()

    def _coefficients(self) -> Table:
        model = self.fit.model

        def row(parameter: Parameter, is_numbered: bool = False) -> list[Cell]:
            values = self._estimates[parameter.name]
            cells = [values[f"std_error_{kind}"] for kind in self._kinds]
            cells = cells or [values["std_error"], values["z"], probability(values["p_value"])]
            return [self._label(parameter, is_numbered), values["estimate"], *cells]

        rest = ["OPG", "Hessian", "Robust"] if self._kinds else ["Std. Error", "z-Statistic", "Prob."]
        sections = [
            Section([row(each) for each in model.blocks["mean"]]),
            Section(
                [row(each, model.family.numbered_rows) for each in model.blocks["variance"]],
                "Variance Equation",
            ),
            Section([row(each) for each in model.blocks["distribution"]]),
        ]
        return Table(["Variable", "Coefficient", *rest], sections)
