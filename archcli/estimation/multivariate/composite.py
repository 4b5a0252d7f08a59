"""The second step's likelihood: that of all the series, or a sum over pairs of them."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from archcli.estimation.multivariate.objective import Objective, Tables
from archcli.estimation.surface import Point
from archcli.models.multivariate.build import is_composite
from archcli.models.multivariate.matrices import correlation
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values

MOST_PAIRS = 300


def chosen_pairs(shocks: np.ndarray) -> list[tuple[int, ...]]:
    """Every pair if they are few. Else each series with its next few in a ring, which is sorted by
    average correlation so that the order of the columns does not matter."""
    n = shocks.shape[1]
    if n * (n - 1) // 2 <= MOST_PAIRS:
        return list(combinations(range(n), 2))
    ring = np.argsort(correlation(shocks.T @ shocks).sum(axis=0)).tolist()
    return [(ring[i], ring[(i + gap) % n]) for gap in range(1, max(MOST_PAIRS // n, 1) + 1) for i in range(n)]


class Composite:
    """`p` holds the targeted matrices, and `held` the scalars that are not to be estimated."""

    def __init__(
        self, system: System, shocks: np.ndarray, p: Values, held: Mapping[str, float], presample: float
    ):
        self.shocks, self.p, self.held, self.presample = shocks, p, held, presample
        self.subsets = chosen_pairs(shocks) if is_composite(system) else [tuple(range(system.n))]
        family = type(system.family)(len(self.subsets[0]), **system.family.settings)
        self.model = System(
            family, system.has_t_errors, presample=system.presample, constraints=system.constraints
        )
        self.limit, self.sizes = system.family.limit(p), np.sqrt(np.mean(shocks**2, axis=0))
        self.pieces = [self.piece(subset) for subset in self.subsets]
        first = self.pieces[0]
        self.free, self.condition_names, self.theta = first.free, first.condition_names, first.theta
        self.lower, self.upper, self.has_kinks = first.lower, first.upper, first.has_kinks
        self.nobs = len(shocks) * len(self.pieces)

    def piece(self, subset: tuple[int, ...]) -> Objective:
        held, columns = dict(self.held), list(subset)
        for group in self.model.family_groups:
            if group.shape:
                held |= group.named(self.p[group.name][np.ix_(columns, columns)])
        nothing = np.zeros((len(self.shocks), 0))
        tables = Tables(
            self.shocks.take(columns, axis=1),
            nothing,
            nothing,
            self.sizes[columns],
            np.zeros(0),
            self.presample,
        )
        return Objective(self.model, tables, held, self.limit)

    def at(self, theta: np.ndarray) -> Point:
        points = [piece.at(theta) for piece in self.pieces]
        loglik = math.fsum(point.loglik for point in points)
        parts: dict = {
            name: sum(getattr(point, name) for point in points) for name in ("gradient", "hessian", "outer")
        }
        return points[0]._replace(loglik=loglik, **parts)

    slope = at  # with so few parameters the Hessian is cheap

    def scores(self, theta: np.ndarray) -> np.ndarray:
        return np.sum([piece.scores(theta) for piece in self.pieces], axis=0)
