"""The first of two steps: each series alone, by the univariate engine."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.estimate import estimate
from archcli.estimation.multivariate.panel import Panel
from archcli.estimation.result import Fit, Verdict
from archcli.models.multivariate.build import margin_spec
from archcli.models.multivariate.system import System
from archcli.spec.schema import MeanSpec, Regressor, Spec, VarianceSpec

_STEP = 1e-6  # in standard units


class Sensitivity(NamedTuple):
    """Each has one row a day. The columns are the free parameters, in standard units."""

    influence: np.ndarray  # of the day on the estimates
    shocks: np.ndarray  # the derivatives of what the second step sees
    log_variances: np.ndarray
    jacobian: np.ndarray  # one row for each of `Margin.values`; NaN where there is no standard error


class Margin(NamedTuple):
    """Plain data, so that a worker process can send it. Names are the system's."""

    values: dict[str, float]
    free: list[str]
    verdict: Verdict
    shocks: np.ndarray  # standardised, if the family has margins
    variances: np.ndarray
    sensitivity: Sensitivity | None


def inverse_information(covariances: Covariances) -> np.ndarray:
    """The inverse of minus the Hessian, along the directions that no constraint holds."""
    basis = covariances.basis
    return basis @ np.linalg.pinv(basis.T @ covariances.curvature @ basis, 1e-11, hermitian=True) @ basis.T


def alone(sample: Sample, y: np.ndarray, x: np.ndarray) -> Sample:
    """The sample with another series and other regressors, which need no lead rows."""
    return replace(sample, y=np.ascontiguousarray(y), x=x, lead=0, own_lags=(0,) * x.shape[1])


class FirstStep:
    """Called with a series' position. Without margins, it is least squares on the mean."""

    def __init__(
        self,
        spec: Spec,
        system: System,
        panel: Panel,
        held: Mapping[str, float],
        starts: Mapping[str, float],
        with_sensitivity: bool,
    ):
        self.system, self.panel, self.held, self.starts = system, panel, held, starts
        self.with_sensitivity = with_sensitivity
        columns = panel.design(system)[:, int(system.constant) :]
        self.x = np.hstack([columns, panel.x[:, len(system.regressors) :]])
        mean = MeanSpec(
            system.constant, regressors=tuple(Regressor(f"x{i}") for i in range(columns.shape[1]))
        )
        own = Spec(variance=VarianceSpec("constant"))
        if system.margin:
            own = margin_spec(spec, replace(system, method="two-step"))
        self.spec = replace(own, mean=mean)
        self.mean_names = ["mu"] * system.constant + [f"mean_{x.key}" for x in mean.regressors]

    def __call__(self, series: int) -> Margin:
        system, sample = self.system, self.panel.samples[series]
        names = dict(zip(self.mean_names, system.equation_names[series]))
        names |= system.margin_names[series] if system.margin else {}

        def theirs(values: Mapping[str, float]) -> dict[str, float]:
            return {own: values[name] for own, name in names.items() if name in values}

        spec = replace(self.spec, parameters=theirs(self.held), start=theirs(self.starts))
        try:
            fit = estimate(spec, alone(sample, self.panel.actual[:, series], self.x))
        except InputError as error:
            raise InputError(f"for '{sample.name}', {error}") from None
        verdict = fit.verdict._replace(
            on_bound=tuple(names[own] for own in fit.verdict.on_bound if own in names),
            binding=tuple(f"{name} of series {series + 1}" for name in fit.verdict.binding),
            unidentified=tuple(names[own] for own in fit.verdict.unidentified),
        )
        return Margin(
            {name: fit.parameters[own] for own, name in names.items()},
            [names[own] for own in fit.free if own in names],
            verdict,
            self._shocks(fit.series),
            fit.variances,
            self._sensitivity(fit, list(names)) if self.with_sensitivity else None,
        )

    def _shocks(self, series: Mapping[str, np.ndarray]) -> np.ndarray:
        return series["residual"] / np.sqrt(series["variance"]) if self.system.margin else series["residual"]

    def _sensitivity(self, fit: Fit, names: list[str]) -> Sensitivity:
        if fit.covariances is None:
            nothing = np.zeros((fit.nobs, 0))
            return Sensitivity(nothing, nothing, nothing, np.zeros((len(names), 0)))
        objective, point = fit.covariances.objective, fit.covariances.point
        moved = [objective.filter(point.theta + step)[3] for step in _STEP * np.eye(len(point.theta))]
        order, errors = list(fit.model.parameters), fit.std_errors("robust")
        jacobian = point.jacobian[[order.index(name) for name in names]]
        jacobian[[not math.isfinite(errors[name]) for name in names]] = math.nan
        return Sensitivity(
            objective.scores(point.theta) @ inverse_information(fit.covariances),
            (np.transpose([self._shocks(each) for each in moved]) - self._shocks(fit.series)[:, None])
            / _STEP,
            np.log(np.transpose([each["variance"] / fit.variances for each in moved])) / _STEP,
            jacobian,
        )
