from archcli.compiler import Value, power
from archcli.models.equations.past import Day, Past, Term
from archcli.models.equations.scales import PowerScale, Scale
from archcli.models.families.base import Family, carried_over
from archcli.models.families.positivity import threshold_positivity
from archcli.models.parameters import Parameter, Values, in_units

DELTA = Parameter("delta", domain=(0.1, 5.0), legal=(0.0, 20.0), null=2.0, role="shape", is_power=True)


def power_news(gamma: Value, delta: Value) -> Term:
    def mean(day: Day) -> Value:
        below, above = day.errors.half_moments(delta)
        return day.level * (power(1 + gamma, delta) * below + power(1 - gamma, delta) * above)

    return Term(lambda day: power(day.abs_e - gamma * day.e, delta), mean)


class Narch(Family):
    name = "narch"
    summary = (
        "s^delta = omega + alpha1 |e(-1) - kappa|^delta + beta1 s(-1)^delta; kappa only with shift: true"
    )
    source = "Higgins and Bera (1992)"
    options = {"arch": 1, "garch": 1, "shift": False, "targeting": False}
    numbered_rows = True
    example = {"omega": 0.05, "alpha1": 0.11, "beta1": 0.85, "delta": 1.5}
    shift: bool

    def scale(self, p: Values) -> Scale:
        return PowerScale(p.delta)

    def parameters(self) -> list[Parameter]:
        kappa = Parameter("kappa", unit=in_units(1), null=0.0, role="shape")
        return [self.omega(), *self.alphas(""), *[kappa] * self.shift, *self.betas(""), DELTA]

    def news(self, p: Values, lag: int) -> Term:
        if self.shift:
            return Term(lambda day: power(abs(day.e - p.kappa), p.delta))
        return power_news(0.0, p.delta)

    def equation(self, p: Values, past: Past) -> Value:
        news = sum(alpha * past(i).of(self.news(p, i)) for i, alpha in p.lags("alpha"))
        return p.omega + news + carried_over(p, past)

    def positivity(self, p: Values) -> dict[str, Value]:
        return threshold_positivity(p)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"delta": 1.5}
