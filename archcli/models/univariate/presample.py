"""The values that a likelihood assumes before its first observation.

Most rules depend on the residuals at the current parameters, so they are short loops that run
before the main one and are differentiated with it.
"""

from collections.abc import Callable, Mapping, Sequence

from archcli.cached import attribute
from archcli.compiler import Loop, Value, sqrt, square
from archcli.models.backcast import Average
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import Normal
from archcli.models.equations.past import Day, Term, mean_of_term
from archcli.models.equations.scales import LOG, VARIANCE, Scale
from archcli.models.families.abilities import (
    HiddenVariance,
    OpeningRows,
    OwnFirstLevel,
    Regimes,
    first_states,
)
from archcli.models.families.measures import LEAST, MOST, Realized
from archcli.models.model import Before
from archcli.models.univariate.persistence import expected_level, lag_weights, longest_lag
from archcli.models.univariate.special_steps import step_type
from archcli.models.univariate.step import Delays, Earlier
from archcli.models.univariate.structure import Structure


def presample_day(scale: Scale, errors: Distribution, h: Value) -> Day:
    """h = B, e = +sqrt(B), z = 0 and |z| at its mean."""
    root = sqrt(h)
    shock = {"e": root, "abs_e": root, "e2": h, "down": 0.0, "z": 0.0, "abs_z": errors.mean_abs}
    return Day(scale, errors, scale.level(h), h=h, s=root, **shock)


def arch_presample_day(scale: Scale, errors: Distribution, h: Value) -> Day:
    """The rule of Python's arch: a shock of typical size that is half good news and half bad."""
    day = presample_day(scale, errors, h)
    day.__dict__.update(e=0.0, down=0.5, abs_z=Normal(errors.p).mean_abs)
    return day


def with_opening(start: Earlier, model: Structure, scale: Scale, h: Value) -> Earlier:
    """For a family whose first rows have the presample variance h."""
    rows = longest_lag(model.family) if isinstance(model.family, OpeningRows) else 0
    return start._replace(opening_rows=rows, opening=lambda factor: scale.level(h / factor))


