"""Generalised orthogonal GARCH: the residuals are a fixed mixture of uncorrelated GARCH factors."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from archcli.compiler import Value, sqrt
from archcli.errors import InputError
from archcli.models.multivariate.families.base import (
    START_GRID,
    Family,
    Matrices,
    State,
    in_order,
    random_weights,
)
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import array, each, pivots, principal_axes, solved
from archcli.models.multivariate.shocks import Expected, Observed
from archcli.models.parameters import MOST_PERSISTENCE, NON_NEGATIVE, Values
from archcli.models.starts import Relabelling


class GoGarch(Family):
    """The state holds each factor's variance. Its long-run value is one, which sets the factor's scale."""

    name = "go-garch"
    title = "Generalised Orthogonal GARCH"
    summary = (
        "e = Z f, H = Z diag(h) Z'; each factor has h = 1 - alpha1 - beta1 + alpha1 f(-1)^2 + beta1 h(-1)"
    )
    source = "Van der Weide (2002)"
    is_linear = several_maxima = True
    methods, two_steps = ("two-step", "joint"), "rotation"

    def check(self) -> None:
        if self.n < 2:
            raise InputError("go-garch needs at least two series. Add a --column, or use garch.")

    def groups(self) -> list[Group]:
        n = self.n
        return [
            Group("loading", "Z", (n, n), unit=lambda sizes: sizes[:, None], role="level"),
            Group("alpha1", "ALPHA1", (n,), bounds=NON_NEGATIVE, role="news"),
            Group("beta1", "BETA1", (n,), bounds=NON_NEGATIVE, role="memory", idle_without="alpha1"),
        ]

    def complete(self, p: Values) -> Values:
        """e @ unmixing are the factors, and the `volumes` multiply to the square of det Z."""
        square = p.loading @ p.loading.T  # definite, so it needs no pivoting
        return Values(p, unmixing=solved(square, p.loading), volumes=pivots(square)[1])

    @property
    def state_sizes(self) -> list[int]:
        return [1] * self.n

    def begin(self, p: Values, presample: np.ndarray) -> State:
        before = Expected(presample)
        return self.advance(p, list(before.through(p.unmixing).diagonal()[:, None, None]), before)

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return (p.loading * np.ravel(state)) @ p.loading.T

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        squares = shock.through(p.unmixing).diagonal()
        return list((1 - p.alpha1 - p.beta1 + p.alpha1 * squares + p.beta1 * np.ravel(state))[:, None, None])

    def factored(self, p: Values, state: State, shock: Observed) -> tuple[np.ndarray, np.ndarray]:
        return shock.e @ p.unmixing * each(sqrt, p.volumes), np.ravel(state) * p.volumes

    def hidden(self, p: Values, state: State, shock: Observed) -> dict[str, Value]:
        found = {"factor": shock.e @ p.unmixing, "factor_variance": np.ravel(state)}
        return {f"{stem}_{k}": value for stem, values in found.items() for k, value in enumerate(values, 1)}

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        totals = enumerate(self.persistences(p), 1)
        return {f"1 - alpha1_{k} - beta1_{k}": MOST_PERSISTENCE - total for k, total in totals}

    def persistences(self, p: Values) -> list[Value]:
        return (p.alpha1 + p.beta1).tolist()

    def relabelled(self, p: Values) -> Relabelling:
        return in_order(p.loading, ("alpha1", "beta1"))

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return ({"loading": principal_axes(covariance), "alpha1": a, "beta1": b} for a, b in START_GRID[:2])

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        turn = np.linalg.qr(rng.normal(size=covariance.shape))[0]
        weights = [random_weights(rng) if rng.random() < 0.3 else START_GRID[0] for _ in range(self.n)]
        return {"loading": principal_axes(covariance) @ turn} | dict(
            zip(("alpha1", "beta1"), np.transpose(weights))
        )

    def formulas(self) -> list[str]:
        return [
            "GARCH = Z*DIAG(V)*Z'; RESID = Z*F",
            "V(k) = 1 - ALPHA1(k) - BETA1(k) + ALPHA1(k)*F(k,-1)^2 + BETA1(k)*V(k,-1)",
        ]


class Rotated(GoGarch):
    """The second of two steps: Z is a held root of the sample covariance, times plane rotations."""

    def groups(self) -> list[Group]:
        root, *others = super().groups()
        turn = Group("turn", "TURN", (self.n, self.n), "correlation", role="level")
        return [replace(root, measured=True), turn, *others]

    def complete(self, p: Values) -> Values:
        """`turn` holds the tangent of half of each angle, from which its sine and cosine are ratios."""
        p = super().complete(p)
        turned = np.eye(self.n).astype(p.turn.dtype)
        for i, j in zip(*np.triu_indices(self.n, 1)):
            t = p.turn[i, j]
            plane = array(x / (1 + t * t) for x in (1 - t * t, -2 * t, 2 * t, 1 - t * t)).reshape(2, 2)
            turned[:, [i, j]] = turned[:, [i, j]] @ plane
        return Values(p, loading=p.loading @ turned, unmixing=p.unmixing @ turned)

    def relabelled(self, p: Values) -> Relabelling:
        return {}

    def random_start(self, covariance: np.ndarray, rng: "np.random.Generator") -> Matrices:
        return super().random_start(covariance, rng) | {"turn": rng.uniform(-0.6, 0.6, covariance.shape)}
