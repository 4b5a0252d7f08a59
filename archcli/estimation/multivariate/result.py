"""A fitted system."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.estimation.covariance import Covariances
from archcli.estimation.multivariate.filtering import Filtered
from archcli.estimation.multivariate.panel import Panel
from archcli.estimation.multivariate.sandwich import Sandwich
from archcli.estimation.result import Verdict, information_criteria, regression_statistics
from archcli.models.build import covariance_kind
from archcli.models.multivariate.dynamics import Dynamics
from archcli.models.multivariate.system import System
from archcli.spec.schema import Spec


class Estimates(NamedTuple):
    values: dict[str, float]
    free: tuple[str, ...] = ()
    verdict: Verdict = Verdict()
    errors: Covariances | Sandwich | None = None
    singular: tuple[str, ...] = ()  # the matrices that ended on the edge of the semi-definite ones
    failed: tuple[int, ...] = ()  # the series whose own fit did not converge
    pairs: int = 0  # the terms of the second step's likelihood


@dataclass(frozen=True, eq=False)
class SystemFit:
    spec: Spec
    system: System
    panel: Panel
    estimates: Estimates
    filtered: Filtered
    held: tuple[str, ...]

    @property
    def parameters(self) -> dict[str, float]:
        return self.estimates.values

    @property
    def free(self) -> tuple[str, ...]:
        return self.estimates.free

    @property
    def verdict(self) -> Verdict:
        return self.estimates.verdict

    @property
    def loglik(self) -> float:
        return self.filtered.loglik

    @property
    def nobs(self) -> int:
        return self.panel.nobs

    @property
    def covariance_kind(self) -> str:
        """As asked for, so it may be `all`."""
        return "robust" if self.system.method == "two-step" else covariance_kind(self.spec)

    def covariance(self, kind: str | None = None) -> np.ndarray | None:
        errors, kind = self.estimates.errors, kind or self.covariance_kind
        if isinstance(errors, Covariances):
            return errors["opg" if kind == "all" else kind].matrix
        return None if errors is None else errors.matrix()

    def std_errors(self, kind: str | None = None) -> dict[str, float]:
        if isinstance(self.estimates.errors, Sandwich):
            with np.errstate(all="ignore"):
                return self.estimates.errors.std_errors()
        if (matrix := self.covariance(kind)) is None:
            return dict.fromkeys(self.parameters, math.nan)
        return dict(zip(self.parameters, np.sqrt(abs(matrix.diagonal())).tolist()))

    @cached_property
    def criteria(self) -> dict[str, float]:
        return information_criteria(self.loglik, len(self.free), self.nobs)

    @cached_property
    def dynamics(self) -> Dynamics:
        return Dynamics(self.system, self.parameters, self.panel.x.mean(axis=0))

    @cached_property
    def equations(self) -> dict[str, dict[str, float | None]]:
        free, columns = set(self.free), zip(self.panel.actual.T, self.filtered.residuals.T)
        return {
            name: regression_statistics(y, e, len(free.intersection(own)))
            for name, (y, e), own in zip(self.panel.names, columns, self.system.equation_names)
        }
