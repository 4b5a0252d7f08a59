"""The chosen series, each a column of the table or an expression of its columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from archcli.data.cells.numerals import NumberStyle
from archcli.data.columns import NumberColumn
from archcli.data.expressions import evaluated, has_heading, terms_of, tree_of, undefined_notes
from archcli.data.phrases import shown
from archcli.data.preparation.choice import series_positions
from archcli.data.preparation.series import Computed, Lagged, Series
from archcli.data.preparation.tables.conversion import by_source_row
from archcli.data.preparation.tables.prepared import PreparedTable
from archcli.data.preparation.terms import column_of, term_values
from archcli.data.sample import Tail
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec, Regressor

if TYPE_CHECKING:
    from archcli.spec.expression import Node


def series_name(text: str) -> str:
    """What a --column calls its series, where no table can tell."""
    return _as_regressor(text).name


def _as_regressor(text: str) -> Regressor:
    if "=" not in text:
        return Regressor(text)
    from archcli.spec.data_expression import name_and_expression

    name, expression = name_and_expression(text)
    return Regressor(name, expression=expression) if name else Regressor(text)


def _expressions(table: Table, spec: DataSpec) -> dict[str, tuple[str, "Node"]]:
    """The name and the tree of each --column that is an expression."""
    found = {}
    for text in spec.columns:
        x = Regressor(text) if has_heading(table, text) else _as_regressor(text)
        if (tree := tree_of(x, table)) is None:
            continue
        if not tree.leaves():
            raise InputError(f"--column {shown(text)} names no column. Give a name, or a position from 1.")
        is_renamed = not x.expression and "=" in text and tree.kind in ("name", "column") and not tree.lag
        name = text.partition("=")[0].strip() if is_renamed else x.name
        is_absent = all(column_of(term, table) is None for term in terms_of(tree, text).values())
        if x.expression and is_absent and has_heading(table, name):  # a file that holds the result
            tree = tree._replace(kind="column", children=(), name=name, lag=0, held=())
        found[text] = name, tree
    return found


def source_positions(table: Table, spec: DataSpec) -> list[int]:
    """Of the columns that the series are, or are computed from."""
    trees = _expressions(table, spec)
    plain = tuple(text for text in spec.columns if text not in trees)
    found = [
        column_of(term, table) for text, (_, tree) in trees.items() for term in terms_of(tree, text).values()
    ]
    if plain or not trees:
        found += series_positions(_own_columns(table) if not plain else table, replace(spec, columns=plain))
    return [position for position in dict.fromkeys(found) if position is not None]


def _own_columns(table: Table) -> Table:
    """The series is no column of a second file, unless one is named."""
    joined = table.joined if isinstance(table, PreparedTable) else ()
    if not joined:
        return table
    return replace(
        table, labels=(*table.labels, *(i for i, name in enumerate(table.headings) if name in joined))
    )


def with_column(table: Table, name: str, column: NumberColumn) -> Table:
    """It hides any other of that name."""
    headings = [f"{each} in the file" if each.casefold() == name.casefold() else each for each in table.names]
    return replace(table, headings=(*headings, name), columns=(*table.columns, column))


def number_column(table: Table, values: np.ndarray) -> NumberColumn:
    return NumberColumn(by_source_row(table, values, np.nan), NumberStyle("."))


def with_computed(
    table: Table, spec: DataSpec, trend: int = 0, tail: Tail | None = None
) -> tuple[Table, list[int]]:
    """The table with a column for each expression, and the positions of the series."""
    trees = _expressions(table, spec)
    if not trees:
        return table, series_positions(table if spec.columns else _own_columns(table), spec)
    notes: list[str] = []
    terms = {text: terms_of(tree, text) for text, (_, tree) in trees.items()}
    every = [term for each in terms.values() for term in each.values()]
    values = {
        term.name: term_values(term, table, trend, notes) for term in {x.name: x for x in every}.values()
    }
    # As for a transform, a lag spans the days without trading, and several series share theirs.
    needed = [values[term.name] for term in every if term.lag]
    if spec.columns[1:]:
        needed = list(map(table.numbers, source_positions(table, spec)))
    rows = np.flatnonzero(
        reduce(np.logical_and, (~np.isnan(each) for each in needed), np.ones(len(table), bool))
    )
    wider, names = table, {}
    for text, (name, tree) in trees.items():
        inputs = _with_earlier(terms[text], values, rows, tail)
        leaves = {leaf: inputs[term.name].at(term.lag) for leaf, term in terms[text].items()}
        found = np.full(len(table), np.nan)
        found[rows], undefined = evaluated(tree, leaves, len(rows))
        own_notes = [*notes, *undefined_notes(text, table, rows[undefined], spec.missing == "error")]
        column = Computed(
            by_source_row(table, found, np.nan),
            own_notes,
            tuple(inputs.values()),
            tuple(source_positions(table, spec)),
        )
        wider, names[text] = with_column(wider, name, column), len(wider.columns)
    plain = (
        series_positions(table, replace(spec, columns=tuple(x for x in spec.columns if x not in trees)))
        if len(trees) < len(set(spec.columns))
        else []
    )
    positions = [names[text] if text in names else plain.pop(0) for text in spec.columns]
    if len({wider.name(i).casefold() for i in positions}) < len(positions) or len(
        {name for name, _ in trees.values()}
    ) < len(trees):
        raise InputError("two series have the same name. Give each --column once, and each its own name.")
    return wider, positions


def _with_earlier(
    terms: Mapping["Node", Regressor], values: Mapping[str, np.ndarray], rows: np.ndarray, tail: Tail | None
) -> dict[str, Lagged]:
    """Each term with what its longest lag needs from before the table, which a saved model may hold."""
    found = {}
    for term in sorted(terms.values(), key=lambda term: term.lag):
        earlier = np.full(term.lag, np.nan)
        saved = tail.known.get(term.record, ()) if tail else ()
        if tail and (lacking := len(saved) - int(np.searchsorted(rows, tail.rows))) > 0:
            earlier[-lacking:] = saved[:lacking]
        found[term.name] = Lagged(term, rows, np.concatenate((earlier, values[term.name][rows])))
    return found


def chosen_series(table: Table, spec: DataSpec) -> Sequence[Series]:
    wider, positions = with_computed(table, spec)
    return [Series(wider, position, spec) for position in positions]
