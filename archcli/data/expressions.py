"""Whether a user's text names a column or is an expression, and an expression's values."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from archcli.data.calendars.dummies import dummy_name
from archcli.data.phrases import shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import Regressor

if TYPE_CHECKING:
    from archcli.spec.expression import Node

_QUOTED = r""""[^"]*"|`[^`]*`|'[^']*'"""
_OPERATOR = re.compile(r"""[-+*/^()<>=@"`²−×]| (and|or|in) |^not """, re.I)


def has_heading(table: Table | None, name: str) -> bool:
    """Unlike `Table.find`, which would take `rate^2` for a column `rate2`."""
    return table is not None and name.strip().casefold() in map(str.casefold, table.names)


def parsed(text: str) -> "Node":
    from archcli.spec.data_expression import parse_data_expression

    return parse_data_expression(text, "in the expression, ")


def terms_of(tree: "Node", within: str) -> dict["Node", Regressor]:
    from archcli.spec.data_expression import term_of

    optional = set(_asked_if_missing(tree))
    return {leaf: term_of(leaf, within)._replace(is_optional=leaf.name in optional) for leaf in tree.leaves()}


def _asked_if_missing(node: "Node") -> Iterator[str]:
    """The names that stand by themselves as x in @nan(x, a), @isna(x) or x = NA."""
    if node.kind in ("@nan", "@isna") and node.children[0].kind in ("name", "column"):
        yield node.children[0].name
    for child in node.children:
        yield from _asked_if_missing(child)


def _has_na(tree: "Node") -> bool:
    return any(math.isnan(each.number) for each in tree.leaves("number"))


def _without_na(node: "Node") -> "Node":
    return node._replace(
        number=1.0 if math.isnan(node.number) else node.number,
        children=tuple(map(_without_na, node.children)),
    )


def refuse_bare_na(text: str, table: Table | None) -> None:
    if has_heading(table, "NA") and re.search(r"(?i)(?<![\w.])na(?![\w.])", re.sub(_QUOTED, "", text)):
        raise InputError(
            f"in {shown(text)}, NA could be a missing value or the column. "
            'For the column, write "NA" in double quotes.'
        )


def _refuse_unquoted(text: str, table: Table | None) -> None:
    """Of a text that is no sound expression, if a column's name in it is why."""
    bare = re.sub(_QUOTED, "", text).casefold()
    for name in sorted([*table.names, *table.aliases] if table is not None else (), key=len, reverse=True):
        if re.search(r"[^\w.]|^[0-9]", name) and re.search(
            rf"(?<!\w){re.escape(name.casefold())}(?!\w)", bare
        ):
            raise InputError(
                f"in {shown(text)}, the name {shown(name)} is read as arithmetic. "
                f'Put it in double quotes: "{shown(name)[1:-1]}".'
            )


def tree_of(
    x: Regressor, table: Table | None, is_known: Callable[[str], bool] = lambda name: False
) -> "Node | None":
    """None if it is no expression. `is_known` tells of names that are no columns, and can be had."""

    def can_be_had(name: str) -> bool:
        is_built = bool(name.startswith("@") or dummy_name(Regressor(name)))
        return is_built or is_known(name) or (table is not None and table.find(name) is not None)

    if x.is_event:
        return None
    if x.expression:
        whole = f"{x.name}={x.expression}"
        if has_heading(table, whole):
            return parsed(f"`{whole}`")
        refuse_bare_na(x.expression, table)
        with suppress(InputError):
            if all(can_be_had(leaf.name) for leaf in parsed(x.expression).leaves()):
                return parsed(x.expression)
        _refuse_unquoted(x.expression, table)
        return parsed(x.expression)
    if has_heading(table, x.name):
        return None
    if has_heading(table, x.label):
        return parsed(f"`{x.label}`")
    if not _OPERATOR.search(x.name):
        return None
    refuse_bare_na(x.name, table)
    is_a_name = not x.name.startswith("@") and can_be_had(x.name)  # as `adj-close` is
    try:
        tree = parsed(x.label)
    except InputError:
        if is_a_name:
            return None
        _refuse_unquoted(x.label, table)
        raise
    if is_a_name and tree.kind in ("name", "column"):  # as `"Adj Close"` is
        return None
    if all(can_be_had(leaf.name) for leaf in tree.leaves()) and tree.leaves():
        return tree
    if is_a_name:
        return None
    if tree.kind == "==" and re.match(r"\w+\s*=(?!=)", x.label) and not can_be_had(tree.children[0].name):
        return tree.children[1]  # `fear=vix` only gives a name
    _refuse_unquoted(x.label, table)
    return tree


