"""The roots of the variance equation: a shock's effect k steps later is a weighted sum of their powers."""

import cmath
import math

import numpy as np

from archcli.models.equations.past import Day, Past, mean_of_term
from archcli.models.equations.polynomials import inverted_roots, polynomial
from archcli.models.families.abilities import OwnStates, Regimes, window_length
from archcli.models.half_life import half_life
from archcli.models.parameters import is_on_cap
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.persistence import longest_lag

_LEVEL = ""  # no state has this name
_HIGH = 2.0**100  # so large a step leaves no rounding error from the intercept
_ROUNDING = 1e-6  # of a double root, which is the square root of that of the weights
_HANKEL = 64  # rows; more than a hidden state has roots


def _transition(moments: SeriesMoments, family: OwnStates) -> np.ndarray:
    """What carries the expected lags of the level and of the states one day on, by raising each in turn."""
    lengths = {_LEVEL: longest_lag(family), **family.states}
    places = [(name, lag) for name, length in lengths.items() for lag in range(1, length + 1)]

    def after(raised: tuple[str, int] | None) -> np.ndarray:
        def before(name: str, lag: int) -> float:
            return _HIGH if (name, lag) == raised else 0.0

        past = Past(
            moments.errors,
            lambda term, lag: mean_of_term(term, Day(moments.scale, moments.errors, before(_LEVEL, lag))),
            moments.model.mean.typed_columns(moments.x),
            before,
        )
        today = {_LEVEL: family.equation(moments.p, past), **past.kept}
        return np.array([before(name, lag - 1) if lag > 1 else today[name] for name, lag in places])

    return (np.array(list(map(after, places))) - after(None)).T / _HIGH


def _realisation(effects: np.ndarray) -> np.ndarray:
    """The smallest matrix whose powers give this sequence, from the shift of its Hankel matrix."""
    hankel = np.lib.stride_tricks.sliding_window_view(effects, _HANKEL)
    left, sizes, right = np.linalg.svd(hankel[:-1])
    rank = np.count_nonzero(sizes > 1e-11 * sizes[0])
    return left[:, :rank].T @ hankel[1:] @ right[:rank].T / sizes[:rank]


def _every_root(moments: SeriesMoments) -> np.ndarray:
    family = moments.family
    if window_length(family) or not math.isfinite(moments.persistence):
        return np.zeros(0)
    if not isinstance(family, OwnStates):
        return inverted_roots(polynomial(enumerate(moments.weights, 1), -1))
    if moments.linear:
        return np.linalg.eigvals(_transition(moments, family))
    if isinstance(family, Regimes):
        return np.linalg.eigvals(np.array(family.moves(moments.p, moments.errors), float))
    # A filter has no linear recursion to read, but its forecasts follow one.
    growth = max(moments.decay, 1.0)
    effects = family.shock_effects(moments.p, moments.errors, 2 * _HANKEL) / growth ** np.arange(2 * _HANKEL)
    return growth * np.linalg.eigvals(_realisation(effects)) if np.isfinite(effects).all() else np.zeros(0)


def roots(moments: SeriesMoments) -> dict[str, float]:
    """The figures of each root but zero, largest first, named as `1_modulus`."""
    found = {}
    nonzero = (root for root in map(complex, _every_root(moments)) if abs(root) > _ROUNDING)
    for k, root in enumerate(sorted(nonzero, key=lambda root: (-round(abs(root), 10), -root.real)), 1):
        modulus = found[f"{k}_modulus"] = 1.0 if abs(abs(root) - 1) < 1e-10 else abs(root)
        if not (is_on_cap(modulus) or (moments.is_capped and k == 1)):
            found[f"{k}_half_life"] = half_life(modulus) if modulus < 1 else math.inf
        if (angle := abs(cmath.phase(root))) > _ROUNDING:
            found[f"{k}_period"] = 2 * math.pi / angle
    return found
