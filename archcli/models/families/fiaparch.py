from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Day, Term, expected
from archcli.models.equations.scales import PowerScale, Scale
from archcli.models.families.abilities import KnownPersistence, SpecialCases
from archcli.models.families.aparch import rotations
from archcli.models.families.figarch import Figarch
from archcli.models.families.narch import DELTA, power_news
from archcli.models.parameters import Parameter, Values


class Fiaparch(Figarch, SpecialCases, KnownPersistence):
    name = "fiaparch"
    summary = (
        "s^delta = omega + beta1 s(-1)^delta + [1 - beta1 L - (1 - phi1 L)(1 - L)^d] (|e| - gamma1 e)^delta"
    )
    source = "Tse (1998)"
    example = {"omega": 0.05, "phi1": 0.2, "d": 0.4, "beta1": 0.5, "gamma1": 0.4, "delta": 1.5}

    def scale(self, p: Values) -> Scale:
        return PowerScale(p.delta)

    def parameters(self) -> list[Parameter]:
        own = [x._replace(trades_with="phi1") if x.name == "d" else x for x in super().parameters()]
        return [*own, *rotations(1), DELTA]

    def news(self, p: Values) -> Term:
        return power_news(p.gamma1, p.delta)

    def persistence(self, p: Values, errors: Distribution) -> Value:
        """Over all lags the weights sum to one, which leaves the mean of the news."""
        return expected(self.news(p), Day(self.scale(p), errors, 1.0))

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"delta": 1.8}

    def special_cases(self) -> list[dict[str, float]]:
        """FIGARCH."""
        return [{"gamma1": 0.0, "delta": 2.0}]
