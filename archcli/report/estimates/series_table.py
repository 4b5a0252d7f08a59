"""The fit of one series, as EViews' estimation table."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.estimation.result import SeriesResult
from archcli.models.families.abilities import ExtraTables, HiddenVariance
from archcli.models.parameters import Parameter
from archcli.report.base import Figure
from archcli.report.blocks import Block, Cell, Fixed, Lines, Pair, Pairs, Section, Table, table
from archcli.report.estimates.coefficients import (
    Estimates,
    coefficient_row,
    coefficient_table,
    day_columns,
    method_lines,
)
from archcli.report.estimates.f_statistic import f_test_of
from archcli.report.parts import regression_summary, sample_lines

_MEASURES = {"realized": "Realised variance", "quarticity": "Realised quarticity"}
_OWN_STATISTICS = {"loglik_returns": "  of the returns", "variance_ratio": "Variance ratio"}


def _root(root: complex) -> str:
    return f"{root.real:.2f}{root.imag:+.2f}i" if abs(root.imag) >= 0.005 else f"{root.real:.2f}"


class SeriesLayout:
    def __init__(self, fit: SeriesResult):
        self.fit = fit

    @property
    def _statistics(self) -> dict[str, float | None]:
        return self.fit.equations[self.fit.sample.name] | self.fit.statistics | f_test_of(self.fit)

    def fields(self) -> tuple[dict[str, Any], dict[str, Any]]:
        return {"series": self.fit.sample.name}, {"statistics": self._statistics}

    def columns(self) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        yield slice(0, self.fit.nobs), day_columns(self.fit) | self.fit.filtered.extra_series

    def notes(self) -> list[str]:
        return []

    def chart(self, encoding: str | None) -> list[Block]:
        from archcli.report.estimates.chart import volatility_chart

        return volatility_chart(self.fit, encoding)

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.volatility import draw_fit

        draw_fit(figure, self.fit)

    def blocks(self, estimates: Estimates) -> list[Block]:
        fit, statistics, family = self.fit, self._statistics, self.fit.model.family
        extra = family.extra_tables(fit.parameters) if isinstance(family, ExtraTables) else []
        roots = [
            f"Inverted {kind} Roots   {'   '.join(map(_root, each))}"
            for kind, each in fit.model.mean.roots(fit.parameters).items()
        ]
        long_run: list[Pair] = [("Long-run volatility", statistics["long_run_volatility"])]
        if (periods := fit.sample.timeline.periods_per_year) and statistics["long_run_volatility"]:
            long_run.append(("  annualised", statistics["long_run_volatility"] * math.sqrt(periods)))
        own: list[Pair] = [
            (label, statistics[key]) for key, label in _OWN_STATISTICS.items() if key in statistics
        ]
        caveats = []
        if (f := statistics.get("f_statistic")) is not None:
            own += [("F-statistic", f), ("Prob(F-statistic)", Fixed(statistics["f_p_value"], 6))]
            caveats = ["The F-statistic ignores ARCH; test the mean with --wald."]
        return [
            Lines(self._header()),
            self._coefficients(estimates),
            *(table(headings, rows) for headings, rows in extra),
            regression_summary({**statistics, **fit.criteria, "loglik": fit.loglik}, *own),
            Lines([*caveats, *roots]),
            Pairs(
                [("Persistence", statistics["persistence"]), ("Half-life", statistics["half_life"])], long_run
            ),
        ]

    @attribute
    def _numbers(self) -> dict[str, str]:
        shown = [name for name, parameter in self.fit.model.parameters.items() if not parameter.derive]
        return {name: f"C({i})" for i, name in enumerate(shown, 1)}

    def _header(self) -> list[str]:
        fit, model = self.fit, self.fit.model
        method = "Least Squares, then ML ARCH" if model.method == "two-step" else "ML ARCH"
        if isinstance(model.family, HiddenVariance):
            method = "Least Squares, then Kalman filter QML"
        lines = [f"Dependent Variable: {fit.sample.label}", f"Method: {method} - {model.distribution.title}"]
        measures = [f"{_MEASURES[x.measure.kind]}: {x.label}" for x in fit.sample.variables if x.measure]
        if model.is_regression:
            name = fit.sample.variables[int(model.has_return)].label
            lines = [f"Dependent Variable: {f'LOG({name})' if model.family.in_logs else name}"]
            lines += ["Method: Least Squares", *[f"Returns: {fit.sample.label}"] * model.has_return]
            lines += [*measures[1:], *sample_lines(fit.sample), *method_lines(fit, "")[1:-1]]
        else:
            lines += [*measures, *sample_lines(fit.sample), *method_lines(fit, "variance")]
        return lines + model.formulas(lambda name: self._numbers.get(name, name))

    def _label(self, parameter: Parameter, is_numbered: bool) -> str:
        if parameter.label and not (is_numbered and parameter.regressor is None):
            return parameter.label
        return f"{self._numbers.get(parameter.name, '')} {parameter.name}".strip()

    def _coefficients(self, estimates: Estimates) -> Table:
        model = self.fit.model

        def row(parameter: Parameter, is_numbered: bool = False) -> list[Cell]:
            return coefficient_row(self._label(parameter, is_numbered), estimates[parameter.name])

        sections = [
            Section([row(each) for each in model.blocks["mean"]]),
            Section(
                [row(each, model.family.numbered_rows) for each in model.blocks["variance"]],
                "" if model.is_regression and not model.has_return else "Variance Equation",
            ),
            Section([row(each) for each in model.blocks["distribution"]]),
        ]
        return coefficient_table(sections, self.fit)
