"""From a spec to a model, with each default filled in and each impossible request refused."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeVar

from archcli.errors import InputError, suggest
from archcli.models import registry
from archcli.models.constraints import limits
from archcli.models.families.base import Family
from archcli.models.mean import Mean
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.models.persistence import is_linear
from archcli.spec.schema import Spec

T = TypeVar("T")


class Conventions(NamedTuple):
    presample: str
    covariance: str
    constraints: str
    intercept_form: bool = False
    options: Mapping[str, object] = {}  # for the families that have them


CONVENTIONS = {
    None: Conventions("backcast", "opg", "positive"),
    "eviews": Conventions("backcast", "opg", "none"),
    "gretl": Conventions("benchmark", "hessian", "positive", True),
    "arch": Conventions("arch", "robust", "arch", True, {"centered": "normal"}),
}


def _at(spec: Spec, key: str, action: Callable[..., T], *args: object) -> T:
    """Run a check, and say in its error where the key was set."""
    try:
        return action(*args)
    except InputError as error:
        raise InputError(f"{spec.where(key)}{error}") from None


@lru_cache(maxsize=256)
def _shared(model: Model) -> Model:
    """One object for equal models, so that what they cache is computed once."""
    return model


def _family(spec: Spec, conventions: Conventions) -> Family:
    kind = _at(spec, "variance.family", registry.family_named, spec.variance.family or "garch")
    for key, value in spec.variance.options:
        _at(spec, f"variance.{key}", kind.check_option, key, value)
    implied = {key: value for key, value in conventions.options.items() if key in kind.options}
    family = kind(**implied | dict(spec.variance.options))
    _at(spec, "variance", family.check)
    return family


def build_model(spec: Spec, own_lags: tuple[int, ...] = ()) -> Model:
    conventions = CONVENTIONS[spec.estimation.like]
    presample = conventions.presample if spec.estimation.presample is None else spec.estimation.presample
    mean, regressors = spec.mean, spec.variance.regressors
    model = Model(
        Mean(mean.constant, mean.regressors, mean.ar, mean.ma, mean.in_mean, conventions.intercept_form),
        _family(spec, conventions),
        _at(spec, "distribution", registry.distribution_named, spec.distribution or "normal"),
        regressors,
        own_lags or (0,) * (len(mean.regressors) + len(regressors)),
        presample if isinstance(presample, str) else "number",
        spec.estimation.constraints or conventions.constraints,
    )
    model = _shared(model)
    _check_combination(spec, model)
    return model


def covariance_kind(spec: Spec) -> str:
    return spec.estimation.covariance or CONVENTIONS[spec.estimation.like].covariance


def _check_combination(spec: Spec, model: Model) -> None:
    family = model.family
    if spec.estimation.method:
        raise InputError(
            f"{spec.where('estimation.method')}only a multivariate family has a method. Remove it."
        )
    if len(model.parameters) != sum(map(len, model.blocks.values())):
        raise InputError("a regressor is listed twice in one equation. Remove one.")
    if model.has_effect("impulse") and not is_linear(family):
        raise InputError(
            f"{spec.where('variance.regressors')}{family.name} has no persistence coefficients with which "
            "to undo an impulse. Use effect: multiplicative."
        )
    if (
        model.mean.in_mean
        and model.mean.constant
        and family.name == "constant"
        and not model.variance_regressors
    ):
        raise InputError("with a constant variance, the in-mean term is a second constant. Drop --in-mean.")
    if spec.estimation.presample == 0 and family.in_logs:
        raise InputError(f"{family.name} takes the log of the presample variance. Make --presample positive.")


def named_values(spec: Spec, model: Model, key: str) -> dict[str, float]:
    """The spec's `parameters` or `start` under the model's own names, each checked against its range."""
    found = {}
    for given, value in getattr(spec, key).items():
        where = spec.where(f"{key}.{given}")
        name = (
            given
            if given in model.parameters
            else {n.lower(): n for n in model.parameters}.get(given.lower())
        )
        if name is None:
            raise InputError(
                f"{where}this model has no parameter '{given}'. {suggest(given, model.parameters)}"
            )
        _check_range(where, model, name, value)
        found[name] = value
    return found


def _check_range(where: str, model: Model, name: str, value: float) -> None:
    parameter = model.parameters[name]
    low, high = parameter.legal or parameter.domain
    if not (low < value < high if parameter.legal else low <= value <= high):
        raise InputError(
            f"{where}{name} = {value:g} is impossible. It must lie between {low:g} and {high:g}."
        )
    if value < 0 <= limits(model, parameter)[0]:
        raise InputError(
            f"{where}{name} = {value:g} can make the variance negative. "
            "Use a value of at least 0, or --constraints none."
        )


def held_values(spec: Spec, model: Model) -> dict[str, float]:
    """The parameters that are not to be estimated, without the derived ones."""
    given, starts = named_values(spec, model, "parameters"), named_values(spec, model, "start")
    held = {n: x.default for n, x in model.parameters.items() if x.default is not None and n not in starts}
    held |= given
    for name in given:
        if derive := model.parameters[name].derive:
            try:
                agrees = math.isclose(derive(Values(held)), held.pop(name), abs_tol=1e-9)
            except (KeyError, AttributeError):
                agrees = False
            if not agrees:
                raise InputError(
                    f"{spec.where(f'parameters.{name}')}in {model.family.name}, {name} follows from the "
                    "other parameters. Set those and leave it out."
                )
    return held
