from archcli.compiler import Value, log, maximum
from archcli.models.equations.past import Day, Past, Term
from archcli.models.equations.scales import LOG, Scale
from archcli.models.families.base import Family, Traits, carried_over, spread
from archcli.models.parameters import Parameter, Values, intercept_in_logs

_MEAN_LOG_CHI_SQUARE = -1.27


class LogGarch(Family):
    name = "log-garch"
    summary = "ln h = omega + alpha1 ln e(-1)^2 + beta1 ln h(-1); e^2 counts as at least floor * h"
    source = "Geweke (1986), Pantula (1986)"
    options = {"arch": 1, "garch": 1, "targeting": False}
    example = {"omega": 0.08, "alpha1": 0.06, "beta1": 0.88, "floor": 1e-4}
    traits = Traits(rough=True)

    def scale(self, p: Values) -> Scale:
        return LOG

    def parameters(self) -> list[Parameter]:
        slopes = self.alphas("LOG(RESID(-{i})^2)", free=True) + self.betas("LOG(GARCH(-{i}))", free=True)
        return [
            self.omega()._replace(unit=intercept_in_logs([x.name for x in slopes])),
            *slopes,
            Parameter("floor", "FLOOR OF Z^2", domain=(1e-30, 1.0), default=1e-4),
        ]

    def equation(self, p: Values, past: Past) -> Value:
        def mean(day: Day) -> Value:
            return day.level + day.errors.expect(lambda z: log(maximum(z * z, p.floor)))

        term = Term(lambda day: log(maximum(day.e2, p.floor * day.h)), mean)
        return p.omega + sum(alpha * past(i).of(term) for i, alpha in p.lags("alpha")) + carried_over(p, past)

    def start(self, news: float, memory: float) -> dict[str, float]:
        lags = spread("alpha", self.arch, news / 2) | spread("beta", self.garch, memory + news / 2)
        return {"omega": -_MEAN_LOG_CHI_SQUARE * news / 2, "floor": 1e-4, **lags}

    def shown_terms(self) -> list[Parameter]:
        return self.parameters()[:-1]
