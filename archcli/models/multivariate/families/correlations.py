"""A univariate model for each variance, and one of these for the correlations of the standardised z."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from archcli.compiler import Value, sqrt
from archcli.errors import InputError
from archcli.models.multivariate.families.base import Family, Matrices, State
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.matrices import correlation, each
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import MOST_PERSISTENCE, Role, Values

_SHARE = (0.0, 1.0)
_ROLES: dict[str, Role] = {"a": "news", "b": "memory", "g": "asymmetry"}
_GRID = ((0.03, 0.95), (0.01, 0.985), (0.08, 0.85), (0.003, 0.995), (0.03, 0.6), (0.05, 0.1))


class Ccc(Family):
    name = "ccc"
    title = "Constant Conditional Correlation"
    summary = "H = D R D, with D the standard deviations from a univariate family (margins)"
    source = "Bollerslev (1990); Handbook (6.13)"
    options: ClassVar[dict[str, Any]] = {"margins": "garch", "likelihood": "auto"}
    has_margins = by_pairs = True
    methods: tuple[str, ...] = ("two-step", "joint")
    instead = "--estimation-method two-step"

    def groups(self) -> list[Group]:
        return [Group("r", "R", (self.n, self.n), "correlation", domain=(-1.0, 1.0), role="level")]

    def begin(self, p: Values, presample: np.ndarray) -> State:
        return [p.r]

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return p.r

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        return [p.r]

    def persistences(self, p: Values) -> list[Value]:
        return []

    def targets(self, residuals: np.ndarray) -> Matrices:
        return {"r": correlation(residuals.T @ residuals)}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        yield {}

    def formulas(self) -> list[str]:
        return ["COV(i,j) = R(i,j)*@SQRT(GARCH(i)*GARCH(j))"]


class Dcc(Ccc):
    name = "dcc"
    title = "Dynamic Conditional Correlation"
    summary = "Q = (1 - a - b) R + a z(-1) z(-1)' + b Q(-1), scaled to a correlation matrix"
    source = "Engle (2002)"
    terms = "ab"

    def groups(self) -> list[Group]:
        fixed = None if self.n > 1 else 0.0  # one series has no correlations to move
        shares = (
            Group(c, f"DCC {c.upper()}", domain=_SHARE, default=fixed, role=_ROLES[c], null=0.0)
            for c in self.terms
        )
        return [*super().groups(), *shares]

    def covariance(self, p: Values, state: State) -> np.ndarray:
        return correlation(state[0])

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        return [(1 - p.a - p.b) * p.r + p.a * shock.outer + p.b * state[0]]

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        return {"1 - a - b": MOST_PERSISTENCE - (p.a + p.b).item()}

    def persistences(self, p: Values) -> list[Value]:
        return [(p.a + p.b).item()]

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return ({"a": a, "b": b} for a, b in _GRID)

    def formulas(self) -> list[str]:
        return [
            "COV(i,j) = Q(i,j)*@SQRT(GARCH(i)*GARCH(j)/(Q(i,i)*Q(j,j)))",
            "Q = (1 - A - B)*R + A*Z(-1)*Z(-1)' + B*Q(-1)",
        ]


class Cdcc(Dcc):
    """Each shock is scaled by the root of Q's diagonal, so that R is the mean of Q."""

    name = "cdcc"
    title = "Corrected Dynamic Conditional Correlation"
    summary = "Q = (1 - a - b) R + a w(-1) w(-1)' + b Q(-1), with w = z times the root of Q's diagonal"
    source = "Aielli (2013)"
    target_moves = True

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        sizes = each(sqrt, state[0].diagonal())
        return super().advance(p, state, Expected(shock.outer * np.outer(sizes, sizes)))

    def for_target(self, p: Values, z: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scales are the diagonal of Q, which does not depend on R."""
        (diagonal,) = super().advance(Values(p, r=1.0), [scales], Expected(z * z * scales))
        return z * each(sqrt, scales), diagonal[0]

    def for_targets(self, p: Values, shocks: np.ndarray, scales: np.ndarray) -> np.ndarray:
        found = np.empty(shocks.shape)
        for day, z in enumerate(shocks):
            found[day], scales = self.for_target(p, z, scales)
        return found

    def formulas(self) -> list[str]:
        return [
            super().formulas()[0],
            "Q = (1 - A - B)*R + A*W(-1)*W(-1)' + B*Q(-1); W(i) = Z(i)*@SQRT(Q(i,i))",
        ]


class Adcc(Dcc):
    name = "adcc"
    title = "Asymmetric Dynamic Conditional Correlation"
    summary = "Q as in dcc + g (n(-1) n(-1)' - N), with n = min(z, 0) and N the mean of n n'"
    source = "Cappiello, Engle and Sheppard (2006)"
    terms = "abg"

    def groups(self) -> list[Group]:
        # The likelihood can hardly tell N from R.
        return [*super().groups(), Group("n", "N", (self.n, self.n), "symmetric", measured=True)]

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        return [super().advance(p, state, shock)[0] + p.g * (shock.falls - p.n)]

    def limit(self, p: Values) -> float:
        """The largest eigenvalue of N relative to R: with it the condition keeps Q's intercept definite."""
        try:
            return float(np.linalg.eigvals(np.linalg.solve(p.r, p.n)).real.max())
        except np.linalg.LinAlgError:
            raise InputError("the correlation matrix r is singular. Change its held values.") from None

    def conditions(self, p: Values, limit: Value) -> dict[str, Value]:
        slack = MOST_PERSISTENCE - (p.a + p.b).item() - limit * p.g.item()
        return {"1 - a - b - g times the largest eigenvalue of N/R": slack}

    def indefinite(self, p: Values) -> list[str]:
        return ["the intercept of Q"] * bool(min(self.conditions(p, self.limit(p)).values()) < -1e-6)

    def persistences(self, p: Values) -> list[Value]:
        return [(p.a + p.b + p.g / 2).item()]

    def targets(self, residuals: np.ndarray) -> Matrices:
        falls = np.minimum(residuals, 0.0)
        return super().targets(residuals) | {"n": falls.T @ falls / len(falls)}

    def implied(self, p: Values) -> Matrices:
        return {"n": Expected(p.r).falls}

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        return ({"a": 0.8 * a, "b": b, "g": 0.2 * a} for a, b in _GRID)

    def formulas(self) -> list[str]:
        covariance, recursion = super().formulas()
        return [covariance, f"{recursion} + G*(NEG(-1)*NEG(-1)' - N)"]
