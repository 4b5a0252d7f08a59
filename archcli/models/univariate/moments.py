"""What a model implies at given parameter values: persistence, long-run levels, expected variances."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.findings import Finding
from archcli.models.distributions.quadrature import log_mean_exp
from archcli.models.equations.past import WINDOW, Day, Past, Term, mean_of_term
from archcli.models.equations.polynomials import (
    impulse_response,
    inverted_roots,
    polynomial,
    product,
    reciprocal,
)
from archcli.models.equations.scales import LOG
from archcli.models.families.abilities import (
    HiddenLevel,
    HiddenVariance,
    OwnStates,
    Regimes,
    first_states,
    memory_of,
    own_states,
    window_length,
)
from archcli.models.families.measures import LEAST, MOST, Realized
from archcli.models.families.slow import SlowComponent
from archcli.models.half_life import half_life
from archcli.models.model import Moments
from archcli.models.parameters import Values, is_on_cap
from archcli.models.univariate.paths import SeriesState, history_lengths
from archcli.models.univariate.persistence import (
    at_lag,
    expected_level,
    for_each_lag,
    is_linear,
    lag_weights,
    longest_lag,
    with_window,
)
from archcli.models.univariate.structure import Structure

_ROUNDING = 1e-12  # an integrated model's weights sum to one only this closely
_MOST_TERMS = 50_000
_MOST_ROOTS = 100
_FAR_OUT = np.array([-1e9, 1e9])
_FLOORED = 1e-8  # an intercept, as a share of a typical level; its floor is lower, but relative to another


class SeriesMoments(Moments):
    """`x` holds typical values of the regressors, and `variance` one of the sample, if there is one.

    A property is None where it does not exist.

    If the equation is not `linear`, the long-run level is the one that is expected to repeat itself,
    and the weights are slopes near it. If not even those can be had, persistence is NaN.
    """

    def __init__(self, model: Structure, p: Values, x: np.ndarray, variance: float | None = None):
        self.variance = variance
        self.model, self.p, self.x, self.family = model, p, x, model.family
        self.errors = model.distribution(p)
        self.scale = model.family.scale(p)
        self._columns = model.mean.typed_columns(x)
        self._shift = model.effect("additive", p, x)
        feeds_back = any(model.own_lags[len(model.mean.regressors) :])
        self.linear = is_linear(model.family) and not feeds_back

    @attribute
    def weights(self) -> np.ndarray:
        family, between = self.family, None
        if isinstance(family, OwnStates):
            return np.array([family.persistence(self.p, self.errors)], dtype=float)
        if not family.traits.separable or any(self.model.own_lags[len(self.model.mean.regressors) :]):
            return np.array([math.nan])
        if not self.linear and self._steady_level is not None:
            h = self.scale.h(self._steady_level)
            between = self.scale.level(0.8 * h), self.scale.level(1.25 * h)
        with np.errstate(all="ignore"):
            found = lag_weights(family, self.p, self.errors, columns=self._columns, between=between)
        weights = np.array(found, dtype=float)
        return np.where(np.isnan(weights), math.inf, weights)  # a moment of the errors is infinite

    @attribute
    def persistence(self) -> float:
        total = float(self.weights.sum())
        return 1.0 if abs(total - 1) < _ROUNDING else total

    @attribute
    def decay(self) -> float:
        """The rate at which the effect of a shock dies out in the end."""
        weights = np.trim_zeros(self.weights, "b") if len(self.weights) > 1 else self.weights
        if not 2 <= len(weights) <= _MOST_ROOTS or not math.isfinite(self.persistence):
            return abs(self.persistence)
        largest = float(max(abs(inverted_roots(polynomial(enumerate(weights, 1), -1)))))
        return max(largest, 1.0) if self.persistence >= 1 else largest

    @property
    def is_capped(self) -> bool:
        each = self.family.persistences(self.p, self.errors) if isinstance(self.family, Regimes) else []
        return any(map(is_on_cap, [abs(self.persistence), *each]))

    @attribute
    def is_floored(self) -> bool:
        level = self.model.with_role("level")
        if not (self.variance and level and level.bounds[0] > 0) or self.model.variance_regressors:
            return False
        return 0 < self.p[level.name] < _FLOORED * self.scale.level(self.variance)

    @attribute
    def half_life(self) -> float | None:
        """With long memory, a shock fades at no one rate."""
        if not 0 < self.decay < 1 or self.is_capped or window_length(self.family):
            return None
        if isinstance(self.family, OwnStates):
            return half_life(self.decay, partial(self.family.shock_effects, self.p, self.errors))
        if len(self.weights) == 1:
            return half_life(self.decay)
        with np.errstate(all="ignore"):
            by_lag = self.news_weights(self.typical_variance or self.variance or 1.0)
        return half_life(self.decay, partial(impulse_response, by_lag.tolist(), self.weights.tolist()))

    def news_weights(self, h: float) -> np.ndarray:
        """By lag, the effect of a shock's size or, if only its sign counts, of that."""
        if self.model.measures:
            return self._measure_news
        news = self.news(np.array([2.0, -2.0, 0.0]), h)
        of_size, of_sign = news @ [0.5, 0.5, -1], news @ [0.5, -0.5, 0]
        return of_size if abs(of_size).max() > 1e-9 * abs(of_sign).max() else of_sign

    def _next_level(self, level: float, mean_of: Callable[[Term, Day], Value] = mean_of_term) -> float:
        """Its mean when every lag is at this level."""
        family, p, errors = self.family, self.p, self.errors
        length = window_length(family)
        total = memory_of(family, p, errors).weights(length).sum() if length else 1.0
        return float(
            expected_level(family, p, errors, lambda lag: level, mean_of, self._columns, total) + self._shift
        )

    @attribute
    def _steady_level(self) -> float | None:
        def typical(term: Term, day: Day) -> Value:
            """Only for a start that a burn-in will mend: a shock of a quarter of the usual size."""
            return term.value(Day(self.scale, self.errors, day.level, z=0.25))

        def rises(log_h: float) -> bool:
            level = self.scale.level(np.exp(log_h))
            return self._next_level(level, mean_of_term if self.family.traits.separable else typical) > level

        with np.errstate(all="ignore"):
            high = next((log_h for log_h in np.arange(-70.0, 70.0, 4.0) if not rises(log_h)), -70.0)
            if high == -70:
                return None
            low = high - 4
            for _ in range(32):
                middle = (low + high) / 2
                low, high = (middle, high) if rises(middle) else (low, middle)
        return float(self.scale.level(np.exp(high)))

    @attribute
    def long_run_level(self) -> float | None:
        """The mean of the level, apart from impulses and multiplicative effects."""
        if self.decay >= 1:
            return None
        if isinstance(self.family, OwnStates):
            level = float(self.family.long_run(self.p, self.errors, self._shift))
        elif is_linear(self.family) and not math.isnan(self.persistence):
            level = self.intercept / (1 - self.persistence)
        else:
            return self._steady_level
        return level if level > 0 or self.scale is LOG else None

    @attribute
    def typical_variance(self) -> float | None:
        """The variance at the mean level: E h itself only if the equation is in h."""
        if self.long_run_level is None or math.isnan(self.persistence) or self.limit:
            return None
        level = self.long_run_level + self.model.effect("impulse", self.p, self.x)
        with np.errstate(all="ignore"):
            h = float(self.scale.h(np.float64(level)) * self.model.factor(self.p, self.x))
        return h if 0 < h < math.inf else None

    @property
    def has_closed_form(self) -> bool:
        is_proportional = self.family.traits.proportional_news
        return self.linear and (
            self.scale.exponent == 2 or (self.scale.exponent in (0, 1) and is_proportional)
        )

    @attribute
    def unconditional_variance(self) -> float | None:
        if self.typical_variance is None or window_length(self.family):
            return None
        if isinstance(self.family, HiddenLevel) and self.family.arch:
            return None  # the steady state is only near the mean
        if own_states(self.family) or (self.linear and self.scale.exponent == 2):
            return self.typical_variance
        if not (self.has_closed_form and (terms := self.terms_needed(len(self.weights)))):
            return None
        if self.errors.tail_index < math.inf and self.has_unbounded_news_in_logs:
            return None  # with tails that fall as a power, exp(c |z|) has no mean
        spread = float(self._spreads(terms).sum())
        if self.scale is LOG:
            return self.typical_variance * math.exp(spread) if spread < 100 else None
        return self.typical_variance / (1 - spread) if spread < 1 else None

    @attribute
    @np.errstate(all="ignore")
    def has_unbounded_news_in_logs(self) -> bool:
        """Then errors with heavy tails leave the variance no mean."""
        return self.scale is LOG and not (self.has_closed_form and self.news(_FAR_OUT)[0].max() <= 1e3)

    @attribute
    def has_long_run(self) -> bool:
        return self.long_run_level is not None

    def statistics(self, identified: bool) -> dict[str, float | None]:
        identified &= len(self.model.measures) < 2  # the equation says nothing of a second one's own law
        variance = self.unconditional_variance if identified else None
        typical = variance or (self.typical_variance if identified else None)
        return {
            "persistence": self.persistence if identified and not math.isnan(self.persistence) else None,
            "half_life": self.half_life if identified else None,
            "unconditional_variance": variance,
            "long_run_volatility": math.sqrt(typical) if typical else None,
        }

    def findings(self, identified: bool) -> Iterator[Finding]:
        if identified:
            yield from self._on_variance()
        for kind, roots in self.model.mean.roots(self.p).items():
            if max(abs(roots)) >= 1:
                fault = "nonstationary" if kind == "AR" else "noninvertible"
                yield Finding("unstable-mean", (f"{kind} process",), detail=fault)
        if (order := self.model.with_role("integration")) and self.p[order.name] >= 0.5:
            yield Finding("no-mean", (order.name,))

    def _on_variance(self) -> Iterator[Finding]:
        if isinstance(self.family, SlowComponent):
            yield Finding("slow-component", (self.family.midas,))
        if len(self.model.measures) > 1:
            yield Finding("quarticity")
        elif math.isnan(self.persistence):
            yield Finding("unknown-persistence")
        elif self.decay >= 1 or self.persistence == 1:
            yield Finding("integrated" if self.persistence == 1 else "explosive", detail="variance")
        elif self.limit:
            yield Finding(self.limit)
        elif self.typical_variance is None:
            yield Finding("no-long-run")
        elif length := window_length(self.family):
            yield Finding("long-memory", values=(length,))
        elif isinstance(self.family, HiddenLevel):
            yield Finding("random-walk")
            if self.family.arch:
                yield Finding("quasi-optimal")
        elif isinstance(self.family, HiddenVariance):
            return
        elif self.model.has_hidden_state:
            yield Finding("regimes-together" if isinstance(self.family, Regimes) else "regimes")
        elif not self.linear:
            yield Finding("nonlinear")
        elif self.unconditional_variance is None:
            reason = "is infinite or out of reach" if self.has_closed_form else "has no closed form"
            yield Finding("no-unconditional-variance", (self.scale.symbol,), detail=reason)

    def variances_in(self, state: SeriesState) -> list[float]:
        if "variance" not in state.history:
            return [self.typical_variance or math.nan]
        return [state.history["variance"][-1] * self.model.slow_factor(self.p, self.x)]

    def fresh_state(self, variance: float | None) -> SeriesState:
        model = self.model
        slow = float(model.slow_factor(self.p, self.x))
        h = float(self.scale.h(self.long_run_level) * slow if variance is None else variance)
        mean = model.mean.long_run(self.p, self.x, model.own_lags, h)
        values = {"variance": h / slow, "return": mean, "disturbance": mean * model.mean.intercept_form}
        values |= {"whole_variance": h, **first_states(self.family, self.p, h, 0.0)}
        if isinstance(self.family, Realized):
            values |= {name: self.p[name] for name in (LEAST, MOST) if name in self.p}
        history = {name: [values.get(name, 0.0)] * n for name, n in history_lengths(model).items()}
        return SeriesState("long-run" if variance is None else "presample", history)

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

    @property
    def intercept(self) -> float:
        """The expected level after days whose level is zero."""
        return self._next_level(0.0)

    def news(self, z: np.ndarray, h: float | np.ndarray = 1.0) -> np.ndarray:
        """By lag, what a shock z on a day of variance h adds to the level; outside logs, as a share of it."""
        return self._effects(Day(self.scale, self.errors, self.scale.level(h), z=z))

    @attribute
    def _measure_news(self) -> np.ndarray:
        """By lag, what one standard deviation of the measure's own error adds to the level."""
        assert isinstance(self.family, Realized)
        sizes = np.array([self.family.measurement(self.p)[1], 0.0])
        return self._effects(Day(self.scale, self.errors, 1.0, z=np.zeros(2), realized=sizes)) @ [1, -1]

    def _effects(self, shocked: Day) -> np.ndarray:
        family, level, z = self.family, shocked.level, shocked.z
        calm = Day(self.scale, self.errors, level)

        def level_after(which: Value) -> Value:
            def lookup(term: Term, lag: int) -> Value:
                if isinstance(which, np.ndarray):
                    return at_lag(lag, which, term.value(shocked), mean_of_term(term, calm))
                return term.value(shocked) if lag == which else mean_of_term(term, calm)

            return family.equation(self.p, Past(self.errors, lookup, self._columns)) + 0 * z

        unmoved = level_after(0)
        news = (
            np.array(for_each_lag(family, self.p, level_after, max(longest_lag(family), 1), np.ndim(z)))
            - unmoved
        )
        if window_length(family):
            news = with_window(family, self.p, self.errors, news, level_after(WINDOW) - unmoved)
        return news if self.scale is LOG else news / level

    def responses(self, lags: int, terms: int) -> np.ndarray:
        """Row k - 1 times `news` is the effect of a shock on the level k steps later."""
        decays = reciprocal(polynomial(enumerate(self.weights, 1), -1), terms + 1)
        return np.lib.stride_tricks.sliding_window_view(np.append(np.zeros(lags - 1), decays), lags)[
            :terms, ::-1
        ]

    def terms_needed(self, lags: int) -> int | None:
        """For a shock to die out. None if it never does, or too slowly to follow."""
        terms = lags + int(16 / (1 - self.decay)) if self.decay < 1 else math.inf
        return int(terms) if terms <= _MOST_TERMS else None

    @attribute
    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Shocks that stand for the errors in an integral, and the log of the mass of each."""
        z, log_mass = self.errors.grid
        return z[np.isfinite(log_mass)], log_mass[np.isfinite(log_mass)]

    def _spreads(self, terms: int) -> np.ndarray:
        """With w the effect of a shock on the level k steps later: ln E exp(w) in logs, else Var w."""
        z, log_mass = self.nodes
        news = self.news(z)[: max(terms, 1)]
        responses = self.responses(len(news), terms)
        if self.scale is not LOG:
            return np.einsum("ki,ij,kj->k", responses, (news * np.exp(log_mass)) @ news.T, responses)
        of_measure = (responses @ self._measure_news[: len(news)]) ** 2 / 2 if self.model.measures else 0.0
        return log_mean_exp(responses, news, log_mass) + of_measure
