"""The printed table of a system's fit."""

from collections.abc import Iterator

from archcli.estimation.multivariate.result import SystemFit
from archcli.models.multivariate.build import is_composite
from archcli.report.blocks import Block, Cell, Fixed, Lines, Pair, Pairs, Section, Table
from archcli.report.estimates import (
    COVARIANCE_LINES,
    PRESAMPLES,
    Estimates,
    coefficient_row,
    coefficient_table,
    convergence_line,
)
from archcli.report.multivariate.parts import MOST_SHOWN
from archcli.report.parts import sample_lines

_EVIEWS_STEMS = {"omega": "M", "alpha": "A", "beta": "B"}


def _margin_label(own: str, series: object) -> str:
    """As in EViews' CCC table: M(1), A1(1), B1(1)."""
    stem = own.rstrip("0123456789")
    return f"{_EVIEWS_STEMS.get(stem, stem.upper())}{own[len(stem) :]}({series})"


def _header(fit: SystemFit) -> Iterator[str]:
    system, is_two_step = fit.system, fit.system.method == "two-step"
    method = f"two-step{', composite' * is_composite(system)}" if is_two_step else "joint"
    yield f"System: {fit.panel.label}"
    yield f"Estimation Method: ML ARCH ({method}) - {system.distribution.title}"
    yield f"Covariance specification: {system.family.title}"
    yield from sample_lines(fit.panel.first)
    yield f"Total system (balanced) observations: {fit.nobs * system.n}"
    if fit.free:
        yield convergence_line(fit.verdict.converged, fit.verdict.iterations)
        two_step = "Coefficient covariance computed using a sandwich over both steps"
        yield two_step if is_two_step else COVARIANCE_LINES[fit.covariance_kind]
    yield f"Presample covariance: {PRESAMPLES.get(system.presample, fit.spec.estimation.presample)}"
    if system.margin:
        yield from system.margin.formulas(lambda own: _margin_label(own, "i"))
    yield from system.family.formulas()


def _coefficients(fit: SystemFit, estimates: Estimates) -> Table:
    system, panel = fit.system, fit.panel

    def row(label: str, name: str) -> list[Cell]:
        return coefficient_row(label, estimates[name])

    sections = [
        Section(list(map(row, panel.design_labels(system), names)), f"Equation {i}: {sample.label}")
        for i, (sample, names) in enumerate(zip(panel.samples, system.equation_names), 1)
        if names
    ]
    margins = [
        row(_margin_label(own, i), name)
        for i, names in enumerate(system.margin_names, 1)
        for own, name in names.items()
    ]
    groups = [g for g in system.family_groups if system.n <= MOST_SHOWN or g.name not in ("r", "n")]
    own = [row(g.label_of(name), name) for g in groups if g.name != "nu" for name in g.cells]
    titled = [
        (margins, "Variance Equations"),
        (own, "Correlation Equation" if margins else "Covariance Equation"),
    ]
    sections += [Section(rows, title) for rows, title in titled if rows]
    sections += [Section([row(g.label, "nu")]) for g in groups if g.name == "nu"]
    return coefficient_table(sections, fit.covariance_kind)


def fit_blocks(fit: SystemFit, estimates: Estimates) -> list[Block]:
    system, criteria = fit.system, fit.criteria
    left: list[Pair] = [
        ("Log likelihood", fit.loglik),
        ("Avg. log likelihood", fit.loglik / (fit.nobs * system.n)),
    ]
    left += [("Persistence", fit.dynamics.persistence), ("Half-life", fit.dynamics.half_life)]
    right: list[Pair] = [("Akaike info criterion", criteria["aic"]), ("Schwarz criterion", criteria["sc"])]
    right += [("Hannan-Quinn criter.", criteria["hq"]), ("Estimated parameters", len(fit.free))]
    equations: list[list[Cell]] = [
        [name, Fixed(each["r_squared"], 6), each["se_regression"], each["ssr"], each["durbin_watson"]]
        for name, each in fit.equations.items()
    ]
    is_cut = system.n > MOST_SHOWN and system.family.has_margins
    return [
        Lines(list(_header(fit))),
        _coefficients(fit, estimates),
        Pairs(left, right),
        Table(
            ["Equation", "R-squared", "S.E. of regr.", "Sum sq. resid", "Durbin-Watson"], [Section(equations)]
        ),
        Lines(["The correlations R(i,j) are in the JSON and the CSV."] * is_cut),
    ]
