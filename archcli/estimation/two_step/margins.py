"""The first of two steps: each series alone, by the univariate engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.joint import jointly
from archcli.estimation.problem import Problem
from archcli.estimation.result import SeriesResult
from archcli.estimation.search import Convergence
from archcli.estimation.targets import STEP
from archcli.estimation.two_step.influences import influence_of
from archcli.findings import Finding
from archcli.models.model import Model
from archcli.models.multivariate.build import margin_spec
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.univariate.build import series_model
from archcli.spec.schema import MeanSpec, Regressor, Spec, VarianceSpec


class Sensitivity(NamedTuple):
    """Each has one row a day. The columns are the free parameters, in standard units, and any target."""

    influence: np.ndarray  # of the day on the estimates
    shocks: np.ndarray  # the derivatives of what the second step sees
    log_variances: np.ndarray
    jacobian: np.ndarray  # one row for each of `Margin.values`; NaN where there is no standard error
    unseen: np.ndarray  # what a dummy of a few days adds to the covariance of `Margin.values`
    findings: tuple[Finding, ...] = ()  # on the scores


@dataclass(eq=False)
class Margin:
    """Names are the system's. The `sensitivity` is found when first wanted, or before a worker sends it."""

    values: dict[str, float]
    convergence: Convergence
    shocks: np.ndarray  # the system's `scores`; without margins, the residuals
    variances: np.ndarray
    find: Callable[[], Sensitivity] | None

    @attribute
    def sensitivity(self) -> Sensitivity | None:
        with np.errstate(all="ignore"):
            return self.find() if self.find else None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "sensitivity": self.sensitivity, "find": None}


def together(every: Sequence[Convergence], names: Sequence[str]) -> Convergence:
    """Of several fits, the first of which have these names."""
    return Convergence(
        all(each.converged for each in every),
        max(each.iterations for each in every),
        tuple(name for each in every for name in each.on_bound),
        tuple(name for each in every for name in each.binding),
        tuple(name for each in every for name in each.unidentified),
        has_other_maxima=any(each.has_other_maxima for each in every),
        failed=tuple(name for name, each in zip(names, every) if not each.converged),
    )


class FirstStep:
    """Called with a series' position. Without margins, it is least squares on the mean."""

    def __init__(
        self,
        spec: Spec,
        system: System,
        sample: Sample,
        held: Mapping[str, float],
        starts: Mapping[str, float],
        with_sensitivity: bool,
    ):
        self.system, self.sample, self.held, self.starts = system, sample, held, starts
        self.with_sensitivity, self.equations = with_sensitivity, system.equations()
        columns = system.design(sample)[:, int(system.constant) :]
        self.x = np.hstack([columns, system.of_variances(sample.x[sample.lead :])])
        mean = MeanSpec(
            system.constant, regressors=tuple(Regressor(f"x{i}") for i in range(columns.shape[1]))
        )
        own = Spec(variance=VarianceSpec("constant"))
        if system.margin:
            own = margin_spec(spec, replace(system, method="two-step"))
        self.spec = replace(own, mean=mean)
        (self.mean_names,) = series_model(self.spec).equations()

    @np.errstate(all="ignore")
    def __call__(self, series: int) -> Margin:
        system, lead = self.system, self.sample.lead
        sample = self.sample.part([series], self.sample.observed[lead:, series], self.x)
        names = dict(zip(self.mean_names, self.equations[series]))
        names |= system.margin_names[series] if system.margin else {}

        def theirs(values: Mapping[str, float]) -> dict[str, float]:
            return {own: values[name] for own, name in names.items() if name in values}

        spec = replace(self.spec, parameters=theirs(self.held), start=theirs(self.starts))
        try:
            fit = jointly(Problem(spec, sample))
        except InputError as error:
            raise InputError(f"for '{sample.name}', {error}") from None
        convergence = fit.convergence._replace(
            on_bound=tuple(names[own] for own in fit.convergence.on_bound if own in names),
            binding=tuple(f"{name} of series {series + 1}" for name in fit.convergence.binding),
            unidentified=tuple(names[own] for own in fit.convergence.unidentified),
        )
        return Margin(
            {name: fit.parameters[own] for own, name in names.items()},
            convergence,
            self._shocks(fit.model, fit.parameters, fit.filtered.series),
            fit.variances,
            partial(self._sensitivity, fit, list(names)) if self.with_sensitivity else None,
        )

    def _shocks(self, model: Model, p: Values, series: Mapping[str, np.ndarray]) -> np.ndarray:
        if not self.system.margin:
            return series["residual"]
        return self.system.scores(model.distribution(p), series["residual"] / np.sqrt(series["variance"]))

    def _sensitivity(self, fit: SeriesResult, names: list[str]) -> Sensitivity:
        if fit.covariances is None:
            nothing = np.zeros((fit.nobs, 0))
            return Sensitivity(
                nothing, nothing, nothing, np.zeros((len(names), 0)), np.zeros((len(names),) * 2)
            )
        found = influence_of(fit.covariances)
        rows = [found.names.index(name) for name in names]
        moved = [(objective.parameters(point), objective.series(point)) for objective, point in found.moved]
        here = self._shocks(fit.model, fit.parameters, fit.filtered.series)
        shocks = np.transpose([self._shocks(fit.model, *each) - here for each in moved])
        log_variances = np.log(np.transpose([series["variance"] / fit.variances for _, series in moved]))
        return Sensitivity(
            found.days,
            shocks / STEP,
            log_variances / STEP,
            found.jacobian[rows],
            found.unseen[np.ix_(rows, rows)],
            tuple(fit.covariances.scores.findings()),
        )
