from archcli.compiler import Value, derivative, where_less
from archcli.models.equations.past import Day, Past, Term
from archcli.models.equations.scales import LOG, Scale
from archcli.models.families.abilities import OwnFirstLevel
from archcli.models.families.base import spread
from archcli.models.parameters import Parameter, Values, intercept_in_logs, lag_parameters


def _slope(day: Day) -> Value:
    """u + 1, whose mean is one under any density."""
    return -day.z * derivative(day.errors.log_density, day.z)


_SCORE = Term(lambda day: _slope(day) - 1, lambda day: 0.0)
_LEVERAGE = Term(
    lambda day: where_less(day.e, 0.0, 1.0, -1.0) * _slope(day), lambda day: 2 * day.errors.chance_down - 1
)


class Gas(OwnFirstLevel):
    name = "gas"
    summary = (
        "ln h = omega + f, f = beta1 f(-1) + alpha1 u(-1) + gamma1 sign(-e(-1)) (u(-1) + 1); "
        "u = -1 - z dln p(z)/dz is the score of the errors' density p, and gamma1 needs asymmetry: 1"
    )
    source = "Harvey (2013); Creal, Koopman and Lucas (2013)"
    options = {"arch": 1, "asymmetry": 0, "garch": 1, "targeting": False}
    conventions = {"distribution": "t", "presample": "own"}
    first_level_is = "f = 0"
    numbered_rows = True
    example = {"omega": 0.0, "alpha1": 0.08, "beta1": 0.96}

    def scale(self, p: Values) -> Scale:
        return LOG

    def parameters(self) -> list[Parameter]:
        omega = Parameter("omega", unit=intercept_in_logs(), role="level")
        gammas = lag_parameters("gamma", self.asymmetry, "", False, role="asymmetry")
        return [omega, *self.alphas("", free=True), *gammas, *self.betas("", free=True)]

    def equation(self, p: Values, past: Past) -> Value:
        f = sum(beta * (past(i).level - p.omega) for i, beta in p.lags("beta"))
        f += sum(alpha * past(i).of(_SCORE) for i, alpha in p.lags("alpha"))
        return p.omega + f + sum(gamma * past(i).of(_LEVERAGE) for i, gamma in p.lags("gamma"))

    def first_level(self, p: Values) -> Value:
        return p.omega

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {"omega": 0.0, **spread("alpha", self.arch, news), **spread("beta", self.garch, news + memory)}
