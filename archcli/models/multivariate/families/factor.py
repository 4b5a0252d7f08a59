"""Factor ARCH: a few portfolios, each a GARCH process, carry all the changes in the covariance."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Matrices
from archcli.models.multivariate.families.linear import Linear
from archcli.models.multivariate.groups import Group, row_per_column
from archcli.models.multivariate.matrices import correlation, principal_axes, solved
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import NON_NEGATIVE, Values


class Factor(Linear):
    """Series k loads one on factor k, which sets that factor's scale. Portfolio k is exposed to factor k
    alone, which sets the weights on the first `factors` series."""

    name = "factor"
    title = "Factor ARCH"
    summary = "H = M + the sum over factors of l l' (alpha1 (w'e(-1))^2 + beta1 w'H(-1) w), with w'l = 1"
    source = "Engle, Ng and Rothschild (1990); Handbook (6.12)"
    options = {"factors": 1, "arch": 1, "garch": 1}
    stems = "alpha beta gamma"
    several_maxima = True
    pattern = "L*DIAG({c}.*(W'*{m}*W))*L'"
    factors: int

    def check(self) -> None:
        super().check()
        if not 1 <= self.factors <= self.n:
            raise InputError(f"{self.n} series cannot have {self.factors} factors. Use from 1 to {self.n}.")

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, (self.factors,), bounds=NON_NEGATIVE)

    def groups(self) -> list[Group]:
        k, shape = self.factors, (self.n, self.factors)
        own, first = tuple((i, i) for i in range(k)), tuple(np.ndindex(k, k))
        return [
            *super().groups(),
            Group("loading", "L", shape, unit=lambda sizes: row_per_column(sizes)[:, :k], derived=own),
            Group("weight", "W", shape, unit=lambda sizes: row_per_column(sizes).T[:, :k], derived=first),
        ]

    def complete(self, p: Values) -> Values:
        k, loading = self.factors, p.loading.copy()
        loading[range(k), range(k)] = 1.0
        rest = p.weight[k:]
        first = solved(loading[:k].T, np.eye(k) - loading[k:].T @ rest)
        return Values(p, loading=loading, weight=np.vstack([first, rest]))

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        variances = coefficient * moment.through(p.weight).diagonal()
        return np.sum(
            [variances[k : k + 1] * np.outer(each, each) for k, each in enumerate(p.loading.T)], axis=0
        )

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p)

    def _carried_by(self, covariance: np.ndarray, portfolios: np.ndarray, weights: Matrices) -> Matrices:
        """The portfolios are uncorrelated."""
        variances = (portfolios.T @ covariance @ portfolios).diagonal()
        loading = covariance @ portfolios / variances
        intercept = covariance - sum(weights.values()) * (loading * variances) @ loading.T
        own = loading.diagonal()
        return {"m": intercept, "loading": loading / own, "weight": portfolios * own, **weights}

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        turn = np.linalg.qr(rng.normal(size=(self.n, self.factors)))[0]
        start, portfolios = (
            super().random_start(covariance, rng),
            np.linalg.solve(principal_axes(covariance).T, turn),
        )
        return self._carried_by(covariance, portfolios, {name: start[name] for name in self.lags})

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        """From the leading principal components and, for one factor, from each series alone."""
        k, sizes = self.factors, np.sqrt(covariance.diagonal())
        components = np.linalg.eigh(correlation(covariance))[1][:, ::-1] / sizes[:, None]
        choices = [components[:, chosen] for chosen in combinations(range(min(k + 1, self.n)), k)]
        weights = next(self.weights())
        for portfolios in choices + (list(np.eye(self.n)[:, :, None]) if k == 1 else []):
            yield self._carried_by(covariance, portfolios, weights)
