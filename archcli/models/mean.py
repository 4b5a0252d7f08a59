"""The mean equation: a regression with ARMA errors, and perhaps a term in the variance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from archcli.compiler import Value
from archcli.models.distributions.normal import Normal
from archcli.models.parameters import Parameter, Values, in_units
from archcli.models.past import Day
from archcli.models.polynomials import polynomial, product, reciprocal
from archcli.models.scales import VARIANCE, Scale
from archcli.spec.schema import Regressor

# form: (EViews' label, the attribute of the day, how the coefficient grows with the data's scale)
IN_MEAN = {
    "std": ("@SQRT(GARCH)", "s", 0),
    "variance": ("GARCH", "h", -1),
    "log-variance": ("LOG(GARCH)", "log_h", 1),
}
_FORM_OF_LEVEL = {2: "variance", 1: "std", 0: "log-variance"}


class Mean(NamedTuple):
    """y = regression + u, with u an ARMA process in e.

    With `intercept_form` the AR terms act on y itself, so that mu is the intercept and not the mean.
    """

    constant: bool = True
    regressors: tuple[Regressor, ...] = ()
    ar: tuple[int, ...] = ()
    ma: tuple[int, ...] = ()
    in_mean: str | None = None
    intercept_form: bool = False

    def parameters(self) -> list[Parameter]:
        found = []
        if self.in_mean:
            label, _, exponent = IN_MEAN[self.in_mean]
            found.append(Parameter("in_mean", label, unit=in_units(exponent) if exponent else None, null=0.0))
        if self.constant:
            found.append(Parameter("mu", "C", unit=in_units(1)))
        for column, x in enumerate(self.regressors):
            found.append(Parameter(f"mean_{x.key}", x.label.upper(), unit=in_units(1), regressor=column))
        found += [Parameter(f"ar{i}", f"AR({i})", null=0.0) for i in self.ar]
        return found + [Parameter(f"ma{i}", f"MA({i})", null=0.0) for i in self.ma]

    @property
    def lead(self) -> int:
        """Rows needed before the estimation sample."""
        return max(self.ar, default=0)

    def regression(self, p: Values, x: Sequence[Value], day: Day) -> Value:
        total = p.mu if self.constant else 0.0
        total += sum(p[f"mean_{regressor.key}"] * value for regressor, value in zip(self.regressors, x))
        return total + p.in_mean * getattr(day, IN_MEAN[self.in_mean][1]) if self.in_mean else total

    def disturbance(self, y: Value, regression: Value) -> Value:
        """What the AR terms act on."""
        return y if self.intercept_form else y - regression

    def autoregression(self, p: Values, u: Callable[[int], Value]) -> Value:
        return sum(p[f"ar{i}"] * u(i) for i in self.ar)

    def moving_average(self, p: Values, e: Callable[[int], Value]) -> Value:
        return sum(p[f"ma{i}"] * e(i) for i in self.ma)

    @property
    def is_linear(self) -> bool:
        """Whether returns are a linear filter of the residuals."""
        return not self.in_mean

    def has_closed_form(self, scale: Scale, level_is_linear: bool) -> bool:
        """Whether the expected return follows from the expected level."""
        return self.is_linear or (level_is_linear and self.in_mean == _FORM_OF_LEVEL.get(scale.exponent))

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
        return product(moving, reciprocal(self._feedback(p, own_lags), length), length)

    def long_run(self, p: Values, x: np.ndarray, own_lags: Sequence[int], h: float) -> float:
        """The level of y at rest, or the regression alone where y has none."""
        outside = [0.0 if lag else value for value, lag in zip(x, own_lags)]
        level = self.regression(p, outside, Day(VARIANCE, Normal(p), h))
        gain = self._feedback(p, own_lags).sum()
        passed = 1.0 if self.intercept_form else 1 - self.autoregression(p, lambda lag: 1.0)
        return float(level * passed / gain if gain > 1e-9 else level)
