"""Combinations of mean, variance and settings that have no meaning, each with the reason."""

from collections import Counter
from collections.abc import Iterator

from archcli.errors import InputError
from archcli.models.families.abilities import (
    HiddenLevel,
    HiddenState,
    HiddenVariance,
    KnownPersistence,
    Regimes,
    TypedEquation,
    own_states,
    window_length,
)
from archcli.models.families.base import Family
from archcli.models.families.slow import SlowComponent
from archcli.models.univariate.persistence import is_linear
from archcli.models.univariate.structure import Structure
from archcli.spec.schema import Spec


def check_combination(spec: Spec, model: Structure) -> None:
    for key, reason in _faults(spec, model):
        raise InputError(spec.where(key) + reason)


def _faults(spec: Spec, model: Structure) -> Iterator[tuple[str, str]]:
    family, mean, name = model.family, model.mean, model.family.name
    if model.method == "two-step" and model.is_regression:
        yield "estimation.method", f"{name} is a regression, with no second step. Remove the method."
    if model.method == "two-step" and spec.estimation.covariance not in (None, "robust"):
        reason = "two steps have one covariance, a sandwich over both."
        jointly = ", or --estimation-method joint" * ("method" not in family.conventions)
        yield "estimation.covariance", f"{reason} Use robust{jointly}."
    if model.method == "two-step" and mean.of_family:
        yield "estimation.method", f"{name} measures the knots of its mean with the variance. Use joint."
    if spec.mean.weights:
        yield "mean.weights", "only a multivariate family has weights. Remove them."
    listed = [x for block in model.blocks.values() for x in block]
    for twice, count in Counter(x.name for x in listed).items():
        if count > 1 and model.parameters[twice].regressor is not None:
            yield "", "a regressor is listed twice in one equation. Remove one."
        if count > 1:
            reason = f"'{twice}' names a parameter in two parts of the model. Rename the one that you typed."
            yield "start", reason
    in_level = model.has_effect("additive") or model.has_effect("impulse")
    is_driven = model.has_effect("additive") or (model.variance_regressors and not family.garch)
    needs_shocks = not (family.takes_shocks or isinstance(family, HiddenState))
    if needs_shocks and any(x.carries_news for x in listed):
        yield "variance", f"{name} has no form with arch 0. Use --arch 1, or --family garch."
    if needs_shocks and not is_driven:
        reason = (
            "with arch 0 no shock reaches the variance. Use --arch 1, --variance-x, or --family constant."
        )
        yield "variance", reason
    if family.settings.get("regressors_in") == "permanent" and not model.has_effect("additive"):
        yield "variance.regressors_in", "the variance has no additive regressor to place. Add --variance-x."
    if isinstance(family, HiddenLevel) and model.variance_regressors:
        reason = f"in {name} a regressor could act on the noise or on the level's steps. Remove it."
        yield "variance.regressors", reason
    if isinstance(family, HiddenState) and in_level:
        reason = f"{name} has several variances to add a regressor to. Use effect: multiplicative."
        yield "variance.regressors", reason
    if model.has_effect("impulse") and (not is_linear(family) or own_states(family) or window_length(family)):
        reason = f"{name} has no persistence coefficients with which to undo an impulse."
        yield "variance.regressors", f"{reason} Use effect: multiplicative."
    if model.is_targeted and model.variance_regressors:
        reason = "regressors move the long-run variance off its target. Drop them or the targeting."
        yield "variance.targeting", reason
    if model.is_targeted and not is_linear(family):
        yield (
            "variance.targeting",
            f"with these options {name} has no formula for its long run. Drop the targeting.",
        )
    if mean.in_mean and mean.constant and name == "constant" and not model.variance_regressors:
        reason = "with a constant variance, the in-mean term is a second constant. Drop --in-mean."
        yield "mean.in_mean", reason
    if isinstance(family, HiddenLevel) and (
        mean.ar or mean.ma or mean.in_mean or mean.typed or mean.fractional
    ):
        yield "mean", f"in {name} the hidden level is the mean's dynamics. Keep only regressors in the mean."
    if isinstance(family, SlowComponent) and in_level:
        reason = f"in {name} the short-run part has a mean of one, which a regressor would move."
        yield "variance.regressors", f"{reason} Use effect: multiplicative."
    if isinstance(family, HiddenVariance):
        yield from _of_quasi_likelihood(model, family)
    if model.is_regression:
        yield from _of_regression(spec, model)
    if spec.estimation.covariance in ("bw", "information") and not model.has_information:
        reason = f"the expected information of {name} is not known. Use --covariance robust or hessian."
        yield "estimation.covariance", reason
    if spec.estimation.presample == 0 and (family.in_logs or isinstance(family, HiddenVariance)):
        reason = f"{name} takes the log of the presample variance. Make --presample positive."
        yield "estimation.presample", reason
    if model.constraints == "stationary" and (reason := why_not_stationary(family)):
        yield "estimation.constraints", reason
    if model.presample == "stationary":
        is_plain = is_linear(family) and not (own_states(family) or window_length(family) or model.measures)
        is_plain &= not isinstance(family, SlowComponent)
        if not (isinstance(family, Regimes) or (is_plain and can_revert(family))):
            reason = f"{name} has no formula for a long-run level to start from. Choose another --presample."
            yield "estimation.presample", reason
        if mean.fractional or (mean.ar and mean.start != "lead rows"):
            reason = "this mean uses every row, and that rule leaves out the first. Choose another."
            yield "estimation.presample", reason


def _of_regression(spec: Spec, model: Structure) -> Iterator[tuple[str, str]]:
    what = f"{model.family.name} is a regression of the realised variance on its own past"
    if any(x.role != "constant" for x in model.blocks["mean"]):
        yield "mean", f"{what}, so it takes no mean equation. Remove it, or use realized-garch."
    if model.blocks["distribution"]:
        yield "distribution", f"{what}, so it takes no --dist. For a fat-tailed VaR, use --method bootstrap."
    if model.variance_regressors:
        yield "variance.regressors", f"{what} alone. Remove the regressors, or use realized-garch."


def _of_quasi_likelihood(model: Structure, family: HiddenVariance) -> Iterator[tuple[str, str]]:
    what = f"{family.name} is fitted to the logs of the squared residuals"
    if model.distribution.name not in family.distributions:
        fix = f"Use --dist {' or '.join(family.distributions)}{', or --asymmetry 0' * family.asymmetry}."
        yield "distribution", f"{what}, which cannot tell that shape. {fix}"
    if model.method == "joint":
        yield "estimation.method", f"{what}, so least squares finds the mean first. Remove the method."
    if model.presample == "stationary":
        yield (
            "estimation.presample",
            f"{family.name} starts from its long run by default. Leave out --presample.",
        )
    if model.mean.needs_variance:
        yield "mean", f"{what}, so its mean cannot depend on the variance. Remove that term."


def why_not_stationary(family: Family) -> str:
    """Empty if its persistence can be kept below one."""
    if not family.traits.separable or (isinstance(family, TypedEquation) and family.typed.columns):
        return "this equation has no persistence that could be limited. Use `bounds`."
    is_integrated = window_length(family) and not (family.in_logs or isinstance(family, KnownPersistence))
    is_tied = any(x.derive for x in family.parameters())
    if is_integrated or is_tied or not family.parameters():
        return f"{family.name} is never covariance stationary. Use --constraints positive."
    return ""


def can_revert(family: Family) -> bool:
    """Whether stationarity is a limit that it can meet: its weights are not tied to a sum of one."""
    return any(x.role == "level" for x in family.parameters()) and not why_not_stationary(family)
