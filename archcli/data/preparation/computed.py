"""The chosen series, each a column of the table or an expression of its columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from archcli.data.background import Lagged, Tail
from archcli.data.cells.numerals import NumberStyle
from archcli.data.columns import NumberColumn
from archcli.data.expressions import evaluated, has_heading, terms_of, tree_of, undefined_notes
from archcli.data.phrases import shown
from archcli.data.preparation.choice import series_positions
from archcli.data.preparation.series import Computed, Series
from archcli.data.preparation.tables.prepared import PreparedTable
from archcli.data.preparation.tables.terms import column_of, term_values
from archcli.data.table import Table, by_source_row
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


def is_expression(text: str, table: Table) -> bool:
    return bool(_expressions(table, DataSpec(columns=(text,))))


def source_positions(table: Table, spec: DataSpec) -> list[int]:
    """Of the columns that the series are, or are computed from."""
    trees = _expressions(table, spec)
    terms = [term for text, (_, tree) in trees.items() for term in terms_of(tree, text).values()]
    return _positions(table, terms, _plain_positions(table, spec, trees))


def _positions(table: Table, terms: Sequence[Regressor], plain: Sequence[int]) -> list[int]:
    found = [*(column_of(term, table) for term in terms), *plain]
    return [position for position in dict.fromkeys(found) if position is not None]


def _plain_positions(table: Table, spec: DataSpec, expressions: Collection[str]) -> list[int]:
    """The series is no column of a second file, unless one is named."""
    if not spec.columns and isinstance(table, PreparedTable):
        joined = [i for i, name in enumerate(table.names) if name in table.joined]
        table = replace(table, labels=(*table.labels, *joined))
    plain = tuple(text for text in spec.columns if text not in expressions)
    return series_positions(table, replace(spec, columns=plain)) if plain or not expressions else []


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
    plain = _plain_positions(table, spec, trees)
    if not trees:
        return table, plain
    names = [trees[text][0] if text in trees else table.name(table.position(text)) for text in spec.columns]
    if len({name.casefold() for name in names}) < len(names):
        raise InputError("two series have the same name. Give each --column once, and each its own name.")
    terms = {text: terms_of(tree, text) for text, (_, tree) in trees.items()}
    every = [term for each in terms.values() for term in each.values()]
    notes, sources = list[str](), tuple(_positions(table, every, plain))
    values = {
        name: term_values(x, table, trend, notes)
        for name, x in {x.name: x for x in sorted(every, key=lambda x: x.lag)}.items()
    }
    # As for a transform, a lag spans the days without trading, and several series share theirs.
    required = [x for x in every if not x.is_optional]
    if names[1:]:
        needed = list(map(table.numbers, _positions(table, required, plain)))
    else:
        needed = [values[x.name] for x in required if x.lag]
    rows = np.flatnonzero(~np.isnan([np.zeros(len(table)), *needed]).any(axis=0))
    wider, positions = table, []
    for text, name in zip(spec.columns, names):
        if text not in trees:
            positions.append(plain.pop(0))
            continue
        inputs, found = _with_earlier(terms[text], values, rows, tail), np.full(len(table), np.nan)
        leaves = {leaf: inputs[term.name].at(term.lag) for leaf, term in terms[text].items()}
        found[rows], undefined = evaluated(trees[text][1], leaves, len(rows))
        told = [*notes, *undefined_notes(text, table, rows[undefined], spec.missing == "error")]
        positions.append(len(wider.columns))
        column = Computed(by_source_row(table, found, np.nan), told, tuple(inputs.values()), sources)
        wider = with_column(wider, name, column)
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
