"""What a model implies at given parameter values: persistence, long-run levels, expected variances."""

import math
from functools import cached_property

import numpy as np

from archcli.compiler import Value
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.past import Day, Past, Term, expected
from archcli.models.persistence import expected_level, is_linear, lag_weights
from archcli.models.polynomials import inverted_roots, polynomial, product, reciprocal
from archcli.models.scales import LOG

_ROUNDING = 1e-12  # an integrated model's weights sum to one only this closely
_MOST_TERMS = 50_000
_CHUNK = 512


class Moments:
    """`x` holds typical values of the regressors. A property is None where it does not exist."""

    def __init__(self, model: Model, p: Values, x: np.ndarray):
        self.model, self.p, self.x = model, p, x
        self.errors = model.distribution(p)
        self.scale = model.family.scale(p)
        feeds_back = any(model.own_lags[len(model.mean.regressors) :])
        self.linear = is_linear(model.family) and not feeds_back

    @cached_property
    def weights(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            weights = np.array(lag_weights(self.model.family, self.p, self.errors), dtype=float)
        return np.where(np.isnan(weights), math.inf, weights)  # a moment of the errors is infinite

    @cached_property
    def persistence(self) -> float:
        total = float(self.weights.sum())
        return 1.0 if abs(total - 1) < _ROUNDING else total

    @cached_property
    def decay(self) -> float:
        """The rate at which the effect of a shock dies out in the end."""
        if len(self.weights) < 2 or not math.isfinite(self.persistence):
            return abs(self.persistence)
        largest = float(max(abs(inverted_roots(polynomial(enumerate(self.weights, 1), -1)))))
        return max(largest, 1.0) if self.persistence >= 1 else largest

    @property
    def half_life(self) -> float | None:
        return math.log(0.5) / math.log(self.decay) if 0 < self.decay < 1 else None

    @cached_property
    def long_run_level(self) -> float | None:
        """The mean of the level, apart from impulses and multiplicative effects."""
        if self.decay >= 1:
            return None
        intercept = expected_level(self.model.family, self.p, self.errors, lambda lag: 0.0)
        level = float(intercept + self.model.effect("additive", self.p, self.x)) / (1 - self.persistence)
        return level if level > 0 or self.scale is LOG else None

    @cached_property
    def typical_variance(self) -> float | None:
        """The variance at the mean level: E h itself only if the equation is in h."""
        if self.long_run_level is None:
            return None
        level = self.long_run_level + self.model.effect("impulse", self.p, self.x)
        with np.errstate(all="ignore"):
            h = float(
                self.scale.h(np.float64(level)) * (1 + self.model.effect("multiplicative", self.p, self.x))
            )
        return h if 0 < h < math.inf else None

    @property
    def has_closed_form(self) -> bool:
        return self.linear and self.scale.exponent in (0, 1, 2)

    @cached_property
    def unconditional_variance(self) -> float | None:
        if self.typical_variance is None or not self.has_closed_form:
            return None
        if self.scale.exponent == 2:
            return self.typical_variance
        terms = len(self.weights) + int(16 / (1 - self.decay))
        if terms > _MOST_TERMS:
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
        family, level = self.model.family, self.scale.level(1.0)
        shocked, calm = Day(self.scale, self.errors, level, z=z), Day(self.scale, self.errors, level)

        def level_after(which: int) -> Value:
            def lookup(term: Term, lag: int) -> Value:
                return term.value(shocked) if lag == which else expected(term, calm)

            return family.equation(self.p, Past(self.errors, lookup))

        return np.array(
            [level_after(lag) - level_after(0) + 0 * z for lag in range(1, len(self.weights) + 1)]
        )

    def _spreads(self, terms: int) -> np.ndarray:
        """With w the effect of a shock on the level k steps later: ln E exp(w) in logs, else Var w."""
        z, log_mass = self.errors.grid
        finite = np.isfinite(log_mass)
        z, log_mass = z[finite], log_mass[finite]
        news = self._news(z)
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
