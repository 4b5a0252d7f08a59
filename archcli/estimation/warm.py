"""Refitting on a sample that differs little from the last one."""

import copy
import math

import numpy as np

from archcli.data import Sample
from archcli.estimation.estimate import estimate
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result
from archcli.estimation.search import CLEAR_ARCH, Convergence, Search
from archcli.estimation.search.scan import irregular
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.starts import Start
from archcli.optimize import MultiStart, maximize_nearby

# From here up to a clear ARCH effect, other maxima are rare and distinct, so a few probes find them.
_FAINT_ARCH = 15.0


def needs_full_search(model: Model) -> bool:
    """Whether one local search from earlier estimates cannot stand in for a fit, however clear the ARCH."""
    family, hazards = model.family, model.hazards
    has_higher_orders = max(family.arch, family.garch, family.asymmetry) > 1 or hazards.cancelling_roots
    is_plain = model.method == "joint" and not any(x.measured for x in model.parameters.values())
    return has_higher_orders or hazards.rough or hazards.several_maxima or not is_plain


class Refitter:
    """Fits one spec to sample after sample, each time from the last maximum.

    It makes the full search wherever another maximum might be higher. A warm fit has no standard errors.
    """

    def __init__(self, problem: Problem):
        self.problem, self._may_go_warm = problem, not needs_full_search(problem.model)
        self._last: Values | None = None
        self._curvature: np.ndarray | None = None

    def __call__(self, sample: Sample) -> Result:
        fit = self._nearest_maximum(sample, self._last) if self._last else None
        fit = fit or estimate(self.problem.spec, sample, std_errors=False)
        self._last = fit.parameters if self._may_go_warm and fit.free and fit.converged else None
        return fit

    @np.errstate(all="ignore")
    def _nearest_maximum(self, sample: Sample, last: Values) -> Result | None:
        problem = copy.copy(self.problem)
        problem.sample = sample
        objective, curvature, self._curvature = problem.objective({}), self._curvature, None
        search = Search(objective, {}, problem.spec.estimation.max_iterations)
        start, most = objective.theta(Start({}, last)), search.max_iterations
        solution = (
            search.local(start) if curvature is None else maximize_nearby(objective, start, most, curvature)
        )
        if not (solution.converged and math.isfinite(solution.value)):
            return None
        evidence = search.evidence(solution)
        if evidence <= _FAINT_ARCH or irregular(objective, solution) is not None:
            return None
        found = MultiStart(search.local, solution)
        if evidence <= CLEAR_ARCH or search.has_many_zeros:
            found.search_from(search.starting.probes(solution))
        search.explore(found, math.inf)
        if found.best is not solution:
            return None
        self._curvature, theta = solution.curvature, solution.point.theta
        parts = objective.parameters(theta), objective.filter(theta), objective.free
        return Result(problem.spec, problem.model, sample, *parts, Convergence(True, solution.iterations))
