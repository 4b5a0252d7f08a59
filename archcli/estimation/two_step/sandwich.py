"""Standard errors of a two-step fit.

Each day has an influence on the margins' estimates. That moves the standardised shocks, and so the
targeted correlations; both move the second step's scores. The variance of an estimate is the sum of
the squares of the days' whole influence on it (Newey and McFadden 1994, section 6).
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import cast

import numpy as np

from archcli.cached import attribute
from archcli.estimation.covariance import Covariances
from archcli.estimation.objective import Objective
from archcli.estimation.two_step.composite import Composite
from archcli.estimation.two_step.margins import Margin, Sensitivity
from archcli.findings import Finding
from archcli.models.multivariate.process import Process
from archcli.models.multivariate.system import SMALL, System
from archcli.models.parameters import Values

_STEP = 1e-6


class Sandwich:
    """`last` belongs to the second step, if that estimated anything."""

    def __init__(
        self,
        system: System,
        p: Values,
        free: Sequence[str],
        margins: Sequence[Margin],
        last: Covariances | None,
    ):
        self.system, self.p, self.arrays, self.free = system, p, system.arrays(p), set(free)
        self.margins, self.last = margins, last
        self.first = [cast(Sensitivity, margin.sensitivity) for margin in margins]
        self.shocks = np.column_stack([margin.shocks for margin in margins])
        self.targets = system.correlations

    def _cross_derivatives(self, last: Covariances) -> tuple[list[np.ndarray], np.ndarray]:
        """Of the second step's gradient, by each margin's parameters and by each correlation."""
        composite, theta, n = cast(Composite, last.objective), last.point.theta, self.system.n
        by_margin = [np.zeros((each.shocks.shape[1], len(theta))) for each in self.first]
        by_target = np.zeros((n, n, len(theta)))
        own = cast(System, composite.model).correlations
        pairs = own.cells if own else {}
        for subset, piece in zip(composite.subsets, composite.pieces):
            gradient, y = piece.at(theta).gradient, piece.sample.observed
            for column, series in enumerate(subset):
                for k, direction in enumerate(self.first[series].shocks.T):
                    y[:, column] = self.shocks[:, series] + _STEP * direction  # the kernel reads this array
                    by_margin[series][k] += (piece.at(theta).gradient - gradient) / _STEP
                y[:, column] = self.shocks[:, series]
            for name, (i, j) in pairs.items():
                held = {**piece.held, name: piece.held[name] + _STEP}
                moved = Objective(piece.model, piece.sample, held, piece.presample, piece.guess)
                by_target[subset[i], subset[j]] += (moved.at(theta).gradient - gradient) / _STEP
        return by_margin, by_target

    def _echoes(self) -> np.ndarray:
        """A surprise in z z' also moves all later correlations, so it counts this many times in their
        mean.
        """
        persistence = sum(self.system.family.persistences(self.arrays) or [])
        news = persistence - sum(self.p[x.name] for x in self.system.blocks["variance"] if x.role == "memory")
        return 1 + news * np.append(0.0, np.cumsum(persistence ** np.arange(len(self.shocks) - 1)))[::-1]

    def _on_correlations(self, by_target: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The variance of each correlation, its effect on each day's score, and for few series the
        influence.
        """
        assert self.targets
        (nobs, n), r, family = self.shocks.shape, self.arrays[self.targets.name], self.system.family
        sizes = np.sqrt(np.mean(self.shocks**2, axis=0))
        z, widest = self.shocks / sizes, max(each.shocks.shape[1] for each in self.first)
        influence, slopes = np.zeros((n, nobs, widest)), np.zeros((n, widest, n))
        for i, each in enumerate(self.first):
            moved = each.shocks.T @ z / (nobs * sizes[i])
            influence[i, :, : len(moved)] = each.influence
            slopes[i, : len(moved)] = moved - moved[:, i : i + 1] * r[i]
        left, right = np.triu_indices(n, 1)
        is_free = np.array([name in self.free for name in self.targets.cells], dtype=bool)
        weights, target = self._echoes() / nobs, r[left, right]
        effect = (by_target[left, right] + by_target[right, left]) * is_free[:, None]
        variances, on_scores, kept = np.zeros(len(left)), np.zeros((nobs, effect.shape[1])), []
        for days, correlations in Process(self.system, self.p, family.begin(self.arrays, r)).observe(
            self.shocks
        ):
            one, other = z[days].T[left], z[days].T[right]
            surprise = one * other - target[:, None] * ((one * one + other * other) / 2 - 1)
            surprise -= correlations.transpose(1, 2, 0)[left, right]
            through_margins = (influence[:, days] @ slopes).transpose(0, 2, 1)
            whole = surprise * weights[days] + through_margins[left, right] + through_margins[right, left]
            variances += np.einsum("kt,kt->k", whole, whole)
            on_scores[days] = whole.T @ effect
            kept += [whole] * (n <= SMALL)
        return np.where(is_free, variances, math.nan), on_scores, kept

    @attribute
    @np.errstate(all="ignore")
    def _found(self) -> tuple[dict[str, np.ndarray], dict[str, float]]:
        """Each day's influence on each estimate; for the correlations of many series, only the variances."""
        influence = {
            name: each.influence @ row
            for margin, each in zip(self.margins, self.first)
            for name, row in zip(margin.values, each.jacobian)
            if len(row)
        }
        n, last, variances = self.system.n, self.last, {}
        by_margin, by_target = self._cross_derivatives(last) if last else ([], np.zeros((n, n, 0)))
        on_scores = 0.0 * self.shocks[:, :1]
        if self.targets and n > 1:
            spreads, on_scores, kept = self._on_correlations(by_target)
            variances = dict(zip(self.targets.cells, spreads.tolist()))
            if kept:
                influence |= {
                    name: row for name, row in zip(self.targets.cells, np.hstack(kept)) if name in self.free
                }
        if last:
            scores = last.objective.scores(last.point.theta) + on_scores
            scores += sum(each.influence @ slopes for each, slopes in zip(self.first, by_margin))
            rows = zip(last.objective.free, (scores @ last.inverse_information).T, last.pinned)
            influence |= {name: row for name, row, is_pinned in rows if not is_pinned and row.any()}
        return influence, variances

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        return iter(dict.fromkeys(found for each in self.first for found in each.findings))

    @attribute
    def _unseen(self) -> dict[tuple[str, str], float]:
        return {
            pair: value
            for margin, each in zip(self.margins, self.first)
            if each.unseen.any()
            for pair, value in zip(product(margin.values, margin.values), each.unseen.flat)
        }

    def std_errors(self, kind: str) -> dict[str, float]:
        influence, variances = self._found if kind == "robust" else ({}, {})
        variances = variances | {
            name: max(float(row @ row) + self._unseen.get((name, name), 0.0), 0.0)
            for name, row in influence.items()
        }
        return {name: math.sqrt(variances.get(name, math.nan)) for name in self.system.parameters}

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        """None for the correlations of many series, where it would have millions of entries."""
        if self.system.n > SMALL and not (names and self._found[1].keys().isdisjoint(names)):
            return None
        missing = np.full(len(self.shocks), math.nan)
        names = names or list(self.system.parameters)
        rows = np.array([self._found[0].get(name, missing) for name in names])
        return rows @ rows.T + [[self._unseen.get((one, other), 0.0) for other in names] for one in names]
