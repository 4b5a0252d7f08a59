"""From a spec to a model, with each default filled in and each impossible request refused."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from archcli.errors import InputError
from archcli.models import registry
from archcli.models.combinations import check_combination
from archcli.models.families.base import Family
from archcli.models.mean import Mean
from archcli.models.model import Model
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
