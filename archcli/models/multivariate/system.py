"""A whole multivariate model: mean, margins, covariance family and errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from archcli.compiler import Value
from archcli.models.distributions.normal import Normal
from archcli.models.distributions.student import DEGREES_OF_FREEDOM, StudentT
from archcli.models.model import Model
from archcli.models.multivariate.base import Family
from archcli.models.multivariate.groups import Group, like_series, row_per_column
from archcli.models.parameters import Parameter, Values
from archcli.spec.schema import Regressor

_NU = Group("nu", DEGREES_OF_FREEDOM.label, domain=DEGREES_OF_FREEDOM.domain)


@dataclass(frozen=True)
class System:
    """Structure only, no parameter values. Every equation has the same regressors: the constant,
    `regressors`, then all the series at each lag in `ar`."""

    family: Family
    has_t_errors: bool = False
    constant: bool = False
    regressors: tuple[Regressor, ...] = ()
    ar: tuple[int, ...] = ()
    margin: Model | None = None  # of one residual, so with no mean of its own
    presample: str = "backcast"  # or unconditional, number
    constraints: str = "positive"
    method: str = "joint"

    @property
    def n(self) -> int:
        return self.family.n

    @property
    def lead(self) -> int:
        return max(self.ar, default=0)

    @property
    def every_regressor(self) -> tuple[Regressor, ...]:
        """The columns of the regressor table: those of the mean, then those of the margins."""
        return self.regressors + (self.margin.regressors if self.margin else ())

    @property
    def distribution(self) -> type[Normal] | type[StudentT]:
        """Of any one series, or of any portfolio."""
        return StudentT if self.has_t_errors else Normal

    @cached_property
    def mean_groups(self) -> list[Group]:
        n = self.n
        found = [Group("mu", "C", (n,), unit=like_series)] * self.constant
        for i, x in enumerate(self.regressors):
            found.append(Group(f"mean_{x.key}", x.label.upper(), (n,), unit=like_series, regressor=i))
        return found + [Group(f"ar{lag}", f"AR{lag}", (n, n), unit=row_per_column) for lag in self.ar]

    @cached_property
    def family_groups(self) -> list[Group]:
        return self.family.groups() + [_NU] * self.has_t_errors

    @property
    def groups(self) -> list[Group]:
        return self.mean_groups + self.family_groups

    @cached_property
    def margin_names(self) -> list[dict[str, str]]:
        """For each series, from the univariate name to ours: omega is omega_2 for the second."""
        own = self.margin.blocks["variance"] if self.margin else []
        return [{x.name: f"{x.name}_{i + 1}" for x in own} for i in range(self.n if self.margin else 0)]

    @cached_property
    def equation_names(self) -> list[list[str]]:
        """For each series, its mean parameters in the order of the design's columns."""
        found: list[list[str]] = [[] for _ in range(self.n)]
        for group in self.mean_groups:
            for name, cell in group.cells.items():
                found[cell[0]].append(name)
        return found

    @property
    def size(self) -> int:
        """How many parameters there are, without naming them."""
        margins = len(self.margin.blocks["variance"]) * self.n if self.margin else 0
        return margins + sum(group.count for group in self.groups if group.name != "n")

    @cached_property
    def blocks(self) -> dict[str, list[Parameter]]:
        def entries(groups: list[Group]) -> list[Parameter]:
            return [
                Parameter(name, g.label_of(name), g.domain, g.bounds, default=g.default)
                for g in groups
                for name in g.cells
            ]

        margins = [
            self.margin.parameters[own]._replace(name=name)
            for names in self.margin_names
            for own, name in names.items()
            if self.margin
        ]
        return {"mean": entries(self.mean_groups), "margins": margins, "family": entries(self.family_groups)}

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for block in self.blocks.values() for parameter in block}

    @cached_property
    def derived(self) -> set[str]:
        """The parameters that follow from the others."""
        found = {name for g in self.family_groups for name, cell in g.cells.items() if cell in g.derived}
        return found | {x.name for x in self.blocks["margins"] if x.derive}

    @cached_property
    def measured(self) -> list[str]:
        """Sample moments, even in a joint fit: the likelihood can hardly tell adcc's N from its R."""
        found = [name for group in self.family_groups if group.name == "n" for name in group.cells]
        return found + [x.name for x in self.blocks["margins"] if x.measured]

    def arrays(self, values: Mapping[str, Value]) -> Values:
        """One array a group. Derived entries need not be among the values."""
        known = {**dict.fromkeys(self.derived, 0.0), **values}
        return self.family.complete(Values({group.name: group.packed(known) for group in self.groups}))

    def margin_values(self, values: Mapping[str, Value], series: int) -> Values:
        assert self.margin
        own = {own: values[name] for own, name in self.margin_names[series].items() if name in values}
        return self.margin.complete(own | ({"nu": values["nu"]} if "nu" in self.margin.parameters else {}))

    def complete(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """Add the derived parameters, and put all in the model's order."""
        found = dict(values)
        if self.derived:
            p = self.arrays(values)
            for group in self.family_groups:
                found |= group.named(p[group.name])
            for series, names in enumerate(self.margin_names):
                own = self.margin_values(values, series)
                found |= {name: own[key] for key, name in names.items()}
        return {name: found[name] for name in self.parameters}

    def coefficients(self, p: Values) -> np.ndarray:
        """Of the mean: one row a series, one column a column of the design."""
        return np.column_stack([np.zeros((self.n, 0)), *(p[group.name] for group in self.mean_groups)])

    def design(self, y: np.ndarray, x: np.ndarray) -> np.ndarray:
        """The regressors of the mean on the estimation rows. `y` and `x` start with the lead rows."""
        lead = self.lead
        lags = [y[lead - lag : len(y) - lag] for lag in self.ar]
        return np.hstack(
            [np.ones((len(y) - lead, int(self.constant))), x[lead:, : len(self.regressors)], *lags]
        )


def nu_of(p: Values) -> Value | None:
    return p.nu.item() if "nu" in p else None


def mean_abs(p: Values) -> Value:
    """E|z| of one standardised shock."""
    return (StudentT(Values(nu=nu_of(p))) if "nu" in p else Normal(p)).mean_abs
