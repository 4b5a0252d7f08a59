"""The parts of a model of one series: mean, variance and errors, and the parameters that they have."""

from collections.abc import Callable, Set
from dataclasses import dataclass, fields

from archcli.cached import Cached, attribute
from archcli.compiler import Value
from archcli.models.conventions import IN_ARCH_PACKAGE
from archcli.models.distributions.base import Distribution
from archcli.models.equations.scales import VARIANCE
from archcli.models.families.abilities import (
    HiddenLevel,
    HiddenState,
    HiddenVariance,
    OwnBackcasts,
    OwnStates,
    TypedEquation,
)
from archcli.models.families.base import Family
from archcli.models.families.measures import MeasureRegression, Realized
from archcli.models.families.slow import SlowComponent
from archcli.models.model import RETURNS, Model
from archcli.models.options import lags_name
from archcli.models.parameters import NON_NEGATIVE, POSITIVE, Parameter, Values, in_units
from archcli.models.univariate.mean import Mean
from archcli.models.univariate.persistence import expected_level
from archcli.spec.schema import Measure, Regressor

TARGET = Parameter("target", "VARIANCE TARGET", domain=POSITIVE, unit=in_units(2), measured=True)
CONVEXITY = Parameter("convexity", "TARGET / GARCH AT THE MEAN LEVEL", domain=POSITIVE, measured=True)


