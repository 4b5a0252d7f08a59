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
from archcli.models.build import held_values
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.persistence import is_linear
from archcli.spec.schema import Spec

# Rival peaks appear when ARCH adds little to the log likelihood: under 10 on the sample data.
_CLEAR_ARCH = 20.0


def filtered(fit: Fit, parameters: Mapping[str, float], sample: Sample) -> Fit:
    """The fit's model on a sample, at given values. Those that follow from the others are ignored."""
    given = {name: value for name, value in parameters.items() if not fit.model.parameters[name].derive}
    return estimate(replace(fit.spec, parameters=given, start={}), sample)


def has_many_peaks(model: Model) -> bool:
    """Whether only a full search can be trusted, however clear the ARCH effect."""
    family, mean = model.family, model.mean
    has_higher_orders = max(family.arch, family.garch, family.asymmetry) > 1 or bool(mean.ar and mean.ma)
    return has_higher_orders or getattr(model, "needs_own_search", False)


class Refitter:
    """Fits one spec to sample after sample, each time from the last peak.

    It makes the full search wherever another peak might be higher. A warm fit has no standard errors.
    """

    def __init__(self, spec: Spec):
        self.spec = spec
        self._last: Fit | None = None
        self._held: Mapping[str, float] = {}

    def __call__(self, sample: Sample) -> Fit:
        last, self._last = self._last, None
        with np.errstate(all="ignore"):
            fit = self._from_peak(last, sample) if last else None
        if fit is None:
            fit = estimate(self.spec, sample)
            self._held = held_values(self.spec, fit.model)
        if fit.free and fit.verdict.converged and not has_many_peaks(fit.model):
            self._last = fit
        return fit

    def _from_peak(self, last: Fit, sample: Sample) -> Fit | None:
        spec, model = self.spec, last.model
        objective = Objective(model, sample, self._held, spec.estimation.presample)
        start = objective.theta({}, last.parameters)
        summit = Climb(objective, start).run(spec.estimation.max_iterations or MOST_ITERATIONS)
        if not (summit.converged and math.isfinite(summit.loglik)):
            return None
        loglik, _, values, series = objective.filter(summit.point.theta)
        parameters, verdict = Values(zip(model.parameters, values.tolist())), Verdict(True, summit.iterations)
        fit = Fit(spec, model, sample, parameters, objective.free, loglik, series, verdict, None)
        is_sure = is_linear(model.family) and _gain_from_arch(fit) > _CLEAR_ARCH
        return fit if is_sure or not Search(objective, {}, None).is_doubtful(summit) else None


def _gain_from_arch(fit: Fit) -> float:
    """Over the same residuals and errors with a constant variance."""
    size = math.sqrt(float(fit.residuals @ fit.residuals) / fit.nobs)
    densities = fit.model.distribution(fit.parameters).log_density(fit.residuals / size)
    return fit.loglik - float(densities.sum()) + fit.nobs * math.log(size)
