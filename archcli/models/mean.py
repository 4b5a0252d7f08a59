"""The mean equation: a regression with ARMA errors, and perhaps a term in the variance."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from archcli.compiler import Value
from archcli.models.parameters import Parameter, Values, in_units
from archcli.models.past import Day
from archcli.spec.schema import Regressor

# form: (EViews' label, the attribute of the day, how the coefficient grows with the data's scale)
IN_MEAN = {"std": ("@SQRT(GARCH)", "s", 0), "variance": ("GARCH", "h", -1), "log-variance": ("LOG(GARCH)", "log_h", 1)}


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
