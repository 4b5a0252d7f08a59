"""What a model implies at given parameter values: persistence, long-run levels, expected variances."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from archcli.compiler import Value
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.past import WINDOW, Day, Past, Term, expected, mean_of_term
from archcli.models.persistence import expected_level, is_linear, lag_weights, longest_lag, with_window
from archcli.models.polynomials import inverted_roots, polynomial, product, reciprocal
from archcli.models.scales import LOG

_ROUNDING = 1e-12  # an integrated model's weights sum to one only this closely
_MOST_TERMS = 50_000
_MOST_ROOTS = 100
_CHUNK = 512


class Moments:
    """`x` holds typical values of the regressors. A property is None where it does not exist.

    If the equation is not `linear`, the long-run level is the one that is expected to repeat itself,
    and the weights are slopes near it. If not even those can be had, persistence is NaN.
    """

    def __init__(self, model: Model, p: Values, x: np.ndarray):
        self.model, self.p, self.x, self.family = model, p, x, model.family
        self.errors = model.distribution(p)
        self.scale = model.family.scale(p)
        self._columns = model.mean.typed_columns(x)
        self._shift = model.effect("additive", p, x)
        feeds_back = any(model.own_lags[len(model.mean.regressors) :])
        self.linear = is_linear(model.family) and not feeds_back

    @cached_property
    def weights(self) -> np.ndarray:
        family, between = self.family, None
        if family.states:
            return np.array([family.persistence(self.p, self.errors)], dtype=float)
        if not family.separable or any(self.model.own_lags[len(self.model.mean.regressors) :]):
            return np.array([math.nan])
        if not self.linear and self._steady_level is not None:
            h = self.scale.h(self._steady_level)
            between = self.scale.level(0.8 * h), self.scale.level(1.25 * h)
        with np.errstate(all="ignore"):
            found = lag_weights(family, self.p, self.errors, columns=self._columns, between=between)
        weights = np.array(found, dtype=float)
        return np.where(np.isnan(weights), math.inf, weights)  # a moment of the errors is infinite

    @cached_property
    def persistence(self) -> float:
        total = float(self.weights.sum())
        return 1.0 if abs(total - 1) < _ROUNDING else total

    @cached_property
    def decay(self) -> float:
        """The rate at which the effect of a shock dies out in the end."""
        weights = np.trim_zeros(self.weights, "b") if len(self.weights) > 1 else self.weights
        if not 2 <= len(weights) <= _MOST_ROOTS or not math.isfinite(self.persistence):
            return abs(self.persistence)
        largest = float(max(abs(inverted_roots(polynomial(enumerate(weights, 1), -1)))))
        return max(largest, 1.0) if self.persistence >= 1 else largest

    @property
    def half_life(self) -> float | None:
        is_geometric = 0 < self.decay < 1 and not self.family.window_length
        return math.log(0.5) / math.log(self.decay) if is_geometric else None

    def _next_level(self, level: float, mean_of: Callable[[Term, Day], Value] = mean_of_term) -> float:
        """Its mean when every lag is at this level."""
        family, p, errors = self.family, self.p, self.errors
        total = family.memory(p, errors).weights(family.window_length).sum() if family.window_length else 1.0
        return float(
            expected_level(family, p, errors, lambda lag: level, mean_of, self._columns, total) + self._shift
        )

    @cached_property
    def _steady_level(self) -> float | None:
        def typical(term: Term, day: Day) -> Value:
            """Only for a start that a burn-in will mend: a shock of a quarter of the usual size."""
            return term.value(Day(self.scale, self.errors, day.level, z=0.25))

        def rises(log_h: float) -> bool:
            level = self.scale.level(np.exp(log_h))
            return self._next_level(level, mean_of_term if self.family.separable else typical) > level

        with np.errstate(all="ignore"):
            high = next((log_h for log_h in np.arange(-70.0, 70.0, 4.0) if not rises(log_h)), -70.0)
            if high == -70:
                return None
            low = high - 4
            for _ in range(32):
                middle = (low + high) / 2
                low, high = (middle, high) if rises(middle) else (low, middle)
        return float(self.scale.level(np.exp(high)))

    @cached_property
    def long_run_level(self) -> float | None:
        """The mean of the level, apart from impulses and multiplicative effects."""
        if self.decay >= 1:
            return None
        if self.family.states:
            level = float(self.family.long_run(self.p, self.errors, self._shift))
        elif is_linear(self.family) and not math.isnan(self.persistence):
            level = self._next_level(0.0) / (1 - self.persistence)
        else:
            return self._steady_level
        return level if level > 0 or self.scale is LOG else None

    @cached_property
    def typical_variance(self) -> float | None:
        """The variance at the mean level: E h itself only if the equation is in h."""
        if self.long_run_level is None or math.isnan(self.persistence):
            return None
        level = self.long_run_level + self.model.effect("impulse", self.p, self.x)
        with np.errstate(all="ignore"):
            h = float(
                self.scale.h(np.float64(level)) * (1 + self.model.effect("multiplicative", self.p, self.x))
            )
        return h if 0 < h < math.inf else None

    @property
    def has_closed_form(self) -> bool:
        exponent = self.scale.exponent
        return self.linear and (exponent == 2 or (exponent in (0, 1) and self.family.proportional_news))

    @cached_property
    def unconditional_variance(self) -> float | None:
        if self.typical_variance is None or self.family.window_length:
            return None
        if self.family.unit_root and self.family.arch:  # the steady state is only near the mean
            return None
        if self.family.states or (self.linear and self.scale.exponent == 2):
            return self.typical_variance
        terms = len(self.weights) + int(16 / (1 - self.decay))
        if terms > _MOST_TERMS or not self.has_closed_form:
            return None
        spread = float(self._spreads(terms).sum())
        if self.scale is LOG:
            return self.typical_variance * math.exp(spread) if spread < 100 else None
        return self.typical_variance / (1 - spread) if spread < 1 else None

    def expected_variances(self, levels: np.ndarray) -> np.ndarray:
        """E h at steps 1, 2, ... from the expected levels. Needs `has_closed_form`; may be infinite."""
        if self.scale.exponent == 2:
            return levels
        spreads = np.append(0.0, self._spreads(len(levels) - 1))
        with np.errstate(over="ignore"):
            if self.scale is LOG:
                return np.exp(levels + np.cumsum(spreads))
            # E s^2 = (E s)^2 + the sum over k of spread[k] E s(-k)^2
            spreads[0] = -1.0
            return product(reciprocal(-spreads, len(levels)), levels**2, len(levels))

    def _news(self, z: np.ndarray) -> np.ndarray:
        """By lag, how far a shock z moves the level from its mean, when the variance is 1."""
        family, level = self.family, self.scale.level(1.0)
        shocked, calm = Day(self.scale, self.errors, level, z=z), Day(self.scale, self.errors, level)

        def level_after(which: int) -> Value:
            def lookup(term: Term, lag: int) -> Value:
                return term.value(shocked) if lag == which else expected(term, calm)

            return family.equation(self.p, Past(self.errors, lookup, self._columns)) + 0 * z

        unmoved = level_after(0)
        news = np.array([level_after(lag) - unmoved for lag in range(1, max(longest_lag(family), 1) + 1)])
        if family.window_length:
            return with_window(family, self.p, self.errors, news, level_after(WINDOW) - unmoved)
        return news

    def _spreads(self, terms: int) -> np.ndarray:
        """With w the effect of a shock on the level k steps later: ln E exp(w) in logs, else Var w."""
        z, log_mass = self.errors.grid
        finite = np.isfinite(log_mass)
        z, log_mass = z[finite], log_mass[finite]
        news = self._news(z)[: max(terms, 1)]
        lags = len(news)
        decays = np.append(
            np.zeros(lags - 1), reciprocal(polynomial(enumerate(self.weights, 1), -1), terms + 1)
        )
        responses = np.lib.stride_tricks.sliding_window_view(decays, lags)[:terms, ::-1]
        if self.scale is not LOG:
            return np.einsum("ki,ij,kj->k", responses, (news * np.exp(log_mass)) @ news.T, responses)
        with np.errstate(over="ignore"):
            chunks = [
                np.log(np.exp(responses[i : i + _CHUNK] @ news + log_mass).sum(axis=1))
                for i in range(0, terms, _CHUNK)
            ]
        return np.concatenate([[], *chunks])
