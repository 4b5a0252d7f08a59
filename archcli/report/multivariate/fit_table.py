"""The fit of several series, in the layout of EViews' system estimation."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from archcli.estimation.result import SystemResult
from archcli.models.families.base import SYSTEM_STEMS
from archcli.models.multivariate.copula import CopulaModel
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import correlation
from archcli.report.base import Figure
from archcli.report.blocks import Block, Cell, Fixed, Lines, Pair, Pairs, Section, Table, table
from archcli.report.estimates.coefficients import (
    Estimates,
    coefficient_row,
    coefficient_table,
    day_columns,
    method_lines,
)
from archcli.report.multivariate.fit_studies import FitStudy, SpilloverTests
from archcli.report.multivariate.parts import MOST_SHOWN, by_pair, by_series
from archcli.report.parts import sample_lines
from archcli.report.records import distinct


def _margin_label(own: str, series: object) -> str:
    """As in EViews' CCC table: M(1), A1(1), B1(1)."""
    stem = own.rstrip("0123456789")
    return f"{SYSTEM_STEMS.get(stem, stem.upper())}{own[len(stem) :]}({series})"


def _header(fit: SystemResult) -> Iterator[str]:
    system, is_two_step = fit.model, fit.model.method == "two-step"
    method = f"two-step{', composite' * system.is_composite}" if is_two_step else "joint"
    yield f"System: {fit.sample.label}"
    yield f"Estimation Method: ML ARCH ({method}) - {system.distribution.title}"
    yield f"Covariance specification: {system.family.title}"
    yield from sample_lines(fit.sample)
    yield f"Total system (balanced) observations: {fit.nobs * system.n}"
    yield from method_lines(fit, "covariance")
    if system.margin:
        yield from system.margin.formulas(lambda own: _margin_label(own, "i"))
    added = "".join(f" + {x.label.upper()}(i,j)*{x.factor}" for x in system.covariance_regressors)
    *others, last = system.family.formulas()
    yield from (*others, last + added)
    yield from system.in_mean.formulas() if system.in_mean else ()


def _left_out(fit: SystemResult) -> list[Group]:
    """The matrices that a fit of many series takes as they come."""
    system = fit.model
    if system.n <= MOST_SHOWN or not (system.family.has_margins or system.family.is_small):
        return []
    return [g for g in system.family_groups if g.shape and (g.form != "full" or g.measured)]


def _coefficients(fit: SystemResult, estimates: Estimates) -> Table:
    system, sample = fit.model, fit.sample

    def row(label: str, name: str) -> list[Cell]:
        return coefficient_row(label, estimates[name])

    def in_mean(*series: int) -> list[list[Cell]]:
        """The term of one series, or that which all share."""
        groups = system.in_mean_groups
        return [row(g.label, name) for g in groups for name, cell in g.cells.items() if cell == series]

    titled = [
        ([*in_mean(i), *map(row, system.design_labels(sample), names)], f"Equation {i + 1}: {series.label}")
        for i, (series, names) in enumerate(zip(sample.series, system.equations()))
    ]
    margins = [
        row(_margin_label(own, i), name)
        for i, names in enumerate(system.margin_names, 1)
        for own, name in names.items()
    ]
    groups = [g for g in system.family_groups if g not in _left_out(fit)]
    own = [row(g.label_of(name), name) for g in groups for name in g.cells]
    titled += [
        (in_mean(), "Every Equation"),
        (margins, "Variance Equations"),
        (own, "Correlation Equation" if margins else "Covariance Equation"),
    ]
    sections = [Section(rows, title) for rows, title in titled if rows]
    sections += [Section([row(x.label, x.name)]) for x in system.blocks["distribution"]]
    return coefficient_table(sections, fit)


class SystemLayout:
    def __init__(self, fit: SystemResult, asked: Sequence[FitStudy]):
        self.fit, self.studies = fit, [SpilloverTests(fit), *asked]

    def blocks(self, estimates: Estimates) -> list[Block]:
        fit = self.fit
        system, criteria = fit.model, fit.criteria
        left: list[Pair] = [
            ("Log likelihood", fit.loglik),
            ("Avg. log likelihood", fit.loglik / (fit.nobs * system.n)),
        ]
        left += [("Persistence", fit.moments.persistence), ("Half-life", fit.moments.half_life)]
        right: list[Pair] = [
            ("Akaike info criterion", criteria["aic"]),
            ("Schwarz criterion", criteria["sc"]),
        ]
        right += [
            ("Hannan-Quinn criter.", criteria["hq"]),
            ("Estimated parameters", fit.estimated),
        ]
        left_out = "correlations R(i,j)" if system.margin else "intercept M(i,j) and the weights W(i,k)"
        equations = [
            [name, Fixed(each["r_squared"], 6), each["se_regression"], each["ssr"], each["durbin_watson"]]
            for name, each in fit.equations.items()
        ]
        return [
            Lines(list(_header(fit))),
            _coefficients(fit, estimates),
            Pairs(left, right),
            table(["Equation", "R-squared", "S.E. of regr.", "Sum sq. resid", "Durbin-Watson"], equations),
            Lines([f"The {left_out} are in the JSON and the CSV."] * bool(_left_out(fit))),
            *(block for study in self.studies for block in study.blocks()),
        ]

    def fields(self) -> tuple[dict[str, Any], dict[str, Any]]:
        fit = self.fit
        opening = {"series": fit.sample.names, "model": fit.model.name, "method": fit.model.method}
        equations = fit.equations
        if isinstance(fit.model, CopulaModel):
            own = zip(equations.items(), fit.filtered.margin_logliks.tolist())
            equations = {name: each | {"loglik": loglik} for (name, each), loglik in own}
        studied = {key: value for study in self.studies for key, value in study.fields().items()}
        return opening, {"statistics": fit.statistics, "equations": equations, **studied}

    def columns(self) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
        """A beta is on the first series."""
        fit, names, own = self.fit, self.fit.sample.names, day_columns(self.fit)
        for rows, matrices in fit.filtered.pieces():
            columns = [
                *(column for stem, values in own.items() for column in by_series(stem, names, values[rows])),
                *by_pair("covariance", names, matrices),
                *by_pair("correlation", names, correlation(matrices)),
                *by_series("beta", names[1:], matrices[:, 0, 1:] / matrices[:, 0, :1]),
                *((name, values[rows]) for name, values in fit.filtered.extra_series.items()),
                *(column for study in self.studies for column in study.columns(rows, matrices)),
            ]
            yield rows, distinct(columns)

    def notes(self) -> list[str]:
        return [note for study in self.studies for note in study.notes()]

    def chart(self, encoding: str | None) -> list[Block]:
        return []

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.systems import draw_fit

        draw_fit(figure, self.fit)
