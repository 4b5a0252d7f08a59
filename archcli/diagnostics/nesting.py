"""Likelihood ratio tests. Whether one model nests another is found by running both, not from their names."""

import itertools
import math
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.diagnostics.outcome import Outcome, chi_bar_square, chi_square
from archcli.errors import InputError, listed
from archcli.estimation.objective import filter_at
from archcli.estimation.problem import given_variance
from archcli.estimation.result import Result
from archcli.models.families.abilities import SpecialCases
from archcli.models.model import RETURNS, Model
from archcli.models.parameters import Values, limits
from archcli.spec.schema import Spec

_SHAPES = (2.0, 0.0, 1.0, 1e8)  # values at which one distribution may become another; the last is a limit
_PROBES = np.array([-2.5, -1.0, -0.3, 0.4, 1.2, 3.0])
_ON_BOUND = 1e-7


class Estimate(NamedTuple):
    """A result without its series, so that it comes cheaply from another process."""

    spec: Spec
    model: Model
    parameters: Values
    free: tuple[str, ...]
    loglik: float
    converged: bool

    def held(self, measured: bool) -> dict[str, float]:
        parameters = self.model.parameters.items()
        chosen = (name for name, x in parameters if not x.derive and x.measured == measured)
        return {name: self.parameters[name] for name in chosen if name not in self.free}


def estimate_of(fit: Result) -> Estimate:
    return Estimate(fit.spec, fit.model, fit.parameters, fit.free, fit.loglik, fit.converged)


class Filter:
    """An estimate on its sample, ready to be run at other values."""

    def __init__(self, estimate: Estimate, sample: Sample):
        self.estimate, self.model, self.sample = estimate, estimate.model, sample

    @attribute
    def sizes(self) -> list[float]:
        return self.model.first_guess(self.sample, self.estimate.held(False)).sizes

    def room(self, p: Values) -> dict[str, float]:
        """How far each free parameter is from its nearer bound, and each condition from binding."""
        standard = self.model.standardised(p, self.estimate.free, self.sizes)
        ends = {name: limits(self.model.parameters[name], self.model.constraints) for name in standard}
        found = {name: min(value - ends[name][0], ends[name][1] - value) for name, value in standard.items()}
        return self.model.conditions(p, self.sizes) | found

    def path(self, p: Values) -> np.ndarray:
        """The residuals and the standard deviations."""
        found = filter_at(self.model, self.sample, p, given_variance(self.estimate.spec))
        return np.array([found.residuals, np.sqrt(found.variances)])

    @attribute
    def own_path(self) -> np.ndarray:
        return self.path(self.estimate.parameters)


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
            for v in dict.fromkeys((*own.values(), *_SHAPES, x.null or 0.0))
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


def _renamed(small: Estimate, large: Model) -> Estimate:
    """With the larger model's names for its parameters."""
    names = (
        large.family.renamed.get(small.model.family.name) if isinstance(large.family, SpecialCases) else None
    )
    if not names:
        return small
    values = Values({names.get(name, name): value for name, value in small.parameters.items()})
    return small._replace(parameters=values, free=tuple(names.get(name, name) for name in small.free))


def _embedding(small: Estimate, large: Estimate) -> dict[str, float] | None:
    p, model = small.parameters, large.model
    if (values := _shapes(small.model, p, model)) is None:
        return None
    for x in (x for x in model.parameters.values() if x not in model.distribution.parameters):
        if x.name not in p and x.null is None and not (x.carries_news or x.needs_news or x.role == "level"):
            return None  # no value of it leaves a simpler model
        values[x.name] = p.get(x.name, x.null or 0.0)
    is_alike = all(
        math.isclose(values[name], value, abs_tol=1e-9) for name, value in large.held(False).items()
    )
    return large.held(True) | values if is_alike else None


def _reproduces(small: Filter, large: Filter, p: Values) -> bool:
    try:
        return small.model == large.model or bool(
            (abs(large.path(p) - small.own_path) <= 1e-3 * small.own_path[1]).all()
        )
    except InputError:
        return False


def _declared(small: Estimate, large: Estimate, df: int) -> LikelihoodRatio | None:
    """A multivariate family names those that it nests, whose parameters are other than its own."""
    below, above = cast(Any, small.model), cast(Any, large.model)
    is_alike = replace(below, family=above.family) == above and small.spec.parameters == large.spec.parameters
    if not (is_alike and below.family in above.family.simpler() and type(below.family) in above.family.nests):
        return None
    on_edge = any(group.form == "definite" and group.role != "level" for group in above.family_groups)
    warning = "the null lies on the edge of the larger model, so the probability is too high."
    outcome = chi_square("lr", None, max(2 * (large.loglik - small.loglik), 0.0), df)
    return LikelihoodRatio(below.family.name, outcome, warning if on_edge else None)


