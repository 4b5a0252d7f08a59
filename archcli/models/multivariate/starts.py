"""Where searches start for a system, and how clear the effect of news on it is."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.errors import InputError, listed
from archcli.models.least_squares import first_dependent, regress
from archcli.models.multivariate.errors import constant_loglik
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.starts import Changes, Guess, Peak, Relabelling, Start, Starts, Unknowns

_START_NU = 7.0


def least_squares(system: System, sample: Sample, held: Mapping[str, float]) -> Guess:
    """Refuses data from which no covariance can be estimated."""
    design, actual = system.design(sample), sample.observed[sample.lead :]
    for name, size in zip(sample.names, abs(sample.observed).max(axis=0)):
        if not 1e-30 < size < 1e30:
            raise InputError(f"'{name}' is too large or too small to compute with. Rescale it.")
    if found := first_dependent(np.hstack([design, actual]), 1e-6):
        labels = (*system.design_labels(sample), *sample.names)
        names = [f"'{name}'" if name != "C" else "the constant" for name in labels]
        cause = f"is a linear combination of {listed(names[i] for i in found[1])}" if found[1] else "is zero"
        raise InputError(f"{names[found[0]]} {cause}, so the covariance or the mean is singular. Remove it.")
    if system.covariance_regressors:
        x = np.column_stack([np.ones(sample.nobs), system.of_variances(sample.x[sample.lead :])])
        if found := first_dependent(x, 1e-6):
            raise InputError(
                f"'{system.covariance_regressors[found[0] - 1].label}' is constant in this sample, or "
                "follows from the other regressors of the covariance. Remove it."
            )
    values, residuals = dict[str, float](), actual.copy()
    for i, names in enumerate(system.equations()):
        values |= regress(actual[:, i], dict(zip(names, design.T)), held)
        residuals[:, i] -= design @ np.array([values[name] for name in names])
    sizes = np.sqrt(np.mean(np.hstack([residuals, sample.x[sample.lead :]]) ** 2, axis=0))
    return Guess(values, residuals, np.where(sizes > 0, sizes, 1.0).tolist(), 0.0)


class SystemStarts(Starts):
    def __init__(self, system: System, unknowns: Unknowns):
        super().__init__(unknowns)
        self.system, self.family = system, system.family
        self._dynamic = [
            x for x in system.blocks["variance"] if x.name in self.free and (x.carries_news or x.needs_news)
        ]
        self._known = {x.name: _START_NU for x in system.blocks["distribution"]} | self.guess.values

    @attribute
    def _covariance(self) -> np.ndarray:
        return self.guess.residuals.T @ self.guess.residuals / len(self.guess.residuals)

    @attribute
    def _grid(self) -> list[dict[str, float]]:
        return [self._known | self.system.named(each) for each in self.family.starts(self._covariance)]

    @property
    def _is_whole(self) -> bool:
        """Whether the user, or an earlier fit, has given every start."""
        return all(name in self._known or name in self.given for name in self.free)

    def candidates(self, changes: Changes) -> list[list[Start]]:
        own = [[Start({}, {**self._known, **self.given, **changes})]] * self._is_whole
        return own + [
            [Start({}, {**each, **given, **changes}) for each in self._grid] for given in (self.given, {})
        ]

    def grid(self) -> list[Start]:
        # Where a matrix may be singular, the likelihood has spikes, and more starts only find more of them.
        return [Start({}, each) for each in self._grid if self.family.is_definite]

    def extra(self) -> Iterator[Start]:
        smaller: list[dict] = [{}] * bool(self.family.fewer)  # its peak, even if the user starts elsewhere
        for each in chain(smaller, self.family.other_starts(self._covariance)):
            yield Start({}, self._known | self.system.named(each))

    def scattered(self, count: int, seed: int = 0) -> Iterator[Start]:
        rng = np.random.default_rng(seed)
        for _ in range(count * self.family.is_definite):
            if start := self.family.random_start(self._covariance, rng):
                yield Start({}, self._known | self.system.named(start))

    def relabelled(self, p: Values, series: Mapping[str, np.ndarray]) -> Relabelling:
        return self.family.relabelled(self.system.arrays(p))

    def simpler_families(self) -> Iterator[tuple[System, Callable[[Values], Start]]]:
        for family in () if self._is_whole else self.family.simpler():
            simpler = replace(self.system, family=family)
            yield simpler, partial(self._embedded, simpler)

    def _embedded(self, simpler: System, p: Values) -> Start:
        return Start(
            {},
            {**p, **self.system.named(self.family.embedded(simpler.family, simpler.arrays(p))), **self.given},
        )

    def without_news(self) -> tuple[Changes, Changes] | None:
        idle = {x.name: x.null for x in self._dynamic if x.null is not None}
        is_held_off = not any(self.held.get(x.name) for x in self.system.blocks["variance"] if x.carries_news)
        return (idle, {}) if idle and is_held_off else None

    def loglik_without_news(self, p: Values) -> float | None:
        is_free = not any(x.name in self.held and not x.measured for x in self.system.blocks["variance"])
        if not (is_free and self._dynamic) or self.without_news():
            return None
        return constant_loglik(self.guess.residuals, self.system.degrees_of_freedom(p))

    def evidence(self, peak: Peak) -> float:
        if (constant := self.loglik_without_news(peak.p)) is not None:
            return peak.loglik - constant
        if not (self.without_news() and (news := [x.name for x in self._dynamic if x.carries_news])):
            return math.inf
        i = list(self.free).index(news[0])
        return peak.theta[i] ** 2 / (abs(np.linalg.pinv(peak.outer, hermitian=True)[i, i]) + 1e-300)

    def is_identified(self, p: Values, ratio: float | None) -> bool:
        df = len(self._dynamic)
        if self.system.presample == "backcast" and not self.without_news():
            df += self.family.n * (self.family.n + 1) // 2  # the backcast is fitted to the first days
        critical = df + 2 * math.sqrt(2 * df)  # about the 5% point of chi-square
        return ratio is None or ratio >= critical or not any(x.carries_news for x in self._dynamic)
