"""Pieces that several reports on systems share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, permutations
from typing import Any

import numpy as np

from archcli.report.blocks import Block, Cell, Heading, Lines, Section, Table, table

MOST_SHOWN = 10  # series in a printed matrix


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


def by_ordered_pair(
    stem: str, names: Sequence[str], matrices: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    pairs = permutations(range(len(names)), 2)
    return ((f"{stem}_{names[i]}_{names[j]}", matrices[..., i, j]) for i, j in pairs)


def by_entry(names: Sequence[str], covariances: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    yield from by_series("variance", names, covariances.diagonal(0, -2, -1))
    yield from by_pair("covariance", names, covariances)


def systemic_title(system: str) -> str:
    return f"Systemic risk, with {system} as the system"


def hedge_blocks(title: str, names: Sequence[str], hedges: Iterable[Mapping[str, Any]]) -> list[Block]:
    shown = set(names[:MOST_SHOWN])
    rows = [list(each.values()) for each in hedges if {each["position"], each["hedge"]} <= shown]
    headings = ["Position", "Hedge", "Mean ratio", "S.D.", "Effect.", "Constant", "Effect."]
    legend = (
        "Effectiveness is the share of the variance removed. The constant ratio is the best in hindsight."
    )
    return [Heading(title), Lines([legend, *cut_short(len(names))]), table(headings, rows, 2)]
