"""Each variance and covariance as a linear function of past ones."""

from collections.abc import Iterator

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.models.multivariate.families.base import Family, Matrices
from archcli.models.multivariate.families.bekk import Bekk, DiagonalBekk
from archcli.models.multivariate.families.linear import Linear
from archcli.models.multivariate.groups import Group, like_covariance, row_per_column
from archcli.models.multivariate.matrices import unvech, vech
from archcli.models.multivariate.shocks import Expected
from archcli.models.multivariate.sum_of_forms import SumOfForms
from archcli.models.parameters import Values


class DiagonalVech(Linear):
    name = "diagonal-vech"
    title = "Diagonal VECH"
    summary = "H = M + A1 .* e(-1) e(-1)' + B1 .* H(-1), entry by entry"
    source = "Bollerslev, Engle and Wooldridge (1988); Handbook (6.4)"
    nests = (DiagonalBekk,)
    pattern = "{c}.*{m}"
    instead = "diagonal-bekk or dcc"

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, (self.n, self.n), "definite")

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return coefficient * moment.outer

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p, np.diagonal)

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        simpler = DiagonalBekk(self.n, **self.settings)
        return self.embedded(simpler, Values(simpler.random_start(covariance, rng)))

    def embedded(self, simpler: Family, p: Values) -> Matrices:
        return {"m": p.m, **{name: np.outer(p[name].diagonal(), p[name].diagonal()) for name in self.lags}}


class Vech(Linear):
    name = "vech"
    title = "VECH"
    summary = "vech H = vech M + A1 vech(e(-1) e(-1)') + B1 vech H(-1)"
    source = "Kraft and Engle (1982); Handbook (6.3)"
    nests = (Bekk, DiagonalVech)
    is_definite = False
    pattern = "{c}*VECH({m})"
    instead = "diagonal-vech, diagonal-bekk or dcc"

    @property
    def entries(self) -> int:
        return self.n * (self.n + 1) // 2

    def coefficient(self, name: str, label: str) -> Group:
        shape = (self.entries, self.entries)
        return Group(name, label, shape, unit=lambda sizes: row_per_column(vech(like_covariance(sizes))))

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return unvech(coefficient @ vech(moment.outer))

    def uniform(self, weight: float) -> Value:
        return np.eye(self.entries) * weight

    def embedded(self, simpler: Family, p: Values) -> Matrices:
        assert isinstance(simpler, Linear)
        units = [Expected(unit) for unit in unvech(np.eye(self.entries))]
        columns = {name: [vech(simpler.term(p, p[name], unit)) for unit in units] for name in self.lags}
        return {"m": p.m, **{name: np.transpose(each) for name, each in columns.items()}}

    def kept_definite(self) -> Family | None:
        return None if self.is_definite else DefiniteVech(self.n, **self.settings)

    def formulas(self) -> list[str]:
        return [super().formulas()[0].replace("GARCH = M", "VECH(GARCH) = VECH(M)")]


class DefiniteVech(Vech):
    """Each coefficient is a sum of BEKK terms. Its maxima lie near those of one term."""

    is_definite = several_maxima = True

    def coefficient(self, name: str, label: str) -> Group:
        free = super().coefficient(name, label)
        return SumOfForms(name, label, free.shape, unit=free.unit)

    @attribute
    def _one_term(self) -> Bekk:
        return Bekk(self.n, **self.settings)

    def other_starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return (self.embedded(self._one_term, Values(x)) for x in self._one_term.other_starts(covariance))

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        """Between two BEKK models."""
        one, other = (
            self.embedded(self._one_term, Values(self._one_term.random_start(covariance, rng)))
            for _ in range(2)
        )
        share = rng.uniform()
        return {name: share * one[name] + (1 - share) * other[name] for name in one}
