"""A system whose margins have errors of their own, which a copula joins."""

from collections.abc import Callable, Iterator

import numpy as np

from archcli.cached import attribute
from archcli.findings import Finding
from archcli.models.distributions.base import Distribution
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.scores import FARTHEST, Matching, normal_scores, t_quantiles
from archcli.models.parameters import Parameter, Values


class CopulaModel(SystemModel):
    """`has_t_errors` and `errors` are the copula's, and `distribution` is the margins'."""

    @attribute
    def distribution(self) -> type[Distribution]:
        assert self.margin
        return self.margin.distribution

    @property
    def margin_parameters(self) -> list[Parameter]:
        return super().margin_parameters + (self.margin.blocks["distribution"] if self.margin else [])

    def margin_errors(self, p: Values, series: int) -> Distribution:
        return self.distribution(self.margin_values(p, series))

    def portfolio_errors(self, p: Values) -> None:
        return None

    def scores(self, errors: Distribution, z: np.ndarray) -> np.ndarray:
        return normal_scores(errors, z)

    def from_scores(self, p: Values, scores: np.ndarray) -> np.ndarray:
        return scores if (nu := self.degrees_of_freedom(p)) is None else t_quantiles(nu, scores)[0]

    def to_family(self, p: Values, z: np.ndarray) -> tuple[np.ndarray, float]:
        margins = [(self.margin_errors(p, i), column) for i, column in enumerate(z.T)]
        x = self.from_scores(p, np.column_stack([self.scores(*each) for each in margins]))
        own = sum(errors.log_density(column).sum() for errors, column in margins)
        return x, float(own - self.errors(p).log_density(x).sum())

    def to_margin(self, p: Values, series: int) -> Callable[[np.ndarray], np.ndarray]:
        return Matching(self.errors(p), self.margin_errors(p, series))

    def shock_findings(self, p: Values, z: np.ndarray) -> Iterator[Finding]:
        scores = (self.scores(self.margin_errors(p, i), column) for i, column in enumerate(z.T))
        if count := sum(int(np.sum(abs(each) >= FARTHEST)) for each in scores):
            yield Finding("beyond-margins", values=(count,))
