"""Where searches start for a model of one series, and how clear its ARCH effect is."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from archcli.cached import attribute
from archcli.models.families.abilities import ExtraStarts, HiddenVariance, Regimes, SpecialCases
from archcli.models.families.base import START_GRID, Family
from archcli.models.parameters import Parameter, Values, limits
from archcli.models.starts import SHORT_SAMPLE, Changes, Guess, Peak, Relabelling, Start, Starts, Unknowns
from archcli.models.univariate.structure import Structure

_QUICK = 3
# Near-cancelling roots give several maxima.
_ARMA = ((0.6, -0.55), (-0.6, 0.55), (0.95, -0.93), (-0.95, 0.93))
_NEAR_UNIT_ROOT = ((0.8, -0.99), (0.95, -1.0), (-0.8, 0.99), (-0.95, 1.0))  # in a short sample
# (d, the first AR term, the first MA term). A difference of order one cancels a unit root in either.
_FRACTIONAL = ((0.4, 0.0, 0.0), (-0.3, 0.95, 0.0), (0.9, 0.0, -0.85))
_PROBES = ((0.09, 0.89), (0.3, 0.3), (0.01, 0.988))  # (news, memory): usual, short-lived, persistent
_ALTERNATING = ((0.01, -0.96), (-0.01, -0.96), (1e-5, -0.99), (0.1, -0.8))  # (news, memory)
_OUTLIER, _GROSS = 0.05, 0.2  # one day's share of the squared standardised residuals
_FAR_OUT = 64.0  # the least square that counts as an outlier's
_NO_ARCH = 5.99  # a likelihood ratio below the 5% point of chi-square(2)
_NO_TREND = 20.0


@lru_cache(maxsize=1024)
def _family_start(family: Family, news: float, memory: float) -> Changes:
    return family.start(news, memory)


def _anywhere(parameter: Parameter, rng: "np.random.Generator") -> float:
    """Around its null value at any distance, or else often near an end of its range."""
    low, high = parameter.domain
    if parameter.null is None:
        return low + (high - low) * rng.beta(0.35, 0.35)
    return parameter.null + rng.normal() * high * 2 ** rng.uniform(-4, -0.5)


class SeriesStarts(Starts):
    def __init__(self, model: Structure, unknowns: Unknowns):
        super().__init__(unknowns)
        self.model, self.family, self.block = model, model.family, model.blocks["variance"]
        # A typed parameter has no start but the user's.
        self.typed = {name: value for name, value in self.given.items() if name in model.typed_names}

    @attribute
    def _names(self) -> dict[tuple[str, int], str]:
        """By role and lag. Of several, the first that the family gives a start."""
        usual = _family_start(self.family, *START_GRID[0])
        ranked = sorted(self.model.parameters.values(), key=lambda x: x.name not in usual)
        return {(x.role, x.lag): x.name for x in reversed(ranked)}

    def at(self, cell: tuple[float, float], given: Mapping[str, float], changes: Changes) -> Start:
        standard = {**_family_start(self.family, *cell), **self.model.distribution.start, **changes}
        return Start(
            standard, {name: v for name, v in {**self.guess.values, **given}.items() if name not in changes}
        )

    def first(self) -> list[list[Start]]:
        return [[self.at(START_GRID[0], self.given, {})]]

    def candidates(self, changes: Changes) -> Iterator[list[Start]]:
        for cells in (START_GRID[:_QUICK], START_GRID[_QUICK:]):
            yield [self.at(cell, self.given, changes) for cell in cells]

    def grid(self) -> list[Start]:
        return [self.at(cell, self.typed, {}) for cell in START_GRID]

    def probes(self, last: Values) -> Iterable[Start]:
        return (self.at(cell, {name: last[name] for name in self.model.typed_names}, {}) for cell in _PROBES)

    def faint(self) -> Iterator[Start]:
        """A drift from the presample value; in logs, also a variance that alternates from day to day."""
        memory = self._names.get(("memory", 1), "")
        if memory in self.free:
            yield self.at((1e-5, 0.99), self.typed, {})
        if memory in self.free and self.family.in_logs and self._may_be_negative(memory):
            yield from (self.at((news, 0.9), self.typed, {memory: beta}) for news, beta in _ALTERNATING)

    def explosive(self) -> Iterator[Start]:
        if (memory := self._names.get(("memory", 1), "")) in self.free and self.family.in_logs:
            yield from (self.at((1e-5, 0.99), self.typed, {memory: beta}) for beta in (1.003, 1.02))

    def _may_be_negative(self, name: str) -> bool:
        return limits(self.model.parameters[name], self.model.constraints)[0] < 0

    def after_outlier(self) -> Iterator[Start]:
        """A huge weight on news, of either sign or both, can make an outlier look usual."""
        news, tilt = (self._names.get((role, 1), "") for role in ("news", "asymmetry"))
        weights, signs = (10.0, 300.0), ((1.0, 0.0), (1.0, -1.0), (0.0, 1.0))
        if self.family.in_logs:
            weights, signs = (1.0, 3.0), ((1.0, 0.0), (1.0, -0.4), (1.0, 0.4))
        if news in self.free:
            for weight, (even, odd) in product(weights, signs[: 3 if tilt else 1]):
                yield self.at((0.5, 0.05), self.typed, {news: even * weight, tilt: odd * weight})

    def extra(self) -> Iterator[Start]:
        mean, family, is_short = self.model.mean, self.family, len(self.guess.residuals) <= SHORT_SAMPLE
        own = family.extra_starts() if isinstance(family, ExtraStarts) else []
        changes = own or list(self._two_components())
        if is_short and isinstance(family, ExtraStarts):
            changes += family.short_sample_starts()
        for lag in sorted(set(mean.ar) & set(mean.ma))[:1]:
            pairs = _ARMA + _NEAR_UNIT_ROOT * is_short
            changes += [{self._names["ar", lag]: ar, self._names["ma", lag]: ma} for ar, ma in pairs]
        if mean.fractional:
            names = [self._names.get(key, "") for key in (("integration", 0), ("ar", 1), ("ma", 1))]
            changes += [dict(zip(names, values)) for values in _FRACTIONAL]
        yield from (self.at(START_GRID[0], self.typed, each) for each in changes)
        if len(self.given) > len(self.typed):  # the user's own start may lead astray
            yield self.at(START_GRID[0], self.typed, {})

    def _two_components(self) -> Iterator[dict[str, float]]:
        """Two lags of the variance may each follow alternate days, or make a slow and a fast component."""
        if self.family.garch < 2 or ("memory", 2) not in self._names:
            return
        if not (usual := self.family.start(*START_GRID[0])):
            return
        names = self._names
        first, second = names["memory", 1], names["memory", 2]
        yield {first: usual[second], second: usual[first]}
        if ("news", 2) in names and (level := names.get(("level", 0))) in usual:
            # The usual equation, times about 1 - 0.93 L.
            memory, news = usual[first] + usual[second], sum(usual.get(names["news", i], 0.0) for i in (1, 2))
            found = {x.name: 0.0 for x in self.block if x.role == "asymmetry" and x.lag in (1, 2)}
            found |= {str(level): 0.05 * usual[str(level)], first: 0.93 + memory, second: -0.93 * memory}
            yield found | {names["news", 1]: news, names["news", 2]: -0.92 * news}

    def scattered(self, count: int, seed: int = 0) -> Iterator[Start]:
        """Far and wide: a trend with no news, then random weights, intercepts and shapes."""
        values = {**self.guess.values, **self.typed}
        for start in self._scattered(self.model, tuple(self.free), tuple(self.typed), count, seed):
            yield Start(start.standard, values, start.shrinkage)

    @staticmethod
    @lru_cache(maxsize=512)
    def _scattered(
        model: Structure, free: tuple[str, ...], typed: tuple[str, ...], count: int, seed: int
    ) -> list[Start]:
        """They do not depend on the data."""
        unknowns = Unknowns(Guess({}, np.zeros(0), [], 0.0), free, {}, dict.fromkeys(typed, 0.0))
        return list(SeriesStarts(model, unknowns)._drawn(count, seed))

    def _drawn(self, count: int, seed: int) -> Iterator[Start]:
        family, rng = self.family, np.random.default_rng(seed)
        level, memory = self._names.get(("level", 0), ""), self._names.get(("memory", 1), "")
        yield self.at((0.0001, 0.9989), self.typed, {} if family.in_logs else {level: 1e-6})
        for _ in range(count - 1):
            total = 1 - 10 ** rng.uniform(-3, 0)
            news = total * 10 ** rng.uniform(-2.5, 0)
            usual, shapes = family.start(news, total - news), self.model.distribution.start
            changes = {name: value * 2 ** rng.uniform(-1.6, 1) for name, value in shapes.items()}
            changes |= {
                x.name: rng.normal(0, 3 * news if x.carries_news else 0.5)
                for x in self._dynamic
                if x.name not in usual and x.bounds[0] < 0 and rng.random() < 0.5
            }
            if rng.random() < 0.5:
                changes |= {
                    x.name: usual[x.name] * 2 ** rng.uniform(-2.5, 1.5)
                    for x in self._dynamic
                    if x.role == "shape" and x.name in usual
                }
            if self.model.distribution.several_maxima and rng.random() < 0.7:
                changes |= {x.name: _anywhere(x, rng) for x in self.model.distribution.parameters}
            if family.in_logs and memory in usual and rng.random() < 0.25:
                changes[memory] = -usual[memory]
            elif (
                level in usual and not family.in_logs
            ):  # an outlier inflates the variance that sets the units
                changes[level] = usual[level] * 10 ** rng.uniform(-1.2, 0)
            factors = zip(self.free, rng.uniform(0, 1.15, len(self.free)).tolist())
            shrinkage = {name: factor for name, factor in factors if name in self.typed}
            yield self.at((news, total - news), self.typed, changes)._replace(shrinkage=shrinkage)

    @attribute
    def _dynamic(self) -> list[Parameter]:
        return [x for x in self.block if x.carries_news or x.needs_news]

    def without_news(self) -> tuple[Changes, Changes] | None:
        level, dynamic = self._names.get(("level", 0)), self._dynamic
        if level is None or level not in self.free or not dynamic or any(x.derive for x in self.block):
            return None
        if any(self.held.get(x.name, 0.0) != 0 for x in dynamic if x.carries_news):
            return None
        first = _family_start(self.family, *START_GRID[0])
        idle = {x.name: first.get(x.name, 0.0) if x.domain[0] > 0 else 0.0 for x in dynamic}
        idle |= {x.name: x.null for x in dynamic if x.null is not None}
        return idle, {level: float(not self.family.in_logs)}

    def closest_nested(self) -> Iterator[Changes]:
        """The family's own special cases, and the model with only first lags."""
        later = {x.name: x.null for x in self._dynamic if x.lag > 1 and x.null is not None}
        for case in (*(self.family.special_cases() if isinstance(self.family, SpecialCases) else ()), later):
            if values := {name: value for name, value in case.items() if name in self.free}:
                yield values

    def other_nested(self) -> Iterator[Changes]:
        """Drop each kind of term, and the last lag of each kind."""
        kinds: dict[str, dict[str, float]] = {}
        for x in map(self.model.parameters.__getitem__, self.free):
            if x.null is not None:
                kind = x.name.rstrip("0123456789") if x.regressor is None else ""
                kinds.setdefault(kind, {})[x.name] = x.null
        for values in kinds.values():
            yield values
            if len(values) > 1:
                yield dict(list(values.items())[-1:])

    def relabelled(self, p: Values, series: Mapping[str, np.ndarray]) -> Relabelling:
        sources = self.family.renumbered(series) if isinstance(self.family, Regimes) else {}
        return {new: (old, 1.0) for new, old in sources.items() if new != old}

    def has_gross_outlier(self) -> bool:
        squares = self.guess.residuals**2
        return len(squares) > 0 and squares.max() > max(_GROSS * squares.sum(), _FAR_OUT * squares.mean())

    def evidence(self, peak: Peak) -> float:
        if self.model.is_regression or not any(x.name in self.free and x.role != "level" for x in self.block):
            return math.inf
        if isinstance(self.family, HiddenVariance):  # its likelihood cannot be set against the one below
            return 0.0
        errors, series = self.model.distribution(peak.p), peak.series
        e, h = series["residual"], series["variance"]
        squares, nobs, is_short = e * e, len(e), len(e) <= SHORT_SAMPLE
        # One such day can make maxima of its own.
        if (largest := (squares / h).max()) > max(_OUTLIER * nobs, _FAR_OUT):
            return -math.inf if max(largest / nobs, squares.max() / squares.sum()) > _GROSS else 0.0
        if is_short and self.has_gross_outlier():  # which the fit has made to look usual
            return -math.inf
        if is_short and errors.tail_index < 3:  # the variance barely exists
            return 0.0
        if is_short and np.einsum("i,i", e[1:], e[:-1]) > 0.8 * squares.sum():  # so any mean fits for a while
            return -math.inf
        # With fat tails, the best constant variance lies nearer the median of these than their mean square.
        sizes = [math.sqrt(squares.sum() / nobs)]
        if errors.parameters:
            some = h[:: 1 + nobs // 300]
            sizes.append(math.sqrt(np.partition(some, len(some) // 2)[len(some) // 2]))
        loglik = series["return_loglik"].sum() if self.model.measures else peak.loglik
        shocks = np.array([e / s for s in sizes], np.float32)  # whose logs are far quicker
        constant = errors.log_density(shocks).sum(axis=1, dtype=float).tolist()
        return min(loglik - each + nobs * math.log(s) for each, s in zip(constant, sizes))

    def is_identified(self, p: Values, ratio: float | None) -> bool:
        # With no news at all, beta can still fit a trend from the presample; a steep one identifies it.
        if self.model.is_regression or not (news := [abs(p[x.name]) for x in self.block if x.carries_news]):
            return True
        return max(news) >= 1e-9 if ratio is None else ratio >= (_NO_TREND if max(news) < 1e-9 else _NO_ARCH)
