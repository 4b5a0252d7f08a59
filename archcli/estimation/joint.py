"""Maximum likelihood over all the free parameters at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from archcli.estimation.covariance import Covariances
from archcli.estimation.objective import Objective
from archcli.estimation.pilot import Pilot
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.estimation.search import Convergence, Search
from archcli.models.families.abilities import MeasuredCurve
from archcli.models.starts import Guess

_COLLAPSED = 1e-16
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
        measured = Pilot(problem, jointly).measure() if problem.measured else {}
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
