"""Finding the highest peak: one quick climb, and as many more starts as there is reason to doubt it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation.ascent import SCOUTED, ascend, scout
from archcli.estimation.objective import SHORT_SAMPLE, Objective
from archcli.estimation.starts import Starts
from archcli.estimation.surface import Summit
from archcli.models.parameters import Values

MOST_ITERATIONS = 200
_ROUGH_STEPS = 8
_MOST_FAILURES = 4
_SCATTERED = 16  # in a short sample with doubts, this many more starts
_OUTLIER = 0.05  # one day's share of the squared standardised residuals
CLEAR_ARCH = 25.0  # a rise in the log likelihood over a constant variance that leaves no doubt
_SAME_PEAK = 1e-7
_SAME_HEIGHT, _RIVAL = 1e-3, 5.0


class Found(NamedTuple):
    summit: Summit
    without_arch: float | None  # the log likelihood with a constant variance; minus infinity if far lower
    has_rivals: bool = False
    met_instability: bool = False


class Search:
    def __init__(self, objective: Objective, given: Mapping[str, float], most_iterations: int | None):
        self.objective, self.model, self.starts = objective, objective.model, Starts(objective, given)
        self.is_capped = most_iterations is not None
        self.most_iterations = most_iterations or MOST_ITERATIONS
        self.is_rough = self.model.family.rough and bool(objective.in_mean.any())
        self.heights: list[float] = []  # where climbs ended
        self.highest_unstable = -math.inf

    def run(self) -> Found:
        best = self.climb(first := self.starts.first())
        if self.is_capped and best.iterations == self.most_iterations and not best.converged:
            return Found(best, None)
        constant, is_clear = None, best.converged and self.has_clear_arch(best)
        if is_clear:
            for start in self.known_rivals():
                best = self.challenged(best, start)
        else:
            constant = self.constant_variance()
            best = self.from_every_start(best, constant, {first.tobytes()})
        has_peaks = self.model.family.thorough or self.model.distribution.has_peaks
        is_doubtful = has_peaks or not is_clear or self.has_rivals(best)
        if is_doubtful and (self.objective.nobs <= SHORT_SAMPLE or not best.converged):
            for start in self.starts.scattered(_SCATTERED):
                best = (
                    self.challenged(best, start)
                    if math.isfinite(best.loglik)
                    else self.better(best, self.climb(start))
                )
        if (
            best.converged
            and self.objective.has_kinks
            and self.objective.nobs <= SHORT_SAMPLE
            and not self.is_rough
        ):
            for start in self.starts.past_kinks(best.point):
                best = self.better(best, self.climb(start))
        if self.highest_unstable > best.loglik or best.is_unstable:
            best = self.where_stable(best)
        if not math.isfinite(best.point.loglik):
            raise InputError(
                "the likelihood cannot be computed at any starting point: the variance is not positive, "
                "or overflows. Check the held and starting values."
            )
        has_cusps = self.is_rough or self.has_cusps(best)
        if (has_cusps or not best.converged) and not best.is_unstable:
            best = self.last_resorts(best, has_cusps)
        if best.converged and self.objective.is_unstable(best.point):  # a spike that a scan settled on
            best = best._replace(converged=False)
        has_rivals = has_cusps or self.has_rivals(best)
        return Found(
            best,
            -math.inf if is_clear else constant.loglik if constant else None,
            has_rivals,
            self.highest_unstable >= best.loglik,
        )

    def has_rivals(self, best: Summit) -> bool:
        return any(_SAME_HEIGHT < best.loglik - height < _RIVAL for height in self.heights)

    def from_every_start(self, best: Summit, constant: Summit | None, tried: set[bytes]) -> Summit:
        starts = self.starts
        nested = self.nested_peaks(chain(starts.closest_nested(), starts.other_nested()))
        failures = 0
        for start in chain(
            [constant.point.theta] if constant else [], starts.grid(), starts.rivals(), nested
        ):
            if start.tobytes() not in tried and failures < _MOST_FAILURES:
                tried.add(start.tobytes())
                other = self.climb(start)
                failures += other.iterations >= self.most_iterations
                best = self.better(best, other)
        return best

    def where_stable(self, best: Summit) -> Summit:
        """Search again without the negative coefficients that make a filter in logs amplify its own
        errors.
        """
        objective, lower = self.objective, self.objective.lower
        steadying = np.array([parameter.steadies for parameter in self.starts.free])
        if self.model.constraints == "none" or not steadying.any():
            return best
        objective.lower = np.where(steadying & (objective.upper > 0), np.maximum(lower, 0.0), lower)
        other = self.from_every_start(self.climb(self.starts.first()), None, set())
        chosen = _better(best, other)
        if chosen is best:
            objective.lower = lower
        return chosen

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
        for summit in (best, other):
            if summit.is_unstable:
                self.highest_unstable = max(self.highest_unstable, summit.loglik)
            else:
                self.heights.append(summit.loglik)
        return _better(best, other)

    def challenged(self, best: Summit, start: np.ndarray) -> Summit:
        """The best so far, unless a cheap climb from this start points to another peak as high."""
        other = scout(self.objective, start, known=best.point)
        if not math.isfinite(other.point.loglik):
            return best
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
        if (e * e / h).max() > max(_OUTLIER * len(e), 64):  # one such day can make peaks of its own
            return False
        if errors.tail_index < 3 and len(e) <= SHORT_SAMPLE:  # the variance barely exists
            return False
        # With fat tails, the best constant variance lies nearer the median of these than their mean square.
        sizes = {
            math.sqrt(e @ e / len(e)),
            *([math.sqrt(np.partition(h, len(h) // 2)[len(h) // 2])] if errors.parameters else []),
        }
        return all(loglik - errors.log_density(e / s).sum() + len(e) * math.log(s) > clear for s in sizes)

    def is_doubtful(self, summit: Summit, clear: float = CLEAR_ARCH) -> bool:
        """Whether the likelihood may well have a higher peak elsewhere."""
        return not self.has_clear_arch(summit, clear) or next(self.known_rivals(), None) is not None

    def has_cusps(self, summit: Summit) -> bool:
        """A power of |e| below one has an infinite slope wherever the mean meets an observation."""
        values = zip(self.model.parameters.values(), summit.point.parameters.tolist())
        return any(parameter.is_power and value < 1 for parameter, value in values) and bool(
            self.objective.in_mean.any()
        )

    def last_resorts(self, best: Summit, has_cusps: bool) -> Summit:
        from archcli.estimation import fallback

        objective = self.objective
        if has_cusps or (objective.in_mean.any() and objective.has_kinks):
            scanned = fallback.without_mean_derivatives(objective, best.point.theta, self.most_iterations)
            scanned = scanned._replace(iterations=scanned.iterations + best.iterations)
            best = scanned if self.is_rough else _better(best, scanned)
        if best.converged or has_cusps:
            return best
        return _better(best, fallback.by_slsqp(objective, best.point.theta, self.most_iterations))


def _better(best: Summit, other: Summit) -> Summit:
    """The higher of two. At the same height, the one that converged. An unstable point is no peak at all."""
    if best.is_unstable != other.is_unstable and (best.converged or other.converged):
        return other if best.is_unstable else best
    if other.converged and not best.converged:
        return other if other.loglik > best.loglik - 1e3 * _SAME_PEAK else best
    margin = 1e3 * _SAME_PEAK if best.converged and not other.converged else _SAME_PEAK
    return other if other.loglik > best.loglik + margin or not math.isfinite(best.point.loglik) else best
