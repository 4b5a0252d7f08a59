"""Each day's influence on the correlations that a two-step fit takes from the sample."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from archcli.compiler import ROWS, Kernel, Loop, Program, symbol
from archcli.estimation.targets import STEP
from archcli.estimation.two_step.influences import echoes
from archcli.estimation.two_step.margins import Sensitivity
from archcli.models.multivariate.many import terms_of
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values

_RANKED = 1000  # days against which each day is ranked


@lru_cache(maxsize=16)
def _kernel(terms: int, width: int) -> Kernel:
    """One entry of Q, and the day's influence on its target. Each of the two series has a table."""
    loop, weights = Loop("left"), [symbol() for _ in range(terms)]
    memory, target, intercept = symbol(), symbol(), symbol()
    slopes = [symbol() for _ in range(2 * width)]
    left, right = ([loop.column(k, table) for k in range(3 + terms + width)] for table in ("left", "right"))
    q, products = loop.state(target), [one * other for one, other in zip(left, right)]
    loop.update(q, memory * q + (intercept + sum(w * each for w, each in zip(weights, products[3:]))))
    whole = products[0] - target * (left[1] + right[1]) - q * products[2]
    whole += sum(slope * each for slope, each in zip(slopes, left[3 + terms :] + right[3 + terms :]))
    inputs = [memory, *weights, target, intercept, *slopes]
    return Kernel(Program([], inputs, [loop.total(whole * whole)], loop, [whole]))


class OfMoments:
    """Of the mean products of the shocks: the surprise in z_i z_j - r (z_i^2 + z_j^2) / 2, with its echoes,
    and what reaches it through the margins."""

    def __init__(self, system: System, p: Values, scores: np.ndarray, first: Sequence[Sensitivity]):
        family, arrays, shocks = system.family, system.arrays(p), system.from_scores(p, scores)
        (nobs, n), width, self.r = shocks.shape, max(each.shocks.shape[1] for each in first), arrays.r
        self.terms = terms = terms_of(family, arrays, self.r, shocks)
        persistence = sum(family.persistences(arrays) or [])
        counts = np.sqrt(echoes(persistence - terms.memory, persistence, nobs) / nobs)
        sizes, diagonals = np.sqrt(np.mean(shocks**2, axis=0)), terms.diagonals(self.r.diagonal())
        z, rates = shocks / sizes, (system.from_scores(p, scores + STEP) - shocks) / STEP
        self.tables, self.slopes = (
            np.zeros((n, nobs, 3 + len(terms.weights) + width)),
            np.zeros((n, n, width)),
        )
        for i, each in enumerate(first):
            own, vectors = z[:, i], terms.vectors[:, :, i]
            # In cdcc the target sees each shock stretched.
            weights = counts * np.divide(vectors[:, 0], shocks[:, i], np.ones(nobs), where=own != 0)
            parts = [own * weights, (own * own - 1) * weights**2 / 2, weights / np.sqrt(diagonals[:, i])]
            columns = np.column_stack([*parts, vectors, each.influence])
            moved = z.T @ (each.shocks * rates[:, i, None]) / (nobs * sizes[i])
            self.tables[i, :, : columns.shape[1]] = columns
            self.slopes[i, :, : moved.shape[1]] = moved - np.outer(self.r[i], moved[i])
        self.kernel = _kernel(len(terms.weights), width)

    def _inputs(self, left: np.ndarray, right: np.ndarray, through_margins: bool) -> np.ndarray:
        shared = np.tile([self.terms.memory, *self.terms.weights], (len(left), 1))
        slopes = np.hstack([self.slopes[left, right], self.slopes[right, left]]) * through_margins
        return np.column_stack([shared, self.r[left, right], self.terms.intercept[left, right], slopes])

    def rows(self, left: np.ndarray, right: np.ndarray, through_margins: bool) -> np.ndarray:
        """One for each pair."""
        found = np.empty((len(left), self.tables.shape[1]))
        for k, (own, i, j) in enumerate(zip(self._inputs(left, right, through_margins), left, right)):
            found[k] = self.kernel.bind({"left": self.tables[i], "right": self.tables[j]})(own, ROWS).rows[0]
        return found

    def variances(self) -> np.ndarray:
        """Of every pair, with none of their rows in memory."""
        n, found = len(self.tables), []
        for i in range(n - 1):
            inputs = self._inputs(np.full(n - i - 1, i), np.arange(i + 1, n), True)
            bound = self.kernel.bind({"left": self.tables[i], "right": self.tables[i + 1 :]}, len(inputs))
            found.append(bound(inputs, 0).values[:, 0])
        return np.concatenate(found)


class OfRanks:
    """Of sin(pi tau / 2), by Hoeffding's projection of Kendall's tau. The margins have no effect on it in
    a large sample."""

    def __init__(self, system: System, p: Values, scores: np.ndarray, first: Sequence[Sensitivity]):
        self.scores, self.r = scores, system.arrays(p).r

    def rows(self, left: np.ndarray, right: np.ndarray, through_margins: bool) -> np.ndarray:
        others = self.scores[:: math.ceil(len(self.scores) / _RANKED)]
        signs = (np.sign(day - others) for day in self.scores)
        concordance = np.transpose([(each.T @ each)[left, right] for each in signs]) / len(others)
        rates = np.pi * np.sqrt(1 - self.r[left, right] ** 2) / len(self.scores)
        return rates[:, None] * (concordance - concordance.mean(axis=1, keepdims=True))

    def variances(self) -> np.ndarray:
        return np.sum(self.rows(*np.triu_indices(len(self.r), 1), True) ** 2, axis=1)
