"""A coefficient of `vech` that is a sum of BEKK terms, and so keeps every covariance matrix definite.

With each term's matrix flattened into a row of U, the coefficient is linear in U'U, its Choi matrix.
"""

from functools import lru_cache

import numpy as np

from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import triangle, unvech

_PROJECTIONS = 60


@lru_cache(maxsize=8)
def _places(n: int) -> np.ndarray:
    """Of a term's entries in its row. The diagonal leads, since a triangular factor needs large pivots."""
    return np.argsort(np.argsort(1 - np.eye(n), axis=None, kind="stable")).reshape(n, n)


def _coefficient(choi: np.ndarray, n: int) -> np.ndarray:
    (left, right), place = triangle(n), _places(n)
    i, j = left[:, None], right[:, None]
    return choi[place[left, i], place[right, j]] + choi[place[right, i], place[left, j]] * (left != right)


@lru_cache(maxsize=8)
def _least_change(n: int) -> np.ndarray:
    """From a change in the coefficient to the smallest in the Choi matrix that makes it."""
    units = np.eye(n**4).reshape(-1, n * n, n * n)
    return np.linalg.pinv(np.transpose([_coefficient((unit + unit.T) / 2, n).ravel() for unit in units]))


class SumOfForms(Group):
    """U is upper triangular, and cut off after as many entries as the coefficient has."""

    is_factored = True

    @property
    def _n(self) -> int:
        return len(unvech(np.zeros(self.shape[0])))

    @property
    def _entries(self) -> tuple[np.ndarray, ...]:
        return tuple(each[: self.count] for each in triangle(self._n**2))

    @property
    def factor_rows(self) -> tuple[str, list[list[str]]]:
        names, rows = np.array(list(self.cells)), self._entries[0]
        return f"{self.label}'s matrix of BEKK terms", [names[rows == i].tolist() for i in np.unique(rows)]

    def from_factor(self, factor: np.ndarray) -> np.ndarray:
        terms = np.zeros((self._n**2,) * 2, factor.dtype)
        terms[self._entries] = factor.ravel()
        return _coefficient(terms.T @ terms, self._n)

    def to_factor(self, matrix: np.ndarray) -> np.ndarray:
        """Roughly, by alternating projections: many Choi matrices give it, and few are semi-definite."""
        n = self._n
        choi = np.zeros((n * n, n * n))
        for _ in range(_PROJECTIONS):
            choi += (_least_change(n) @ (matrix - _coefficient(choi, n)).ravel()).reshape(choi.shape)
            roots, vectors = np.linalg.eigh(choi)
            choi = (vectors * roots.clip(0)) @ vectors.T
        return super().to_factor(choi)[self._entries].reshape(self.shape)
