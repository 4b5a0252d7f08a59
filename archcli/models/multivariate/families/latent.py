"""Hidden factors with ARCH, by Harvey, Ruiz and Sentana's quasi-optimal Kalman filter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Family, Matrices, State, in_order, random_weights
from archcli.models.multivariate.families.linear import OfFactors
from archcli.models.multivariate.groups import Group, like_series
from archcli.models.multivariate.matrices import correlation, solved
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import NON_NEGATIVE, Values
from archcli.models.starts import Relabelling

_LEAST_NOISE = 1e-6  # of a series' variance; the filter divides by it
_FAINT = 1e-3  # the loadings of a new factor, beside the noise: at zero no local search could move them


class LatentFactor(OfFactors):
    """The levels are the factors' variances. Each is one in the long run, which sets that factor's scale.

    No loading is held at zero: factors whose variances move apart cannot be rotated into one another.
    Only their order and their signs are a convention.
    """

    name = "latent-factor"
    title = "Latent factor ARCH (quasi-optimal Kalman filter)"
    summary = (
        "e = l f + noise; "
        "var f = 1 - alpha1 - beta1 + alpha1 (f(-1)^2 + its error variance) + beta1 var f(-1)"
    )
    source = "Harvey, Ruiz and Sentana (1992); Handbook (1.17), (1.18)"

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        self.several_maxima = self.factors > 1
        self._each = (self.factors,) * (self.factors > 1)  # a single factor has no number in the names

    def check(self) -> None:
        if self.n < 2:
            raise InputError("a latent factor needs at least two series. Add a --column, or use starch.")
        if not 1 <= self.factors < self.n:
            raise InputError(
                f"{self.n} series cannot tell {self.factors} latent factors from their noise. "
                f"Use at least 1 and at most {self.n - 1}."
            )
        super().check()

    def coefficient(self, name: str, label: str) -> Group:
        is_idle = self.factors > 1 and self.arch == 1 and self.lags[name][1] == "memory"
        return Group(name, label, self._each, bounds=NON_NEGATIVE, null=0.0, idle_without="alpha1" * is_idle)

    def groups(self) -> list[Group]:
        loading = Group("loading", "L", (self.n,), unit=like_series, any_sign=True)
        if self.factors > 1:
            loading = Group("loading", "L", (self.n, self.factors), unit=lambda sizes: sizes[:, None])
        noise = Group("noise", "NOISE", (self.n,), unit=lambda s: s * s)
        noise = replace(noise, domain=(_LEAST_NOISE, np.inf), legal=(0.0, np.inf))
        return [loading, noise, *super().groups()[1:]]

    def complete(self, p: Values) -> Values:
        weights = {name: p[name].ravel() for name in self.lags}
        return Values(p, **weights, loading=p.loading.reshape(self.n, -1), m=1 - sum(weights.values()))

    def begin(self, p: Values, presample: np.ndarray) -> State:
        lags = self.lags.items()
        later = (sum(p[c] for c, (lag, _) in lags if lag > i) for i in range(1, max(self.arch, self.garch)))
        return self.as_state([np.ones(self.factors), *later])

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return (p.loading * self.levels(state)) @ p.loading.T + np.diag(p.noise)

    def _update(self, p: Values, state: State) -> tuple[np.ndarray, np.ndarray]:
        """The Kalman gain, and the variances of the factors once the day is seen."""
        weighted, before = p.loading / p.noise[:, None], self.levels(state)
        left = solved(np.eye(self.factors) + before[:, None] * (p.loading.T @ weighted), np.diag(before))
        return weighted @ left, left.diagonal()

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        gain, variances = self._update(p, state)
        return self.stepped(p, state, p.m, shock.through(gain).diagonal() + variances, self.levels(state))

    def hidden(self, p: Values, state: State, shock: Any) -> dict[str, Value]:
        gain, variances = self._update(p, state)
        found = {"state": shock.e @ gain, "state_variance": variances, "factor_variance": self.levels(state)}
        return {
            stem + number: x for stem, values in found.items() for number, x in zip(self._numbers, values)
        }

    @property
    def _numbers(self) -> list[str]:
        return [f"_{k + 1}" * (self.factors > 1) for k in range(self.factors)]

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        names = (f"1 - persistence{number.replace('_', ' of factor ')}" for number in self._numbers)
        return {name: slack - 1e-6 for name, slack in zip(names, p.m.tolist())}

    def relabelled(self, p: Values) -> Relabelling:
        return in_order(p.loading, list(self.lags)) if self.factors > 1 else {}

    def _sharing(self, covariance: np.ndarray, shares: np.ndarray) -> Matrices:
        """`shares` holds the correlation of each series with each factor."""
        variances = covariance.diagonal()
        loading = (shares * np.sqrt(variances)[:, None]).reshape(self.n, *self._each)
        return {"loading": loading, "noise": (1 - np.sum(shares**2, axis=1)) * variances}

    def _components(self, covariance: np.ndarray) -> np.ndarray:
        values, vectors = (
            each[..., ::-1][..., : self.factors] for each in np.linalg.eigh(correlation(covariance))
        )
        return 0.9 * np.sqrt(values) * vectors * np.where(vectors.sum(axis=0) > 0, 1, -1)

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        own = self._sharing(covariance, self._components(covariance))
        return (own | weights for weights in self.weights())

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        """Several factors are the principal components, or the series themselves, turned at random."""
        k = self.factors
        if k == 1:
            shares = rng.uniform(-0.95, 0.95, (self.n, 1))
        else:
            shares, pivots = self._components(covariance), rng.permutation(self.n)[:k]
            if rng.random() < 0.5:
                among = correlation(covariance)[pivots]
                shares = 0.95 * np.linalg.solve(np.linalg.cholesky(among[:, pivots]), among).T
            shares = shares @ np.linalg.qr(rng.normal(size=(k, k)))[0]
        each = [self.shared_out(*random_weights(rng)) for _ in range(k)]
        return self._sharing(covariance, shares) | {
            name: np.array([x[name] for x in each]) for name in self.lags
        }

    @property
    def fewer(self) -> dict[str, int]:
        return {"factors": self.factors - 1} if self.factors > 1 else {}

    def embedded(self, simpler: Family, p: Values) -> Matrices:
        new = _FAINT * np.sqrt(p.noise) * (-1) ** np.arange(self.n)
        weights = {name: np.append(p[name], weight) for name, weight in next(self.weights()).items()}
        return {"loading": np.column_stack([p.loading, new]), "noise": p.noise, **weights}

    def formulas(self) -> list[str]:
        terms = [
            f"{name.upper()}*" + (f"(F(-{i})^2 + P(-{i}))" if role == "news" else f"V(-{i})")
            for name, (i, role) in self.lags.items()
        ]
        several = self.factors > 1
        return [
            f"GARCH = L*{'DIAG(V)' if several else 'V'}*L' + DIAG(NOISE); "
            f"F is {'a' if several else 'the'} filtered factor and P its variance",
            f"V = {' - '.join(['1', *map(str.upper, self.lags)])} + {' + '.join(terms)}",
        ]
