"""Margins with distributions of their own, joined by a normal or a t copula."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.distributions.student import DEGREES_OF_FREEDOM
from archcli.models.multivariate.families.base import Matrices
from archcli.models.multivariate.families.correlations import Ccc, Dcc
from archcli.models.parameters import Values


class Copula(Dcc):
    """Its shocks are the margins' own, each moved to the same quantile of the copula's distribution."""

    name = "copula"
    title = "Copula"
    summary = "any margins and errors, joined by a t or normal copula whose correlations are dcc or constant"
    source = "Patton (2006); Jondeau and Rockinger (2006)"
    options = Dcc.options | {"copula": "t", "dynamics": "dcc"}
    choices = Dcc.choices | {"copula": ("t", "normal"), "dynamics": ("dcc", "constant")}
    tail = DEGREES_OF_FREEDOM._replace(name="copula_nu", label="COPULA DOF")
    methods = ("two-step",)
    copula: str
    dynamics: str

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        self.by_ranks = self.dynamics == "constant"
        self.terms, self.target_moves = (
            "" if self.by_ranks else "ab",
            self.copula == "t" and not self.by_ranks,
        )

    @property
    def title_with_orders(self) -> str:
        return f"COPULA({self.copula},{self.dynamics})"

    def check(self) -> None:
        if self.n < 2:
            raise InputError("a copula joins at least two series. Add a --column.")

    def complete(self, p: Values) -> Values:
        return Values(p, a=np.zeros((1, 1)), b=np.zeros((1, 1))) if self.by_ranks else p

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        return {} if self.by_ranks else super().conditions(p, limit)

    def persistences(self, p: Values) -> list[Value]:
        return [] if self.by_ranks else super().persistences(p)

    def targets(self, residuals: np.ndarray) -> Matrices:
        if not self.by_ranks:
            return super().targets(residuals)
        from scipy.stats import kendalltau

        taus = np.ones((self.n, self.n))
        for i, j in combinations(range(self.n), 2):
            taus[i, j] = taus[j, i] = kendalltau(
                residuals[:, i], residuals[:, j], method="asymptotic"
            ).statistic
        return {"r": np.sin(np.pi / 2 * taus)}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return Ccc.starts(self, covariance) if self.by_ranks else super().starts(covariance)

    def formulas(self) -> list[str]:
        own = f"Z(i) is the {self.copula} quantile of the probability of RESID(i), scaled to unit variance"
        return [own, *(Ccc.formulas(self) if self.by_ranks else super().formulas())]
