"""The table of a paper: one column a model, standard errors in parentheses, and stars."""

import math
from collections.abc import Iterator, Mapping, Sequence

from archcli.report.blocks import Block, Cell, Fixed, Lines, Marked, Scientific, Section, Table
from archcli.report.estimates.coefficients import STARS_LEGEND, inference, stars
from archcli.studies.comparison import CRITERIA, Entry

_ON_PAPER, _ACROSS = 6, {"table": 5, "xlsx": 1000}  # columns of one table
_COVARIANCES = {
    "opg": "outer product",
    "hessian": "Hessian",
    "information": "expected information",
    "robust": "Huber-White",
    "bw": "Bollerslev-Wooldridge",
    "hac": "Newey-West",
}


def _number(value: float) -> Fixed | Scientific:
    return Fixed(value, 4) if value == 0 or 1e-3 <= abs(value) < 1e4 else Scientific(value)


def _cells(entry: Entry, name: str) -> tuple[Cell, Cell]:
    if entry.estimate is None or name not in entry.estimate.parameters:
        return "", ""
    value, error = entry.estimate.parameters[name], entry.std_errors[name]
    above = Marked(_number(value), after=stars(inference(value, error)["p_value"]))
    if math.isfinite(error):
        return above, Marked(_number(error), "(", ")  ")
    return above, "(NA)  " if name in entry.estimate.free else "(held)  "


def _table(entries: Sequence[Entry], headings: Sequence[str], about: Sequence[Sequence[str]]) -> Table:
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

    summary: list[list] = [
        ["Persistence", *(Fixed(entry.persistence, 4) for entry in entries)],
        ["Log L", *(Fixed(each.loglik, 2) for each in entries)],
        *([name.upper(), *(Fixed(entry.criteria.get(name), 5) for entry in entries)] for name in CRITERIA),
        ["Observations", *(entry.nobs for entry in entries)],
    ]
    coefficients = [row for block in ("mean", "margins", "variance", "distribution") for row in rows(block)]
    return Table(["", *headings], [Section(about), Section(coefficients), Section(summary)])


def side_by_side(
    entries: Sequence[Entry], headings: Sequence[str], about: Mapping[str, Sequence[str]], format: str
) -> list[Block]:
    """`about` holds the rows that say what each column is."""
    kinds = " or ".join(dict.fromkeys(_COVARIANCES[str(entry.covariance)] for entry in entries))
    across = _ACROSS.get(format, _ON_PAPER)
    groups = [slice(i, i + across) for i in range(0, len(entries), across)]
    return [
        *(
            _table(entries[i], headings[i], [[label, *row[i]] for label, row in about.items()])
            for i in groups
        ),
        Lines([f"Standard errors ({kinds}) in parentheses.", STARS_LEGEND]),
    ]
