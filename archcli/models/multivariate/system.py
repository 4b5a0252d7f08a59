"""The parts of a model of several series: mean, margins, covariance family and errors."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from archcli.cached import Cached, attribute
from archcli.compiler import Value
from archcli.data import Sample
from archcli.findings import Finding
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL, Normal
from archcli.models.distributions.student import StudentT
from archcli.models.model import Estimator, Model
from archcli.models.multivariate.families.base import SMALL, Family, State
from archcli.models.multivariate.groups import Group, like_covariance, like_series, row_per_column
from archcli.models.multivariate.in_mean import InMean
from archcli.models.multivariate.matrices import scalar
from archcli.models.options import lags_name
from archcli.models.parameters import Parameter, Values
from archcli.models.univariate.model import SeriesModel
from archcli.spec.schema import Regressor


@dataclass(frozen=True)
class System(Cached, Model):
    """Every equation has the same regressors: the constant, `mean_regressors`, then all the series at each
    lag in `ar`."""

    family: Family
    has_t_errors: bool = False
    constant: bool = False
    mean_regressors: tuple[Regressor, ...] = ()
    ar: tuple[int, ...] = ()
    margin: SeriesModel | None = None  # of one residual, so with no mean of its own
    presample: str = "backcast"  # or unconditional, number
    constraints: str = "positive"
    method: str = "joint"
    covariance_regressors: tuple[Regressor, ...] = ()  # of a family without margins
    in_mean: InMean | None = None

    @attribute
    def name(self) -> str:
        family = self.family
        parts = [*lags_name("VAR", self.ar), family.title_with_orders]
        parts += [self.margin.family.title_with_orders] if self.margin else []
        extras = [f"{k} {key}" for key in ("factors", "terms") if (k := family.settings.get(key, 1)) > 1]
        extras += [f"{self.in_mean.form} in mean"] if self.in_mean else []
        extras += [x.label for x in self.regressors] + ["no constant"] * (not self.constant)
        extras += [self.method] * (family.has_margins or self.estimator == "portfolios first")
        return ", ".join(["-".join(parts), *extras, f"{self.distribution.name} errors"])

    @property
    def estimator(self) -> Estimator:
        if self.method == "two-step":
            return self.family.two_steps
        return "joint from margins" if self.margin else "joint from smaller" if self.family.fewer else "joint"

    @attribute
    def n(self) -> int:
        return self.family.n

    @attribute
    def ties(self) -> int:
        return self.family.ties

    @attribute
    def lead(self) -> int:
        return max(self.ar, default=0)

    @attribute
    def regressors(self) -> tuple[Regressor, ...]:
        """The columns of the regressor table: those of the mean, then those of the variances."""
        return self.mean_regressors + (self.margin.regressors if self.margin else self.covariance_regressors)

    @attribute
    def variance_columns(self) -> range:
        own = self.margin.variance_regressors if self.margin else self.covariance_regressors
        return range(first := len(self.mean_regressors), first + len(own))

    def of_variances(self, x: Value) -> Value:
        """Their part of a row, or of rows, of regressors."""
        cut = len(self.mean_regressors)
        return x[..., cut:] if isinstance(x, np.ndarray) else x[cut:]

    @attribute
    def distribution(self) -> type[Distribution]:
        """Of any one series, or of any portfolio."""
        return StudentT if self.has_t_errors else Normal

    def errors(self, p: Values) -> Distribution:
        """Of any one of the shocks that the family's equation sees."""
        return StudentT(Values(nu=self.degrees_of_freedom(p))) if self.has_t_errors else NORMAL

    def degrees_of_freedom(self, p: Values) -> Value | None:
        return p[self.family.tail.name] if self.has_t_errors else None

    @property
    def is_composite(self) -> bool:
        chosen = self.family.settings.get("likelihood")
        return self.method == "two-step" and (chosen == "composite" or (chosen == "auto" and self.n > SMALL))

    @attribute
    def mean_groups(self) -> list[Group]:
        n = self.n
        found = [Group("mu", "C", (n,), unit=like_series, role="constant")] * self.constant
        for i, x in enumerate(self.mean_regressors):
            found.append(Group(f"mean_{x.key}", x.label.upper(), (n,), unit=like_series, regressor=i))
        return found + [
            Group(f"ar{lag}", f"AR{lag}", (n, n), unit=row_per_column, role="ar") for lag in self.ar
        ]

    @attribute
    def family_groups(self) -> list[Group]:
        return self.family.groups() + [
            Group(f"var_{x.key}", x.label.upper(), (self.n, self.n), "definite", like_covariance, regressor=i)
            for i, x in zip(self.variance_columns, self.covariance_regressors)
        ]

    @attribute
    def in_mean_groups(self) -> list[Group]:
        return [self.in_mean.group(self.n)] if self.in_mean else []

    @property
    def groups(self) -> list[Group]:
        return self.mean_groups + self.in_mean_groups + self.family_groups

    def today(self, arrays: Values, state: State, x: Sequence[Value] | np.ndarray) -> State:
        """The family's state, with what the day's `covariance_regressors` add to it."""
        added = (
            scalar(value) * arrays[f"var_{own.key}"] for own, value in zip(self.covariance_regressors, x)
        )
        return [sum(added, state[0]), *state[1:]]

    def premium(self, arrays: Values, covariance: np.ndarray) -> np.ndarray:
        """What the day's covariance adds to the means."""
        return self.in_mean.premium(arrays, covariance) if self.in_mean else np.zeros(self.n)

    @property
    def correlations(self) -> Group | None:
        """Those of the standardised residuals, in a family with margins."""
        return next((group for group in self.family_groups if group.form == "correlation"), None)

    def factored_groups(self, free: Collection[str]) -> list[Group]:
        """These are estimated as U'U, with U upper triangular, so that they stay positive semi-definite."""
        definite = (g for g in self.family_groups if g.is_factored and self.constraints != "none")
        return [group for group in definite if all(name in free for name in group.cells)]

    @property
    def margin_parameters(self) -> list[Parameter]:
        """Those of which each series has its own."""
        return self.margin.blocks["variance"] if self.margin else []

    @attribute
    def margin_names(self) -> list[dict[str, str]]:
        """For each series, from the univariate name to ours: omega is omega_2 for the second."""
        own = self.margin_parameters
        return [{x.name: f"{x.name}_{i + 1}" for x in own} for i in range(self.n if self.margin else 0)]

    def equations(self) -> list[list[str]]:
        """For each series, its mean parameters in the order of the design's columns."""
        found: list[list[str]] = [[] for _ in range(self.n)]
        for group in self.mean_groups:
            for name, cell in group.cells.items():
                found[cell[0]].append(name)
        return found

    @property
    def size(self) -> int:
        """How many parameters there are to estimate, without naming them."""
        margins = len(self.margin_parameters) * self.n
        return margins + self.has_t_errors + sum(group.count for group in self.groups if not group.measured)

    @attribute
    def blocks(self) -> dict[str, list[Parameter]]:
        def of_group(group: Group, name: str) -> Callable[[Values], Value] | None:
            is_derived = group.cells[name] in group.derived
            return (lambda p: group.named(self.arrays(p)[group.name])[name]) if is_derived else None

        def of_margin(series: int, own: Parameter, name: str) -> Parameter:
            derive = own.derive and (lambda p: own.derive(self.own_values(p, series)))  # type: ignore[misc]
            without = self.margin_names[series].get(own.idle_without, "")
            return own._replace(name=name, derive=derive, idle_without=without)

        def entries(groups: list[Group]) -> list[Parameter]:
            return [g.entry(name, of_group(g, name)) for g in groups for name in g.cells]

        own = self.margin.parameters if self.margin else {}
        return {
            "mean": entries(self.mean_groups + self.in_mean_groups),
            "margins": [
                of_margin(i, own[key], name)
                for i, names in enumerate(self.margin_names)
                for key, name in names.items()
            ],
            "variance": entries(self.family_groups),
            "distribution": [self.family.tail] * self.has_t_errors,
        }

    @attribute
    def parameters(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for block in self.blocks.values() for parameter in block}

    @property
    def variance_equations(self) -> dict[str, list[Parameter]]:
        margins = {
            f"no ARCH in series {i}": [self.parameters[name] for name in names.values()]
            for i, names in enumerate(self.margin_names, 1)
        }
        return margins | {"constant correlations" if margins else "no ARCH": self.blocks["variance"]}

    @attribute
    def _derived(self) -> list[str]:
        return [name for name, x in self.parameters.items() if x.derive]

    def arrays(self, p: Mapping[str, Value]) -> Values:
        """One array a group. Derived entries need not be among the values."""
        known = {**dict.fromkeys(self._derived, 0.0), **p}
        return self.family.complete(Values({group.name: group.packed(known) for group in self.groups}))

    def named(self, matrices: Mapping[str, Value]) -> dict[str, float]:
        """The entries of those of the family's groups that are among them."""
        groups = (group for group in self.family_groups if group.name in matrices)
        return {name: value for group in groups for name, value in group.named(matrices[group.name]).items()}

    def own_values(self, p: Mapping[str, Value], series: int) -> Values:
        shapes = {x.name: p[x.name] for x in self.blocks["distribution"] if x.name in p}
        return Values(shapes | {own: p[name] for own, name in self.margin_names[series].items() if name in p})

    def margin_values(self, p: Mapping[str, Value], series: int) -> Values:
        assert self.margin
        return self.margin.complete(self.own_values(p, series))

    # Between the margins' standardised shocks z and the family's. Only a copula makes them differ.

    def margin_errors(self, p: Values, series: int) -> Distribution:
        return self.errors(p)

    def scores(self, errors: Distribution, z: np.ndarray) -> np.ndarray:
        """What a first step, with these errors, hands on to the second."""
        return z

    def from_scores(self, p: Values, scores: np.ndarray) -> np.ndarray:
        return scores

    def to_family(self, p: Values, z: np.ndarray) -> tuple[np.ndarray, float]:
        """With what the change of variables adds to the log likelihood."""
        return z, 0.0

    def to_margin(self, p: Values, series: int) -> Callable[[np.ndarray], np.ndarray]:
        return np.asarray

    def shock_findings(self, p: Values, z: np.ndarray) -> Iterator[Finding]:
        return iter(())

    def coefficients(self, arrays: Values) -> np.ndarray:
        """Of the mean: one row a series, one column a column of the design."""
        return np.column_stack([np.zeros((self.n, 0)), *(arrays[group.name] for group in self.mean_groups)])

    def design(self, sample: Sample) -> np.ndarray:
        """The regressors of the mean on the estimation rows."""
        lead, y = self.lead, sample.observed
        lags = [y[lead - lag : len(y) - lag] for lag in self.ar]
        constant = np.ones((sample.nobs, int(self.constant)))
        return np.hstack([constant, sample.x[lead:, : len(self.mean_regressors)], *lags])

    def design_labels(self, sample: Sample) -> list[str]:
        lags = [f"{each.label}(-{lag})" for lag in self.ar for each in sample.series]
        return ["C"] * self.constant + [x.label.upper() for x in self.mean_regressors] + lags
