"""From a spec to a model, with each default filled in and each impossible request refused."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from archcli.errors import InputError, suggest
from archcli.models import registry
from archcli.models.combinations import check_combination
from archcli.models.constraints import limits
from archcli.models.families.base import Family
from archcli.models.mean import Mean
from archcli.models.model import Model
from archcli.models.parameters import Values
from archcli.spec.schema import Regressor, Spec

if TYPE_CHECKING:
    from archcli.models.typed import Typed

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
    "arch": Conventions("arch", "robust", "arch", True, {"centered": "normal", "expanded": True}),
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


class _Structure:
    """A spec as a cache key: equal to any other that gives the same model."""

    def __init__(self, spec: Spec):
        is_typed = spec.mean.equation or any(key == "equation" for key, _ in spec.variance.options)
        declared = tuple({**spec.start, **spec.parameters}.items()) if is_typed else ()
        variance = spec.variance.family, spec.variance.regressors, repr(spec.variance.options)
        self.spec, self.key = spec, (spec.mean, variance, spec.distribution, spec.estimation, declared)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Structure) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def _family(spec: Spec, conventions: Conventions) -> Family:
    options = dict(spec.variance.options)
    name = spec.variance.family or ("custom" if "equation" in options else "garch")
    kind = _at(spec, "variance.family", registry.family_named, name)
    for key, value in options.items():
        _at(spec, f"variance.{key}", kind.check_option, key, value)
    implied = {key: value for key, value in conventions.options.items() if key in kind.options}
    family = kind(**implied | options)
    _at(spec, "variance", family.check)
    family.bind({**spec.start, **spec.parameters}, spec.where("variance.equation"))
    return family


def _typed_mean(spec: Spec) -> "Typed | None":
    if spec.mean.equation is None:
        return None
    from archcli.models.typed import Typed

    typed = Typed(spec.mean.equation, {**spec.start, **spec.parameters}, spec.where("mean.equation"))
    if (typed.left.kind, typed.left.name, typed.left.lag) != ("name", "y", 0):
        raise typed.error(typed.left, "a mean equation starts with `y =`.")
    typed.refuse_today(("e", "z", "y"), "the mean cannot depend on")
    return typed


def _equations(spec: Spec) -> tuple[Mean, Family]:
    conventions, mean = CONVENTIONS[spec.estimation.like], spec.mean
    family, typed = _family(spec, conventions), _typed_mean(spec)
    return Mean(
        mean.constant and not family.unit_root,
        mean.regressors,
        mean.ar,
        mean.ma,
        mean.in_mean or ("variance" if mean.lebaron else None),
        conventions.intercept_form and not family.unit_root,
        mean.lebaron,
        typed,
        tuple(dict.fromkeys((typed.columns if typed else ()) + family.columns)),
        family.unit_root,
        family.return_lags,
    ), family


def data_needs(spec: Spec) -> tuple[tuple[Regressor, ...], int]:
    """The regressors that a sample must hold, and how many rows must come before it."""
    model = build_model(spec)
    return model.regressors, model.mean.lead


def build_model(spec: Spec, own_lags: tuple[int, ...] = ()) -> Model:
    return _built(_Structure(spec), own_lags)


@lru_cache(maxsize=256)
def _built(structure: _Structure, own_lags: tuple[int, ...]) -> Model:
    spec = structure.spec
    conventions = CONVENTIONS[spec.estimation.like]
    presample = conventions.presample if spec.estimation.presample is None else spec.estimation.presample
    (mean, family), regressors = _equations(spec), spec.variance.regressors
    model = Model(
        mean,
        family,
        _at(spec, "distribution", registry.distribution_named, spec.distribution or "normal"),
        regressors,
        own_lags or (0,) * len(mean.regressors + regressors + mean.columns),
        presample if isinstance(presample, str) else "number",
        spec.estimation.constraints or conventions.constraints,
    )
    model = _shared(model)
    check_combination(spec, model)
    return model


def covariance_kind(spec: Spec) -> str:
    return spec.estimation.covariance or CONVENTIONS[spec.estimation.like].covariance


def _own_name(model: Model, given: str, where: str) -> str:
    name = given if given in model.parameters else {n.lower(): n for n in model.parameters}.get(given.lower())
    if name is None:
        listed = [x.name for block in model.blocks.values() for x in block]
        raise InputError(f"{where}this model has no parameter '{given}'. {suggest(given, listed)}")
    return name


def named_values(spec: Spec, model: Model, key: str) -> dict[str, float]:
    """The spec's `parameters` or `start` under the model's own names, each checked against its range."""
    found, bounds = {}, named_bounds(spec, model)
    for given, value in getattr(spec, key).items():
        where = spec.where(f"{key}.{given}")
        name = _own_name(model, given, where)
        _check_range(where, model, name, value)
        low, high = bounds.get(name, (value, value))
        if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
            raise InputError(
                f"{where}{name} = {value:g} lies outside its bounds, {low:g} to {high:g}. Change one."
            )
        found[name] = value
    return found


def named_bounds(spec: Spec, model: Model) -> dict[str, tuple[float, float]]:
    found = {}
    for given, ends in spec.bounds.items():
        where = spec.where(f"bounds.{given}")
        parameter = model.parameters[_own_name(model, given, where)]
        if parameter.derive or parameter.measured:
            raise InputError(f"{where}{given} is not estimated, so it takes no bounds. Remove them.")
        found[parameter.name] = ends
    return found


def _check_range(where: str, model: Model, name: str, value: float) -> None:
    parameter = model.parameters[name]
    low, high = parameter.legal or parameter.domain
    if parameter.unit:  # its limits are in standard units, so only its sign can be checked here
        low, high = (-math.inf if low < 0 else min(low, 1e-300)), math.inf
    if not (low < value < high if parameter.legal and not parameter.unit else low <= value <= high):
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
