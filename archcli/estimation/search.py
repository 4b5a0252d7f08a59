"""Finding the highest peak: one quick climb, and as many more starts as there is reason to doubt it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation.ascent import SCOUTED, ascend, scout
from archcli.estimation.newton import Summit
from archcli.estimation.objective import Objective
from archcli.estimation.starts import Starts
from archcli.models.parameters import Values

MOST_ITERATIONS = 200
_ROUGH_STEPS = 8
CLEAR_ARCH = 25.0  # a rise in the log likelihood over a constant variance that leaves no doubt
_SAME_PEAK = 1e-7
_SAME_HEIGHT, _RIVAL = 1e-3, 5.0


class Found(NamedTuple):
    summit: Summit
    without_arch: float | None  # the log likelihood with a constant variance, if the search needed it
    has_rivals: bool = False


class Search:
    def __init__(self, objective: Objective, given: Mapping[str, float], most_iterations: int | None):
        self.objective, self.model, self.starts = objective, objective.model, Starts(objective, given)
        self.is_capped = most_iterations is not None
        self.most_iterations = most_iterations or MOST_ITERATIONS
        self.is_rough = self.model.family.rough and bool(objective.in_mean.any())
        self.heights: list[float] = []  # where climbs ended

    def run(self) -> Found:
        best = self.climb(self.starts.first())
        if self.is_capped and best.iterations == self.most_iterations and not best.converged:
            return Found(best, None)
        constant = None
        if not (best.converged and self.has_clear_arch(best)):
            constant = self.constant_variance()
            nested = self.nested_peaks(chain(self.starts.closest_nested(), self.starts.other_nested()))
            for start in chain(
                self.starts.grid(), self.starts.rivals(), [constant.point.theta] if constant else [], nested
            ):
                best = self.better(best, self.climb(start))
        else:
            for start in self.known_rivals():
                best = self.challenged(best, start)
        if not math.isfinite(best.point.loglik):
            raise InputError(
                "the likelihood cannot be computed at any starting point: the variance is not positive, "
                "or overflows. Check the held and starting values."
            )
        if self.is_rough or not best.converged:
            best = self.last_resorts(best)
        has_rivals = self.is_rough or any(
            _SAME_HEIGHT < best.loglik - height < _RIVAL for height in self.heights
        )
        return Found(best, constant.loglik if constant else None, has_rivals)

    def climb(self, start: np.ndarray, frozen: np.ndarray | None = None) -> Summit:
        if not self.is_rough:
            return ascend(self.objective, start, self.most_iterations, frozen)
        # Newton steps bring the mean near its peak but cannot settle it; a scan does that at the end.
        near, in_mean = scout(self.objective, start, frozen, _ROUGH_STEPS), self.objective.in_mean
        summit = ascend(
            self.objective,
            near.point.theta,
            self.most_iterations,
            in_mean if frozen is None else in_mean | frozen,
        )
        return summit._replace(iterations=min(summit.iterations + near.iterations, self.most_iterations))

    def better(self, best: Summit, other: Summit) -> Summit:
        self.heights += [best.loglik, other.loglik]
        return _better(best, other)

    def challenged(self, best: Summit, start: np.ndarray) -> Summit:
        """The best so far, unless a cheap climb from this start points to another peak as high."""
        other = scout(self.objective, start, known=best.point)
        move = other.point.theta - best.point.theta
        is_elsewhere = move @ best.point.outer @ move > 1 or other.loglik > best.loglik + SCOUTED
        return (
            self.better(best, self.climb(other.point.theta))
            if is_elsewhere and other.loglik > best.loglik - 0.5
            else best
        )

    def known_rivals(self) -> Iterator[np.ndarray]:
        """A model must not end below one that it nests, so the peaks of those are starts too."""
        yield from self.starts.rivals()
        yield from self.nested_peaks(self.starts.closest_nested())
        if self.model.family.thorough:
            yield from self.starts.grid()
        elif len(self.starts.given) > len(self.starts.typed):
            yield next(self.starts.grid())

    def nested_peaks(self, cases: Iterable[Mapping[str, float]]) -> Iterator[np.ndarray]:
        for values in cases:
            summit = scout(
                self.objective, self.starts.best(values), np.isin(self.objective.free, list(values))
            )
            if math.isfinite(summit.point.loglik):
                yield summit.point.theta

    def constant_variance(self) -> Summit | None:
        if (values := self.starts.without_arch()) is None:
            return None
        start = self.starts.best(values | {"omega": 0.0 if self.model.family.in_logs else 1.0})
        summit = scout(self.objective, start, np.isin(self.objective.free, list(values)))
        return summit if math.isfinite(summit.loglik) else None

    def has_clear_arch(self, summit: Summit, clear: float = CLEAR_ARCH) -> bool:
        """Rival peaks are common when the variance equation explains little."""
        if not any(
            x.name in self.objective.free and x.name != "omega" for x in self.model.blocks["variance"]
        ):
            return True
        loglik, _, values, series = self.objective.filter(summit.point.theta)
        errors = self.model.distribution(Values(zip(self.model.parameters, values.tolist())))
        e, h = series["residual"], series["variance"]
        # With fat tails, the best constant variance lies nearer the median of these than their mean square.
        sizes = {
            math.sqrt(e @ e / len(e)),
            *([math.sqrt(np.partition(h, len(h) // 2)[len(h) // 2])] if errors.parameters else []),
        }
        return all(loglik - errors.log_density(e / s).sum() + len(e) * math.log(s) > clear for s in sizes)

    def is_doubtful(self, summit: Summit, clear: float = CLEAR_ARCH) -> bool:
        """Whether the likelihood may well have a higher peak elsewhere."""
        return not self.has_clear_arch(summit, clear) or next(self.known_rivals(), None) is not None

    def last_resorts(self, best: Summit) -> Summit:
        from archcli.estimation import fallback

        objective = self.objective
        if self.is_rough or (objective.in_mean.any() and objective.has_kinks):
            scanned = fallback.without_mean_derivatives(objective, best.point.theta, self.most_iterations)
            scanned = scanned._replace(iterations=scanned.iterations + best.iterations)
            best = scanned if self.is_rough else _better(best, scanned)
        if best.converged or self.is_rough:
            return best
        return _better(best, fallback.by_slsqp(objective, best.point.theta, self.most_iterations))


def _better(best: Summit, other: Summit) -> Summit:
    """The higher of two. At the same height, the one that converged."""
    if other.converged and not best.converged:
        return other if other.loglik > best.loglik - 1e3 * _SAME_PEAK else best
    margin = 1e3 * _SAME_PEAK if best.converged and not other.converged else _SAME_PEAK
    return other if other.loglik > best.loglik + margin or not math.isfinite(best.point.loglik) else best
