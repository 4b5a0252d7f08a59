"""A whole model: mean, variance and errors, with the conventions under which it is fitted."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.families.base import TARGET, Family
from archcli.models.mean import Mean
from archcli.models.parameters import Parameter, Values
from archcli.models.persistence import lag_weights
from archcli.spec.schema import Regressor


@dataclass(frozen=True)
class Model:
    """Structure only, no parameter values: equal models share their compiled kernels."""

    mean: Mean
    family: Family
    distribution: type[Distribution]
    variance_regressors: tuple[Regressor, ...] = ()
    own_lags: tuple[int, ...] = ()  # for each of `regressors`: k if it is the series itself at lag k, else 0
    presample: str = "backcast"  # or unconditional, benchmark, arch, number
    constraints: str = "positive"  # or stationary, none, arch

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict:
        """What is cached holds closures and hashes, which do not travel between processes."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _hash(self) -> int:
        return hash(tuple(self.__getstate__().values()))

    @property
    def regressors(self) -> tuple[Regressor, ...]:
        """The columns of the regressor table."""
        return self.mean.regressors + self.variance_regressors + self.mean.columns

    @cached_property
    def blocks(self) -> dict[str, list[Parameter]]:
        """The parameters that tables show, by equation."""
        return {name: [x for x in block if not x.unlisted] for name, block in self._blocks.items()}

    @cached_property
    def typed_names(self) -> set[str]:
        """The parameters of the user's own equations."""
        return {name for typed in (self.mean.typed, self.family.typed) if typed for name in typed.sizes}

    @property
    def needs_own_search(self) -> bool:
        """Whether one climb from earlier estimates cannot stand in for a full fit."""
        return self.family.rough or self.family.thorough or any(x.measured for x in self.parameters.values())

    def _targeted(self, parameters: list[Parameter]) -> list[Parameter]:
        """omega is whatever makes the long-run variance equal the target."""

        def omega(given: Values) -> Value:
            p = Values(given, omega=0.0)
            return p.target * (1 - sum(lag_weights(self.family, p, self.distribution(p))))

        return [*(x._replace(derive=omega) if x.name == "omega" else x for x in parameters), TARGET]

    @cached_property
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
            for column, x in enumerate(self.variance_regressors, len(self.mean.regressors))
        ]
        own = self._targeted(self.family.parameters()) if self.family.targeting else self.family.parameters()
        return {
            "mean": self.mean.parameters(),
            "variance": own + effects,
            "distribution": list(self.distribution.parameters),
        }

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        found = [parameter for block in self._blocks.values() for parameter in block]
        return {parameter.name: parameter for parameter in sorted(found, key=lambda x: x.unlisted)}

    def complete(self, values: dict[str, Value]) -> Values:
        """Add the derived parameters, and put all in the model's order."""
        given = Values(values)
        return Values(
            {name: x.derive(given) if x.derive else given[name] for name, x in self.parameters.items()}
        )

    def effect(self, kind: str, p: Values, x: Value) -> Value:
        """The sum of coefficient times value over the variance regressors with this effect."""
        columns = enumerate(self.variance_regressors, len(self.mean.regressors))
        return sum(p[f"var_{each.key}"] * x[column] for column, each in columns if each.effect == kind)

    def has_effect(self, kind: str) -> bool:
        return any(x.effect == kind for x in self.variance_regressors)

    def formulas(self, c: Callable[[str], str]) -> list[str]:
        """The equations as EViews prints them. `c` turns a parameter's name into C(n)."""

        def terms(kind: str) -> str:
            chosen = (x for x in self.variance_regressors if x.effect == kind)
            return "".join(f" + {c(f'var_{x.key}')}*{x.label.upper()}" for x in chosen)

        lines = [self.mean.typed.text] if self.mean.typed else []
        lines.append(self.family.formula(c) + terms("additive") + terms("impulse"))
        if self.has_effect("impulse"):
            lines.append(f"Impulse, undone on later days: {terms('impulse')[3:]}")
        if self.has_effect("multiplicative"):
            lines.append(f"The day's variance is GARCH*(1{terms('multiplicative')})")
        return lines
