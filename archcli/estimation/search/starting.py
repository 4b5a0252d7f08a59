"""Where local searches start: what a model's `Starts` suggest, in the objective's variables."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.search.scan import quick_scan
from archcli.models.starts import Changes, Start, Starts, Unknowns
from archcli.optimize import Point, Rivals, Solution, screen

_FEW_STEPS = 10
_SOME_ZEROS, _SHARP = 0.02, 0.5  # a share of the values, and the power of a density with a cusp
_SPIKE = 8.0  # the most that a cusp has been seen to add to the log likelihood


class Starting:
    def __init__(self, objective: Objective, starts: Starts):
        self.objective, self.starts, self.model = objective, starts, objective.model

    def _best_of(self, lists: Iterable[list[Start]]) -> np.ndarray:
        for starts in filter(None, lists):
            thetas = list(map(self.objective.theta, starts))
            values = list(map(self.objective.value, thetas))
            if max(values) > -math.inf:
                break
        return thetas[values.index(max(values))]

    def _with_frozen(self, frozen: Changes, rest: Changes) -> Solution:
        start = self._best_of(self.starts.candidates({**frozen, **rest}))
        return screen(self.objective, start, np.array([name in frozen for name in self.objective.free]))

    def _beside(self, near: Solution, starts: Iterable[Start]) -> Iterator[np.ndarray]:
        """With the mean and the distribution as they are there."""
        objective = self.objective
        return (np.where(objective.in_variance, objective.theta(start), near.point.theta) for start in starts)

    def _changed(self, theta: np.ndarray, changes: Changes) -> np.ndarray:
        return np.array([changes.get(name, value) for name, value in zip(self.objective.free, theta)])

    def first(self) -> np.ndarray:
        lists = [each for each in (list(self.simpler_families()), *self.starts.first()) if each]
        return self.objective.theta(lists[0][0]) if len(lists) == len(lists[0]) == 1 else self._best_of(lists)

    def simpler_families(self) -> Iterator[Start]:
        """The maximum of each, so that this one cannot end below them."""
        objective = self.objective
        for model, embedded in self.starts.simpler_families():
            own = {x.name for x in self.model.blocks["variance"]}
            held = {name: value for name, value in objective.held.items() if name not in own}
            below = Objective(model, objective.sample, held, objective.presample, objective.guess)
            start = Starting(below, model.starts(Unknowns(below.guess, below.free, below.held, {}))).first()
            near = screen(below, start, max_iterations=self.model.hazards.most_iterations)
            if math.isfinite(near.value):
                yield embedded(below.parameters(near.point.theta))

    def constant_variance(self) -> Solution | None:
        near = (case := self.starts.without_news()) and self._with_frozen(*case)
        return near if near and math.isfinite(near.value) else None

    def grid(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.grid())

    def extra(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.extra())

    def nested(self, cases: Iterable[Changes]) -> Iterator[np.ndarray]:
        """A model must not end below one that it nests, so the maxima of those are starts too."""
        screened = (self._with_frozen(values, {}) for values in cases)
        return (each.point.theta for each in screened if math.isfinite(each.point.value))

    def known(self) -> Iterator[np.ndarray]:
        """Those that are tried however clear the ARCH effect."""
        yield from chain(self.extra(), self.nested(self.starts.closest_nested()))
        if self.model.hazards.several_maxima:
            yield from self.grid()

    def every(self) -> Iterator[np.ndarray]:
        cases = chain(self.starts.closest_nested(), self.starts.other_nested())
        return chain(self.grid(), self.extra(), self.nested(cases))

    def probes(self, near: Solution) -> Iterator[np.ndarray]:
        return self._beside(near, self.starts.probes(self.objective.parameters(near.point.theta)))

    def faint(self, near: Solution) -> Iterator[np.ndarray]:
        """The peaks that chance makes where news does little. Each is first sought with the news held."""
        for start in self._beside(near, self.starts.faint()):
            yield screen(self.objective, start, self.objective.kernels.in_news, _FEW_STEPS).point.theta

    def explosive(self, near: Solution) -> Iterator[np.ndarray]:
        return self._beside(near, self.starts.explosive())

    def after_outlier(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.after_outlier())

    def other_shapes(self, near: Solution) -> Iterator[np.ndarray]:
        return (self._changed(near.point.theta, shape) for shape in self.model.distribution.other_starts)

    def on_zeros(self, near: Solution) -> Iterator[np.ndarray]:
        """Where many values are zero, a density with a cusp has a spike at a mean of zero and no skew."""
        objective = self.objective
        shapes = {x.name: _SHARP for x in objective.kernels.powers if x.role == "tail"}
        if shapes and objective.sample.zeros[0] > _SOME_ZEROS:
            shapes |= {x.name: x.null or 0.0 for x in self.model.blocks["distribution"] if x.role == "skew"}
            for start in [near.point.theta, *self.grid()]:
                theta = self._changed(start, shapes) * ~objective.in_mean
                yield screen(objective, theta, objective.in_mean | objective.kernels.in_skew).point.theta

    def at_least_powers(self, best: Solution) -> Iterator[np.ndarray]:
        """The likelihood has its highest spikes where a power in the variance equation is least."""
        objective, seen = self.objective, list[Point]()
        if not (objective.kernels.powers and objective.in_mean.any()):
            return
        least = objective.in_variance & [self.model.parameters[name].is_power for name in objective.free]
        for start in self._beside(best, self.starts.grid()[:3]) if least.any() else ():
            frozen, start = least | objective.in_mean, np.where(least, objective.lower, start)
            near = screen(objective, start, frozen, 15, Rivals(seen))
            is_new = not near.is_dropped and all(abs(near.value - other.value) > 0.1 for other in seen)
            if is_new and near.value > best.value - _SPIKE:
                seen.append(near.point)
                yield quick_scan(objective, near, objective.in_mean, frozen).point.theta
