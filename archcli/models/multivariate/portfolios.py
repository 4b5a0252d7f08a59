"""The portfolios that a spec gives for factor ARCH."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from archcli.errors import InputError, some, suggest

Portfolio = str | tuple[float, ...]  # `equal`, the name of a series, or a weight for each
EQUAL = "equal"


def _is_weight(item: Any) -> bool:
    return type(item) in (int, float) and math.isfinite(item)


def check_portfolios(given: Any) -> None:
    for item in given if isinstance(given, tuple) else (given,):
        is_weights = isinstance(item, tuple) and item and all(map(_is_weight, item))
        if not (is_weights or isinstance(item, str) or _is_weight(item)):
            raise InputError("each of the 'portfolios' must be equal, a series' name, or a list of weights.")


def portfolios_in(given: Any, n: int) -> list[Portfolio]:
    """A flag cannot nest lists, so one run of numbers is cut into portfolios of `n` weights."""
    items = given if isinstance(given, tuple) else (given,)
    if items and all(map(_is_weight, items)):
        return [items] if len(items) % n else [items[i : i + n] for i in range(0, len(items), n)]
    return [item if isinstance(item, tuple) else str(item) for item in items if item != ""] or [EQUAL]


def _weights(portfolio: Portfolio, names: Sequence[str]) -> np.ndarray:
    n, count = len(names), f"{len(names)} weights, one for each of {some(names)}"
    if isinstance(portfolio, tuple):
        if len(portfolio) != n:
            raise InputError(f"each of the 'portfolios' needs {count}, not {len(portfolio)}.")
        return np.array(portfolio, float)
    for spelled in (list(names), [name.lower() for name in names]):
        for word in (portfolio, portfolio.lower()):
            if word in spelled:
                return np.eye(n)[spelled.index(word)]
    if portfolio.lower() == EQUAL:
        return np.full(n, 1 / n)
    fix = suggest(portfolio, [*names, EQUAL], f"Give a series, {EQUAL}, or {count}.")
    raise InputError(f"the portfolio '{portfolio}' is none of the series. {fix}")


def weights_of_portfolios(portfolios: Sequence[Portfolio], names: Sequence[str]) -> np.ndarray:
    """One column each."""
    return np.column_stack([_weights(each, names) for each in portfolios])
