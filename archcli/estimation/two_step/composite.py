"""The second step's likelihood: that of all the series, or a sum over pairs of them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from itertools import combinations

import numpy as np

from archcli.cached import attribute
from archcli.data import Sample
from archcli.estimation.objective import Objective
from archcli.models.conventions import shared
from archcli.models.multivariate.families.copula import Copula
from archcli.models.multivariate.matrices import correlation
from archcli.models.multivariate.scores import t_quantiles
from archcli.models.multivariate.second_step import QUANTILES, SecondStep
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.starts import Guess
from archcli.optimize import Evaluator, Point, python_evaluator

MOST_PAIRS, _FEW_PAIRS = 300, 50


def chosen_pairs(shocks: np.ndarray) -> list[tuple[int, ...]]:
    """Every pair if they are few. Else each series with its next few in a ring, which is sorted by
    average correlation so that the order of the columns does not matter."""
    n = shocks.shape[1]
    if n * (n - 1) // 2 <= MOST_PAIRS:
        return list(combinations(range(n), 2))
    ring = np.argsort(correlation(shocks.T @ shocks).sum(axis=0)).tolist()
    return [(ring[i], ring[(i + gap) % n]) for gap in range(1, max(MOST_PAIRS // n, 1) + 1) for i in range(n)]


class _OnQuantiles(Objective):
    """Of a t copula. Its sample holds normal scores, which become shocks anew at each point."""

    @attribute
    def _quantiles(self) -> np.ndarray:
        return np.zeros((self.sample.nobs, 2 * self.model.n))

    @property
    def tables(self) -> dict[str, np.ndarray]:
        return super().tables | {QUANTILES: self._quantiles}

    def _with(self, theta: np.ndarray) -> np.ndarray:
        nu = (self.held | dict(zip(self.free, theta.tolist())))[Copula.tail.name]
        shocks, slopes = t_quantiles(nu, self.sample.observed)
        self._quantiles[:] = np.hstack([shocks - nu * slopes, slopes])
        return super()._with(theta)

    @attribute
    def evaluator(self) -> Evaluator:
        return python_evaluator(self.at, len(self.free), len(self.condition_names))

    def hessians(self, theta: np.ndarray) -> np.ndarray:
        return self._differences(theta)

    def values(self, points: np.ndarray) -> np.ndarray:
        return np.array(list(map(self.value, points)))


class Composite(Objective):
    """A sum of objectives in the same parameters; what is not summed is the first one's.

    `sample` holds the margins' scores, `matrices` the targeted groups, and `held` all that is given.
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
        model = SecondStep(
            family, system.has_t_errors, presample=system.presample, constraints=system.constraints
        )
        limit, sizes = system.family.limit(matrices), np.sqrt(np.mean(shocks**2, axis=0))
        scalars = {name: value for name, value in held.items() if name in model.parameters}
        kind, is_moving = _OnQuantiles if model.has_quantiles else Objective, np.zeros((system.n, system.n))
        if family.target_moves and (group := system.correlations):
            is_moving = group.packed({name: name not in held for name in group.cells})

        def piece(columns: list[int]) -> Objective:
            known, own, block = (
                dict(scalars),
                sample.part(columns, shocks.take(columns, axis=1)),
                np.ix_(columns, columns),
            )
            for group in model.family_groups:
                known |= group.named(matrices[group.name][block]) if group.shape else {}
            moves = model.correlations.named(is_moving[block]) if model.correlations else {}
            targeted = tuple(name for name in moves if moves[name])
            guess = Guess({}, own.observed, sizes[columns].tolist(), 0.0, limit)
            own_model = shared(replace(model, targeted=targeted))
            return kind(own_model, own, known | dict.fromkeys(targeted, 0.0), presample, guess)

        self.pieces = [piece(list(subset)) for subset in self.subsets]
        first = self.pieces[0]
        super().__init__(first.model, first.sample, first.held, presample, first.guess)
        self.terms *= len(self.pieces)

    @attribute
    def evaluator(self) -> Evaluator:
        if len(self.pieces) == 1:
            return self.pieces[0].evaluator
        return python_evaluator(self.at, len(self.free), len(self.condition_names))

    def _outcome(self, theta: np.ndarray) -> tuple[float, Values, np.ndarray, dict[str, np.ndarray]]:
        return self.pieces[0]._outcome(theta)

    def at(self, theta: np.ndarray) -> Point:
        points = [piece.at(theta) for piece in self.pieces]
        parts: dict = {name: sum(getattr(point, name) for point in points) for name in ("gradient", "outer")}
        return points[0]._replace(value=math.fsum(point.value for point in points), **parts)

    def value(self, theta: np.ndarray) -> float:
        """Only to choose among starts, for which a few pairs will do."""
        return math.fsum(piece.value(theta) for piece in self.pieces[:: 1 + len(self.pieces) // _FEW_PAIRS])

    def hessians(self, theta: np.ndarray) -> np.ndarray:
        first, *others = (piece.hessians(theta) for piece in self.pieces)
        first[0] += sum(each[0] for each in others)
        return first

    def values(self, points: np.ndarray) -> np.ndarray:
        return np.sum([piece.values(points) for piece in self.pieces], axis=0)

    def scores(self, theta: np.ndarray) -> np.ndarray:
        return reduce(np.add, (piece.scores(theta) for piece in self.pieces))
