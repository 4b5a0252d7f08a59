"""Engle and Kroner's quadratic forms, which keep the covariance positive definite.

With `asymmetry`, each has Kroner and Ng's (1998) term in the falls.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import numpy as np

from archcli.compiler import Value
from archcli.models.multivariate.families.base import Family, Matrices
from archcli.models.multivariate.families.linear import Linear
from archcli.models.multivariate.groups import Group, row_per_column
from archcli.models.multivariate.matrices import principal_axes, rotation
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import NON_NEGATIVE, Values

_NEWS, _PAST = 0.0625, 0.9025
_LEAST_WEIGHT = 1e-6  # a coefficient of exactly zero is a stationary point, which no local search leaves


class Quadratic(Linear):
    options = {"arch": 1, "garch": 1, "asymmetry": 0}

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        if self.asymmetry:  # the chance that two series fall together depends on their correlation
            self.is_linear = False

    def uniform(self, weight: float) -> Value:
        return np.eye(self.n) * np.sqrt(weight)

    def simpler(self) -> list[Family]:
        symmetric = type(self)(self.n, **self.settings | {"asymmetry": 0})
        return super().simpler() + [symmetric] * bool(self.asymmetry)

    def embedded(self, simpler: Family, p: Values) -> Matrices:
        return {"m": p.m} | {name: p.get(name, self.uniform(_LEAST_WEIGHT)) for name in self.lags}


class ScalarBekk(Quadratic):
    name = "scalar-bekk"
    title = "Scalar BEKK"
    summary = "H = M + alpha1 e(-1) e(-1)' + beta1 H(-1)"
    source = "Engle and Kroner (1995), with scalar coefficients"
    stems = "alpha beta gamma"
    pattern = "{c}*{m}"

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, bounds=NON_NEGATIVE)

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return coefficient * moment.outer

    def uniform(self, weight: float) -> Value:
        return weight

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p)


class DiagonalBekk(Quadratic):
    name = "diagonal-bekk"
    title = "Diagonal BEKK"
    summary = "H = M + A1 e(-1) e(-1)' A1 + B1 H(-1) B1, with A1 and B1 diagonal"
    source = "Engle and Kroner (1995); Handbook (6.6)"
    nests = (ScalarBekk,)
    pattern = "{c}*{m}*{c}"

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, (self.n, self.n), "diagonal", any_sign=True)

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return np.outer(coefficient.diagonal(), coefficient.diagonal()) * moment.outer

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p, lambda c: c.diagonal() ** 2)

    def embedded(self, simpler: Family, p: Values) -> Matrices:
        if not isinstance(simpler, ScalarBekk):
            return super().embedded(simpler, p)
        weights = (max(p[name].item(), _LEAST_WEIGHT) for name in simpler.lags)
        return {"m": p.m, **dict(zip(self.lags, map(self.uniform, weights)))}

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        """The entries of one matrix may differ in sign."""
        start = super().random_start(covariance, rng)
        return start | {name: start[name] * rng.choice([1, 1, -1], self.n) for name in self.lags}


class Bekk(Quadratic):
    """Its other maxima lie where a matrix mirrors or turns the shocks, once they are made uncorrelated."""

    name = "bekk"
    title = "BEKK"
    summary = "H = M + A1' e(-1) e(-1)' A1 + B1' H(-1) B1"
    source = "Engle and Kroner (1995); Handbook (6.5)"
    nests = (DiagonalBekk,)
    several_maxima = True
    pattern = "{c}'*{m}*{c}"
    instead = "diagonal-bekk or dcc"

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, (self.n, self.n), unit=lambda sizes: row_per_column(sizes).T, any_sign=True)

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return moment.through(coefficient)

    def _turned(self, start: Matrices, covariance: np.ndarray, turns: dict[str, np.ndarray]) -> Matrices:
        """`turns` holds a matrix for each role. An orthogonal one keeps the long-run covariance."""
        axes = principal_axes(covariance)
        return start | {
            name: (axes @ turns[role] @ np.linalg.inv(axes)).T @ start[name]
            for name, (_, role) in self.lags.items()
            if role in turns
        }

    def other_starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        """Those that win most often come first, each in every plane of two principal axes."""
        start, n = self.start_at(covariance, self.shared_out(_NEWS, _PAST)), self.n
        kinds = [(["news"], 0.8, 1), (["news"], -0.8, 1), (["memory"], 0.2, 1), (["memory"], -0.2, 1)]
        mirrored = [["memory"], ["news"], ["news", "memory"], *[["asymmetry"]] * bool(self.asymmetry)]
        kinds += [(roles, k * np.pi / 4, -1) for roles in mirrored for k in range(4)]
        for (roles, angle, sign), (i, j) in product(kinds, combinations(range(n), 2)):
            turn = rotation(n, i, j, angle) * np.where(np.arange(n) == j, sign, 1)
            yield self._turned(start, covariance, dict.fromkeys(roles, turn))

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        def turn(spread: float) -> np.ndarray:
            """Near no turn, or near a mirror, or anywhere."""
            size, normal = rng.choice([spread, spread, 10.0]), rng.normal(size=self.n)
            mirror = np.eye(self.n) - 2 * np.outer(normal, normal) / (normal @ normal) * rng.integers(2)
            left, _, right = np.linalg.svd(mirror + size * rng.normal(size=mirror.shape))
            return left @ right

        turns = {"news": turn(0.6), "asymmetry": turn(0.6), "memory": turn(0.2)}
        return self._turned(super().random_start(covariance, rng), covariance, turns)