def _truth(test: Callable[..., np.ndarray], *sides: np.ndarray) -> np.ndarray:
    """Missing where a side is."""
    return np.where(reduce(np.logical_or, map(np.isnan, sides)), math.nan, test(*sides))


def _either(*parts: np.ndarray) -> np.ndarray:
    """One true part settles it, even beside a missing one."""
    is_true = reduce(np.logical_or, (abs(part) > 0 for part in parts))
    return np.where(is_true, 1.0, sum(part * 0 for part in parts))


def _implied_volatility(price: np.ndarray, *terms: np.ndarray, is_put: bool) -> np.ndarray:
    from archcli.black_scholes import European

    return European(*terms).implied_volatility(price, is_put)


_not = partial(_truth, np.logical_not)
TESTS: dict[str, Any] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_ON_DATA: dict[str, Callable[..., Any]] = {
    **{sign: partial(_truth, test) for sign, test in TESTS.items()},
    "or": _either,
    "and": lambda *parts: _not(_either(*map(_not, parts))),
    "not": _not,
    "min": np.minimum,
    "max": np.maximum,
    "power": lambda base, exponent: np.where(np.isnan(base + exponent), math.nan, np.power(base, exponent)),
    "@recode": lambda test, then, otherwise: np.where(
        np.isnan(test), math.nan, np.where(test, then, otherwise)
    ),
    "@nan": lambda x, otherwise: np.where(np.isnan(x), otherwise, x),
    "@isna": lambda x: np.isnan(x) * 1.0,
    "@impvol": partial(_implied_volatility, is_put=False),
    "@impvolput": partial(_implied_volatility, is_put=True),
}


def evaluated(tree: "Node", leaves: dict["Node", np.ndarray], length: int) -> tuple[np.ndarray, np.ndarray]:
    """Its values, and the rows whose terms are all there but give no number, as a log of zero does."""
    from archcli.spec.evaluation import OPERATIONS, evaluate

    def resolve(leaf: "Node") -> np.ndarray:
        if leaf.kind == "text":
            raise InputError(
                f"{shown(leaf.name)} is text or a date, which only a comparison in --where can take. "
                "Put a column's name in double quotes, and a date in @after(...) or @on(...)."
            )
        return leaves[leaf]

    def values_of(tree: "Node") -> np.ndarray:
        return np.array(np.broadcast_to(evaluate(tree, resolve, {**OPERATIONS, **_ON_DATA}), length), float)

    values = values_of(tree)
    undefined = ~np.isfinite(values)
    values[undefined] = math.nan
    if _has_na(tree):  # which was asked for
        undefined &= ~np.isfinite(values_of(_without_na(tree)))
    return values, reduce(np.logical_and, (~np.isnan(each) for each in leaves.values()), undefined)


def why_undefined(expression: str) -> str:
    if "@impvol" in expression.lower():
        return "as when an option has expired, or its price is not inside the arbitrage bounds"
    return "as when it divides by zero or takes the log of zero or less"


def undefined_notes(
    text: str, table: Table, rows: Collection[int], must_have: bool, expression: str | None = None
) -> list[str]:
    """`expression` is what the text stands for, if that is only a name."""
    if not len(rows):
        return []
    facts = f"{shown(text)} gives no number on {table.mention(np.asarray(rows))}"
    cause = why_undefined(expression or text)
    if must_have:
        raise InputError(f"{facts}, {cause}. Correct it, or give --missing drop.")
    return [f"The expression {facts}, {cause}. It counts as missing there."]


def lagged(values: np.ndarray, before: np.ndarray) -> np.ndarray:
    """By as many rows as come `before`."""
    return np.concatenate((before, values))[: len(values)]
