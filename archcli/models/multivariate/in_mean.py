"""What the day's covariance matrix adds to the means: a premium for risk."""

from typing import NamedTuple

import numpy as np

from archcli.compiler import log, sqrt
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import each
from archcli.models.parameters import Values
from archcli.models.univariate.mean import IN_MEAN

COVARIANCE = "covariance"
_OF_VARIANCE = {"variance": lambda h: h, "std": sqrt, "log-variance": log}


class InMean(NamedTuple):
    """A function of each series' own variance or, as in Bollerslev, Engle and Wooldridge (1988), its
    covariance with the portfolio that `weights` make."""

    form: str
    weights: tuple[float, ...] = ()

    @property
    def is_linear(self) -> bool:
        return self.form in (COVARIANCE, "variance")

    def group(self, n: int) -> Group:
        if self.form == COVARIANCE:
            shares = np.abs([self.weights])
            return Group("in_mean", "COV(i,PORTFOLIO)", unit=lambda sizes: 1 / (shares @ sizes), null=0.0)
        label, _, exponent = IN_MEAN[self.form]
        return Group("in_mean", label, (n,), unit=lambda sizes: sizes ** (exponent + 2) / sizes**2, null=0.0)

    def premium(self, p: Values, covariance: np.ndarray) -> np.ndarray:
        if self.form == COVARIANCE:
            return p.in_mean[0] * (covariance @ np.array(self.weights))
        return p.in_mean * each(_OF_VARIANCE[self.form], covariance.diagonal())

    def formulas(self) -> list[str]:
        terms = " + ".join(f"{weight:g}*COV(i,{j})" for j, weight in enumerate(self.weights, 1))
        return [f"COV(i,PORTFOLIO) = {terms}".replace("+ -", "- ")] * bool(terms)
