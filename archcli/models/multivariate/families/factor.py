"""Factor ARCH: a few portfolios, each a GARCH process, carry all the changes in the covariance."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Family, Matrices, State
from archcli.models.multivariate.families.linear import Linear, OfFactors
from archcli.models.multivariate.groups import Group, row_per_column
from archcli.models.multivariate.matrices import correlation, is_definite, principal_axes, solved
from archcli.models.multivariate.portfolios import check_portfolios, portfolios_in
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import NON_NEGATIVE, Values


class Factor(Linear):
    """Series k loads one on factor k, which sets that factor's scale. Portfolio k is exposed to factor k
    alone, which sets the weights on the first `factors` series."""

    name = "factor"
    title = "Factor ARCH"
    summary = "H = M + the sum over factors of l l' (alpha1 (w'e(-1))^2 + beta1 w'H(-1) w), with w'l = 1"
    source = "Engle, Ng and Rothschild (1990); Handbook (6.12)"
    options = {"factors": 1, "arch": 1, "garch": 1, "portfolios": ""}
    stems = "alpha beta gamma"
    several_maxima = True
    pattern = "L*DIAG({c}.*(W'*{m}*W))*L'"
    two_steps = "portfolios first"
    instead = "--estimation-method two-step or dcc"
    factors: int
    portfolios: Any

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        self.methods = ("joint", "two-step") if self.portfolios == "" else ("two-step", "joint")

    @classmethod
    def check_option(cls, key: str, value: Any) -> None:
        if key == "portfolios":
            check_portfolios(value)
        else:
            super().check_option(key, value)

    def estimated_by(self, method: str) -> Family:
        if method == "joint" and self.portfolios != "":
            raise InputError("a joint fit finds its own portfolios. Remove 'portfolios', or use two-step.")
        if method == "joint":
            return self
        count = len(portfolios_in(self.portfolios, self.n))
        if self.factors not in (1, count):
            raise InputError(
                f"in two steps, {self.factors} factors need as many portfolios, not {count}. "
                "List them, as in --option portfolios=equal,NAME."
            )
        return GivenFactors(self.n, **self.settings | {"factors": count})

    def check(self) -> None:
        super().check()
        if not 1 <= self.factors <= self.n:
            raise InputError(f"{self.n} series cannot have {self.factors} factors. Use from 1 to {self.n}.")

    def coefficient(self, name: str, label: str) -> Group:
        return Group(name, label, (self.factors,), bounds=NON_NEGATIVE)

    def groups(self) -> list[Group]:
        k, shape = self.factors, (self.n, self.factors)
        own, first = tuple((i, i) for i in range(k)), tuple(np.ndindex(k, k))
        return [
            *super().groups(),
            Group("loading", "L", shape, unit=lambda sizes: row_per_column(sizes)[:, :k], derived=own),
            Group("weight", "W", shape, unit=lambda sizes: row_per_column(sizes).T[:, :k], derived=first),
        ]

    def complete(self, p: Values) -> Values:
        k, loading = self.factors, p.loading.copy()
        loading[range(k), range(k)] = 1.0
        rest = p.weight[k:]
        first = solved(loading[:k].T, np.eye(k) - loading[k:].T @ rest)
        return Values(p, loading=loading, weight=np.vstack([first, rest]))

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        variances = coefficient * moment.through(p.weight).diagonal()
        return np.sum(
            [variances[k : k + 1] * np.outer(each, each) for k, each in enumerate(p.loading.T)], axis=0
        )

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p)

    def _carried_by(self, covariance: np.ndarray, portfolios: np.ndarray, weights: Matrices) -> Matrices:
        """The portfolios are uncorrelated."""
        variances = (portfolios.T @ covariance @ portfolios).diagonal()
        loading = covariance @ portfolios / variances
        intercept = covariance - sum(weights.values()) * (loading * variances) @ loading.T
        own = loading.diagonal()
        return {"m": intercept, "loading": loading / own, "weight": portfolios * own, **weights}

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        turn = np.linalg.qr(rng.normal(size=(self.n, self.factors)))[0]
        start, portfolios = (
            super().random_start(covariance, rng),
            np.linalg.solve(principal_axes(covariance).T, turn),
        )
        return self._carried_by(covariance, portfolios, {name: start[name] for name in self.lags})

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        """From the leading principal components and, for one factor, from each series alone."""
        k, sizes = self.factors, np.sqrt(covariance.diagonal())
        components = np.linalg.eigh(correlation(covariance))[1][:, ::-1] / sizes[:, None]
        choices = [components[:, chosen] for chosen in combinations(range(min(k + 1, self.n)), k)]
        weights = next(self.weights())
        for portfolios in choices + (list(np.eye(self.n)[:, :, None]) if k == 1 else []):
            yield self._carried_by(covariance, portfolios, weights)


class GivenFactors(OfFactors):
    """The same equation on given portfolios, whose weights set the factors' scales. The state is what each
    factor adds to M, so that a hundred series cost little more than two."""

    name, title, summary, source = Factor.name, Factor.title, Factor.summary, Factor.source
    options, pattern, two_steps = Factor.options, Factor.pattern, Factor.two_steps
    methods, is_small = ("two-step", "joint"), True
    portfolios: Any

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        self.given, self.ties = portfolios_in(self.portfolios, n), self.factors**2  # W'L = I

    coefficient = Factor.coefficient

    def groups(self) -> list[Group]:
        (m, *weights), shape = super().groups(), (self.n, self.factors)
        return [
            replace(m, form="symmetric"),
            *weights,
            Group("loading", "L", shape),
            Group("weight", "W", shape, measured=True),
        ]

    def complete(self, p: Values) -> Values:
        """Each portfolio's variance is omega + exposures @ levels."""
        omega = (p.weight.T @ p.m @ p.weight).diagonal()
        return Values(p, omega=omega, exposures=(p.weight.T @ p.loading) ** 2)

    def _variances(self, p: Values, state: State) -> np.ndarray:
        return p.omega + p.exposures @ self.levels(state)

    def begin(self, p: Values, presample: np.ndarray) -> State:
        before = Expected(presample).through(p.weight).diagonal()
        state: State = [np.zeros((1, 1))] * len(self.state_sizes)
        for _ in range(max(self.arch, self.garch)):
            state = self.stepped(p, state, 0.0, before, before)
        return state

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return p.m + (p.loading * self.levels(state)) @ p.loading.T

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        return self.stepped(p, state, 0.0, shock.through(p.weight).diagonal(), self._variances(p, state))

    def hidden(self, p: Values, state: State, shock: Any) -> dict[str, Value]:
        return {f"factor_variance_{k}": h for k, h in enumerate(self._variances(p, state), 1)}

    def indefinite(self, p: Values) -> list[str]:
        """M need not be definite, since the factors never add less to it than after a long calm."""
        memory = sum(p[name] for name, (_, role) in self.lags.items() if role == "memory") + 0 * p.omega
        if (memory >= 1).any():
            return ["M"] * (not is_definite(p.m))
        calmest = self.covariance(p, self.as_state([p.omega * memory / (1 - memory)]))
        return ["H at its calmest"] * (not is_definite(calmest))
