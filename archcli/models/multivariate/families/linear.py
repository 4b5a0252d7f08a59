"""Families of the form level = intercept + lags of the shock's outer product + lags of the level."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.families.base import spread
from archcli.models.multivariate.families.base import START_GRID, Family, Matrices, State, random_weights
from archcli.models.multivariate.groups import Group, like_covariance
from archcli.models.multivariate.shocks import Expected, Presample
from archcli.models.parameters import Role, Values

_MOMENTS = {"news": "RESID(-{0})*RESID(-{0})'", "asymmetry": "NEG(-{0})*NEG(-{0})'", "memory": "GARCH(-{0})"}


class Linear(Family):
    """The state is today's level, then what is already known of each later day's."""

    options: ClassVar[dict[str, Any]] = {"arch": 1, "garch": 1}
    is_linear = holds_covariance = True
    stems: ClassVar[str] = "a b g"  # of the coefficients on news, on the past and on falls
    pattern: ClassVar[str]  # one term as EViews prints it, from the coefficient {c} and the matrix {m}

    @property
    def title_with_orders(self) -> str:
        orders = (self.arch, self.asymmetry, self.garch) if self.asymmetry else (self.arch, self.garch)
        return f"{self.name.upper()}({','.join(map(str, orders))})"

    def check(self) -> None:
        if not self.arch:
            raise InputError("with arch 0 no shock reaches the covariance. Use --arch 1.")

    def coefficient(self, name: str, label: str) -> Group:
        raise NotImplementedError

    def term(self, p: Values, coefficient: np.ndarray, moment: Expected) -> np.ndarray:
        """What a coefficient makes of a shock or of a past level."""
        raise NotImplementedError

    def uniform(self, weight: float) -> Value:
        """The coefficient that multiplies every entry by this weight."""
        return weight

    @property
    def lags(self) -> dict[str, tuple[int, Role]]:
        """Each coefficient's lag, and what it acts on."""
        news, past, falls = self.stems.split()
        orders: dict[Role, tuple[str, int]] = {
            "news": (news, self.arch),
            "asymmetry": (falls, self.asymmetry),
            "memory": (past, self.garch),
        }
        return {f"{stem}{i}": (i, role) for role, (stem, n) in orders.items() for i in range(1, n + 1)}

    def groups(self) -> list[Group]:
        coefficients = (
            replace(self.coefficient(name, name.upper()), role=role) for name, (_, role) in self.lags.items()
        )
        return [Group("m", "M", (self.n, self.n), "definite", like_covariance, role="level"), *coefficients]

    @property
    def state_sizes(self) -> list[int]:
        return [self.n] * max(self.arch, self.asymmetry, self.garch)

    def begin(self, p: Values, presample: np.ndarray) -> State:
        state = [0.0 * presample] * len(self.state_sizes)
        for _ in self.state_sizes:
            state = self.advance(p, [presample, *state[1:]], Presample(presample))
        return state

    def _following(self, days: State, intercept: Value, term: Callable[[str, Role], np.ndarray]) -> State:
        """Each later day comes one nearer, and gains the terms that today gives it."""
        following = [*days[1:], np.zeros(days[0].shape)]
        following[0] = following[0] + intercept
        for name, (lag, role) in self.lags.items():
            following[lag - 1] = following[lag - 1] + term(name, role)
        return following

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        def term(name: str, role: Role) -> np.ndarray:
            moment = shock if role == "news" else Expected(state[0] if role == "memory" else shock.falls)
            return self.term(p, p[name], moment)

        return self._following(state, p.m, term)

    def total(self, p: Values, weight: Callable[[np.ndarray], np.ndarray] = lambda c: c) -> list[Value]:
        """Of the weights in each variance. Half of all shocks are falls."""
        parts = (weight(p[name]) / (2 if role == "asymmetry" else 1) for name, (_, role) in self.lags.items())
        return np.ravel(sum(parts)).tolist()

    def weights(self) -> Iterator[dict[str, float]]:
        for news, past in START_GRID:
            yield self.shared_out(news if self.garch else 3 * news, past)

    def shared_out(self, news: float, past: float) -> dict[str, float]:
        """Among the coefficients."""
        shares = spread("alpha", self.arch, news / 2 if self.asymmetry else news)
        shares |= spread("gamma", self.asymmetry, news) | spread("beta", self.garch, past)
        return dict(zip(self.lags, shares.values()))

    def start_at(self, covariance: np.ndarray, weights: Mapping[str, float]) -> Matrices:
        (total,) = self.total(Values(weights))
        return {"m": covariance * (1 - total)} | {name: self.uniform(each) for name, each in weights.items()}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return (self.start_at(covariance, weights) for weights in self.weights())

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        return self.start_at(covariance, self.shared_out(*random_weights(rng)))

    def formulas(self) -> list[str]:
        terms = [
            self.pattern.format(c=name.upper(), m=_MOMENTS[role].format(i))
            for name, (i, role) in self.lags.items()
        ]
        return [f"GARCH = {' + '.join(['M', *terms])}"]


class OfFactors(Linear):
    """Only the variances of a few factors move, so the state holds just those: today's, and then what is
    already known of each later day's."""

    options: ClassVar[dict[str, Any]] = {"factors": 1, "arch": 1, "garch": 1}
    stems = "alpha beta gamma"
    holds_covariance = False
    factors: int

    @property
    def state_sizes(self) -> list[int]:
        return [1] * self.factors * max(self.arch, self.garch)

    def levels(self, state: State) -> np.ndarray:
        return np.ravel(state[: self.factors])

    def as_state(self, days: Iterable[Any]) -> State:
        return list(np.concatenate(list(days))[:, None, None])

    def stepped(
        self, p: Values, state: State, intercepts: Value, news: np.ndarray, memory: np.ndarray
    ) -> State:
        """Tomorrow's state, from what the alphas and the betas multiply today."""
        days, moments = list(np.reshape(state, (-1, self.factors))), {"news": news, "memory": memory}
        return self.as_state(self._following(days, intercepts, lambda name, role: p[name] * moments[role]))

    def persistences(self, p: Values) -> list[Value]:
        return self.total(p)
