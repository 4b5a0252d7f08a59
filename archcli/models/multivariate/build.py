"""From a spec to a system, with each default filled in and each impossible request refused."""

import re
from dataclasses import replace

import numpy as np

from archcli.data import series_name
from archcli.errors import InputError
from archcli.models import registry
from archcli.models.conventions import CONVENTIONS, at_key, refusal, shared
from archcli.models.multivariate.copula import CopulaModel
from archcli.models.multivariate.families.base import SMALL, Family
from archcli.models.multivariate.families.copula import Copula
from archcli.models.multivariate.in_mean import COVARIANCE, InMean
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.univariate.build import series_model
from archcli.models.univariate.model import SeriesModel
from archcli.models.weights import weights_of
from archcli.spec.schema import MeanSpec, Spec, VarianceSpec

MOST_JOINT = 100  # parameters in one likelihood
MOST_FULL = 20
MOST_ROTATED = 12
MOST_IN_VAR = 40


def _series_count(spec: Spec, probe: Family) -> int:
    """Without data: the spec's columns, or else the highest index of a series in its parameters' names."""
    if spec.data.columns:
        return len(spec.data.columns)
    others = {group.name for group in probe.groups() if group.shape[-1:] != (probe.n,)}
    numbered = (re.fullmatch(r"(.+?)(?:_\d+)?_(\d{1,4})", name.lower()) for name in spec.parameters)
    if count := probe.only_n or max(
        (int(match[2]) for match in numbered if match and match[1] not in others), default=0
    ):
        return count
    raise InputError(
        "without data, the spec must give every parameter or name its series under data.columns. "
        "Use a model from fit --save."
    )


def _family(spec: Spec, n: int | None) -> Family:
    kind = registry.family_named(spec.variance.family or "")
    chosen = {
        key: value for key, value in spec.variance.options if key in kind.options or not kind.has_margins
    }
    for key, value in chosen.items():
        at_key(spec, f"variance.{key}", kind.check_option, key, value)
    family = kind(n or _series_count(spec, kind(kind.most_lags + 1, **chosen)), **chosen)
    family.check()
    return family


def margin_spec(spec: Spec, system: System) -> Spec:
    """The univariate spec of one residual. In two steps the margins are normal quasi-likelihood fits."""
    options = tuple(pair for pair in spec.variance.options if pair[0] not in system.family.options)
    presample = spec.estimation.presample if system.presample == "number" else system.presample
    errors = "t" if system.has_t_errors and system.method == "joint" else "normal"
    return Spec(
        mean=MeanSpec(constant=False),
        variance=VarianceSpec(system.family.settings["margins"], spec.variance.regressors, options),
        distribution=spec.distribution if isinstance(system, CopulaModel) else errors,
        estimation=replace(spec.estimation, method=None, presample=presample, covariance=None),
        origins={**spec.origins, "variance.family": spec.origins.get("variance.margins", "")},
    )


def _margin(spec: Spec, system: System) -> SeriesModel:
    name = system.family.settings["margins"]
    if registry.is_multivariate(name):
        raise refusal(
            spec, "variance.margins", f"'margins' must name one univariate family, such as gjr, not '{name}'."
        )
    if "equation" not in registry.family_named(name).options:
        model = series_model(margin_spec(spec, system))
        if model.measures or model.mean.columns:
            message = f"{name} cannot be a margin: it needs more data than the series."
            raise refusal(
                spec, "variance.margins", f"{message} Choose a family such as garch, gjr or egarch."
            )
        if any(x.unlisted for x in model.distribution.parameters):
            raise refusal(spec, "distribution", "a margin cannot have a measured density. Choose another.")
        if model.mean.of_family:
            raise refusal(
                spec,
                "variance.margins",
                f"a margin cannot add to the mean, as {name} does here. Remove that option.",
            )
        if not (model.has_hidden_state or any(x.unlisted for x in model.parameters.values())):
            return model
    message = f"{name} cannot be a margin: it has a hidden state, a measured curve or a typed equation."
    raise refusal(spec, "variance.margins", f"{message} Choose a family such as garch, gjr or egarch.")


def _check_unused(spec: Spec, family: Family) -> None:
    mean, estimation = spec.mean, spec.estimation
    for key, value in vars(mean).items():
        if value and key not in ("constant", "ar", "regressors", "in_mean", "weights"):
            message = "a multivariate mean takes a constant, regressors, a VAR (--ar) and --in-mean, no more."
            raise refusal(spec, f"mean.{key}", f"{message} Remove '{key}'.")
    if spec.bounds:
        raise refusal(spec, "bounds", "a multivariate model takes no bounds. Remove them.")
    if (
        family.two_steps == "portfolios first"
        and not family.holds_covariance
        and (mean.in_mean or spec.variance.regressors)
    ):
        message = "in two steps, factor takes no --in-mean and no --variance-x. Remove that, or use joint."
        raise refusal(spec, "estimation.method", message)
    if mean.in_mean and not family.holds_covariance:
        raise refusal(
            spec, "mean.in_mean", f"{family.name} has no term in the mean. Use a bekk or vech family."
        )
    if spec.variance.regressors and not family.has_margins:
        if not family.holds_covariance:
            message = f"{family.name} has no variance regressors. Use a bekk or vech family, ccc or dcc."
            raise refusal(spec, "variance.regressors", message)
        if any(x.effect != "additive" for x in spec.variance.regressors):
            message = f"a regressor adds to the covariance of {family.name}. Remove its effect, or use dcc."
            raise refusal(spec, "variance.regressors", message)
    followed = ["rugarch"] * isinstance(family, Copula)  # by its margins
    if estimation.like not in (None, "eviews", *followed):
        raise refusal(spec, "estimation.like", f"{family.name} does not follow {estimation.like}. Remove it.")
    if estimation.presample in {"benchmark", "stationary", "arch", "rugarch", 0}.difference(followed):
        message = "a multivariate presample is backcast, unconditional or a positive number."
        raise refusal(spec, "estimation.presample", f"{message} Choose one.")


