from collections.abc import Iterator

from archcli.compiler import Value
from archcli.findings import Finding
from archcli.models.equations.past import Past, Term
from archcli.models.equations.scales import LOG, Scale
from archcli.models.families.abilities import Cautions, OpeningRows
from archcli.models.families.base import carried_over, spread
from archcli.models.families.measures import Realized
from archcli.models.parameters import POSITIVE, Parameter, Values, intercept_in_logs, lag_parameters

_LIKE_A_VOLATILITY = (0.3, 0.65)  # of phi


class RealizedGarch(Realized, OpeningRows, Cautions):
    name = "realized-garch"
    summary = (
        "ln h = omega + gamma1 ln x(-1) + beta1 ln h(-1), ln x = xi + phi ln h + tau1 z + tau2 (z^2 - 1) "
        "+ u; x is a realised variance, and u is normal with standard deviation sigma_u"
    )
    source = "Hansen, Huang and Shek (2012)"
    options = {"arch": 1, "garch": 1, "realized": "realized", "targeting": False}
    ranges = {"arch": (1, 100)}
    numbered_rows = True
    example = {"omega": 0.06, "gamma1": 0.4, "beta1": 0.55}
    example |= {"xi": -0.18, "phi": 1.0, "tau1": -0.07, "tau2": 0.07, "sigma_u": 0.4}

    def scale(self, p: Values) -> Scale:
        return LOG

    def parameters(self) -> list[Parameter]:
        slopes = [*lag_parameters("gamma", self.arch, "", role="news"), *self.betas("", free=True)]
        return [
            Parameter("omega", unit=intercept_in_logs([x.name for x in slopes]), role="level"),
            *slopes,
            Parameter("xi", unit=intercept_in_logs(["phi"]), role="measurement"),
            Parameter("phi", role="measurement"),
            *(Parameter(name, null=0.0, role="measurement") for name in ("tau1", "tau2")),
            Parameter("sigma_u", domain=POSITIVE, role="measurement"),
        ]

    def equation(self, p: Values, past: Past) -> Value:
        news = sum(gamma * past(i).of(self.measure_term(p)) for i, gamma in p.lags("gamma"))
        return p.omega + news + carried_over(p, past)

    def measurement(self, p: Values) -> tuple[Term, Value]:
        mean = Term(
            lambda day: p.xi + p.phi * day.level + p.tau1 * day.z + p.tau2 * (day.z**2 - 1),
            lambda day: p.xi + p.phi * day.level,
        )
        return mean, p.sigma_u

    def start(self, news: float, memory: float) -> dict[str, float]:
        share = min(4 * news, 0.9) if self.garch else 1.0  # a measure says far more than a squared return
        lags = spread("gamma", self.arch, share * (news + memory))
        return lags | spread("beta", self.garch, (1 - share) * (news + memory)) | {"phi": 1.0, "sigma_u": 0.5}

    def cautions(self, p: Values) -> Iterator[Finding]:
        if _LIKE_A_VOLATILITY[0] < p.phi < _LIKE_A_VOLATILITY[1]:
            yield Finding("measure-is-volatility", (self.realized,), (p.phi,))
