"""A hidden factor with ARCH, by Harvey, Ruiz and Sentana's quasi-optimal Kalman filter."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Matrices, State
from archcli.models.multivariate.families.bekk import ScalarBekk
from archcli.models.multivariate.families.linear import Linear
from archcli.models.multivariate.groups import Group, like_series
from archcli.models.multivariate.matrices import correlation, scalar
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import Values

_LEAST_NOISE = 1e-6  # of a series' variance; the filter divides by it


class LatentFactor(ScalarBekk):
    """The level is the variance of the factor. Its long-run value is one, which sets the factor's scale."""

    name = "latent-factor"
    title = "Latent factor ARCH (quasi-optimal Kalman filter)"
    summary = (
        "e = l f + noise; "
        "var f = 1 - alpha1 - beta1 + alpha1 (f(-1)^2 + its error variance) + beta1 var f(-1)"
    )
    source = "Harvey, Ruiz and Sentana (1992); Handbook (1.17), (1.18)"
    options = Linear.options
    holds_covariance = False

    def check(self) -> None:
        super().check()
        if self.n < 2:
            raise InputError("a latent factor needs at least two series. Add a --column, or use starch.")

    def groups(self) -> list[Group]:
        noise = Group(
            "noise",
            "NOISE",
            (self.n,),
            unit=lambda s: s * s,
            domain=(_LEAST_NOISE, np.inf),
            legal=(0.0, np.inf),
        )
        weights = (replace(group, null=0.0) for group in super().groups()[1:])
        return [Group("loading", "L", (self.n,), unit=like_series, any_sign=True), noise, *weights]

    def complete(self, p: Values) -> Values:
        return Values(p, m=1 - sum(p[name] for name in self.lags))

    @property
    def state_sizes(self) -> list[int]:
        return [1] * max(self.arch, self.garch)

    def begin(self, p: Values, presample: np.ndarray) -> State:
        one = np.ones((1, 1))
        later: list = [
            sum(p[c] for c, (lag, _) in self.lags.items() if lag > i) for i in range(1, len(self.state_sizes))
        ]
        return [one, *later]

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return state[0] * np.outer(p.loading, p.loading) + np.diag(p.noise)

    def _update(self, p: Values, state: State) -> tuple[np.ndarray, np.ndarray]:
        """The Kalman gain, and the variance of the factor once the day is seen."""
        variance = state[0] / (1 + state[0] * scalar((p.loading * p.loading / p.noise).sum()))
        return variance * (p.loading / p.noise)[:, None], variance

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        gain, variance = self._update(p, state)
        return super().advance(p, state, Expected(shock.through(gain) + variance))

    def hidden(self, p: Values, state: State, shock: Any) -> dict[str, Value]:
        gain, variance = self._update(p, state)
        found = {"state": shock.e @ gain, "state_variance": variance, "factor_variance": state[0]}
        return {name: value.item() for name, value in found.items()}

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        return {"1 - persistence": p.m.item() - 1e-6}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        values, vectors = np.linalg.eigh(correlation(covariance))
        shares = 0.9 * np.sqrt(values[-1]) * vectors[:, -1] * (1 if vectors[:, -1].sum() > 0 else -1)
        variances = covariance.diagonal()
        for weights in self.weights():
            yield {"loading": shares * np.sqrt(variances), "noise": (1 - shares**2) * variances, **weights}

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        shares, variances = rng.uniform(-0.95, 0.95, self.n), covariance.diagonal()
        own = {"loading": shares * np.sqrt(variances), "noise": (1 - shares**2) * variances}
        return super().random_start(covariance, rng) | own

    def formulas(self) -> list[str]:
        terms = [
            f"{name.upper()}*" + (f"(F(-{i})^2 + P(-{i}))" if role == "news" else f"V(-{i})")
            for name, (i, role) in self.lags.items()
        ]
        return [
            "GARCH = L*V*L' + DIAG(NOISE); F is the filtered factor and P its variance",
            f"V = {' - '.join(['1', *map(str.upper, self.lags)])} + {' + '.join(terms)}",
        ]
