"""Pieces that several reports on systems share."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from archcli.models.multivariate.system import System
from archcli.report.blocks import Cell, Section, Table
from archcli.report.parts import family_name, lags_name

MOST_SHOWN = 10  # series in a printed matrix


def system_name(system: System) -> str:
    """Such as `VAR(1)-DCC-GJR(1,1,1), t errors`; the orders are arch, asymmetry, garch."""
    family, margins = system.family, [system.margin.family] if system.margin else []
    parts = [*lags_name("VAR", system.ar), family_name(family.name, family.settings)]
    parts += [family_name(each.name, each.settings) for each in margins]
    extras = [f"{k} factors" for k in [family.settings.get("factors", 1)] if k > 1]
    extras += [x.label for x in system.every_regressor] + ["no constant"] * (not system.constant)
    extras += [system.method] * family.has_margins
    return ", ".join(["-".join(parts), *extras, f"{system.distribution.name} errors"])


def matrix_table(names: Sequence[str], matrices: dict[str, np.ndarray]) -> Table:
    """One section a matrix, of the first few series."""
    shown = list(names[:MOST_SHOWN])

    def rows(matrix: np.ndarray) -> list[list[Cell]]:
        return [[name, *row[: len(shown)]] for name, row in zip(shown, matrix.tolist())]

    return Table(["", *shown], [Section(rows(matrix), title) for title, matrix in matrices.items()])


def cut_short(n: int) -> list[str]:
    return [f"The first {MOST_SHOWN} of {n} series are shown; --format json has all."] * (n > MOST_SHOWN)


def by_series(stem: str, names: Sequence[str], values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Columns of a CSV, from values with the series on their last axis."""
    return ((f"{stem}_{name}", values[..., i]) for i, name in enumerate(names))


def by_pair(stem: str, names: Sequence[str], matrices: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    return (
        (f"{stem}_{names[i]}_{names[j]}", matrices[..., i, j]) for i, j in combinations(range(len(names)), 2)
    )


def distinct(columns: Sequence[tuple[str, object]]) -> dict:
    """Names made of the user's own can coincide; a later one then takes a trailing underscore."""
    found: dict = {}
    for name, values in columns:
        while name in found:
            name += "_"
        found[name] = values
    return found