def _in_mean(spec: Spec, n: int) -> InMean | None:
    form, weights = spec.mean.in_mean, spec.mean.weights
    if form != COVARIANCE:
        if weights:
            raise refusal(spec, "mean.weights", "weights serve only --in-mean covariance here. Remove them.")
        return InMean(form) if form else None
    names = list(map(series_name, spec.data.columns)) or [f"y{i + 1}" for i in range(n)]
    return InMean(form, weights_of(weights, names))


def _method(spec: Spec, family: Family) -> str:
    method = spec.estimation.method or (family.methods[0] if family.n > 1 or not family.by_pairs else "joint")
    if method not in family.methods:
        way, other = ("in two steps", "a joint fit") if method == "joint" else ("jointly", "two steps")
        raise refusal(spec, "estimation.method", f"{family.name} is estimated {way}. For {other}, use dcc.")
    likelihood = family.settings.get("likelihood")
    if likelihood == "composite" and (method == "joint" or family.n < 2):
        message = "a composite likelihood serves the second of two steps, on two series or more. Remove it."
        raise refusal(spec, "variance.likelihood", message)
    if likelihood == "full" and family.n > MOST_FULL:
        message = f"a full likelihood takes at most {MOST_FULL} series, not {family.n}. Use composite."
        raise refusal(spec, "variance.likelihood", message)
    if method == "two-step" and spec.estimation.covariance not in (None, "robust"):
        jointly = ", or --estimation-method joint" * ("joint" in family.methods)
        message = f"two steps have one covariance, a sandwich over both. Use robust{jointly}."
        raise refusal(spec, "estimation.covariance", message)
    return method


def _has_t_errors(spec: Spec, family: Family) -> bool:
    if isinstance(family, Copula):
        return family.copula == "t"
    name = registry.distribution_named(spec.distribution or "normal").name
    if name not in ("normal", "t"):
        message = f"multivariate errors are normal or t, not {name}. Use one, or --family copula."
        raise refusal(spec, "distribution", message)
    return name == "t"


def system_model(spec: Spec, n: int | None = None) -> SystemModel:
    family = _family(spec, n)
    method = _method(spec, family)
    family = at_key(spec, "estimation.method", family.estimated_by, method)
    _check_unused(spec, family)
    conventions = CONVENTIONS[spec.estimation.like]
    # A backcast rests on the first few days, which cannot span many series.
    presample = spec.estimation.presample or (
        conventions.presample if family.n <= SMALL or family.has_margins else "unconditional"
    )
    system = (CopulaModel if isinstance(family, Copula) else SystemModel)(
        family,
        _has_t_errors(spec, family),
        spec.mean.constant,
        spec.mean.regressors,
        spec.mean.ar,
        None,
        presample if isinstance(presample, str) else "number",
        spec.estimation.constraints or conventions.constraints,
        method,
        () if family.has_margins else spec.variance.regressors,
        _in_mean(spec, family.n),
    )
    if family.has_margins:
        system = replace(system, margin=_margin(spec, system))
    _check_size(system)
    _check_stationary(spec, system)
    if any(len({x.key for x in own}) < len(own) for own in (spec.mean.regressors, spec.variance.regressors)):
        raise InputError("a regressor is listed twice in one equation. Remove one.")
    return shared(system)


def _check_size(system: System) -> None:
    family, n = system.family, system.n
    if system.method == "joint" and (system.size > MOST_JOINT or n > MOST_FULL):
        in_mean = sum(group.count for group in system.mean_groups)
        fix = "fewer lags in the mean" if 2 * in_mean > system.size > MOST_JOINT else family.instead
        raise InputError(
            f"{family.name} on {n} series has {system.size:,} parameters, and a joint fit takes at most "
            f"{MOST_JOINT}, on at most {MOST_FULL} series. Use {fix}, or fewer series."
        )
    if system.estimator == "rotation" and n > MOST_ROTATED:
        raise InputError(
            f"{family.name} on {n} series has {n * (n - 1) // 2:,} angles, and takes at most {MOST_ROTATED} "
            f"series. Use {family.instead}, or fewer series."
        )
    if system.ar and n > MOST_IN_VAR:
        raise InputError(
            f"a VAR on {n} series has {n * n * len(system.ar):,} coefficients. "
            f"Use at most {MOST_IN_VAR} series, or leave out --ar."
        )


def _check_stationary(spec: Spec, system: System) -> None:
    if system.constraints == "stationary":
        p = Values({group.name: np.ones(group.shape or (1, 1)) for group in system.family_groups})
        if system.family.persistences(p) is None:
            message = (
                f"stationarity cannot be imposed on {system.family.name}. Fit without, and see properties."
            )
            raise refusal(spec, "estimation.constraints", message)
