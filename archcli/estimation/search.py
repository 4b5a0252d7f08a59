"""Finding the highest maximum: one local search, and as many more as there is reason to doubt it.

Each way of finding further starts is a method, and `tests/estimation/test_mechanisms.py` has an input
on which it alone finds the maximum.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation.objective import Objective
from archcli.models.starts import SHORT_SAMPLE, Changes, Peak, Start, Unknowns
from archcli.optimize import MultiStart, Point, Solution, better, maximize, screen

CLEAR_ARCH = 25.0  # a rise in the log likelihood over a constant variance that leaves no doubt
_ROUGH_STEPS = 8
_RESTART = 5  # times the usual number of steps
_SCATTERED = 16  # in a short sample with doubts, this many more starts


class Convergence(NamedTuple):
    """What the search found out, besides the estimates."""

    converged: bool = True
    iterations: int = 0
    on_bound: tuple[str, ...] = ()  # parameters
    binding: tuple[str, ...] = ()  # conditions
    unidentified: tuple[str, ...] = ()  # parameters, for lack of ARCH
    arch_likelihood_ratio: float | None = None  # against a constant variance, where that was in doubt
    has_other_maxima: bool = False  # other starts ended elsewhere, so a higher one may have been missed
    met_instability: bool = False  # the likelihood is higher where the filter is unstable
    ran_off: bool = False  # it is higher, with no maximum, where nothing keeps the variance positive
    singular: tuple[str, ...] = ()  # the matrices that ended on the edge of the semi-definite ones
    failed: tuple[str, ...] = ()  # in two steps, the series whose own fit did not converge
    pairs: int = 0  # the terms of a composite likelihood


class Search:
    """`given` holds the user's starting values, in the data's units."""

    def __init__(self, objective: Objective, given: Mapping[str, float], max_iterations: int | None):
        self.objective, self.model, self.hazards = objective, objective.model, objective.model.hazards
        self.starts = self.model.starts(Unknowns(objective.guess, objective.free, objective.held, given))
        self.is_capped = max_iterations is not None
        self.max_iterations = max_iterations or self.hazards.most_iterations
        self.is_rough = self.hazards.rough and bool(objective.in_mean.any())
        self.is_short = objective.sample.nobs <= SHORT_SAMPLE

    def run(self) -> tuple[Solution, Convergence]:
        found = self.multistart(self.local(first := self.first_start()))
        if self.is_capped and found.best.iterations == self.max_iterations and not found.best.converged:
            return found.best, self.judge(found.best, None)
        without_news: float | None = -math.inf
        if is_clear := found.best.converged and self.evidence(found.best) > CLEAR_ARCH:
            found.screen_from(self.known_starts())
        else:
            constant = list(self.constant_variance())
            without_news = constant[0].value if constant else None
            found.search_from(chain((each.point.theta for each in constant), self.every_start()), [first])
        is_doubtful = self.hazards.several_maxima or self.model.distribution.several_maxima or not is_clear
        if (is_doubtful or found.has_other_maxima) and (self.is_short or not found.best.converged):
            found.screen_from(self.scattered_starts())
        if found.best.converged and self.objective.has_kinks and self.is_short and not self.is_rough:
            found.search_from(self.past_kinks(found.best.point))
        if found.highest_degenerate > found.best.value or found.best.is_degenerate:
            self.where_stable(found)
        if not math.isfinite(found.best.point.value):
            fault = "a variance is not positive"
            if self.model.is_multivariate:
                fault = "a covariance matrix is not positive definite"
            raise InputError(
                f"the likelihood cannot be computed at any starting point: {fault}, "
                "or overflows. Check the held and starting values."
            )
        has_cusps = self.is_rough or self.has_cusps(found.best)
        best = found.best = self.restarted(self.scanned(found.best, has_cusps))
        if best.converged and self.objective.is_degenerate(best.point):  # a spike that a scan settled on
            best = best._replace(converged=False)
        peak = None if best.converged or self.is_capped else self.proper_peak(found)
        best = found.best = peak or best
        return best, self.judge(best, without_news)._replace(
            ran_off=peak is not None
            or (best.converged and self.hazards.vanishing_days and found.highest_degenerate > best.value),
            has_other_maxima=has_cusps or found.has_other_maxima,
            met_instability=self.hazards.unstable_filter and found.highest_degenerate >= best.value,
        )

    def multistart(self, first: Solution) -> MultiStart:
        return MultiStart(self.objective, self.local, first, self.max_iterations)

    def local(self, start: np.ndarray) -> Solution:
        if not self.is_rough:
            solution = maximize(self.objective, start, self.max_iterations)
            if (
                solution.converged
                and self.hazards.vanishing_days
                and self.objective.is_degenerate(solution.point)
            ):
                return solution._replace(converged=False, is_degenerate=True)  # stopped by rounding
            return solution
        # Newton steps bring the mean near its maximum but cannot settle it; a scan does that at the end.
        near = screen(self.objective, start, max_iterations=_ROUGH_STEPS)
        solution = maximize(self.objective, near.point.theta, self.max_iterations, self.objective.in_mean)
        return solution._replace(iterations=min(solution.iterations + near.iterations, self.max_iterations))

    def _best_of(self, lists: Iterable[list[Start]]) -> np.ndarray:
        lists = [each for each in lists if each]
        for starts in lists:
            thetas = np.array([self.objective.theta(start) for start in starts])
            if len(starts) == len(lists) == 1:
                return thetas[0]
            values = [point.value for point in self.objective.evaluate(thetas)]
            if max(values) > -math.inf:
                break
        return thetas[values.index(max(values))]

    def _with_frozen(self, frozen: Changes, rest: Changes) -> Solution:
        start = self._best_of(self.starts.candidates({**frozen, **rest}))
        return screen(self.objective, start, np.isin(self.objective.free, list(frozen)))

    def first_start(self) -> np.ndarray:
        return self._best_of([list(self.simpler_families()), *self.starts.first()])

    def simpler_families(self) -> Iterator[Start]:
        """The maximum of each, so that this one cannot end below them."""
        objective = self.objective
        own = {x.name for x in self.model.blocks["variance"]}
        for model, embedded in self.starts.simpler_families():
            held = {name: value for name, value in objective.held.items() if name not in own}
            below = Objective(model, objective.sample, held, objective.presample, objective.guess)
            near = screen(
                below, Search(below, {}, None).first_start(), max_iterations=self.hazards.most_iterations
            )
            if math.isfinite(near.value):
                yield embedded(below.parameters(near.point.theta))

    def constant_variance(self) -> Iterator[Solution]:
        if (case := self.starts.without_news()) and math.isfinite((near := self._with_frozen(*case)).value):
            yield near

    def grid_starts(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.grid())

    def extra_starts(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.extra())

    def scattered_starts(self) -> Iterator[np.ndarray]:
        return map(self.objective.theta, self.starts.scattered(_SCATTERED))

    def nested_starts(self, cases: Iterable[Changes]) -> Iterator[np.ndarray]:
        """A model must not end below one that it nests, so the maxima of those are starts too."""
        screened = (self._with_frozen(values, {}) for values in cases)
        return (each.point.theta for each in screened if math.isfinite(each.point.value))

    def known_starts(self) -> Iterator[np.ndarray]:
        """Those that are tried however clear the ARCH effect."""
        yield from chain(self.extra_starts(), self.nested_starts(self.starts.closest_nested()))
        if self.hazards.several_maxima:
            yield from self.grid_starts()

    def every_start(self) -> Iterator[np.ndarray]:
        cases = chain(self.starts.closest_nested(), self.starts.other_nested())
        return chain(self.grid_starts(), self.extra_starts(), self.nested_starts(cases))

    def past_kinks(self, peak: Point) -> Iterator[np.ndarray]:
        """Points near a maximum from which the likelihood rises away from it: a kink lies between."""
        objective, covariance = self.objective, np.linalg.pinv(peak.outer, hermitian=True)
        for i in np.flatnonzero(objective.in_mean & (covariance.diagonal() > 0)):
            moves = np.outer(
                [-0.4, -0.15, -0.05, 0.05, 0.15, 0.4], covariance[i] / math.sqrt(covariance[i, i])
            )
            for point in objective.evaluate(np.clip(peak.theta + moves, objective.lower, objective.upper)):
                if point.gradient @ (point.theta - peak.theta) > 0 or point.value > peak.value + 1e-6:
                    yield point.theta

    def where_stable(self, found: MultiStart) -> None:
        """Search again without the negative coefficients that make a filter in logs amplify its errors."""
        objective, lower, best = self.objective, self.objective.lower, found.best
        steadying = np.array([self.model.parameters[name].steadies for name in objective.free])
        if self.model.constraints != "none" and steadying.any():
            objective.lower = np.where(steadying & (objective.upper > 0), np.maximum(lower, 0.0), lower)
            found.search_from(chain([self.first_start()], self.every_start()))
            if found.best is best:
                objective.lower = lower

    def proper_peak(self, found: MultiStart) -> Solution | None:
        """Where the best search has run off among negative coefficients: the highest that converged."""
        objective = self.objective
        if not self.model.may_turn_negative(objective.parameters(found.best.point.theta), objective.sample):
            return None
        if self.model.constraints == "none":
            model = replace(self.model, constraints="positive")  # type: ignore[type-var]
            within = Objective(model, objective.sample, objective.held, objective.presample, objective.guess)
            with suppress(InputError):
                theta = Search(within, self.starts.given, None).run()[0].point.theta
                found.offer(self.local(np.clip(theta, objective.lower, objective.upper)))
        if found.best_converged is None and (objective.lower < objective.kernels.lower).any():
            lower, objective.lower = objective.lower, np.maximum(objective.lower, objective.kernels.lower)
            found.search_from(chain([self.first_start()], self.every_start()))  # with the intercept's floor
            objective.lower = objective.lower if found.best_converged else lower
        peak = found.best_converged
        return (
            peak if peak and math.isfinite(peak.value) and not objective.is_degenerate(peak.point) else None
        )

    def has_cusps(self, solution: Solution) -> bool:
        """A power of |e| below one has an infinite slope wherever the mean meets an observation."""
        powers = [name for name, x in self.model.parameters.items() if x.is_power]
        if not (powers and self.objective.in_mean.any()):
            return False
        return any(self.objective.parameters(solution.point.theta)[name] < 1 for name in powers)

    def scanned(self, best: Solution, has_cusps: bool) -> Solution:
        """Where derivatives in the mean parameters mislead."""
        objective = self.objective
        is_stuck = not best.converged and objective.has_kinks and objective.in_mean.any()
        if best.is_degenerate or not (has_cusps or is_stuck):
            return best
        from archcli.estimation.scan import scan_means

        other = scan_means(objective, best.point.theta, self.max_iterations)
        other = other._replace(iterations=other.iterations + best.iterations)
        return other if self.is_rough else better(best, other)

    def restarted(self, best: Solution) -> Solution:
        """Steps along a curved ridge are short, so the best search gets more of them than the others had."""
        if best.converged or best.is_degenerate or self.is_capped:
            return best
        other = maximize(self.objective, best.point.theta, _RESTART * self.max_iterations)
        return better(best, other._replace(iterations=other.iterations + best.iterations))

    def evidence(self, solution: Solution) -> float:
        objective, theta = self.objective, solution.point.theta
        peak = Peak(
            solution.value, objective.parameters(theta), theta, solution.point.outer, objective.series(theta)
        )
        return self.starts.evidence(peak)

    def judge(self, solution: Solution, without_news: float | None) -> Convergence:
        objective, theta = self.objective, solution.point.theta
        p, at_limit = objective.parameters(theta), (theta <= objective.lower) | (theta >= objective.upper)
        without_news = self.starts.loglik_without_news(p) or without_news
        ratio = None if without_news is None else max(2 * (solution.value - without_news), 0.0)
        # Without ARCH the variance is constant for any beta, so the usual z-statistic of beta means nothing.
        idle = () if self.starts.is_identified(p, ratio) else self.model.blocks["variance"]
        return Convergence(
            solution.converged and math.isfinite(solution.value),
            solution.iterations,
            tuple(compress(objective.free, at_limit)),
            tuple(compress(objective.condition_names, solution.active)),
            tuple(x.name for x in idle if x.needs_news and x.name in objective.free),
            ratio,
        )
