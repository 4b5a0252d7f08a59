"""Standard errors from each day's influence on each estimate (Newey and McFadden 1994, section 6)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from archcli.findings import Finding


def echoes(news: float, persistence: float, nobs: int) -> np.ndarray:
    """A surprise in a product of shocks also moves all later ones, so it counts this often in their sum."""
    return 1 + news * np.append(0.0, np.cumsum(persistence ** np.arange(nobs - 1)))[::-1]


class Influences(NamedTuple):
    """The variance of an estimate is the sum of the squares of its row."""

    names: Sequence[str]
    rows: Mapping[str, np.ndarray]
    remarks: Sequence[Finding] = ()
    unseen: Mapping[tuple[str, str], float] = {}  # what a dummy of a few days adds to a covariance
    variances: Mapping[str, float] = {}  # of the estimates whose rows are too many to keep

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        return iter(self.remarks)

    def std_errors(self, kind: str) -> dict[str, float]:
        own = {name: float(row @ row) + self.unseen.get((name, name), 0.0) for name, row in self.rows.items()}
        variances = {**self.variances, **own} if kind == "robust" else {}
        return {name: math.sqrt(max(variances.get(name, math.nan), 0.0)) for name in self.names}

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        names = names or self.names
        if not self.variances.keys().isdisjoint(names):
            return None
        missing = np.full(max(map(len, self.rows.values()), default=1), math.nan)
        rows = np.array([self.rows.get(name, missing) for name in names])
        return rows @ rows.T + [[self.unseen.get((one, other), 0.0) for other in names] for one in names]
