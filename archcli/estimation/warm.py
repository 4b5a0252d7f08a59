"""Refitting on a sample that differs little from the last one."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from archcli.data import Sample
from archcli.estimation.estimate import estimate
from archcli.estimation.newton import Climb
from archcli.estimation.objective import Objective
from archcli.estimation.result import Fit, Verdict
from archcli.estimation.search import MOST_ITERATIONS, Search
from archcli.models.build import build_model, held_values, named_bounds, named_values
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.persistence import is_linear
from archcli.spec.schema import Spec

# Rival peaks appear when ARCH adds little to the log likelihood: under 10 on the sample data.
_CLEAR_ARCH = 20.0
_PLAIN_STEPS, _NEAR_BINDING = 8, 1e-4
_LAST_STEP = 1e-9  # its squared length in standard errors; the next would be at rounding level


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

    def __call__(self, sample: Sample) -> Fit:
        with np.errstate(all="ignore"):
            fit = self._nearest_peak(sample) if self._may_climb else None
        fit = fit or estimate(self.spec, sample)
        self._last = fit.parameters if fit.verdict.converged else None
        return fit

    def _nearest_peak(self, sample: Sample) -> Fit | None:
        spec, model = self.spec, self.model
        objective = Objective(model, sample, self._held, spec.estimation.presample)
        if not objective.free:
            return None
        if spec.bounds:
            objective.narrow(named_bounds(spec, model))
        limit = spec.estimation.max_iterations or MOST_ITERATIONS

        def fit_at(theta: np.ndarray) -> Fit:
            loglik, _, values, series = objective.filter(theta)
            parameters = Values(zip(model.parameters, values.tolist()))
            return Fit(spec, model, sample, parameters, objective.free, loglik, series, Verdict(), None)

        if self._last is None:
            start = Search(objective, named_values(spec, model, "start"), None).best_start()
        else:
            start, is_peak = _plain_steps(
                objective, objective.theta({}, self._last), min(limit, _PLAIN_STEPS)
            )
            if is_peak and _has_clear_arch(fit := fit_at(start)):
                return fit
        summit = Climb(objective, start).run(limit)
        if not (summit.converged and math.isfinite(summit.loglik)):
            return None
        fit = fit_at(summit.point.theta)
        return fit if _has_clear_arch(fit) or not Search(objective, {}, None).is_doubtful(summit) else None


def _plain_steps(objective: Objective, theta: np.ndarray, most: int) -> tuple[np.ndarray, bool]:
    """Bare Newton steps, which suffice next to a smooth peak: the best point, and whether it is that peak.

    Anything unusual (a kink, a binding condition, the wrong curvature) is left to a `Climb`.
    """
    from scipy.linalg.lapack import dposv  # solves, and fails unless the likelihood curves down

    lower, upper, best, height = objective.lower, objective.upper, theta, -math.inf
    for _ in range(most):
        point = objective.at(theta)
        if not point.loglik > height or min(point.slack.tolist(), default=1.0) <= _NEAR_BINDING:
            break
        best, height, gradient, curvature = theta, point.loglik, point.gradient.copy(), -point.hessian
        for i in (theta == np.where(gradient < 0, lower, upper)).nonzero()[0]:  # pressed against a bound
            curvature[i] = curvature[:, i] = gradient[i] = 0.0
            curvature[i, i] = 1.0
        _, step, failed = dposv(curvature, gradient)
        if failed:
            break
        target = theta + step
        theta = np.minimum(np.maximum(target, lower), upper)
        if gradient @ step < _LAST_STEP and (theta == target).all():
            return theta, True
    return best, False


def _has_clear_arch(fit: Fit) -> bool:
    """Against the same residuals and errors with a constant variance."""
    if not is_linear(fit.model.family):
        return False
    size = math.sqrt(float(fit.residuals @ fit.residuals) / fit.nobs)
    densities = fit.model.distribution(fit.parameters).log_density(fit.residuals / size)
    return fit.loglik - float(densities.sum()) + fit.nobs * math.log(size) > _CLEAR_ARCH
