"""A fitted model, of one series or of several."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

import numpy as np

from archcli.cached import Cached, attribute
from archcli.compiler.machine.locks import fork_safe_lock
from archcli.data import Sample
from archcli.estimation.covariance import KINDS, Covariances, StandardErrors
from archcli.estimation.search import Convergence
from archcli.findings import Finding
from archcli.models.conventions import CONVENTIONS
from archcli.models.model import Filtered, Model, Moments
from archcli.models.parameters import Values
from archcli.spec.schema import Spec

if TYPE_CHECKING:
    from archcli.models.multivariate.filtered import SystemFiltered
    from archcli.models.multivariate.model import SystemModel
    from archcli.models.multivariate.moments import SystemMoments
    from archcli.models.univariate.filtered import SeriesFiltered
    from archcli.models.univariate.model import SeriesModel
    from archcli.models.univariate.moments import SeriesMoments

# Errors are found when first wanted, in a fit's own buffers, so threads that share it must take turns.
FINDING_ERRORS = fork_safe_lock()

_MOST_ROWS = 200
M = TypeVar("M", bound=Model)
F = TypeVar("F", bound=Filtered)
L = TypeVar("L", bound=Moments)


@dataclass(frozen=True, eq=False)
class Result(Cached, Generic[M, F, L]):
    """Arrays have one row a day and, for several series, one column each."""

    spec: Spec
    model: M
    sample: Sample
    parameters: Values
    filtered: F
    free: tuple[str, ...] = ()
    convergence: Convergence = Convergence()
    errors: StandardErrors | None = None  # None if nothing was estimated, or none were asked for
    measured: tuple[str, ...] = ()  # taken from the sample before the search
    remarks: tuple[Finding, ...] = ()  # on what the estimator had to do

    @property
    def loglik(self) -> float:
        return self.filtered.loglik

    @property
    def converged(self) -> bool:
        return self.convergence.converged and not self.is_unconverged_copy

    @property
    def is_unconverged_copy(self) -> bool:
        """Whether its parameters are those of a saved fit that did not converge."""
        return not self.free and (self.spec.fit or {}).get("converged") is False

    @property
    def nobs(self) -> int:
        return self.sample.nobs

    @property
    def actual(self) -> np.ndarray:
        return self.filtered.actual

    @property
    def residuals(self) -> np.ndarray:
        return self.filtered.residuals

    @property
    def variances(self) -> np.ndarray:
        return self.filtered.variances

    @property
    def std_residuals(self) -> np.ndarray:
        return self.filtered.std_residuals

    @property
    def ignores_shocks(self) -> bool:
        """Whether every coefficient on news is zero."""
        news = [self.parameters[name] for name, x in self.model.parameters.items() if x.carries_news]
        return bool(news) and not any(news)

    @property
    def held(self) -> list[str]:
        known = {*self.free, *self.measured}
        return [name for name, x in self.model.parameters.items() if name not in known and not x.derive]

    @property
    def covariances(self) -> Covariances | None:
        """With the whole likelihood and the estimates as a point of it, if it is compiled as one."""
        return self.errors if isinstance(self.errors, Covariances) else None

    @property
    def covariance_kinds(self) -> tuple[str, ...]:
        """Those that were asked for. The first is behind the z-statistics."""
        estimation = self.spec.estimation
        if self.model.method == "two-step":
            return ("robust",)
        chosen = (
            estimation.covariance or self.model.usual_covariance or CONVENTIONS[estimation.like].covariance
        )
        return KINDS if chosen == "all" else (chosen,)

    @property
    def covariance_kind(self) -> str:
        return self.covariance_kinds[0]

    @property
    def robust_kind(self) -> str:
        """The one that a note recommends: that of the package which the fit follows."""
        is_known = self.model.has_information and self.model.method == "joint"
        return CONVENTIONS[self.spec.estimation.like].robust if is_known else "robust"

    def covariance(self, names: Sequence[str] = ()) -> np.ndarray | None:
        """Of these estimates, or of all. NaN without a standard error; None if it is too large to hold."""
        if self.errors:
            with FINDING_ERRORS:
                return self.errors.matrix(self.covariance_kind, names)
        size = len(names or self.parameters)
        return np.full((size, size), math.nan) if size <= _MOST_ROWS else None

    def std_errors(self, kind: str | None = None) -> dict[str, float]:
        if self.errors is None:
            return dict.fromkeys(self.parameters, math.nan)
        with FINDING_ERRORS:
            return self.errors.std_errors(kind or self.covariance_kind)

    @property
    def estimated(self) -> int:
        """How many parameters the information criteria count. In a regression, only its coefficients."""
        if self.model.is_regression:
            return len(set(self.free).intersection(*self.model.equations()))
        return (
            len(self.free)
            - self.model.ties * bool(self.free)
            + self.model.distribution.measured_freedom * bool(self.measured)
        )

    @attribute
    def criteria(self) -> dict[str, float]:
        return information_criteria(self.loglik, self.estimated, self.nobs)

    @attribute
    def moments(self) -> L:
        return self.model.moments(self.parameters, self.sample.typical_x, self.filtered.mean_variance)  # type: ignore[return-value]

    @attribute
    def statistics(self) -> dict[str, float | None]:
        """Of the long run, and the model's own."""
        return self.moments.statistics(not self.convergence.unidentified) | self.filtered.statistics

    @attribute
    def equations(self) -> Mapping[str, dict[str, float | None]]:
        """For each series, the statistics of its mean equation."""
        actual, residuals = (each.reshape(self.nobs, -1).T for each in self.filtered.regression)
        columns, free = zip(self.sample.names, actual, residuals, self.model.equations()), set(self.free)
        return {name: regression_statistics(y, e, len(free.intersection(own))) for name, y, e, own in columns}


SeriesResult: TypeAlias = Result["SeriesModel", "SeriesFiltered", "SeriesMoments"]
SystemResult: TypeAlias = Result["SystemModel", "SystemFiltered", "SystemMoments"]


def information_criteria(loglik: float, estimated: int, nobs: int) -> dict[str, float]:
    """Per observation, as in EViews."""
    penalties = {"aic": 2.0, "sc": math.log(nobs), "hq": 2 * math.log(math.log(max(nobs, 2)))}
    return {name: (estimated * penalty - 2 * loglik) / nobs for name, penalty in penalties.items()}


def regression_statistics(y: np.ndarray, residuals: np.ndarray, coefficients: int) -> dict[str, float | None]:
    n, mean = len(y), float(y.sum()) / len(y)
    ssr, total, steps = (
        float(np.einsum("i,i", x, x)) for x in (residuals, y - mean, residuals[1:] - residuals[:-1])
    )
    spare = n - coefficients
    return {
        "r_squared": 1 - ssr / total if total else None,
        "adj_r_squared": 1 - (ssr / spare) / (total / (n - 1)) if total and spare else None,
        "se_regression": math.sqrt(ssr / spare) if spare else None,
        "ssr": ssr,
        "durbin_watson": steps / ssr if ssr and n > 1 else None,
        "mean_dependent": mean,
        "sd_dependent": math.sqrt(total / (n - 1)) if n > 1 else None,
    }
