"""Engle and Kroner's quadratic forms, which keep the covariance positive definite.

With `asymmetry`, each has Kroner and Ng's (1998) term in the falls.
"""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Family, Matrices
from archcli.models.multivariate.families.linear import Linear
from archcli.models.multivariate.groups import Group, row_per_column
from archcli.models.multivariate.matrices import principal_axes, rotation
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import NON_NEGATIVE, Role, Values

_NEWS, _PAST, _LAST = 0.0625, 0.9025, 0.1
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
    """Its other maxima lie where a matrix mirrors or turns the shocks, once they are made uncorrelated.

    With several `terms`, each lag of news and of the past has a sum of such forms. Any rotation among them
    leaves the sum as it is, so term k has zeros in the first k - 1 places of its diagonal.
    """

    name = "bekk"
    title = "BEKK"
    summary = "H = M + A1' e(-1) e(-1)' A1 + B1' H(-1) B1"
    source = "Engle and Kroner (1995); Handbook (6.5)"
    options = Quadratic.options | {"terms": 1}
    nests = (DiagonalBekk,)
    several_maxima = True
    pattern = "{c}'*{m}*{c}"
    instead = "diagonal-bekk or dcc"

    terms: int

    def check(self) -> None:
        super().check()
        if not 1 <= self.terms <= self.n:
            raise InputError(
                f"a bekk of {self.n} series takes from 1 to {self.n} terms, not {self.terms}. "
                "For every linear equation, use vech."
            )

    @attribute
    def _sums(self) -> dict[str, list[str]]:
        """The terms of each coefficient: a1, a1t2, a1t3 and so on. The falls have one."""
        firsts = (name for name, (_, role) in super().lags.items() if role != "asymmetry")
        return {name: [name, *(f"{name}t{k}" for k in range(2, self.terms + 1))] for name in firsts}

    @attribute
    def _later(self) -> dict[str, int]:
        """The terms after the first, each with its count of zeros."""
        return {name: k for names in self._sums.values() for k, name in enumerate(names) if k}

    @property
    def lags(self) -> dict[str, tuple[int, Role]]:
        own = super().lags
        return own | {name: own[first] for first, names in self._sums.items() for name in names}

    def coefficient(self, name: str, label: str) -> Group:
        shape, zeros = (self.n, self.n), tuple((i, i) for i in range(self._later.get(name, 0)))
        return Group(name, label, shape, unit=lambda s: row_per_column(s).T, any_sign=True, zeros=zeros)

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        return moment.through(coefficient)

    @property
    def fewer(self) -> dict[str, int]:
        return {"terms": self.terms - 1} if self.terms > 1 else {}

    def simpler(self) -> list[Family]:
        return [] if self.fewer else super().simpler()

    def shared_out(self, news: float, past: float) -> dict[str, float]:
        return dict.fromkeys(self.lags, _LEAST_WEIGHT) | super().shared_out(news, past)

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
        if self.fewer:
            yield from self._last_terms(covariance)
            return
        start, n = self.start_at(covariance, self.shared_out(_NEWS, _PAST)), self.n
        kinds = [(["news"], 0.8, 1), (["news"], -0.8, 1), (["memory"], 0.2, 1), (["memory"], -0.2, 1)]
        mirrored = [["memory"], ["news"], ["news", "memory"], *[["asymmetry"]] * bool(self.asymmetry)]
        kinds += [(roles, k * np.pi / 4, -1) for roles in mirrored for k in range(4)]
        for (roles, angle, sign), (i, j) in product(kinds, combinations(range(n), 2)):
            turn = rotation(n, i, j, angle) * np.where(np.arange(n) == j, sign, 1)
            yield self._turned(start, covariance, dict.fromkeys(roles, turn))

    def _last_terms(self, covariance: np.ndarray) -> Iterator[Matrices]:
        """Beside the peak without them: a little of one principal axis, carried into another."""
        axes, units = principal_axes(covariance), np.eye(self.n)
        for names, (i, j) in product(self._sums.values(), np.ndindex(self.n, self.n)):
            yield {names[-1]: _LAST * (axes @ np.outer(units[i], units[j]) @ np.linalg.inv(axes)).T}

    def _with_zeros(self, terms: np.ndarray) -> np.ndarray:
        """The same sum of forms."""
        turn = np.linalg.qr(terms.diagonal(0, 1, 2), mode="complete")[0]
        return np.tensordot(turn.T, terms, 1)

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        """With several terms, an average of models that have one."""
        if self.fewer:
            single, shares = Bekk(self.n, **self.settings | {"terms": 1}), rng.dirichlet([0.7] * self.terms)
            each = [single.random_start(covariance, rng) for _ in shares]
            start = each[0] | {"m": sum(share * x["m"] for share, x in zip(shares, each))}
            for first, names in self._sums.items():
                terms = np.array([np.sqrt(share) * x[first] for share, x in zip(shares, each)])
                start |= dict(zip(names, self._with_zeros(terms)))
            return start

        def turn(spread: float) -> np.ndarray:
            """Near no turn, or near a mirror, or anywhere."""
            size, normal = rng.choice([spread, spread, 10.0]), rng.normal(size=self.n)
            mirror = np.eye(self.n) - 2 * np.outer(normal, normal) / (normal @ normal) * rng.integers(2)
            left, _, right = np.linalg.svd(mirror + size * rng.normal(size=mirror.shape))
            return left @ right

        turns = {"news": turn(0.6), "asymmetry": turn(0.6), "memory": turn(0.2)}
        return self._turned(super().random_start(covariance, rng), covariance, turns)
