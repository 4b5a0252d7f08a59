from archcli.compiler import Value, where_less
from archcli.models.distributions.base import Distribution
from archcli.models.families.abilities import KnownPersistence, SpecialCases
from archcli.models.families.figarch import Figarch
from archcli.models.parameters import Parameter, Values

# As d falls to zero only amplitude times d counts, so without a limit the search could run on for ever.
_AMPLITUDE = Parameter("amplitude", domain=(0.0, 100.0), null=1.0, role="shape", idle_without="d")


class Hygarch(Figarch, SpecialCases, KnownPersistence):
    name = "hygarch"
    summary = "h = omega + beta1 h(-1) + [1 - beta1 L - (1 - phi1 L)(1 + amplitude ((1 - L)^d - 1))] e^2"
    source = "Davidson (2004)"
    example = {"omega": 0.05, "phi1": 0.1, "d": 0.6, "beta1": 0.55, "amplitude": 0.96}

    def parameters(self) -> list[Parameter]:
        own = [x._replace(idle_without="amplitude") if x.name == "d" else x for x in super().parameters()]
        return [*own, _AMPLITUDE]

    def ratio(self, p: Values, lag: Value) -> Value:
        """Each coefficient follows from the one before, so to scale the first is to scale them all."""
        return super().ratio(p, lag) * where_less(lag, 1.5, p.amplitude, 1.0)

    def positivity(self, p: Values) -> dict[str, Value]:
        return self.least_weights(p)  # arch's shorter conditions hold only at an amplitude of one

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return 1 - (1 - sum(phi for _, phi in p.lags("phi"))) * (1 - p.amplitude)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"amplitude": 0.98}

    def special_cases(self) -> list[dict[str, float]]:
        """FIGARCH."""
        return [{"amplitude": 1.0}]