@np.errstate(all="ignore")
def likelihood_ratio(small: Filter, large: Filter) -> LikelihoodRatio | None:
    """None unless the larger model reproduces the smaller one at some of its parameter values."""
    below, above, model = _renamed(small.estimate, large.model), large.estimate, large.model
    if (df := len(above.free) - len(below.free)) < 1:
        return None
    if model.measures[:1] != small.model.measures[:1]:  # the likelihoods are of different data
        return None
    if model.is_multivariate and model != small.model:
        return _declared(below, above, df)
    if (
        not below.held(True).items() <= above.held(True).items()
        or (values := _embedding(below, above)) is None
    ):
        return None
    shapes = {x.name: x.domain for x in model.blocks["distribution"]}
    if not set(below.free) <= {*above.free, *(x.name for x in small.model.blocks["distribution"])}:
        return None  # equal paths would be an accident of this sample
    p = model.complete(
        values | {name: float(np.clip(values[name], *domain)) for name, domain in shapes.items()}
    )
    room, before = large.room(p), small.room(small.estimate.parameters)
    fixed = [name for name in above.free if name not in below.free or below.parameters[name] != values[name]]
    if any(room[name] < -1e-4 for name in fixed) or not _reproduces(small, large, p):
        return None

    bounds = [name for name in fixed if room[name] < _ON_BOUND]
    bounds += [
        name
        for name, gap in room.items()
        if name not in above.free and gap < _ON_BOUND <= before.get(name, 1.0)
    ]
    lost, levels = [name for name in model.idle(p) if name in above.free], list[str]()
    for own in model.variance_equations.values():
        news = [values[x.name] for x in own if x.carries_news]
        lost += [x.name for x in own if x.needs_news and x.name in above.free and news and not any(news)]
        levels += [x.name for x in own if x.role == "level" and x.name in bounds]

    statistic = 2 * (above.loglik - below.loglik)
    restriction = ", ".join(
        f"{name} = {'infinity' if values[name] == _SHAPES[-1] else format(values[name], '.6g')}"
        for name in fixed
    )
    outcome, warning = _judged(statistic, df, bounds, lost, levels)
    if reason := why_no_ratio(model):
        outcome = outcome._replace(p_value=math.nan)
        warning = f"{reason}, so there is no p-value. Use fit --wald."
    elif any(map(_has_least_squares, (below, above))):
        outcome = outcome._replace(p_value=math.nan)
        warning = (
            "least squares does not maximise the likelihood, so there is no p-value. "
            "Use fit --wald, or --estimation-method joint."
        )
    elif (statistic < -1e-3 and not bounds) or not (below.converged and above.converged):
        outcome, warning = outcome._replace(p_value=math.nan), _no_p_value(below, above)
    elif model.is_multivariate and model.method == "two-step":
        caution = "two-step fit does not maximise its likelihood, so the p-value is only a guide."
        warning = f"{f'{warning} A' if warning else 'a'} {caution} {better_than_two_steps(model)}"
    return LikelihoodRatio(restriction, outcome, warning)


def why_no_ratio(model: Model) -> str:
    """Empty if its likelihood is a true one."""
    if model.is_regression:
        return "a likelihood ratio needs errors of one size, which a realised variance does not have"
    return "" if model.likelihood_of == RETURNS else "a ratio of quasi-likelihoods is not chi-square"


def _has_least_squares(fit: Estimate) -> bool:
    is_first = fit.model.estimator == "least squares first"
    return is_first and any(x.name in fit.free for x in fit.model.blocks["mean"])


def better_than_two_steps(model: Any) -> str:
    return "Use --estimation-method joint." if "joint" in model.family.methods else "A Wald test is valid."


def _no_p_value(small: Estimate, large: Estimate) -> str:
    model = cast(Any, large.model)
    if small.converged and large.converged and model.is_multivariate:
        if model.method == "two-step":
            return (
                "the null fits better, as it can in two steps, so there is no p-value. "
                f"{better_than_two_steps(model)}"
            )
        if model.factored_groups(small.free) != model.factored_groups(large.free):
            return (
                "a matrix with a held entry is not kept semi-definite, and the null then fits better, "
                "so there is no p-value. Use --wald, or --constraints none."
            )
    return "a fit missed its maximum, so there is no p-value."


def _judged(
    statistic: float, df: int, bounds: list[str], lost: list[str], levels: list[str]
) -> tuple[Outcome, str | None]:
    statistic = statistic if statistic > 1e-6 else 0.0
    plain = chi_square("lr", None, statistic, df)
    if lost:
        return plain, (
            f"under the null {listed(lost)} cannot be identified, so the chi-square p-value is only a guide. "
            "test-arch has valid tests."
        )
    if levels:
        cause = f"without {listed(levels)} the null is not stationary"
        return plain, f"{cause}, so the chi-square p-value is only a guide."
    if not bounds:
        return plain, None
    # Exact for one bound; for more it is Kodde and Palm's upper limit on the p-value.
    mixed = chi_bar_square("lr", None, statistic, [*[0.0] * (df - 1), 0.5, 0.5])
    mixture = f"an even mixture of chi-square({df - 1}) and chi-square({df})"
    if len(bounds) == 1:
        return mixed, f"the null lies on the bound of {bounds[0]}, so the p-value is from {mixture}."
    return mixed, f"the null lies on {len(bounds)} bounds; the p-value, from {mixture}, is an upper limit."
