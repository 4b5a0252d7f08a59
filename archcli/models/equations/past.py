"""What a variance equation can see: terms computed from earlier days.

An equation asks for `past(1).e2`. Who answers decides what the equation is used for: the day
before in a likelihood, a presample rule before the first day, an expectation in a forecast.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from archcli.cached import attribute
from archcli.compiler import Value, negative, square
from archcli.models.distributions.base import Distribution
from archcli.models.equations.scales import STD, VARIANCE, Scale
from archcli.spec.schema import Regressor

WINDOW = -1  # in place of a lag: all those of a long memory


class Day:
    """One day's variance and shock. Give `e` or `z`; any other attribute may be overridden too."""

    realized: Value = None  # the day's realised measure, if the family has one and it is known
    quarticity: Value = None  # likewise

    def __init__(self, scale: Scale, errors: Distribution, level: Value, **known: Value):
        self.scale, self.errors, self.level = scale, errors, level
        self.__dict__.update(known)

    h = attribute(lambda day: day.scale.h(day.level))
    s = attribute(lambda day: day.scale.s(day.level))
    log_h = attribute(lambda day: day.scale.log_h(day.level))
    e = attribute(lambda day: day.z * day.s)
    z = attribute(lambda day: day.e * day.scale.inverse_s(day.level))
    e2 = attribute(lambda day: square(day.e))
    abs_e = attribute(lambda day: abs(day.e))
    abs_z = attribute(lambda day: abs(day.z))
    down = attribute(lambda day: negative(day.e))


class Term(NamedTuple):
    """A function of one day, and its mean given that day's level.

    Give `expected` only if it is linear in the level: forecasts then have a closed form.
    """

    value: Callable[[Day], Value]
    expected: Callable[[Day], Value] | None = None
    scale: Scale | None = None  # if `expected` holds on that one only


class NoClosedForm(Exception):
    """The equation has a term whose mean is not linear in the level."""


def expected(term: Term, day: Day) -> Value:
    if term.expected is None:
        raise NoClosedForm
    return term.expected(day)


def mean_of_term(term: Term, day: Day) -> Value:
    """By its formula if it has one, or else by quadrature."""
    if term.expected:
        return term.expected(day)
    return day.errors.expect(lambda z: term.value(Day(day.scale, day.errors, day.level, z=z)))


def _term(value: Callable[[Day], Value], mean: Callable[[Day], Value], scale: Scale | None = None) -> Value:
    term = Term(value, mean, scale)
    return property(lambda lag: lag.of(term))


_LEVEL = Term(lambda day: day.level, lambda day: day.level)


class Lag:
    """The common terms."""

    def __init__(self, lookup: Callable[[Term, int], Value], lag: int):
        self.lookup, self.lag = lookup, lag

    def of(self, term: Term) -> Value:
        return self.lookup(term, self.lag)

    level = property(lambda lag: lag.of(_LEVEL))
    e = _term(lambda day: day.e, lambda day: 0.0)
    z = _term(lambda day: day.z, lambda day: 0.0)
    e2 = _term(lambda day: day.e2, lambda day: day.level, VARIANCE)
    e2_down = _term(
        lambda day: day.e2 * day.down, lambda day: day.level * day.errors.half_moments(2)[0], VARIANCE
    )
    abs_e = _term(lambda day: day.abs_e, lambda day: day.level * day.errors.mean_abs, STD)
    abs_e_down = _term(lambda day: day.abs_e * day.down, lambda day: day.level * day.errors.mean_abs / 2, STD)
    abs_z = _term(lambda day: day.abs_z, lambda day: day.errors.mean_abs)
    down = _term(lambda day: day.down, lambda day: day.errors.chance_down)


class Past:
    """`before` gives lags of the return and of the family's own states; without it they are taken to be
    at rest. `effect` is what today's regressors will add to the level.
    """

    def __init__(
        self,
        errors: Distribution,
        lookup: Callable[[Term, int], Value],
        columns: Mapping[Regressor, Value] | None = None,
        before: Callable[[str, int], Value] | None = None,
        effect: Value = 0.0,
    ):
        self.effect = effect
        self.errors, self.lookup, self.columns, self._before = errors, lookup, columns or {}, before
        self.kept: dict[str, Value] = {}

    def __call__(self, lag: int) -> Lag:
        return Lag(self.lookup, lag)

    def window(self, term: Term) -> Value:
        """The term summed over the family's long memory."""
        return self.lookup(term, WINDOW)

    def before(self, name: str, lag: int = 1) -> Value:
        if self._before:
            return self._before(name, lag)
        return self(lag).e if name == "return" else self(lag).level

    def with_level(self, name: str) -> "Past":
        """For an equation whose level is one of the family's own states."""

        def lookup(term: Term, lag: int) -> Value:
            return self.before(name, lag) if term is _LEVEL else self.lookup(term, lag)

        return Past(self.errors, lookup, self.columns)

    def keep(self, name: str, value: Value) -> Value:
        """Today's value of one of the family's own states."""
        self.kept[name] = value
        return value
