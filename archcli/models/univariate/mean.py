"""The mean equation: a regression with ARMA errors, and perhaps terms in the variance or the user's own."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from archcli.compiler import Value, exp
from archcli.models.distributions.normal import Normal
from archcli.models.equations import fractional
from archcli.models.equations.past import Day
from archcli.models.equations.polynomials import inverted_roots, polynomial, product, reciprocal
from archcli.models.equations.scales import VARIANCE, Scale
from archcli.models.families.abilities import MeanTerms
from archcli.models.parameters import POSITIVE, Evidence, Parameter, Values, in_units
from archcli.spec.schema import Regressor

if TYPE_CHECKING:
    from archcli.models.equations.typed import Typed
    from archcli.spec.expression import Node

# form: (EViews' label, the attribute of the day, how the coefficient grows with the data's scale)
IN_MEAN = {
    "std": ("@SQRT(GARCH)", "s", 0),
    "variance": ("GARCH", "h", -1),
    "log-variance": ("LOG(GARCH)", "log_h", 1),
}
_FORM_OF_LEVEL = {2: "variance", 1: "std", 0: "log-variance"}
_LEBARON = [
    Parameter("mu1", "Y(-1)"),
    Parameter("mu2", "Y(-1)*EXP(-GARCH/U2)", null=0.0),
    Parameter("u2", "U2 (mean of Y^2)", domain=POSITIVE, unit=in_units(2), measured=True),
]
_D_MEAN = Parameter("d_mean", "D", domain=(-0.5, 1.0), null=0.0, role="integration")

Before = Callable[[str, int], Value]  # a lag of "return", "residual" or "whole_variance"


class Mean(NamedTuple):
    """y = regression + u, with u an ARMA process in e.

    With `intercept_form` the AR terms act on y itself, so that mu is the intercept and not the mean.
    If it is `fractional`, (1 - L)^d u is the ARMA process.
    """

    constant: bool = True
    regressors: tuple[Regressor, ...] = ()
    ar: tuple[int, ...] = ()
    ma: tuple[int, ...] = ()
    in_mean: str | None = None
    intercept_form: bool = False
    lebaron: bool = False
    typed: "Typed | None" = None
    columns: tuple[Regressor, ...] = ()  # of either typed equation, then of a slow component; last in x
    unit_root: bool = False  # u follows a random walk, which the variance family filters
    typed_return_lags: int = 0  # in a typed variance equation
    least_lead: int = 0
    fractional: bool = False
    # The first AR lags come from "lead rows", or are "zeros"; or the ARMA terms are "idle" until they exist.
    start: str = "lead rows"
    left_out: int = 0  # rows whose residuals start the variance, before the likelihood's first
    is_measured: bool = False  # the constant is the sample's mean, since no likelihood is of the returns
    of_family: MeanTerms | None = None

    def parameters(self) -> list[Parameter]:
        found = []
        if self.in_mean:
            label, _, exponent = IN_MEAN[self.in_mean]
            found.append(Parameter("in_mean", label, unit=in_units(exponent) if exponent else None, null=0.0))
        if self.constant:
            label = "MEAN RETURN" if self.is_measured else "C"
            found.append(Parameter("mu", label, unit=in_units(1), role="constant", measured=self.is_measured))
        found += _LEBARON * self.lebaron + (self.typed.parameters if self.typed else [])
        found += self.of_family.mean_parameters() if self.of_family else []
        for column, x in enumerate(self.regressors):
            found.append(Parameter(f"mean_{x.key}", x.label.upper(), unit=in_units(1), regressor=column))
        found += [_D_MEAN] * self.fractional
        found += [Parameter(f"ar{i}", f"AR({i})", null=0.0, role="ar", lag=i) for i in self.ar]
        return found + [Parameter(f"ma{i}", f"MA({i})", null=0.0, role="ma", lag=i) for i in self.ma]

    def measure(self, evidence: Evidence) -> dict[str, float]:
        found = {"u2": float(np.mean(evidence.y**2))} if self.lebaron else {}
        return found | ({"mu": float(evidence.y.mean())} if self.is_measured else {})

    def typed_lag(self, *names: str) -> int:
        return self.typed.longest_lag(*names) if self.typed else 0

    def typed_columns(self, x: Sequence[Value] | np.ndarray) -> dict[Regressor, Value]:
        return dict(zip(self.columns[::-1], x[::-1]))

    @property
    def ar_order(self) -> int:
        return max([int(self.unit_root), *self.ar])

    @property
    def return_lags(self) -> int:
        return max(int(self.lebaron), self.typed_lag("y"), self.of_family.mean_lags if self.of_family else 0)

    @property
    def lead(self) -> int:
        """Rows needed before the estimation sample."""
        for_residual = self.ar_order * (self.start == "lead rows") + self.return_lags
        return max(for_residual + self.left_out, self.typed_return_lags, self.least_lead)

    @property
    def states(self) -> dict[str, int]:
        """Besides lags. They are zero at rest."""
        return fractional.STATES if self.fractional else {}

    @property
    def needs_recursion(self) -> bool:
        """Whether the residuals cannot be had without running the variance equation."""
        return bool(self.in_mean or self.lebaron or (self.typed and self.typed.uses("e", "z", "h")))

    @property
    def needs_variance(self) -> bool:
        """Then least squares cannot estimate it first."""
        return bool(self.in_mean or self.unit_root or (self.typed and self.typed.uses("z", "h")))

    def regression(self, p: Values, x: Sequence[Value], day: Day, before: Before) -> Value:
        total = p.mu if self.constant else 0.0
        total += sum(p[f"mean_{regressor.key}"] * value for regressor, value in zip(self.regressors, x))
        if self.lebaron:
            total += before("return", 1) * (p.mu1 + p.mu2 * exp(-day.h / p.u2))
        if self.of_family:
            total += self.of_family.mean_terms(p, lambda lag: before("return", lag))
        if self.typed:
            total += self.typed.value(p, self.typed_columns(x), lambda leaf: _own(leaf, day, before))
        return total + p.in_mean * getattr(day, IN_MEAN[self.in_mean][1]) if self.in_mean else total

    def disturbance(self, y: Value, regression: Value) -> Value:
        """What the AR terms act on."""
        return y if self.intercept_form else y - regression

    def autoregression(self, p: Values, u: Callable[[int], Value]) -> Value:
        return u(1) if self.unit_root else sum(p[f"ar{i}"] * u(i) for i in self.ar)

    def moving_average(self, p: Values, e: Callable[[int], Value]) -> Value:
        return sum(p[f"ma{i}"] * e(i) for i in self.ma)

    @property
    def is_linear(self) -> bool:
        """Whether returns are a linear filter of the residuals."""
        return not (self.in_mean or self._has_other_terms)

    @property
    def _has_other_terms(self) -> bool:
        return bool(self.lebaron or self.typed or self.unit_root or self.of_family)

    def has_closed_form(self, scale: Scale, level_is_linear: bool) -> bool:
        """Whether the expected return follows from the expected level."""
        if self._has_other_terms:
            return False
        return not self.in_mean or (level_is_linear and self.in_mean == _FORM_OF_LEVEL.get(scale.exponent))

    def _feedback(self, p: Values, own_lags: Sequence[int]) -> np.ndarray:
        """The polynomial that acts on y: the AR terms, with the regressors that are lags of y."""
        ar = {i: p[f"ar{i}"] for i in self.ar}
        own = {lag: p[f"mean_{x.key}"] for x, lag in zip(self.regressors, own_lags) if lag}
        if self.intercept_form:
            return polynomial(((i, ar.get(i, 0.0) + own.get(i, 0.0)) for i in ar | own), -1)
        return np.convolve(polynomial(ar.items(), -1), polynomial(own.items(), -1))

    def responses(self, p: Values, own_lags: Sequence[int], length: int) -> np.ndarray:
        """The effect of a residual on y, 0, 1, 2, ... steps later."""
        moving = polynomial((i, p[f"ma{i}"]) for i in self.ma)
        if self.fractional:
            moving = product(moving, fractional.integration_weights(p.d_mean, length), length)
        return product(moving, reciprocal(self._feedback(p, own_lags), length), length)

    def roots(self, p: Values) -> dict[str, np.ndarray]:
        """The inverted roots of the AR and of the MA part."""
        parts = (("AR", self.ar, -1.0), ("MA", self.ma, 1.0))
        return {
            kind: inverted_roots(polynomial(((i, p[f"{kind.lower()}{i}"]) for i in lags), sign))
            for kind, lags, sign in parts
            if lags
        }

    def long_run(self, p: Values, x: np.ndarray, own_lags: Sequence[int], h: float) -> float:
        """The level of y at rest, or the regression alone where y has none."""
        outside = [0.0 if lag else value for value, lag in zip(x, own_lags)]
        level = self.regression(
            p, outside, Day(VARIANCE, Normal(p), h), lambda name, lag: h * (name == "whole_variance")
        )
        gain = self._feedback(p, own_lags).sum()
        passed = 1.0 if self.intercept_form else 1 - self.autoregression(p, lambda lag: 1.0)
        return float(level * passed / gain if gain > 1e-9 else level)


def _own(leaf: "Node", today: Day, before: Before) -> Value:
    if leaf.name == "y":
        return before("return", leaf.lag)
    if not leaf.lag:
        return getattr(today, leaf.name)
    day = Day(VARIANCE, today.errors, before("whole_variance", leaf.lag), e=before("residual", leaf.lag))
    return getattr(day, leaf.name)
