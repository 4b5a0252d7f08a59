from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Past, Term
from archcli.models.equations.scales import LOG, Scale
from archcli.models.families.base import Family, spread
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, intercept_in_logs, lag_parameters


class NelsonEgarch(Family):
    """`arch` counts the lags of g, so there is one alpha fewer."""

    name = "nelson-egarch"
    summary = "ln h = omega + g(-1) + beta1 (ln h(-1) - omega), g = theta z + gamma (|z| - E|z|)"
    source = "Nelson (1991); with arch: 2 it adds alpha1 g(-2)"
    options = {"arch": 1, "garch": 1, "targeting": False}
    numbered_rows = True
    example = {"omega": 0.0, "theta": -0.08, "gamma": 0.2, "beta1": 0.95}

    def scale(self, p: Values) -> Scale:
        return LOG

    def news_parameters(self) -> list[Parameter]:
        return [
            Parameter("theta", null=0.0, role="asymmetry"),
            Parameter("gamma", role="news", stable=NON_NEGATIVE),
        ]

    def parameters(self) -> list[Parameter]:
        omega = Parameter("omega", unit=intercept_in_logs(), role="level")
        alphas = lag_parameters("alpha", self.arch - 1, "", False, role="memory")
        return [omega, *self.news_parameters(), *alphas, *self.betas("", free=True)]

    def news(self, p: Values, errors: Distribution) -> Term:
        return Term(lambda day: p.theta * day.z + p.gamma * (day.abs_z - errors.mean_abs), lambda day: 0.0)

    def shocks(self, p: Values, past: Past) -> Value:
        g = self.news(p, past.errors)
        return past(1).of(g) + sum(alpha * past(i + 1).of(g) for i, alpha in p.lags("alpha"))

    def equation(self, p: Values, past: Past) -> Value:
        level = p.omega + self.shocks(p, past)
        return level + sum(beta * (past(i).level - p.omega) for i, beta in p.lags("beta"))

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {"gamma": 1.7 * news, **spread("beta", self.garch, news + memory)}
