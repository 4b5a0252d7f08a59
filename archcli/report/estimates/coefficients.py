"""What the fits of one series and of a system have in common."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from archcli.estimation.newey_west import newey_west_lags
from archcli.estimation.result import Result
from archcli.models.families.abilities import OwnFirstLevel
from archcli.report.blocks import Block, Cell, Lines, Marked, Section, Table, probability

Estimates = Mapping[str, Mapping[str, float]]  # by parameter, the columns of the CSV

STARS_LEGEND = "Against zero: * p < 0.1, ** p < 0.05, *** p < 0.01."
_HEADINGS = ["Variable", "Coefficient", "Std. Error", "z-Statistic", "Prob."]
_COVARIANCES = {
    "two-step": "Coefficient covariance computed using a sandwich over both steps",
    "opg": "Coefficient covariance computed using outer product of gradients",
    "hessian": "Coefficient covariance computed using observed Hessian",
    "information": "Coefficient covariance computed using expected information",
    "robust": "Coefficient covariance computed using Huber-White QML sandwich",
    "bw": "Coefficient covariance computed using Bollerslev-Wooldridge QML sandwich",
    "hac": "Coefficient covariance computed using Newey-West HAC sandwich ({lags} lags)",
    "all": "Standard errors: outer product of gradients, Hessian, Huber-White",
}
_PRESAMPLES = {
    "backcast": "backcast (parameter = 0.7)",
    "unconditional": "unconditional",
    "benchmark": "sample means, as in the published benchmarks",
    "arch": "backcast as in Python's arch (parameter = 0.94)",
    "rugarch": "sample mean on the first rows, as in rugarch",
    "stationary": "long-run level on the row before the sample",
}


def inference(estimate: float, std_error: float) -> dict[str, float]:
    z = estimate / std_error if std_error > 0 else math.nan
    return {"estimate": estimate, "std_error": std_error, "z": z, "p_value": math.erfc(abs(z) / math.sqrt(2))}


def estimates_of(fit: Result) -> Estimates:
    """Several kinds of standard error get a column each."""
    usual, kinds = fit.std_errors(), fit.covariance_kinds
    others = {f"std_error_{kind}": fit.std_errors(kind) for kind in kinds if len(kinds) > 1}
    return {
        name: inference(value, usual[name]) | {key: errors[name] for key, errors in others.items()}
        for name, value in fit.parameters.items()
        if not fit.model.parameters[name].unlisted
    }


def method_lines(fit: Result, matrix: str) -> list[str]:
    """The end of a table's header. `matrix` is the word for what has a presample value."""
    found, presample = fit.convergence, _PRESAMPLES.get(fit.model.presample, fit.spec.estimation.presample)
    if isinstance(family := fit.model.family, OwnFirstLevel) and fit.model.presample == "own":
        presample = f"{family.first_level_is} on the first row"
    elif fit.model.presample == "own":
        presample = "the stationary distribution"
    if fit.sample.is_continued:
        presample = "from the saved state" if fit.sample.follows_saved else "from the earlier rows"
    kind = "all" if fit.covariance_kinds[1:] else fit.covariance_kind
    iterations = f"{found.iterations} iteration{'s' * (found.iterations != 1)}"
    lines = [
        f"Convergence {'' if found.converged else 'not '}achieved after {iterations}",
        _COVARIANCES.get(fit.model.method) or _COVARIANCES[kind].format(lags=newey_west_lags(fit.nobs)),
    ]
    return [*lines * bool(fit.free), f"Presample {matrix}: {presample}"]


def coefficient_row(label: str, values: Mapping[str, float]) -> list[Cell]:
    cells: list[Cell] = [values[key] for key in values if key.startswith("std_error_")]
    return [
        label,
        values["estimate"],
        *(cells or [values["std_error"], values["z"], probability(values["p_value"])]),
    ]


def coefficient_table(sections: Sequence[Section], fit: Result) -> Table:
    rest = ["OPG", "Hessian", "Robust"] if fit.covariance_kinds[1:] else _HEADINGS[2:]
    return Table([*_HEADINGS[:2], *rest], sections)


def stars(p_value: float) -> str:
    return ("*" * sum(p_value < level for level in (0.1, 0.05, 0.01))).ljust(3)


def with_stars(blocks: Sequence[Block]) -> list[Block]:
    """A fit's blocks as a journal has them, with a legend under the coefficients."""

    def starred(row: Sequence[Any]) -> list[Cell]:
        return [row[0], Marked(row[1], after=stars(row[-1].value)), *row[2:]]

    found: list[Block] = []
    for block in blocks:
        if isinstance(block, Table) and block.headings == _HEADINGS:
            sections = [Section(list(map(starred, rows)), title) for rows, title in block.sections]
            found += [block._replace(sections=sections), Lines([STARS_LEGEND])]
        else:
            found.append(block)
    return found


def day_columns(fit: Result) -> dict[str, np.ndarray]:
    """Those of `--series` that every model has."""
    columns = {"actual": fit.actual, "fitted": fit.actual - fit.residuals, "residual": fit.residuals}
    return columns | {"variance": fit.variances, "std_residual": fit.std_residuals}
