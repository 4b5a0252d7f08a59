"""Maximum likelihood over all the free parameters at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.objective import Objective
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result, SeriesResult
from archcli.estimation.search import Convergence, Search
from archcli.estimation.subproblems import least_squares, part_of
from archcli.models.families.abilities import Measured, MeasuredCurve
from archcli.models.starts import Guess
from archcli.models.univariate.mean import Mean
from archcli.models.univariate.model import SeriesModel
from archcli.models.univariate.structure import CONVEXITY, TARGET

_COLLAPSED = 1e-16
_SETTLED, _MOST_FITS = 1e-6, 12  # of a convexity
_SAME_PEAK = 1e-6
_ON_THE_EDGE = 1e-5  # an entry of a triangular factor, in standard units


def maximum(
    objective: Objective,
    starts: Mapping[str, float],
    max_iterations: int | None,
    measured: Sequence[str] = (),
) -> tuple[Convergence, Covariances]:
    solution, convergence = Search(objective, starts, max_iterations).run()
    sizes, rows = (
        dict(zip(objective.free, abs(solution.point.theta))),
        objective.model.factor_rows(objective.free),
    )
    # A singular matrix has a row of zeros in its factor.
    zeros = [(label, row) for label, row in rows if max(sizes[name] for name in row) < _ON_THE_EDGE]
    singular, still = dict(zeros), [name for _, row in zeros for name in row]
    idle = objective.model.idle(objective.parameters(solution.point.theta))
    pinned = (*convergence.on_bound, *convergence.unidentified, *idle)
    covariances = Covariances(objective, solution, pinned, still, measured)
    zero = tuple(label for label in singular if [x for x, _ in rows].count(label) == 1)
    return convergence._replace(singular=tuple(x for x in singular if x not in zero), zero=zero), covariances


def _proper_maximum(problem: Problem, objective: Objective) -> tuple[Convergence, Covariances]:
    """Where a matrix can turn singular there may be no peak. Then it is the highest at which none can."""
    most = problem.spec.estimation.max_iterations
    free = maximum(objective, problem.starts, most, problem.measured)
    model = problem.model.kept_definite(problem.held)
    is_cut_short = most and free[0].iterations >= most and most < problem.model.hazards.most_iterations
    if model is None or is_cut_short:
        return free
    within = Objective(model, objective.sample, objective.held, objective.presample, objective.guess)
    convergence, covariances = maximum(within, problem.starts, most)

    if not convergence.converged:
        return free

    def is_higher(found: tuple[Convergence, Covariances]) -> bool:
        return found[0].converged and found[1].point.value > covariances.point.value - _SAME_PEAK

    if is_higher(free) or is_higher(
        free := maximum(objective, within.parameters(covariances.point.theta), most)
    ):
        has_others = free[0].has_other_maxima or convergence.has_other_maxima
        return free[0]._replace(
            has_other_maxima=has_others, starts_left_out=convergence.starts_left_out
        ), free[1]
    return convergence._replace(kept_definite=True), covariances


def jointly(problem: Problem, guess: Guess | None = None) -> Result:
    """A `guess` from an earlier fit brings the measured parameters too."""
    problem.check_length()
    if guess is None:
        measured = _Pilot(problem).measure() if problem.measured else {}
    else:
        measured = {name: guess.values[name] for name in problem.measured}
    if not problem.free:
        return _held_out(replace(problem.at(measured), measured=problem.measured))
    objective = problem.objective(measured, guess)
    convergence, covariances = _proper_maximum(problem, objective)
    objective, theta = covariances.objective, covariances.point.theta
    problem.check(p := objective.parameters(theta))
    filtered = objective.filter(theta)
    filtered.check_estimates()
    calmest = int(filtered.variances.argmin())
    least = _COLLAPSED * min(objective.guess.sizes[: problem.model.n]) ** 2
    if filtered.actual.flat[calmest] == 0 and filtered.variances.flat[calmest] < least:
        convergence = convergence._replace(converged=False, no_maximum="vanishing")
    parts = p, filtered, objective.free, convergence, covariances, problem.measured
    return _held_out(Result(problem.spec, problem.model, problem.sample, *parts))


def _held_out(fit: Result) -> Result:
    """A curve that was measured from the sample is judged on each day without that day."""
    family = fit.model.family
    if not (
        isinstance(family, MeasuredCurve)
        and any(x.unlisted and x.name in fit.measured for x in family.parameters())
    ):
        return fit
    variances = fit.variances * family.held_out(fit.parameters, fit.residuals)
    return replace(fit, filtered=fit.filtered.with_variances(variances))


class _Pilot:
    """The evidence for what is taken from the sample before the fit: a target, knots, a curve, a density."""

    def __init__(self, problem: Problem):
        self._problem, sample = problem, problem.sample
        self.sample = sample
        self.held: Mapping[str, float] = problem.held
        self.y = sample.y[sample.lead :]
        self.model = problem.model

    @attribute
    def residuals(self) -> np.ndarray:
        return self.model.first_guess(self.sample, self.held).residuals

    def std_residuals(self) -> np.ndarray:
        spec, shapes = self._problem.spec, {x.name for x in self._problem.model.distribution.parameters}
        given, start = (
            {k: v for k, v in each.items() if k not in shapes} for each in (spec.parameters, spec.start)
        )
        for errors in ("normal", "t"):  # an outlier may leave the first with no maximum
            pilot = replace(spec, distribution=errors, parameters=given, start=start)
            first: SeriesResult = jointly(Problem(pilot, self._problem.sample))
            if first.converged:
                return first.filtered.innovations
        raise InputError(
            "the first fit converged with neither normal nor t errors, so there are no residuals to measure "
            "a density from. Use a simpler family, or another distribution."
        )

    def _target(self, mean: Mean) -> float:
        """The first guess regresses only on the constant, the regressors and the AR terms."""
        has_more = mean.ma or mean.fractional or mean.typed or mean.lebaron
        residuals = jointly(least_squares(self._problem)).residuals if has_more else self.residuals
        return float(np.mean(residuals**2))

    def _convexity(self, others: Mapping[str, float]) -> float:
        """That which a fit implies when it assumes it, by the secant method on its log."""
        problem, tried, assumed = self._problem, list[tuple[float, float]](), 0.0
        for _ in range(_MOST_FITS):
            held = {**others, CONVEXITY.name: math.exp(assumed)}
            fit: SeriesResult = jointly(part_of(problem, cast(SeriesModel, problem.model), held))
            gap = math.log(fit.filtered.convexity) - assumed
            fall = (tried[-1][1] - gap) / (assumed - tried[-1][0]) if tried else 1.0
            tried.append((assumed, gap))
            if not abs(gap) > _SETTLED:
                break
            assumed += max(-1.0, min(gap / max(fall, 0.2), 1.0))
        return math.exp(min(tried, key=lambda each: abs(each[1]))[0])

    def measure(self) -> dict[str, float]:
        model, names = self._problem.model, self._problem.measured
        assert isinstance(model, SeriesModel)
        found = {TARGET.name: self._target(model.mean)} if TARGET.name in names else {}
        found |= model.mean.measure(self)
        if isinstance(model.family, Measured):
            found |= model.family.measure(self)
        if not found.keys() >= set(names) - {CONVEXITY.name}:
            found |= model.distribution.measure(self)
        if CONVEXITY.name in names:
            found[CONVEXITY.name] = self._convexity({k: v for k, v in found.items() if k in names})
        return {name: found[name] for name in names}
