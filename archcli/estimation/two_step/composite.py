"""The second step's likelihood: that of all the series, or a sum over pairs of them."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.estimation.objective import Objective
from archcli.models.multivariate.matrices import correlation
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.starts import Guess
from archcli.optimize import Evaluator, Point, python_evaluator

MOST_PAIRS = 300


def chosen_pairs(shocks: np.ndarray) -> list[tuple[int, ...]]:
    """Every pair if they are few. Else each series with its next few in a ring, which is sorted by
    average correlation so that the order of the columns does not matter."""
    n = shocks.shape[1]
    if n * (n - 1) // 2 <= MOST_PAIRS:
        return list(combinations(range(n), 2))
    ring = np.argsort(correlation(shocks.T @ shocks).sum(axis=0)).tolist()
    return [(ring[i], ring[(i + gap) % n]) for gap in range(1, max(MOST_PAIRS // n, 1) + 1) for i in range(n)]


class Composite(Objective):
    """A sum of objectives in the same parameters; what is not summed is the first one's.

    `sample` holds the shocks, `matrices` the targeted groups, and `held` the scalars that are given.
    """

    def __init__(
        self,
        system: System,
        sample: Sample,
        matrices: Values,
        held: Mapping[str, float],
        presample: float | None,
    ):
        shocks = sample.observed
        self.subsets = chosen_pairs(shocks) if system.is_composite else [tuple(range(system.n))]
        family = type(system.family)(len(self.subsets[0]), **system.family.settings)
        model = SystemModel(
            family, system.has_t_errors, presample=system.presample, constraints=system.constraints
        )
        limit, sizes = system.family.limit(matrices), np.sqrt(np.mean(shocks**2, axis=0))

        def piece(columns: list[int]) -> Objective:
            known, own = dict(held), sample.part(columns, shocks.take(columns, axis=1))
            for group in model.family_groups:
                known |= group.named(matrices[group.name][np.ix_(columns, columns)]) if group.shape else {}
            return Objective(
                model, own, known, presample, Guess({}, own.observed, sizes[columns].tolist(), 0.0, limit)
            )

        self.pieces = [piece(list(subset)) for subset in self.subsets]
        first = self.pieces[0]
        super().__init__(model, first.sample, first.held, presample, first.guess)
        self.terms *= len(self.pieces)

    @attribute
    def evaluator(self) -> Evaluator:
        if len(self.pieces) == 1:
            return self.pieces[0].evaluator
        return python_evaluator(self.at, len(self.free), len(self.condition_names))

    def at(self, theta: np.ndarray) -> Point:
        points = [piece.at(theta) for piece in self.pieces]
        parts: dict = {name: sum(getattr(point, name) for point in points) for name in ("gradient", "outer")}
        return points[0]._replace(value=math.fsum(point.value for point in points), **parts)

    def hessians(self, theta: np.ndarray) -> np.ndarray:
        first, *others = (piece.hessians(theta) for piece in self.pieces)
        first[0] += sum(each[0] for each in others)
        return first

    def values(self, points: np.ndarray) -> np.ndarray:
        return np.sum([piece.values(points) for piece in self.pieces], axis=0)

    def scores(self, theta: np.ndarray) -> np.ndarray:
        return np.sum([piece.scores(theta) for piece in self.pieces], axis=0)
