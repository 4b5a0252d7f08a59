"""The table of a paper: one column a model, standard errors in parentheses, and stars."""

import math
from collections.abc import Iterator, Sequence

from archcli.report.blocks import Block, Cell, Fixed, Heading, Lines, Section, Table
from archcli.report.estimates.coefficients import inference
from archcli.studies.comparison import CRITERIA, Entry

_ACROSS = 6
_COVARIANCES = {
    "opg": "outer product",
    "hessian": "Hessian",
    "information": "expected information",
    "robust": "Huber-White",
    "bw": "Bollerslev-Wooldridge",
    "hac": "Newey-West",
}


def _number(value: float) -> str:
    return f"{value:.4f}" if value == 0 or 1e-3 <= abs(value) < 1e4 else f"{value:.2E}"


def _cells(entry: Entry, name: str) -> tuple[str, str]:
    if entry.estimate is None or name not in entry.estimate.parameters:
        return "", ""
    value, error = entry.estimate.parameters[name], entry.std_errors[name]
    stars = sum(inference(value, error)["p_value"] < level for level in (0.1, 0.05, 0.01))
    below = _number(error) if math.isfinite(error) else "NA" if name in entry.estimate.free else "held"
    return _number(value) + ("*" * stars).ljust(3), f"({below})  "


def _table(entries: Sequence[Entry], first: int, nobs: int) -> Table:
    estimates = [entry.estimate for entry in entries if entry.estimate]
    models = [each.model for each in estimates]

    def rows(block: str) -> Iterator[list[Cell]]:
        names: list[str] = []
        for model in models:  # a new parameter goes after the one that it follows in its own model
            place = 0
            for parameter in model.blocks.get(block, ()):
                if parameter.name not in names:
                    names.insert(place, parameter.name)
                place = names.index(parameter.name) + 1
        for name in names:
            above, below = zip(*(_cells(entry, name) for entry in entries))
            yield from ([name, *above], ["", *below])

    kinds = [
        ["Family", *(x.family.name.upper() for x in models)],
        ["Errors", *(x.distribution.name for x in models)],
    ]
    summary: list[list] = [
        ["Persistence", *(Fixed(entry.persistence, 4) for entry in entries)],
        ["Log L", *(Fixed(each.loglik, 2) for each in estimates)],
        *([name.upper(), *(Fixed(entry.criteria[name], 5) for entry in entries)] for name in CRITERIA),
        ["Observations", *[nobs] * len(entries)],
    ]
    coefficients = [row for block in ("mean", "margins", "variance", "distribution") for row in rows(block)]
    headings = ["", *(f"({first + i})" for i in range(len(entries)))]
    return Table(headings, [Section(kinds), Section(coefficients), Section(summary)])


def side_by_side(entries: Sequence[Entry], nobs: int) -> list[Block]:
    """Columns are numbered as in the ranking."""
    if not entries:
        return []
    kinds = " or ".join(dict.fromkeys(_COVARIANCES[str(entry.covariance)] for entry in entries))
    return [
        Heading("Coefficients"),
        *(_table(entries[i : i + _ACROSS], i + 1, nobs) for i in range(0, len(entries), _ACROSS)),
        Lines(
            [
                f"Standard errors ({kinds}) in parentheses.",
                "Against zero: * p < 0.1, ** p < 0.05, *** p < 0.01.",
            ]
        ),
    ]
