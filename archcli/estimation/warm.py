"""Refitting on a sample that differs little from the last one."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from archcli.data import Sample
from archcli.estimation.estimate import estimate
from archcli.estimation.objective import Objective
from archcli.estimation.result import Fit, Verdict
from archcli.estimation.search import Search
from archcli.estimation.surface import Summit
from archcli.models.build import build_model
from archcli.models.given import held_values, named_bounds
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.spec.schema import Spec

# From here up to a clear ARCH effect, rival peaks are rare and distinct, so cheap scouts find them.
_FAINT_ARCH = 15.0
_SCOUTS = ((0.09, 0.89), (0.3, 0.3), (0.01, 0.988))  # (news, memory): usual, short-lived, persistent
_PLAIN_STEPS, _NEAR_BINDING, _ROUNDING = 12, 1e-4, 1e-8
_LAST_STEP = 1e-10  # its squared length in standard errors
_QUICK = 0.01  # steps that shrink by less than this factor call for a fresh Hessian


def filtered(spec: Spec, model: Model, parameters: Mapping[str, float], sample: Sample) -> Fit:
    """The spec's model on a sample, at given values. Those that follow from the others are ignored."""
    given = {name: value for name, value in parameters.items() if not model.parameters[name].derive}
    return estimate(replace(spec, parameters=given, start={}, bounds={}), sample)


def has_many_peaks(model: Model) -> bool:
    """Whether only a full search can be trusted, however clear the ARCH effect."""
    family, mean = model.family, model.mean
    has_higher_orders = max(family.arch, family.garch, family.asymmetry) > 1 or bool(mean.ar and mean.ma)
    return has_higher_orders or model.needs_own_search


class Refitter:
    """Fits one spec to sample after sample, each time from the last peak.

    It makes the full search wherever another peak might be higher. A warm fit has no standard errors.
    """

    def __init__(self, spec: Spec, own_lags: tuple[int, ...] = ()):
        self.spec, self.model = spec, build_model(spec, own_lags)
        self._held, self._may_climb = held_values(spec, self.model), not has_many_peaks(self.model)
        self._last: Values | None = None
        self._curvature: np.ndarray | None = None

    def __call__(self, sample: Sample) -> Fit:
        with np.errstate(all="ignore"):
            fit = self._nearest_peak(sample, self._last) if self._last else None
        fit = fit or estimate(self.spec, sample)
        self._last = fit.parameters if self._may_climb and fit.free and fit.verdict.converged else None
        return fit

    def _nearest_peak(self, sample: Sample, last: Values) -> Fit | None:
        spec, model = self.spec, self.model
        objective = Objective(model, sample, self._held, spec.estimation.presample)
        if spec.bounds:
            objective.narrow(named_bounds(spec, model))
        search, start = Search(objective, {}, spec.estimation.max_iterations), objective.theta({}, last)
        most = min(search.most_iterations, _PLAIN_STEPS)
        summit = _plain_steps(objective, start, self._curvature, most) or search.climb(start)
        self._curvature = None
        if not (summit.converged and math.isfinite(summit.loglik)):
            return None
        if search.is_doubtful(summit):
            typed = {name: last[name] for name in model.typed_names}
            if search.is_doubtful(summit, _FAINT_ARCH) or any(
                search.challenged(summit, search.starts.at(cell, typed, {})) is not summit for cell in _SCOUTS
            ):
                return None
        self._curvature = summit.curvature
        loglik, _, values, series = objective.filter(summit.point.theta)
        parameters, verdict = Values(zip(model.parameters, values.tolist())), Verdict(True, summit.iterations)
        return Fit(spec, model, sample, parameters, objective.free, loglik, series, verdict, None)


def _plain_steps(
    objective: Objective, theta: np.ndarray, curvature: np.ndarray | None, most: int
) -> Summit | None:
    """Bare Newton steps, which suffice next to a smooth peak. None if anything is unusual.

    The first step borrows the last sample's `curvature`, and later ones share one exact Hessian.
    """
    from scipy.linalg.lapack import dposv  # solves, and fails unless the likelihood curves down

    lower, upper = objective.lower, objective.upper
    height, length, is_own, is_slow = -math.inf, math.inf, False, False
    for steps in range(1, most + 1):
        if curvature is None or is_slow:
            point = objective.at(theta)
            curvature, is_own = -point.hessian, True
        else:
            point = objective.slope(theta)
        if not point.loglik > height - _ROUNDING or min(point.slack.tolist(), default=1.0) <= _NEAR_BINDING:
            return None
        gradient, system = point.gradient.copy(), curvature.copy()
        for i in (theta == np.where(gradient < 0, lower, upper)).nonzero()[0]:  # pressed against a bound
            system[i] = system[:, i] = gradient[i] = 0.0
            system[i, i] = 1.0
        _, step, failed = dposv(system, gradient)
        if failed:
            return None
        target, height, before, length = theta + step, point.loglik, length, gradient @ step
        theta, is_slow = np.minimum(np.maximum(target, lower), upper), not is_own or length > _QUICK * before
        if is_own and length < _LAST_STEP and (theta == target).all():
            return Summit(point._replace(theta=theta), True, steps, point.slack < 0, curvature)
    return None
