"""From a spec to a model of one series, with each default filled in and each impossible request refused."""

from functools import lru_cache
from typing import TYPE_CHECKING

from archcli.errors import InputError
from archcli.models import registry
from archcli.models.conventions import CONVENTIONS, Conventions, at_key, refusal, shared
from archcli.models.families.abilities import (
    HiddenLevel,
    HiddenState,
    MeanTerms,
    TypedEquation,
)
from archcli.models.families.base import Family
from archcli.models.families.measures import MeasureRegression, Realized
from archcli.models.families.slow import SlowComponent
from archcli.models.univariate.combinations import can_revert, check_combination
from archcli.models.univariate.mean import IN_MEAN, Mean
from archcli.models.univariate.model import SeriesModel
from archcli.spec.schema import Spec

if TYPE_CHECKING:
    from archcli.models.equations.typed import Typed


class _Key:
    """A spec as a cache key: equal to any other that gives the same model."""

    def __init__(self, spec: Spec):
        is_typed = spec.mean.equation or any(key == "equation" for key, _ in spec.variance.options)
        declared = tuple({**spec.start, **spec.parameters}.items()) if is_typed else ()
        variance = spec.variance.family, spec.variance.regressors, repr(spec.variance.options)
        self.spec, has_column = spec, bool(spec.data.columns)
        self.key = spec.mean, variance, spec.distribution, spec.estimation, declared, has_column

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)


def _family(spec: Spec, conventions: Conventions) -> Family:
    options = dict(spec.variance.options)
    name = spec.variance.family or ("custom" if "equation" in options else "garch")
    kind = at_key(spec, "variance.family", registry.family_named, name)
    for key, value in options.items():
        at_key(spec, f"variance.{key}", kind.check_option, key, value)
    implied = {key: value for key, value in conventions.options.items() if key in kind.options}
    family = kind(**implied | options)
    at_key(spec, "variance", family.check)
    if isinstance(family, Realized) and not family.realized:
        raise InputError(f"{family.name} needs a realised measure. Name its column with --realized NAME.")
    if isinstance(family, MeasureRegression):
        family.with_return(bool(spec.data.columns))
    if isinstance(family, TypedEquation):
        family.bind({**spec.start, **spec.parameters}, spec.where("variance.equation"))
    return family


def _typed_mean(spec: Spec) -> "Typed | None":
    if spec.mean.equation is None:
        return None
    from archcli.models.equations.typed import Typed

    typed = Typed(spec.mean.equation, {**spec.start, **spec.parameters}, spec.where("mean.equation"))
    if (typed.left.kind, typed.left.name, typed.left.lag) != ("name", "y", 0):
        raise typed.error(typed.left, "a mean equation starts with `y =`.")
    typed.refuse_today(("e", "z", "y"), "the mean cannot depend on")
    return typed


def _equations(spec: Spec) -> tuple[Mean, Family]:
    conventions, mean = CONVENTIONS[spec.estimation.like], spec.mean
    if mean.in_mean and mean.in_mean not in IN_MEAN:
        raise refusal(spec, "mean.in_mean", "one series has no covariance. Use variance, or a bekk family.")
    family, typed = _family(spec, conventions), _typed_mean(spec)
    own = family.typed if isinstance(family, TypedEquation) else None
    unit_root = isinstance(family, HiddenLevel)
    realized = family if isinstance(family, Realized) else None
    start = "lead rows" if unit_root else conventions.arma_start
    start = "zeros" if mean.fractional and start == "lead rows" else start
    slow = family.columns if isinstance(family, SlowComponent) else ()
    return Mean(
        mean.constant and not unit_root and (realized is None or realized.has_return),
        mean.regressors,
        mean.ar,
        mean.ma,
        mean.in_mean or ("variance" if mean.lebaron else None),
        conventions.intercept_form and not (unit_root or mean.fractional),
        mean.lebaron,
        typed,
        tuple(dict.fromkeys((typed.columns if typed else ()) + (own.columns if own else ()) + slow)),
        unit_root,
        own.longest_lag("y") if own else 0,
        realized.lead if realized else 0,
        mean.fractional,
        start,
        int(spec.estimation.presample == "stationary"),
        isinstance(family, MeasureRegression),
        family if isinstance(family, MeanTerms) and family.mean_lags else None,
    ), family


def series_model(spec: Spec, own_lags: tuple[int, ...] = ()) -> SeriesModel:
    return _built(_Key(spec), own_lags)


@lru_cache(maxsize=256)
def _built(key: _Key, own_lags: tuple[int, ...]) -> SeriesModel:
    spec = key.spec
    conventions = CONVENTIONS[spec.estimation.like]
    (mean, family), regressors = _equations(spec), spec.variance.regressors
    if (presample := spec.estimation.presample) is None:
        presample = family.conventions.get("presample", conventions.presample)
    if presample == "rugarch" and isinstance(family, HiddenState):  # it has no one variance to set
        presample = "unconditional"
    if (constraints := conventions.constraints) == "stationary" and not can_revert(family):
        constraints = "positive"
    model = SeriesModel(
        mean,
        family,
        at_key(spec, "distribution", registry.distribution_for, spec.distribution, type(family)),
        regressors,
        own_lags or (0,) * len(mean.regressors + regressors + mean.columns),
        presample if isinstance(presample, str) else "number",
        spec.estimation.constraints or constraints,
        spec.estimation.method or family.conventions.get("method", "joint"),
    )
    model = shared(model)
    check_combination(spec, model)
    return model
