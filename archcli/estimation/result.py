"""A fitted model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.estimation.covariance import Covariances
from archcli.models.build import covariance_kind
from archcli.models.model import Model
from archcli.models.moments import Moments
from archcli.models.parameters import Values
from archcli.models.paths import Origin, history_lengths
from archcli.spec.schema import Spec


class Verdict(NamedTuple):
    """What the search found out, besides the estimates."""

    converged: bool = True
    iterations: int = 0
    on_bound: tuple[str, ...] = ()  # parameters
    binding: tuple[str, ...] = ()  # conditions
    unidentified: tuple[str, ...] = ()  # parameters, for lack of ARCH
    arch_likelihood_ratio: float | None = None  # against a constant variance, where that was in doubt
    has_rivals: bool = False  # other starts ended elsewhere, so a higher peak may have been missed
    met_instability: bool = False  # the likelihood is higher where the filter is unstable


@dataclass(frozen=True, eq=False)
class Fit:
    spec: Spec
    model: Model
    sample: Sample
    parameters: Values
    free: tuple[str, ...]
    loglik: float
    series: Mapping[str, np.ndarray]
    verdict: Verdict
    covariances: Covariances | None  # None if nothing was estimated
    measured: tuple[str, ...] = ()  # taken from the sample before the search

    @property
    def nobs(self) -> int:
        return len(self.residuals)

    @property
    def actual(self) -> np.ndarray:
        return self.sample.y[self.sample.lead :]

    @property
    def residuals(self) -> np.ndarray:
        return self.series["residual"]

    @property
    def variances(self) -> np.ndarray:
        return self.series["variance"]

    @property
    def std_residuals(self) -> np.ndarray:
        return self.residuals / np.sqrt(self.variances)

    def probabilities(self) -> np.ndarray:
        """The chance of a lower residual on each day: uniform if the model is right."""
        errors = self.model.distribution(self.parameters)
        if self.model.family.hidden:
            from archcli.models.distributions.scale_mixture import ScaleMixture

            parts = (
                [v for k, v in self.series.items() if k.startswith(kind)] for kind in ("weight ", "variance ")
            )
            errors = ScaleMixture(errors, *map(np.array, parts))
        return errors.cdf(self.std_residuals)

    @property
    def innovations(self) -> np.ndarray:
        """The standardised residuals, less the fat tails that a hidden regime gives them."""
        if "weight 1" not in self.series:
            return self.std_residuals
        return self.model.distribution(self.parameters).quantile(
            np.clip(self.probabilities(), 1e-300, 1 - 1e-16)
        )

    @property
    def ignores_shocks(self) -> bool:
        """Whether every coefficient on news is zero."""
        news = [self.parameters[name] for name, x in self.model.parameters.items() if x.role == "news"]
        return bool(news) and not any(news)

    @property
    def extra_series(self) -> dict[str, np.ndarray]:
        return self.model.family.extra_series(self.parameters, self.series)

    @property
    def held(self) -> list[str]:
        known = {*self.free, *self.measured}
        return [name for name, x in self.model.parameters.items() if name not in known and not x.derive]

    @property
    def covariance_kind(self) -> str:
        """The one behind the z-statistics; `all` adds the others beside it."""
        kind = covariance_kind(self.spec)
        return "opg" if kind == "all" else kind

    def covariance(self, kind: str | None = None) -> np.ndarray:
        if self.covariances is None:
            return np.full((len(self.parameters),) * 2, math.nan)
        return self.covariances[kind or self.covariance_kind].matrix

    def std_errors(self, kind: str | None = None) -> dict[str, float]:
        return dict(zip(self.parameters, np.sqrt(abs(self.covariance(kind).diagonal())).tolist()))

    @cached_property
    def criteria(self) -> dict[str, float]:
        estimated = len(self.free) + self.model.distribution.measured_freedom * bool(self.measured)
        return information_criteria(self.loglik, estimated, self.nobs)

    @cached_property
    def moments(self) -> Moments:
        return Moments(self.model, self.parameters, self.sample.x[self.sample.lead :].mean(axis=0))

    @cached_property
    def statistics(self) -> dict[str, float | None]:
        mean_parameters = sum(x.name in self.free for x in self.model.blocks["mean"])
        moments, known = self.moments, not self.verdict.unidentified
        variance = moments.unconditional_variance if known else None
        typical = variance or (moments.typical_variance if known else None)
        return regression_statistics(self.actual, self.residuals, mean_parameters) | {
            "persistence": moments.persistence if known and not math.isnan(moments.persistence) else None,
            "half_life": moments.half_life if known else None,
            "unconditional_variance": variance,
            "long_run_volatility": math.sqrt(typical) if typical else None,
        }

    @property
    def origin(self) -> Origin:
        """The state at the end of the sample."""
        series = {
            **self.series,
            "variance": self.variances / self.series.get("factor", 1.0),
            "std_residual": self.std_residuals,
            "return": self.sample.y,
        }
        if length := self.model.family.window_length:
            series["window"] = np.append(
                np.full(length, series["before_window"][0]), series["window"][-length:]
            )
        return Origin(
            "history", {name: series[name][-n:].tolist() for name, n in history_lengths(self.model).items()}
        )


def information_criteria(loglik: float, estimated: int, nobs: int) -> dict[str, float]:
    """Per observation, as in EViews."""
    penalties = {"aic": 2.0, "sc": math.log(nobs), "hq": 2 * math.log(math.log(max(nobs, 2)))}
    return {name: (estimated * penalty - 2 * loglik) / nobs for name, penalty in penalties.items()}


def regression_statistics(y: np.ndarray, residuals: np.ndarray, coefficients: int) -> dict[str, float | None]:
    n, ssr = len(y), float(np.sum(residuals**2))
    total, spare = float(np.sum((y - y.mean()) ** 2)), n - coefficients
    return {
        "r_squared": 1 - ssr / total if total else None,
        "adj_r_squared": 1 - (ssr / spare) / (total / (n - 1)) if total and spare else None,
        "se_regression": math.sqrt(ssr / spare) if spare else None,
        "ssr": ssr,
        "durbin_watson": float(np.sum(np.diff(residuals) ** 2)) / ssr if ssr else None,
        "mean_dependent": float(y.mean()),
        "sd_dependent": math.sqrt(total / (n - 1)) if n > 1 else None,
    }