@dataclass(frozen=True)
class Structure(Cached, Model):
    mean: Mean
    family: Family
    distribution: type[Distribution]
    variance_regressors: tuple[Regressor, ...] = ()
    own_lags: tuple[int, ...] = ()
    presample: str = "backcast"  # or unconditional, benchmark, stationary, arch, rugarch, own, number
    constraints: str = "positive"  # or stationary, none, arch
    method: str = "joint"

    def __hash__(self) -> int:
        return self._hash

    @attribute
    def _hash(self) -> int:
        return hash(tuple(getattr(self, field.name) for field in fields(self)))

    @attribute
    def name(self) -> str:
        mean = self.mean
        parts = [*lags_name("AR", mean.ar), *["FI"] * mean.fractional, *lags_name("MA", mean.ma)]
        parts.append(self.family.title_with_orders)
        errors = f", {self.distribution.name} errors" * self.has_return
        method = ", two-step" * (self.method == "two-step" and "method" not in self.family.conventions)
        return f"{'-'.join(parts)}{'-M' * bool(mean.in_mean)}{method}{errors}"

    @property
    def has_hidden_state(self) -> bool:
        return isinstance(self.family, HiddenState)

    @attribute
    def has_return(self) -> bool:
        return not isinstance(self.family, Realized) or self.family.has_return

    @attribute
    def has_information(self) -> bool:
        """A day's distribution must be the errors', shifted and scaled."""
        return not self.measures and (isinstance(self.family, HiddenLevel) or not self.has_hidden_state)

    @attribute
    def measures(self) -> tuple[Measure, ...]:
        return self.family.measures if isinstance(self.family, Realized) else ()

    @attribute
    def is_regression(self) -> bool:
        return isinstance(self.family, MeasureRegression)

    @attribute
    def likelihood_of(self) -> str:
        if isinstance(self.family, HiddenVariance):
            return "the log of the squared residuals"
        if not self.is_regression:
            return RETURNS
        measure = f"{'the log of ' * self.family.in_logs}'{self.measures[0].text}'"
        return measure + " beside returns" * self.has_return

    @attribute
    def usual_covariance(self) -> str | None:
        return self.family.conventions.get("covariance")

    @attribute
    def backcast_states(self) -> tuple[str, ...]:
        family = self.family
        return tuple(family.states) if self.presample == "arch" and isinstance(family, OwnBackcasts) else ()

    @property
    def is_targeted(self) -> bool:
        return bool(self.family.settings.get("targeting"))

    @property
    def follows_arch_package(self) -> bool:
        return self.constraints == "arch" and self.family.name in IN_ARCH_PACKAGE

    def with_role(self, role: str) -> Parameter | None:
        """The first parameter that has it."""
        return next((x for x in self.parameters.values() if x.role == role), None)

    @attribute
    def regressors(self) -> tuple[Regressor, ...]:
        """The columns of the regressor table."""
        return self.mean.regressors + self.variance_regressors + self.mean.columns

    @attribute
    def variance_columns(self) -> range:
        return range(len(self.mean.regressors), len(self.mean.regressors + self.variance_regressors))

    @attribute
    def blocks(self) -> dict[str, list[Parameter]]:
        """The parameters that tables show, by equation."""
        return {name: [x for x in block if not x.unlisted] for name, block in self._blocks.items()}

    @attribute
    def typed_names(self) -> Set[str]:
        """The parameters of the user's own equations."""
        own = self.family.typed if isinstance(self.family, TypedEquation) else None
        return {name for typed in (self.mean.typed, own) if typed for name in typed.sizes}

    def _own_parameters(self) -> list[Parameter]:
        own = self.family.parameters()
        if isinstance(self.family, SlowComponent):
            first = len(self.regressors) - len(self.family.columns)
            own = [x if x.regressor is None else x._replace(regressor=first + x.regressor) for x in own]
        if self.follows_arch_package:
            positive = ("memory",) if self.family.in_logs else ("memory", "news")
            own = [x._replace(bounds=NON_NEGATIVE) if x.role in positive else x for x in own]
        if not self.is_targeted:
            return own
        (level,) = (x for x in own if x.role == "level")
        in_h = self.family.scale(Values(self.family.example)) is VARIANCE

        def intercept(given: Values) -> Value:
            """Whatever makes the long-run variance equal the target."""
            zero, one = (Values(given | {level.name: value}) for value in (0.0, 1.0))
            family, errors = self.family, self.distribution(one)
            aim = family.scale(one).level(given[TARGET.name] / (1.0 if in_h else given[CONVEXITY.name]))
            if isinstance(family, OwnStates):
                return aim / family.long_run(one, errors, 0.0)
            low, high = (expected_level(family, p, errors, lambda lag: aim) for p in (zero, one))
            return (aim - low) / (high - low if family.in_logs else 1.0)

        own = [x._replace(derive=intercept) if x is level else x for x in own]
        return [*own, TARGET, *[CONVEXITY] * (not in_h)]

    @attribute
    def _blocks(self) -> dict[str, list[Parameter]]:
        def level_unit(p: Values, size: Value) -> tuple[Value, Value]:
            return self.family.scale(p).unit(size), 0.0

        effects = [
            Parameter(
                f"var_{x.key}",
                x.label.upper(),
                unit=None if x.effect == "multiplicative" else level_unit,
                regressor=column,
                null=0.0,
            )
            for column, x in zip(self.variance_columns, self.variance_regressors)
        ]
        return {
            "mean": self.mean.parameters(),
            "variance": self._own_parameters() + effects,
            "distribution": list(self.distribution.parameters),
        }

    @attribute
    def parameters(self) -> dict[str, Parameter]:
        found = [parameter for block in self._blocks.values() for parameter in block]
        return {parameter.name: parameter for parameter in sorted(found, key=lambda x: x.unlisted)}

    def effect(self, kind: str, p: Values, x: Value) -> Value:
        """The sum of coefficient times value over the variance regressors with this effect."""
        columns = zip(self.variance_columns, self.variance_regressors)
        return sum(p[f"var_{each.key}"] * x[column] for column, each in columns if each.effect == kind)

    def factor(self, p: Values, x: Value) -> Value:
        """What multiplies the day's variance, outside the recursion."""
        return (1.0 + self.effect("multiplicative", p, x)) * self.slow_factor(p, x)

    def slow_factor(self, p: Values, x: Value) -> Value:
        family = self.family
        return family.component(p, x[-family.lags :]) if isinstance(family, SlowComponent) else 1.0

    def has_effect(self, kind: str) -> bool:
        return any(x.effect == kind for x in self.variance_regressors)

    def formulas(self, c: Callable[[str], str]) -> list[str]:
        """The equations as EViews prints them. `c` turns a parameter's name into C(n)."""

        def terms(kind: str) -> str:
            chosen = (x for x in self.variance_regressors if x.effect == kind)
            return "".join(f" + {c(f'var_{x.key}')}*{x.factor}" for x in chosen)

        lines = [self.mean.typed.text] if self.mean.typed else []
        lines.append(self.family.formula(c) + terms("additive") + terms("impulse"))
        lines += self.family.component_lines() if isinstance(self.family, SlowComponent) else []
        if self.has_effect("impulse"):
            lines.append(f"Impulse, undone on later days: {terms('impulse')[3:]}")
        if self.has_effect("multiplicative"):
            lines.append(f"The day's variance is GARCH*(1{terms('multiplicative')})")
        return lines
