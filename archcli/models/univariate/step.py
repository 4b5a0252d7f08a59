"""One day of a whole model, inside a loop. Likelihood, filter, forecast and simulation all use it."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from archcli.compiler import Expr, Loop, Value, Window, log, maximum, minimum, sqrt, symbol, where_less
from archcli.models.distributions.base import Distribution
from archcli.models.equations import fractional
from archcli.models.equations.past import WINDOW, Day, Past, Term, expected
from archcli.models.equations.scales import VARIANCE
from archcli.models.families.abilities import memory_of, window_length
from archcli.models.univariate.persistence import lag_weights
from archcli.models.univariate.structure import Structure

_UNSEEN = "unseen"  # one for each day before the first, and zero since


class Earlier(NamedTuple):
    """Values before the first day, by lag."""

    term: Callable[[Term, int], Value]  # a term of the variance equation
    series: Callable[[str, int], Value]  # one of `Step.series`
    window: Callable[[Loop], Value] | None = None  # in the loop over its lags; by default the term at lag 1
    opening_rows: int = 0  # the first ones, on which the equation gives way to the `opening` level
    opening: Callable[[Value], Value] = lambda factor: None  # given the day's multiplicative factor
    idle_rows: int = 0  # those without ARMA terms


class Delays:
    """Chains of loop states that hold the recent values of named quantities."""

    def __init__(self, loop: Loop, wrap: Callable[[Value], Value] = lambda initial: initial):
        self.loop, self.wrap = loop, wrap
        self.chains: dict[Hashable, list[Expr]] = {}
        self.states: list[Expr] = []  # in the order that `wrap` saw them

    def at(self, key: Hashable, lag: int, initial: Callable[[int], Value]) -> Expr:
        chain = self.chains.setdefault(key, [])
        while len(chain) < lag:
            chain.append(self.loop.state(self.wrap(initial(len(chain) + 1))))
            self.states.append(chain[-1])
        return chain[lag - 1]

    def push(self, key: Hashable, value: Value) -> None:
        chain = self.chains.get(key, [])
        for state, newer in zip(chain, [value, *chain]):
            self.loop.update(state, newer)


class Step:
    """Builds today's mean and variance; then `update`, `draw` or `expect` closes the day.

    `x` holds the regressors; None stands for a lag of the series that the loop itself produces.
    `limits` hold the level between them.
    """

    def __init__(
        self,
        model: Structure,
        errors: Distribution,
        delays: Delays,
        start: Earlier,
        x: Sequence[Value],
        limits: Sequence[Value] = (),
    ):
        self.model, self.errors, self.delays, self.start = model, errors, delays, start
        p, mean = errors.p, model.mean
        self.scale = model.family.scale(p)
        self._probe = Day(self.scale, errors, symbol(), e=symbol())
        self._terms: dict[Value, Term] = {}
        self._window: tuple[Window, Term, Expr] | None = None
        self.series: dict[str, Value] = {}
        x = [
            self._before("return", model.own_lags[i]) if value is None else value for i, value in enumerate(x)
        ]

        self.past = Past(
            errors, self._term, mean.typed_columns(x), self._before, model.effect("additive", p, x)
        )
        level, shift = self._predict()
        self.level = level + self.past.effect
        self.impulse = model.effect("impulse", p, x)
        if model.has_effect("impulse"):
            echoes = enumerate(lag_weights(model.family, p, errors), 1)
            self.level += self.impulse - sum(weight * self._before("impulse", i) for i, weight in echoes)
        self.factor = model.factor(p, x)
        self.level = self._after(start.opening_rows, self.level, lambda: start.opening(self.factor))
        if limits:
            self.unlimited, self.level = self.level, minimum(maximum(self.level, limits[0]), limits[1])

        # The recursion runs on the variance without the factor; the mean and the density see it whole.
        inner = Day(self.scale, errors, self.level)
        whole = {"s": inner.s * sqrt(self.factor), "log_h": inner.log_h + log(self.factor)}
        self.today = Day(VARIANCE, errors, inner.h * self.factor, **whole)
        self.variance = self.today.h
        self._regression = mean.regression(p, x, self.today, self._before)
        self._integrated = fractional.carried(p.d_mean, self._before) if mean.fractional else 0.0
        without_arma = self._regression + self._integrated
        with_arma = (
            without_arma
            + mean.autoregression(p, lambda lag: self._before("disturbance", lag))
            + mean.moving_average(p, lambda lag: self._before("residual", lag))
        )
        self.mean = self._after(start.idle_rows, with_arma, lambda: without_arma) + shift

    def _after(self, rows: int, value: Value, before: Callable[[], Value]) -> Value:
        """The value, once so many rows have passed."""
        if not rows:
            return value
        return where_less(0.5, self.delays.at(_UNSEEN, rows, lambda lag: 1.0), before(), value)

    def _predict(self) -> tuple[Value, Value]:
        """The level, and what the family adds to the mean."""
        return self.model.family.equation(self.errors.p, self.past), 0.0

    def _before(self, name: str, lag: int) -> Value:
        return self.delays.at(name, lag, lambda i: self.start.series(name, i))

    def _term(self, term: Term, lag: int) -> Value:
        if lag == WINDOW:
            self._window = self._window or self._open_window(term)
            return self._window[2]
        key = term.value(self._probe)  # equal terms share one chain
        self._terms[key] = term
        return self.delays.at(key, lag, lambda i: self.start.term(term, i))

    def _open_window(self, term: Term) -> tuple[Window, Term, Expr]:
        family = self.model.family
        window = Window(self.delays.loop, window_length(family))
        weight = memory_of(family, self.errors.p, self.errors).weight_in(window.lags, window.lag)
        first = self.start.window(window.lags) if self.start.window else self.start.term(term, 1)
        self.series["before_window"] = first
        return window, term, window.total(weight, first)

    def update(self, observation: Sequence[Value]) -> Value:
        """Close the day with an observed return; give its log likelihood."""
        (y,) = observation
        e = y - self.mean
        day = Day(self.scale, self.errors, self.level, e=e / sqrt(self.factor))
        self._close(y, e, lambda term: term.value(day))
        return self.errors.log_density(day.z) - 0.5 * self.today.log_h

    def outputs(self) -> dict[str, Value]:
        """The residual and the variance, and what else the last state is made of."""
        wanted = {*self.delays.chains, *self.past.kept, "window", "before_window"}
        found = {"residual": self.series["residual"], "variance": self.today.h}
        found |= {name: value for name, value in self.series.items() if name in wanted}
        return found | ({"factor": self.factor} if isinstance(self.factor, Expr) else {})

    def draw(self, z: Value, noise: Value = None) -> Value:
        """Close the day with a standardised shock; give the return. `noise` serves what else is random."""
        day = Day(self.scale, self.errors, self.level, z=z)
        e = z * self.today.s
        self._close(self.mean + e, e, lambda term: term.value(day))
        return self.mean + e

    def expect(self) -> None:
        """Close the day with every term at its mean."""
        day = Day(self.scale, self.errors, self.level)
        self._close(self.mean, 0.0, lambda term: expected(term, day))

    def _close(self, y: Value, e: Value, value_of: Callable[[Term], Value]) -> None:
        disturbance = self.model.mean.disturbance(y, self._regression)
        if self.model.mean.fractional:
            self.series |= fractional.states_after(disturbance, self._before)
        self.delays.push(_UNSEEN, 0.0)
        self.series |= {
            "residual": e,
            "disturbance": disturbance - self._integrated,
            "impulse": self.impulse,
            "return": y,
            "whole_variance": self.variance,
            **self.past.kept,
        }
        for name, value in self.series.items():
            self.delays.push(name, value)
        for key, term in self._terms.items():
            self.delays.push(key, value_of(term))
        if self._window:
            window, term, _ = self._window
            self.series["window"] = value_of(term)
            window.push(self.series["window"])
