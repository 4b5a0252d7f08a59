"""The expected level as a linear recursion, read off the equation by feeding it unit levels."""

from collections.abc import Callable
from functools import lru_cache

from archcli.compiler import Value, symbol
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import Normal
from archcli.models.families.base import Family
from archcli.models.parameters import Values
from archcli.models.past import Day, Past, Term, expected


@lru_cache(maxsize=256)
def _terms_used(family: Family) -> list[tuple[Term, int]]:
    used: list[tuple[Term, int]] = []

    def record(term: Term, lag: int) -> Value:
        used.append((term, lag))
        return symbol()

    p = Values({parameter.name: symbol() for parameter in family.parameters()})
    family.equation(p, Past(Normal(p), record))
    return used


def longest_lag(family: Family) -> int:
    return max((lag for _, lag in _terms_used(family)), default=0)


def is_linear(family: Family) -> bool:
    """Whether the expected level follows a linear recursion."""
    return all(term.expected for term, _ in _terms_used(family))


def expected_level(
    family: Family,
    p: Values,
    errors: Distribution,
    level_at: Callable[[int], Value],
    mean_of: Callable[[Term, Day], Value] = expected,
) -> Value:
    """Today's expected level, given the level at each lag."""
    scale = family.scale(p)
    return family.equation(
        p, Past(errors, lambda term, lag: mean_of(term, Day(scale, errors, level_at(lag))))
    )


def lag_weights(
    family: Family, p: Values, errors: Distribution, mean_of: Callable[[Term, Day], Value] = expected
) -> list[Value]:
    """c such that E level = intercept + c[0] level(-1) + c[1] level(-2) + ... Their sum is the
    persistence.
    """

    def response(which: int) -> Value:
        return expected_level(family, p, errors, lambda lag: float(lag == which), mean_of)

    return [response(lag) - response(0) for lag in range(1, longest_lag(family) + 1)]