class Presample:
    def __init__(self, model: Structure, errors: Distribution, before: Before):
        self.model, self.errors, self.before, self.given = model, errors, before, before.variance
        self.lead_rows = [[observed[0], *x] for observed, x in zip(before.observed, before.x)]
        self.scale = model.family.scale(errors.p)
        # The days before are taken to be of the commonest kind, and the recursion runs without their factor.
        self.factor = model.factor(errors.p, before.usual_x)

    def loop(self, limit: int | None = None, reverse: bool = False) -> Loop:
        return Loop("y", self.model.mean.lead, limit, reverse)

    def regressors(self, loop: Loop, lag: int = 0) -> list[Value]:
        return [loop.column(i, "x", lag) for i in range(len(self.model.regressors))]

    def start(self) -> Earlier:
        family, rule = self.model.family, self.model.presample
        if rule in ("number", "arch") or self.model.is_regression:
            return self._start(self.given)
        if rule == "own" and isinstance(family, HiddenVariance):
            return self._start(self.given, family.stationary_states(self.errors.p, self.errors))
        if rule == "own":
            assert isinstance(family, OwnFirstLevel)
            return self._start(self.given)._replace(opening=lambda factor: family.first_level(self.errors.p))
        if rule == "stationary":
            return self._stationary()
        start = self._estimated(self._plain_residual)
        if self.model.mean.needs_recursion:
            # The residuals depend on the variances, so run the whole recursion once to get them.
            first = start
            start = self._estimated(lambda loop: self._recursive_residual(loop, first))
        return start

    def _estimated(self, residual: Callable[[Loop], Value]) -> Earlier:
        average = Average(self.model.mean.lead, self.model.presample)
        e = residual(average.loop)
        h = average(square(e))
        if self.model.presample == "rugarch":
            return self._as_rugarch(h, average(self.scale.level(square(e))))
        if self.model.presample != "benchmark":
            return self._start(h)

        level, root = self.scale.level(h / self.factor), sqrt(self.factor)
        if self.scale is LOG:
            day = Day(self.scale, self.errors, level, e=average(e) / root)
            return self._start(h)._replace(term=lambda term, lag: term.value(day))
        again = self.loop()
        each_day = Day(self.scale, self.errors, level, e=residual(again) / root)

        def sample_mean(term: Term, lag: int) -> Value:
            value = term.value(each_day)
            return again.total(value) / average.rows if getattr(value, "loop", None) else value

        return self._start(h)._replace(term=sample_mean)

    def _as_rugarch(self, h: Value, mean_level: Value) -> Earlier:
        """On the first rows the level is at the mean of |e| to the equation's own power."""
        mean, lags = self.model.mean, longest_lag(self.model.family)
        if not lags:
            return self._start(h)
        first = h if self.scale is LOG else self.scale.h(mean_level)
        rows, opening = max([lags, *mean.ar, *mean.ma]), lambda factor: self.scale.level(first / factor)
        return self._start(h)._replace(opening_rows=rows, opening=opening)

    def _stationary(self) -> Earlier:
        """The last lead row is at the long-run level, and its residual is the first shock."""
        family, errors, p = self.model.family, self.errors, self.errors.p
        if isinstance(family, Regimes):
            level, states = self.given, family.stationary_states(p, errors)
        else:
            shift = self.model.effect("additive", p, self.before.usual_x)
            intercept = expected_level(family, p, errors, lambda lag: 0.0) + shift
            level, states = intercept / (1 - sum(lag_weights(family, p, errors))), {}
        h = self.scale.h(level) * self.factor
        e = self._prewhitened(lambda lag: self.lead_rows[-1 - lag], h)
        first, calm = Day(self.scale, errors, level, e=e / sqrt(self.factor)), Day(self.scale, errors, level)
        usual = self._start(h)

        def series(name: str, lag: int) -> Value:
            if name in states:
                return states[name]
            return e if (name, lag) == ("residual", 1) else usual.series(name, lag)

        return Earlier(lambda term, lag: term.value(first) if lag == 1 else mean_of_term(term, calm), series)

    def _start(self, h: Value, own_states: Mapping[str, Value] | None = None) -> Earlier:
        make_day = arch_presample_day if self.model.presample == "arch" else presample_day
        day, p, mean = make_day(self.scale, self.errors, h / self.factor), self.errors.p, self.model.mean
        states = first_states(
            self.model.family, p, day.h, self.model.effect("additive", p, self.before.usual_x)
        )
        states |= own_states or {
            name: b / self.factor for name, b in zip(self.model.backcast_states, self.before.backcasts)
        }

        def series(name: str, lag: int) -> Value:
            if name in mean.states or (name == "disturbance" and mean.start != "lead rows"):
                return 0.0
            if name == "disturbance":
                return self._disturbance(lambda back: self.lead_rows[-lag - back], h)
            if name in (LEAST, MOST):
                return p[name]
            if name == "impulse":  # the days before are taken to be like the first
                first_day = self.loop(limit=1)
                return first_day.total(
                    self.model.effect("impulse", self.errors.p, self.regressors(first_day))
                )
            if name == "residual":
                return [*self._backcast_innovations, *[0.0] * lag][lag - 1]
            return self.lead_rows[-lag][0] if name == "return" else states.get(name, h)

        def earlier(term: Term, lag: int) -> Value:
            family, rows = self.model.family, self.before.observed
            if not (isinstance(family, Realized) and lag <= len(rows)):
                return term.value(day)
            known = make_day(self.scale, self.errors, day.h)
            known.__dict__.update(family.known(rows[-lag]))
            return term.value(known)

        idle_rows = mean.ar_order * (mean.start == "idle")
        return with_opening(Earlier(earlier, series, idle_rows=idle_rows), self.model, self.scale, h)

    def _regression(self, row: Callable[[int], Sequence[Value]], h: Value) -> Value:
        """`row(k)` is (y, *x), k days before. Every variance is h, and every earlier residual zero."""

        def before(name: str, lag: int) -> Value:
            return row(lag)[0] if name == "return" else 0.0 if name == "residual" else h

        return self.model.mean.regression(self.errors.p, row(0)[1:], Day(VARIANCE, self.errors, h), before)

    def _disturbance(self, row: Callable[[int], Sequence[Value]], h: Value) -> Value:
        return self.model.mean.disturbance(row(0)[0], self._regression(row, h))

    def _prewhitened(self, row: Callable[[int], Sequence[Value]], h: Value) -> Value:
        """The MA part of a day's residual, with any in-mean term at h."""

        def earlier(lag: int) -> Value:
            return self._disturbance(lambda back: row(lag + back), h)

        surprise = row(0)[0] - self._regression(row, h)
        return surprise - self.model.mean.autoregression(self.errors.p, earlier)

    def _invert_ma(self, delays: Delays, initial: Callable[[int], Value]) -> Value:
        def row(lag: int) -> list[Value]:
            return [delays.loop.column(lag=lag), *self.regressors(delays.loop, lag)]

        carried = self.model.mean.moving_average(self.errors.p, lambda lag: delays.at("e", lag, initial))
        e = self._prewhitened(row, self.given) - carried
        delays.push("e", e)
        return e

    def _plain_residual(self, loop: Loop) -> Value:
        if self.model.mean.start != "lead rows":
            return self._recursive_residual(loop, self._start(self.given))
        return self._invert_ma(Delays(loop), lambda lag: self._backcast_innovations[lag - 1])

    def _recursive_residual(self, loop: Loop, start: Earlier) -> Value:
        step = step_type(self.model)(self.model, self.errors, Delays(loop), start, self.regressors(loop))
        step.update([loop.column(i) for i in range(self.model.has_return + len(self.model.measures))])
        return step.series["residual"]

    @attribute
    def _backcast_innovations(self) -> list[Value]:
        """e(0), e(-1), ...: under `backcast`, the MA recursion run backwards and on past the start."""
        order = max(self.model.mean.ma, default=0)
        if self.model.presample != "backcast" or self.model.mean.start != "lead rows" or not order:
            return [0.0] * order
        delays = Delays(self.loop(reverse=True))
        self._invert_ma(delays, lambda lag: 0.0)
        later = [delays.loop.final(state) for state in delays.chains["e"]]
        for _ in range(order):
            later.insert(0, -self.model.mean.moving_average(self.errors.p, lambda lag: later[lag - 1]))
        return later[order - 1 :: -1]
