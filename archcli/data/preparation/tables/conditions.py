"""The rows that --where keeps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from archcli.data.cells.numerals import is_number
from archcli.data.cells.periods import required_period
from archcli.data.columns import as_shown
from archcli.data.expressions import TESTS, evaluated, lagged, refuse_bare_na, terms_of
from archcli.data.phrases import abridged, shown, text_of
from archcli.data.preparation.tables.periods import date_columns
from archcli.data.preparation.tables.terms import term_values
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.data_expression import parse_data_expression
from archcli.spec.expression import Node

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class NoRows(InputError):
    """Of one group of a panel, this is no fault."""


class Part(NamedTuple):
    """Of a condition, or all of it."""

    text: str
    tree: Node


def parts_of(text: str, table: Table, seconds: Sequence[Table]) -> tuple[Part | None, Part | None]:
    """What the table can tell by itself, and what must wait for the columns of second files."""

    def is_joined(leaf: Node) -> bool:
        if leaf.name.startswith("@") or table.find(leaf.name) is not None or not seconds:
            return False
        return "." in leaf.name or any(each.find(leaf.name) is not None for each in seconds)

    for second in seconds:
        refuse_bare_na(text, second)
    tree = parse_data_expression(text, "--where: ")
    each = tree.children if tree.kind == "and" else (tree,)
    late = [node for node in each if any(map(is_joined, node.leaves()))]
    early, waiting = (
        Part(text, Node("and", tuple(nodes)) if nodes[1:] else nodes[0]) if nodes else None
        for nodes in ([node for node in each if node not in late], late)
    )
    return early, waiting


class Condition:
    def __init__(self, table: Table, part: Part):
        self.table, self.text = table, part.text
        refuse_bare_na(self.text, table)
        self.leaves: dict[Node, np.ndarray] = {}
        self.hints: list[str] = []  # on values that no row has
        self.tree = self._settled(part.tree)

    def _settled(self, node: Node) -> Node:
        """With a leaf for each comparison of dates or of text, which is no arithmetic."""
        found = self._missing_text(node.children[0]) if node.kind == "@isna" else None
        if node.kind in TESTS:
            left, right = node.children
            if (found := self._compared(node.kind, left, right)) is None:
                found = self._compared(_MIRRORED[node.kind], right, left)
        if found is None:
            return node._replace(children=tuple(map(self._settled, node.children)))
        self.leaves[leaf := Node("comparison", position=len(self.leaves))] = found
        return leaf

    def _missing_text(self, leaf: Node) -> np.ndarray | None:
        table = self.table
        if leaf.kind not in ("name", "column") or leaf.lag or leaf.name.startswith("@"):
            return None
        if (position := table.find(leaf.name)) is None or table.columns[position].is_numeric(table.rows):
            return None
        return 1.0 - table.is_filled(position)

    def _compared(self, sign: str, column: Node, given: Node) -> np.ndarray | None:
        table = self.table
        if column.kind not in ("name", "column") or column.lag or column.held or given.children or given.lag:
            return None
        position = None if column.name.startswith("@") else table.find(column.name)
        text = f"{given.number:.15g}" if given.kind == "number" else given.name
        is_a_date = column.name.lower() == "@date" or (position is None and column.name.lower() == "date")
        if table.dates is not None and (is_a_date or date_columns(table) == [position]):
            return self._of_dates(sign, text)
        if position is None:
            return None
        cells = as_shown(table.columns[position])
        is_other_column = given.kind != "text" and (text.startswith("@") or table.find(text) is not None)
        if cells.is_numeric(table.rows):
            if given.kind in ("number", "name") or is_other_column:
                return None
            if is_number(text) and sign not in ("==", "!="):
                raise InputError(
                    f"--where: {shown(text)} is in quotes, so it is text. Write the number without them."
                )
        elif given.kind == "number" and cells is not table.columns[position]:
            return None  # the code behind a label
        own = np.strings.strip(cells.cells(table.rows))
        if sign in ("==", "!=") and position not in table.labels and not (own == text.encode()).any():
            values = [text_of(each) for each in dict.fromkeys(own.tolist()) if each]
            self.hints.append(
                f"No {column.name} is {shown(text)}: it has {abridged(list(map(shown, values)))}."
            )
        return np.where((own == b"") & bool(text), np.nan, TESTS[sign](own, np.bytes_(text.encode())))

    def _of_dates(self, sign: str, text: str) -> np.ndarray:
        """A year or a month stands for all of its days."""
        assert self.table.dates is not None
        start, stop = required_period(text, "a date in --where")
        moments = self.table.dates.astype("M8[us]")
        return TESTS[sign]((moments >= stop).astype(int) - (moments < start), 0) * 1.0

    def values(self) -> np.ndarray:
        """NaN where a missing value leaves it open."""
        table, dates = self.table, self.table.dates
        for leaf, term in terms_of(self.tree, self.text).items():
            if term.lag and dates is not None and (dates[1:] == dates[:-1]).any():
                raise InputError(
                    f"--where takes the lag {shown(term.label)}, but {table.origin} has several rows a date. "
                    "Remove the lag, or take each series apart with --by."
                )
            self.leaves[leaf] = lagged(term_values(term, table, table.offset, []), np.full(term.lag, np.nan))
        values = evaluated(self.tree, self.leaves, len(table))[0]
        if not np.isin(values[~np.isnan(values)], (0, 1)).all():
            raise InputError(
                f"--where {shown(self.text)} is no condition. Compare it with a value, as in 'volume > 0'."
            )
        return values


def rows_where(table: Table, part: Part) -> Table:
    condition, text = Condition(table, part), part.text
    values = condition.values()
    kept, undecided = np.flatnonzero(values == 1), np.flatnonzero(np.isnan(values))
    if not len(kept):
        raise NoRows(
            " ".join(
                (
                    f"no row of {table.origin} meets --where {shown(text)}.",
                    *condition.hints,
                    "Correct the condition.",
                )
            )
        )
    note = f"--where keeps {len(kept):,} of the {len(table):,} rows."
    dates = table.dates
    if kept[-1] - kept[0] >= len(kept) and (dates is None or (dates[1:] != dates[:-1]).all()):
        note += " Returns and lags span the rows that it leaves out."
    if len(undecided):
        note += f" The others include {len(undecided):,} in which a value that it needs is missing."
    return replace(table.take(kept), notes=(*table.notes, " ".join((note, *condition.hints))))
