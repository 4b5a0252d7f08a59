"""A fit as EViews' estimation table."""

import math
from functools import cached_property

from archcli.estimation.notes import arma_roots
from archcli.estimation.result import Fit
from archcli.models.build import covariance_kind
from archcli.models.parameters import Parameter
from archcli.report.blocks import Block, Cell, Lines, Pair, Pairs, Section, Table
from archcli.report.estimates import (
    COVARIANCE_LINES,
    PRESAMPLES,
    Estimates,
    coefficient_row,
    coefficient_table,
    convergence_line,
)
from archcli.report.parts import regression_summary, sample_lines


def _root(root: complex) -> str:
    return f"{root.real:.2f}{root.imag:+.2f}i" if abs(root.imag) >= 0.005 else f"{root.real:.2f}"


class FitTable:
    def __init__(self, fit: Fit, estimates: Estimates):
        self.fit, self.estimates = fit, estimates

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
            lines += [convergence_line(fit.verdict.converged, fit.verdict.iterations)]
            lines += [COVARIANCE_LINES[covariance_kind(fit.spec)]]
        lines.append(f"Presample variance: {PRESAMPLES.get(model.presample, fit.spec.estimation.presample)}")
        return lines + model.formulas(lambda name: self._numbers.get(name, name))

    def _label(self, parameter: Parameter, is_numbered: bool) -> str:
        if parameter.label and not (is_numbered and parameter.regressor is None):
            return parameter.label
        return f"{self._numbers.get(parameter.name, '')} {parameter.name}".strip()

    def _coefficients(self) -> Table:
        model = self.fit.model

        def row(parameter: Parameter, is_numbered: bool = False) -> list[Cell]:
            return coefficient_row(self._label(parameter, is_numbered), self.estimates[parameter.name])

        sections = [
            Section([row(each) for each in model.blocks["mean"]]),
            Section(
                [row(each, model.family.numbered_rows) for each in model.blocks["variance"]],
                "Variance Equation",
            ),
            Section([row(each) for each in model.blocks["distribution"]]),
        ]
        return coefficient_table(sections, covariance_kind(self.fit.spec))
