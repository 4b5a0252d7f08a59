"""Likelihood ratio tests. Whether one model nests another is found by running both, not from their names."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from archcli.data import Sample
from archcli.diagnostics.outcome import Outcome, chi_bar_square, chi_square
from archcli.errors import listed
from archcli.estimation.objective import Objective
from archcli.estimation.result import Fit
from archcli.models.build import build_model
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.spec.schema import Spec

_SHAPES = (2.0, 0.0, 1.0, 1e8)  # values at which one distribution may become another; the last is a limit
_PROBES = np.array([-2.5, -1.0, -0.3, 0.4, 1.2, 3.0])
_ON_BOUND = 1e-7


class Estimate(NamedTuple):
    """A fit without its compiled code, so that it can come from another process."""

    spec: Spec
    parameters: Mapping[str, float]
    free: tuple[str, ...]
    loglik: float
    converged: bool


def estimate_of(fit: Fit) -> Estimate:
    return Estimate(fit.spec, dict(fit.parameters), fit.free, fit.loglik, fit.verdict.converged)


class Filter:
    """An estimate on its sample, ready to be run at other values."""

    def __init__(self, estimate: Estimate, sample: Sample):
        self.estimate, spec = estimate, estimate.spec
        self.model = build_model(spec, sample.own_lags)
        known = (
            name for name, x in self.model.parameters.items() if name not in estimate.free and not x.derive
        )
        held = {name: estimate.parameters[name] for name in known}
        self.objective = Objective(self.model, sample, held, spec.estimation.presample)
        self.measured = {name: held[name] for name, x in self.model.parameters.items() if x.measured}
        _, self.slack, self.path = self.at(estimate.parameters)

    def at(self, values: Mapping[str, float]) -> tuple[np.ndarray, dict[str, float], np.ndarray]:
        """The point, each condition's slack, and the residuals and standard deviations."""
        objective = self.objective
        with np.errstate(all="ignore"):
            theta = objective.theta({}, {name: values[name] for name in objective.free})
            _, slack, _, series = objective.filter(theta)
            path = np.array([series["residual"], np.sqrt(series["variance"])])
        return theta, dict(zip(objective.condition_names, slack)), path


class LikelihoodRatio(NamedTuple):
    restriction: str
    outcome: Outcome
    warning: str | None


def _shapes(small: Model, p: Values, large: Model) -> dict[str, float] | None:
    """The larger model's shape parameters that give the smaller one's density."""
    own = {x.name: p[x.name] for x in small.blocks["distribution"]}
    if small.distribution is large.distribution:
        return own
    if len(large.blocks["distribution"]) < len(large.distribution.parameters):
        return None  # a tabulated density
    target = small.distribution(p).log_density(_PROBES)
    choices = {
        x.name: [
            v
            for v in dict.fromkeys((*own.values(), *_SHAPES))
            if x.domain[0] <= v <= x.domain[1] or min(v, x.domain[1]) >= 100
        ]
        for x in large.blocks["distribution"]
    }
    for values in itertools.product(*choices.values()):
        trial = Values(zip(choices, values))
        with np.errstate(all="ignore"):
            if np.allclose(large.distribution(trial).log_density(_PROBES), target, atol=1e-5, rtol=0):
                return trial
    return None


def _embedding(small: Filter, large: Filter) -> dict[str, float] | None:
    p = Values(small.estimate.parameters)
    if (values := _shapes(small.model, p, large.model)) is None:
        return None
    for x in large.model.blocks["mean"] + large.model.blocks["variance"]:
        if x.name not in p and x.null is None and not x.role and x.name != "omega":
            return None  # no value of it leaves a simpler model
        values[x.name] = p.get(x.name, x.null or 0.0)
    held = large.objective.held
    return (
        values
        if all(
            math.isclose(values[name], held[name], abs_tol=1e-9)
            for name in held
            if name not in large.measured
        )
        else None
    )


def likelihood_ratio(small: Filter, large: Filter) -> LikelihoodRatio | None:
    """None unless the larger model reproduces the smaller one at some of its parameter values."""
    df = len(large.estimate.free) - len(small.estimate.free)
    if df < 1 or small.measured != large.measured or (values := _embedding(small, large)) is None:
        return None
    own = small.model.blocks["mean"] + small.model.blocks["variance"]
    if any(x.name in small.estimate.free and x.name not in large.estimate.free for x in own):
        return None  # equal paths would be an accident of this sample
    theta, slack, path = large.at(values)
    if not (abs(path - small.path) <= 1e-3 * small.path[1]).all():
        return None

    objective, kept = large.objective, {name: small.estimate.parameters[name] for name in small.estimate.free}
    fixed = [name for name in objective.free if kept.get(name) != values[name]]
    edge = np.minimum(theta - objective.lower, objective.upper - theta) < _ON_BOUND
    bounds = [name for name, is_at in zip(objective.free, edge) if is_at and name in fixed]
    bounds += [name for name, room in slack.items() if room < _ON_BOUND <= small.slack.get(name, 1.0)]
    roles = {name: x.role for name, x in large.model.parameters.items()}
    news = [values[name] for name, role in roles.items() if role == "news"]
    lost = [name for name in objective.free if roles[name] == "memory" and news and not any(news)]

    statistic = 2 * (large.estimate.loglik - small.estimate.loglik)
    restriction = ", ".join(
        f"{name} = {'infinity' if values[name] == _SHAPES[-1] else format(values[name], '.6g')}"
        for name in fixed
    )
    outcome, warning = _judged(statistic, df, bounds, lost)
    if (statistic < -1e-3 and not bounds) or not (small.estimate.converged and large.estimate.converged):
        outcome, warning = (
            outcome._replace(p_value=math.nan),
            "a fit missed its maximum, so there is no p-value.",
        )
    return LikelihoodRatio(restriction, outcome, warning)


def _judged(statistic: float, df: int, bounds: list[str], lost: list[str]) -> tuple[Outcome, str | None]:
    statistic = statistic if statistic > 1e-6 else 0.0
    plain = chi_square("lr", None, statistic, df)
    if lost:
        return plain, (
            f"under the null {listed(lost)} cannot be identified, so the chi-square p-value is only a guide. "
            "test-arch has valid tests."
        )
    if "omega" in bounds:
        return plain, "without omega the null is not stationary, so the chi-square p-value is only a guide."
    if not bounds:
        return plain, None
    # Exact for one bound; for more it is Kodde and Palm's upper limit on the p-value.
    mixed = chi_bar_square("lr", None, statistic, [*[0.0] * (df - 1), 0.5, 0.5])
    mixture = f"an even mixture of chi-square({df - 1}) and chi-square({df})"
    if len(bounds) == 1:
        return mixed, f"the null lies on the bound of {bounds[0]}, so the p-value is from {mixture}."
    return mixed, f"the null lies on {len(bounds)} bounds; the p-value, from {mixture}, is an upper limit."
