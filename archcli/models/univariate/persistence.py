"""The expected level as a linear recursion, read off the equation by raising one lag at a time."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from archcli.compiler import Expr, Value, symbol
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import Normal
from archcli.models.equations.past import WINDOW, Day, Past, Term, mean_of_term
from archcli.models.equations.scales import LOG
from archcli.models.families.abilities import HiddenState, TypedEquation, memory_of, window_length
from archcli.models.families.base import Family
from archcli.models.parameters import Values
from archcli.spec.schema import Regressor

MeanOf = Callable[[Term, Day], Value]
Columns = Mapping[Regressor, Value]
_FEW_LAGS = 8


@lru_cache(maxsize=256)
def _terms_used(family: Family) -> list[tuple[Term, int]]:
    used: list[tuple[Term, int]] = []

    def record(term: Term, lag: int) -> Value:
        if term.scale and term.scale is not family.scale(p):
            raise TypeError(
                f"{family.name} uses a term whose mean is that of an equation in {term.scale.symbol}. "
                "Write it as past(1).of(Term(...))."
            )
        used.append((term, lag))
        return symbol()

    p = Values({parameter.name: symbol() for parameter in family.parameters()})
    family.equation(p, Past(Normal(p), record))
    return used


@lru_cache(maxsize=256)
def longest_lag(family: Family) -> int:
    """Apart from a long-memory window."""
    return max([0, *(lag for _, lag in _terms_used(family))])


@lru_cache(maxsize=256)
def is_linear(family: Family) -> bool:
    """Whether the expected level follows a linear recursion."""
    return (
        family.traits.separable
        and not isinstance(family, HiddenState)
        and all(term.expected for term, _ in _terms_used(family))
    )


def at_lag(lag: int, which: Value, then: Value, otherwise: Value) -> Value:
    if isinstance(which, np.ndarray):
        return np.where(which == lag, then, otherwise)
    return then if lag == which else otherwise


def for_each_lag(
    family: Family, p: Values, function: Callable[[Value], Value], lags: int, axes: int = 0
) -> list:
    """Its values, which have so many axes. Many lags go in as one array, since each run reads them all."""
    is_plain = is_linear(family) and not isinstance(family, TypedEquation)
    if lags > _FEW_LAGS and is_plain and not any(isinstance(value, Expr) for value in p.values()):
        return list(function(np.arange(1, lags + 1).reshape(-1, *[1] * axes)))
    return [function(lag) for lag in range(1, lags + 1)]


def expected_level(
    family: Family,
    p: Values,
    errors: Distribution,
    level_at: Callable[[int], Value],
    mean_of: MeanOf = mean_of_term,
    columns: Columns | None = None,
    window_weight: Value = 1.0,
) -> Value:
    """Today's expected level, given the level at each lag."""
    scale = family.scale(p)

    def lookup(term: Term, lag: int) -> Value:
        return mean_of(term, Day(scale, errors, level_at(lag))) * (window_weight if lag == WINDOW else 1.0)

    return family.equation(p, Past(errors, lookup, columns))


def lag_weights(
    family: Family,
    p: Values,
    errors: Distribution,
    mean_of: MeanOf = mean_of_term,
    columns: Columns | None = None,
    between: tuple[float, float] | None = None,
) -> list[Value]:
    """c such that E level = intercept + c[0] level(-1) + c[1] level(-2) + ... Their sum is the persistence.

    If the equation is not linear, they are slopes `between` two levels, by default up to a very high one.
    """
    # So large a step leaves no rounding error from the intercept, whatever the data's units.
    low, high = between or (1.0, 65.0 if family.scale(p) is LOG else 2.0**100)

    def response(which: Value) -> Value:
        return expected_level(family, p, errors, lambda lag: at_lag(lag, which, high, low), mean_of, columns)

    calm = response(0)
    weights = [
        (each - calm) / (high - low) for each in for_each_lag(family, p, response, longest_lag(family))
    ]
    if not window_length(family):
        return weights
    return list(with_window(family, p, errors, np.array(weights), (response(WINDOW) - calm) / (high - low)))


def with_window(
    family: Family, p: Values, errors: Distribution, by_lag: np.ndarray, effect: Value
) -> np.ndarray:
    """Add to effects by lag one that passes through the long-memory window."""
    spread = np.multiply.outer(memory_of(family, p, errors).weights(window_length(family)), effect)
    spread[: len(by_lag)] += by_lag.reshape(-1, *spread.shape[1:])
    return spread
