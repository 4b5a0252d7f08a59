"""Standard errors of a two-step fit.

Each day has an influence on the margins' estimates. That moves the standardised shocks, and so the
targeted correlations; both move the second step's scores.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import cast

import numpy as np

from archcli.cached import attribute
from archcli.estimation.covariance import Covariances
from archcli.estimation.targets import STEP
from archcli.estimation.two_step.composite import Composite
from archcli.estimation.two_step.correlations import OfMoments, OfRanks
from archcli.estimation.two_step.influences import Influences
from archcli.estimation.two_step.margins import Margin, Sensitivity
from archcli.findings import Finding
from archcli.models.multivariate.families.base import SMALL
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


def _cross_derivatives(
    last: Covariances, first: Sequence[Sensitivity], r: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """Of the second step's gradient, by each margin's parameters and by each correlation."""
    composite, theta, n = cast(Composite, last.objective), last.point.theta, len(first)
    by_margin = [np.zeros((each.shocks.shape[1], len(theta))) for each in first]
    by_target, own = np.zeros((n, n, len(theta))), cast(System, composite.model).correlations
    for subset, piece in zip(composite.subsets, composite.pieces):
        gradient, y = piece.gradient(theta), piece.sample.observed
        for column, series in enumerate(subset):
            scores = y[:, column].copy()
            for k, direction in enumerate(first[series].shocks.T):
                y[:, column] = scores + STEP * direction  # the kernel reads this array
                by_margin[series][k] += (piece.gradient(theta) - gradient) / STEP
            y[:, column] = scores
        for name, (i, j) in own.cells.items() if own else ():
            step = -math.copysign(STEP, r[subset[i], subset[j]])  # inwards, since it may be next to one
            moved = piece.gradient(theta, {name: piece.held[name] + step})
            by_target[subset[i], subset[j]] += (moved - gradient) / step
    return by_margin, by_target + by_target.transpose(1, 0, 2)


@np.errstate(all="ignore")
def _influences(
    system: System, p: Values, free: Sequence[str], margins: Sequence[Margin], last: Covariances | None
) -> Influences:
    """`last` belongs to the second step, if that estimated anything."""
    first, n, is_free = [cast(Sensitivity, margin.sensitivity) for margin in margins], system.n, set(free)
    rows, unseen, variances = dict[str, np.ndarray](), dict[tuple[str, str], float](), dict[str, float]()
    for margin, each in zip(margins, first):
        rows |= {name: each.influence @ row for name, row in zip(margin.values, each.jacobian) if len(row)}
        unseen.update(zip(product(margin.values, margin.values), each.unseen.flat))
    if last:
        by_margin, by_target = _cross_derivatives(last, first, system.arrays(p).get("r", np.eye(n)))
        scores = last.objective.scores(last.point.theta)
        scores += sum(each.influence @ slopes for each, slopes in zip(first, by_margin))
    if system.correlations and n > 1:
        kind = OfRanks if system.family.by_ranks else OfMoments
        found = kind(system, p, np.column_stack([margin.shocks for margin in margins]), first)
        names, (left, right) = list(system.correlations.cells), np.triu_indices(n, 1)
        if n <= SMALL:
            rows |= {name: row for name, row in zip(names, found.rows(left, right, True)) if name in is_free}
        else:
            variances = {
                name: x if name in is_free else math.nan for name, x in zip(names, found.variances().tolist())
            }
        if last:
            counts = np.logical_and(by_target[left, right].any(axis=1), [name in is_free for name in names])
            left, right = left[counts], right[counts]
            # A target that the second step takes for itself has moved with the margins already.
            scores += found.rows(left, right, not system.family.target_moves).T @ by_target[left, right]
    if last:
        own = zip(last.objective.free, (scores @ last.inverse_information).T, last.pinned)
        rows |= {name: row for name, row, is_pinned in own if not is_pinned and row.any()}
    return Influences(list(system.parameters), rows, (), unseen, variances)


class Sandwich:
    """Found when first wanted: for many series the errors take longer than the fit."""

    def __init__(
        self,
        system: System,
        p: Values,
        free: Sequence[str],
        margins: Sequence[Margin],
        last: Covariances | None,
    ):
        self.margins, self._parts = margins, (system, p, free, margins, last)

    @attribute
    def _found(self) -> Influences:
        return _influences(*self._parts)

    def findings(self, kinds: Sequence[str], robust: str) -> Iterator[Finding]:
        own = (cast(Sensitivity, margin.sensitivity).findings for margin in self.margins)
        return iter(dict.fromkeys(chain(*own)))

    def std_errors(self, kind: str) -> dict[str, float]:
        return self._found.std_errors(kind)

    def matrix(self, kind: str, names: Sequence[str] = ()) -> np.ndarray | None:
        return self._found.matrix(kind, names)
