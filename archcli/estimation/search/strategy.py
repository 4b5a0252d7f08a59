"""How many searches a likelihood gets, and what is done where they find no maximum."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from archcli.errors import InputError
from archcli.estimation.objective import Objective
from archcli.estimation.search.convergence import Convergence, judge
from archcli.estimation.search.kinks import has_sharp_kinks, past_kinks
from archcli.estimation.search.scan import best_after_scans, irregular, past_ripples, settled
from archcli.estimation.search.scatter import Scatter
from archcli.estimation.search.screening import search_widely
from archcli.estimation.search.starting import Starting
from archcli.models.starts import SHORT_SAMPLE, Peak, Unknowns
from archcli.optimize import MultiStart, Rivals, Solution, better, maximize, screen

CLEAR_ARCH = 25.0  # a rise in the log likelihood over a constant variance that leaves no doubt
_ROWS_FOR_SHAPES = 500  # beyond which several shapes of the errors seldom make other peaks
_TELLING_ROWS = 600  # in fewer, such a rise may come from a handful of days
_ROUGH_STEPS, _CUSP_STEPS = 8, 15
_FAR_BELOW = 5.0
_MANY_ZEROS = 0.2  # a share of the values
_TREND = 0.6  # a share of the variation in the log of the variance
_RESTART = 1000  # steps
_NO_RIVALS = Rivals()


class Search:
    """`given` holds the user's starting values, in the data's units."""

    def __init__(self, objective: Objective, given: Mapping[str, float], max_iterations: int | None):
        self.objective, self.model, self.hazards = objective, objective.model, objective.model.hazards
        self.starts = self.model.starts(Unknowns(objective.guess, objective.free, objective.held, given))
        self.starting, self.scatter = Starting(objective, self.starts), Scatter(objective, self.starts)
        self.is_capped = max_iterations is not None
        self.max_iterations = max_iterations or self.hazards.most_iterations
        self.is_rough = self.hazards.rough and bool(objective.in_mean.any())
        self.is_short = objective.sample.nobs <= SHORT_SAMPLE
        self.has_many_zeros = self.is_short and max(objective.sample.zeros) >= _MANY_ZEROS
        self.is_wide = self.model.is_multivariate and self.hazards.several_maxima
        self.starts_left_out = 0
        self.is_rugged = (
            self.hazards.several_maxima or self.model.distribution.several_maxima or self.is_rough
        )

    def run(self) -> tuple[Solution, Convergence]:
        objective, first = self.objective, self.local(self.starting.first())
        if self.is_capped and first.iterations == self.max_iterations and not first.converged:
            return first, judge(objective, self.starts, first, None)
        evidence = self.evidence(first)
        is_contaminated = evidence == -math.inf or self.has_many_zeros
        self.is_rugged |= is_contaminated
        is_slow = self.hazards.cancelling_roots or bool(self.model.typed_names) or self.scatter.is_loose
        found = MultiStart(self.local, first, self.is_rugged or is_slow)
        if is_contaminated:
            found.search_from(self.starting.after_outlier())
        without_news = self.explore(found, evidence if first.converged and not is_contaminated else 0.0)
        if found.best.is_degenerate or (found.degenerate and found.degenerate.value > found.best.value):
            self.where_stable(found)
        if not math.isfinite(found.best.point.value):
            fault = "a variance is not positive"
            if self.model.presample == "stationary":
                fault = "the long-run variance, from which --presample stationary starts, is not positive"
            if self.model.is_multivariate:
                fault = "a covariance matrix is not positive definite"
            raise InputError(
                f"the likelihood cannot be computed at any starting point: {fault}, "
                "or overflows. Check the held and starting values."
            )
        best = self.relabelled(self.restarted(best_after_scans(objective, found, self.max_iterations)))
        if self.is_short and self.hazards.unstable_filter and self.hazards.several_maxima:
            best = past_ripples(objective, best, self.max_iterations)
        found.best = best
        if best is not first and best.converged and objective.is_degenerate(best.point):
            best = best._replace(converged=False)  # a spike that a scan settled on
        higher, peak = found.degenerate if best.converged else best, None
        is_open = not (self.model.is_multivariate or (best.converged and self.model.constraints != "none"))
        if is_open and higher and higher.value >= best.value:
            best = (peak := self.proper_peak(found, higher)) or higher
        beyond = objective.degeneracy(higher.point, True) if higher and higher.value >= best.value else ""
        is_unstable = self.hazards.unstable_filter and beyond in ("amplifying", "singular")
        # Searches that stopped far apart above the peak may have passed others.
        is_below = peak is not None and sum(end.value > peak.value + _FAR_BELOW for end in found.ends) > 1
        return best, judge(objective, self.starts, best, without_news)._replace(
            ran_off=(beyond or "vanishing" * bool(peak)) * (not (is_unstable or self.model.is_multivariate)),
            has_other_maxima=irregular(objective, best) is not None or found.has_other_maxima or is_below,
            met_instability=is_unstable,
            starts_left_out=self.starts_left_out,
            no_maximum="" if best.converged else objective.degeneracy(best.point, True),
        )

    def explore(self, found: MultiStart, evidence: float) -> float | None:
        """It gives the log likelihood of a constant variance, if that is nested and near enough to matter."""
        objective, starting = self.objective, self.starting
        without_news: float | None = -math.inf
        if evidence == math.inf and self.model.is_regression and found.best.converged:
            return without_news  # least squares has one minimum
        if self.is_wide:
            self.starts_left_out = search_widely(objective, starting, found)
            if self.model.estimator == "joint from smaller" and (constant := starting.constant_variance()):
                without_news = constant.value
        elif evidence > CLEAR_ARCH:
            found.search_from(starting.known())
            if self.is_short and self.is_trending(found.best):
                found.search_from(starting.faint(found.best))
        else:
            found.search_from(starting.every())
            found.search_from(starting.faint(found.best))
            constant = starting.constant_variance()
            without_news = constant.value if constant else None
            if constant and constant.value > found.best.value:  # it is nested
                found.search_from([constant.point.theta])
        if self.is_short or any(x.trades_with for x in self.model.blocks["distribution"]):
            found.search_from(starting.other_shapes(found.best))
        found.search_from(starting.on_zeros(found.best))
        may_scatter = not self.is_wide and (self.is_short or not found.best.converged)
        if may_scatter and (evidence <= CLEAR_ARCH or self.is_in_doubt(found)):
            found.search_from(self.scatter.thetas(found, self.is_rugged))
        if not self.is_short:
            return without_news
        found.search_from(starting.at_least_powers(found.best))
        if objective.has_kinks and (best := found.best).converged and irregular(objective, best) is None:
            # These are too near the best to be told from it on the way, so they get no rivals.
            for start in past_kinks(objective, best.point):
                found.offer(self.local(start))
        return without_news

    def is_in_doubt(self, found: MultiStart) -> bool:
        """However clear the ARCH effect."""
        if self.is_rugged or self.hazards.long_memory or found.has_other_maxima:
            return True
        if len(self.model.blocks["distribution"]) > 1 and self.objective.sample.nobs <= _ROWS_FOR_SHAPES:
            return True
        return irregular(self.objective, found.best) is not None or has_sharp_kinks(
            self.objective, found.best.point
        )

    def local(self, start: np.ndarray, rivals: Rivals = _NO_RIVALS) -> Solution:
        objective, most = self.objective, self.max_iterations
        if not (self.is_rough or (objective.kernels.powers and objective.in_mean.any())):
            return maximize(objective, start, most, rivals=rivals)
        # Newton steps bring the mean near its maximum but may not settle it; a scan does that at the end.
        near = screen(
            objective, start, None, min(most // 4, _ROUGH_STEPS if self.is_rough else _CUSP_STEPS), rivals
        )
        for _ in range(0 if near.is_dropped else 2):  # again if the cusps are gone by then
            frozen = irregular(objective, near)
            near = maximize(
                objective, near.point.theta, max(most - near.iterations, 0), frozen, rivals
            ).after(near)
            if frozen is None or not near.converged or irregular(objective, near) is not None:
                break
        return near

    def where_stable(self, found: MultiStart) -> None:
        """Search again without the negative coefficients that make a filter in logs amplify its errors."""
        objective, best = self.objective, found.best
        lower, upper = objective.lower, objective.upper
        low, high = np.transpose([self.model.parameters[name].stable for name in objective.free])
        if self.model.constraints != "none" and np.isfinite(low).any():
            objective.lower = np.where(upper > low, np.maximum(lower, low), lower)
            objective.upper = np.minimum(upper, high)
            found.search_from(chain([self.starting.first()], self.starting.every()))
            found.search_from(self.starting.explosive(best))
            if self.is_wide:
                search_widely(objective, self.starting, found)
            elif self.is_rugged:
                found.search_from(self.scatter.thetas(found, True))
            if found.best is best:
                objective.lower, objective.upper = lower, upper

    def proper_peak(self, found: MultiStart, higher: Solution) -> Solution | None:
        """Where a search has run off, as among negative coefficients: the highest that converged.

        One that is far below the usual fit is of no use, least of all if its variance alternates.
        """
        objective, point, least = self.objective, higher.point, -math.inf
        may_turn_negative = self.model.may_turn_negative(objective.parameters(point.theta), objective.sample)
        if not ((may_turn_negative and not self.is_capped) or objective.degeneracy(point, True)):
            return None
        if self.model.constraints == "none":
            model = replace(self.model, constraints="positive")  # type: ignore[type-var]
            within = Objective(model, objective.sample, objective.held, objective.presample, objective.guess)
            with suppress(InputError):
                nested = Search(within, self.starts.given, None).run()[0]
                found.offer(self.local(nested.point.theta))
                least = nested.value if nested.converged else least
        if found.best_converged is None and (objective.lower < objective.kernels.lower).any():
            lower, objective.lower = objective.lower, np.maximum(objective.lower, objective.kernels.lower)
            for start in chain([self.starting.first()], self.starting.every()):  # with the intercept's floor
                found.offer(self.local(start))
            objective.lower = objective.lower if found.best_converged else lower
        peak = found.best_converged and settled(objective, found.best_converged, self.max_iterations)
        if not (peak and peak.converged and math.isfinite(peak.value)) or objective.is_degenerate(peak.point):
            return None
        p = objective.parameters(peak.point.theta)
        alternates = any(
            x.role == "memory" and x.lag == 1 and p[x.name] < 0 for x in self.model.blocks["variance"]
        )
        return None if peak.value < least - (_FAR_BELOW if alternates else CLEAR_ARCH) else peak

    def restarted(self, best: Solution) -> Solution:
        """Steps along a curved ridge are short, so the best search gets a second allowance of them."""
        if best.converged or best.is_degenerate or self.is_capped:
            return best
        return better(best, maximize(self.objective, best.point.theta, _RESTART).after(best))

    def relabelled(self, best: Solution) -> Solution:
        """The same peak, with the usual order and signs. Held values or bounds that fix those prevail."""
        objective, theta = self.objective, best.point.theta
        if not (changes := self.starts.relabelled(objective.parameters(theta), objective.series(theta))):
            return best
        values = objective.held | dict(zip(objective.free, theta.tolist()))
        sources = (changes.get(name, (name, 1.0)) for name in objective.free)
        moved = np.array([sign * values[source] for source, sign in sources])
        is_within = (objective.lower <= moved).all() and (moved <= objective.upper).all()
        if not (is_within and math.isclose(objective.value(moved), best.value, rel_tol=1e-9)):
            return best
        return maximize(objective, moved, self.max_iterations if best.converged else 0).after(best)

    def evidence(self, solution: Solution) -> float:
        if solution.is_degenerate or not math.isfinite(solution.value):
            return -math.inf if self.starts.has_gross_outlier() else 0.0
        objective, theta = self.objective, solution.point.theta
        peak = Peak(
            solution.value, objective.parameters(theta), theta, solution.point.outer, objective.series(theta)
        )
        evidence = self.starts.evidence(peak)
        is_doubtful = objective.sample.nobs < _TELLING_ROWS and evidence < math.inf
        return min(evidence, CLEAR_ARCH) if is_doubtful else evidence

    def is_trending(self, solution: Solution) -> bool:
        """Whether steady growth or decay explains most of the fitted variance, as it could with no news."""
        if (variances := self.objective.series(solution.point.theta).get("variance")) is None:
            return False
        logs = np.log(variances[:: 1 + len(variances) // 64])
        logs, time = logs - logs.sum() / len(logs), np.arange(len(logs)) - (len(logs) - 1) / 2
        return logs.dot(time) ** 2 > _TREND * logs.dot(logs) * time.dot(time)
