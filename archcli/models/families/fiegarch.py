from collections.abc import Sequence

from archcli.compiler import Value, maximum
from archcli.models.distributions.base import Distribution
from archcli.models.equations.long_memory import TRUNCATION, Memory
from archcli.models.equations.past import Past
from archcli.models.families.abilities import ExtraStarts, KnownPersistence, LongMemory
from archcli.models.families.base import spread
from archcli.models.families.nelson_egarch import NelsonEgarch
from archcli.models.parameters import Parameter, Values


class Fiegarch(NelsonEgarch, LongMemory, KnownPersistence, ExtraStarts):
    name = "fiegarch"
    summary = "(1 - beta1 L)(1 - L)^d (ln h - omega) = g(-1), g = theta z + gamma (|z| - E|z|)"
    source = "Bollerslev and Mikkelsen (1996)"
    options = {"arch": 1, "garch": 1, "truncation": 1000}
    ranges = {"truncation": TRUNCATION, "arch": (1, 9), "garch": (0, 9)}
    example = {"omega": 0.0, "theta": -0.1, "gamma": 0.2, "beta1": 0.5, "d": 0.4}

    def parameters(self) -> list[Parameter]:
        return [*super().parameters(), Parameter("d", domain=(-0.5, 1.0), null=0.0, role="memory")]

    def memory(self, p: Values, errors: Distribution) -> Memory:
        """The weights of (1 + alpha(L))(1 - L)^-d."""

        def advance(lag: Value, sums: Sequence[Value]) -> tuple[Value, Sequence[Value]]:
            weight = sums[0] + sum(alpha * sums[i] for i, alpha in p.lags("alpha"))
            return weight, [sums[0] * ((lag - 1 + p.d) / lag), *sums[:-1]]

        return Memory(self.news(p, errors), [float(i == 0) for i in range(self.arch)], advance)

    def shocks(self, p: Values, past: Past) -> Value:
        return past.window(self.news(p, past.errors))

    def persistence(self, p: Values, errors: Distribution) -> Value:
        """Stationarity also needs d below one half."""
        return maximum(abs(sum(beta for _, beta in p.lags("beta"))), 2 * p.d)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {"gamma": 1.7 * news, "d": 0.55 * memory, **spread("beta", self.garch, 0.55 * (news + memory))}

    def extra_starts(self) -> list[dict[str, float]]:
        """Near EGARCH, which is d = 0, and with no short memory."""
        return [{"d": 0.0, "beta1": 0.97}, {"d": 0.65, "beta1": 0.0}]

    def short_sample_starts(self) -> list[dict[str, float]]:
        """A unit root that drifts."""
        return [{"d": -0.3, "beta1": 1.0003, "omega": omega} for omega in (-25.0, 25.0)]
