"""One series in two steps: least squares for the mean, then the likelihood of its residuals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.joint import jointly
from archcli.estimation.objective import Objective
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.estimation.subproblems import least_squares, part_of
from archcli.estimation.two_step.influences import Influence, Influences, influence_of
from archcli.findings import Finding
from archcli.models.model import RETURNS
from archcli.models.starts import Start
from archcli.models.univariate.model import SeriesModel

_ERRORS_FOR_POLES = 8.0


class StepByStep(Covariances):
    """The objective is the whole likelihood, which tests differentiate, though this is not its maximum."""

    def __init__(self, objective: Objective, fit: Result, first: Covariances, second: Covariances | None):
        self.first, self.second = first, second
        point = objective.at(objective.theta(Start({}, fit.parameters)))
        solution = (second or first).solution._replace(point=point)
        pinned = [
            name
            for step in filter(None, (first, second))
            for name in np.array(step.objective.free)[step.pinned]
        ]
        super().__init__(objective, solution, [x for x in pinned if x in fit.free], measured=fit.measured)

    def _on_second(self, second: Covariances, name: str) -> np.ndarray:
        """The slope of its gradient in a parameter of the mean: zero in the limit if the information is
        block diagonal. It is taken over a standard error, which evens out kinks and jumps."""
        model, at = self.objective.model, second.objective.held[name]
        found = self if model.likelihood_of == RETURNS else self.first
        i, row = found.objective.free.index(name), list(found.objective.model.parameters).index(name)
        step = found.jacobian[row, i] / found.scale[i]
        if found is not self:  # the log of each residual has a pole to even out
            is_root = model.parameters[name].role in ("ar", "ma") and abs(at) < 1
            step = min(_ERRORS_FOR_POLES * step, (1 - abs(at)) / 2 if is_root else np.inf)
        above, below = (second.objective.gradient(second.point.theta, {name: at + x}) for x in (step, -step))
        return (above - below) / (2 * step)

    @attribute
    def steps(self) -> list[Influence]:
        """That of least squares, and that of any second step."""
        first = influence_of(self.first)
        if self.second is None:
            return [first]
        rows = first.rows(name for name in self.objective.free if name in self.second.objective.held)
        moves = (np.outer(row, self._on_second(self.second, name)) for name, row in rows.items())
        return [first, influence_of(self.second, sum(moves))]

    @attribute
    @np.errstate(all="ignore")
    def influences(self) -> Influences:
        model = self.objective.model
        in_mean = [x.name for x in model.blocks["mean"]]
        rows, unseen = dict[str, np.ndarray](), dict[tuple[str, str], float]()
        for step, names in zip(self.steps, (in_mean, [x for x in model.parameters if x not in in_mean])):
            rows, unseen = rows | step.rows(names), unseen | step.unseen_among(names)
        return Influences(list(model.parameters), rows, (), unseen)

    def std_errors(self, kind: str) -> dict[str, float]:
        return self.influences.std_errors(kind)

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray:
        return cast(np.ndarray, self.influences.matrix(kind, names))

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        steps = filter(None, (self.first, self.second))
        return iter(dict.fromkeys(each for step in steps for each in step.findings(kinds, robust)))


def last_influence(found: Covariances) -> Influence:
    """On the variance equation. Without a mean to estimate, that is the only step."""
    return found.steps[-1] if isinstance(found, StepByStep) else influence_of(found)


def after_least_squares(problem: Problem, mapper: Any, std_errors: bool) -> Result:
    model = cast(SeriesModel, problem.model)
    if not (free := [x.name for x in model.blocks["mean"] if x.name in problem.free]):
        return jointly(problem)
    problem.check_length()
    first = jointly(least_squares(problem))
    second = jointly(part_of(problem, model, {name: first.parameters[name] for name in free}))
    if not np.allclose(second.residuals, first.residuals, 0, 1e-8 * first.residuals.std()):
        raise InputError(
            f"{model.family.name} has a part of its own in the mean, so least squares cannot estimate that "
            "first. Use --estimation-method joint."
        )
    one, other = first.convergence, second.convergence
    convergence = other._replace(
        converged=one.converged and other.converged,
        iterations=(other if second.free else one).iterations,
        on_bound=(*(name for name in one.on_bound if name in free), *other.on_bound),
        has_other_maxima=one.has_other_maxima or other.has_other_maxima,
        no_maximum=one.no_maximum or other.no_maximum,
    )
    fit = replace(second, spec=problem.spec, free=problem.free, convergence=convergence)
    whole = problem.objective({name: fit.parameters[name] for name in problem.measured})
    return replace(
        fit, errors=StepByStep(whole, fit, cast(Covariances, first.covariances), second.covariances)
    )
