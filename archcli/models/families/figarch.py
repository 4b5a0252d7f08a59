from collections.abc import Sequence

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution
from archcli.models.equations.long_memory import TRUNCATION, Memory
from archcli.models.equations.past import Past, Term
from archcli.models.families.abilities import ExtraStarts, LongMemory
from archcli.models.families.base import spread
from archcli.models.parameters import MOST_PERSISTENCE, Parameter, Values, lag_parameters

_SQUARE = Term(lambda day: day.e2, lambda day: day.level)
_FIRST_LAGS = 3
_TINY = 1e-8  # weights that merely die out, as at d = 0, are not at a bound


class Figarch(LongMemory, ExtraStarts):
    """`arch` is the order of phi. With `expanded`, beta is solved out first and that sum is truncated."""

    name = "figarch"
    summary = "h = omega + beta1 h(-1) + [1 - beta1 L - (1 - phi1 L)(1 - L)^d] e^2"
    source = "Baillie, Bollerslev and Mikkelsen (1996)"
    options = {"arch": 1, "garch": 1, "truncation": 1000, "expanded": False}
    ranges = {"truncation": TRUNCATION, "arch": (0, 9), "garch": (0, 9)}
    numbered_rows = True
    example = {"omega": 0.04, "phi1": 0.2, "d": 0.4, "beta1": 0.5}
    takes_shocks = True  # with arch 0, d still brings them in
    expanded: bool

    def parameters(self) -> list[Parameter]:
        phis = lag_parameters("phi", self.arch, "", False, bounds=(-1.0, 1.0), role="news")
        betas = [beta._replace(domain=(-MOST_PERSISTENCE, MOST_PERSISTENCE)) for beta in self.betas("")]
        d = Parameter("d", domain=(-0.5, 1.0), bounds=(0.0, 1.0), null=0.0, role="news")
        return [self.omega(), *phis, d, *betas]

    def news(self, p: Values) -> Term:
        return _SQUARE

    def ratio(self, p: Values, lag: Value) -> Value:
        """Of the coefficient of (1 - L)^d at this lag to the one before."""
        return (lag - 1 - p.d) / lag

    def _weights(self, p: Values, betas: list[tuple[int, Value]]) -> Memory:
        """Those of 1 - (1 - phi(L))(1 - L)^d / (1 - beta(L))."""
        kept = max(self.arch, 1)

        def advance(lag: Value, carried: Sequence[Value]) -> tuple[Value, Sequence[Value]]:
            differences, filtered = carried[:kept], carried[kept:]
            difference = differences[0] * self.ratio(p, lag)
            term = difference - sum(phi * differences[i - 1] for i, phi in p.lags("phi"))
            term += sum(beta * filtered[i - 1] for i, beta in betas)
            return -term, [difference, *differences[:-1], *[term, *filtered][: len(betas)]]

        first = [float(i == 0) for size in (kept, len(betas)) for i in range(size)]
        return Memory(self.news(p), first, advance)

    def memory(self, p: Values, errors: Distribution) -> Memory:
        return self._weights(p, p.lags("beta") if self.expanded else [])

    def equation(self, p: Values, past: Past) -> Value:
        news = self.news(p)
        if self.expanded:
            return p.omega / (1 - sum(beta for _, beta in p.lags("beta"))) + past.window(news)
        carried = sum(beta * (past(i).level - past(i).of(news)) for i, beta in p.lags("beta"))
        return p.omega + carried + past.window(news)

    def positivity(self, p: Values) -> dict[str, Value]:
        if self.expanded and max(self.arch, self.garch) <= 1:
            # The authors' sufficient conditions, as in arch.
            phi, beta = p.get("phi1", 0.0), p.get("beta1", 0.0)
            return {"d + phi1 - beta1": p.d + phi - beta} | (
                {"phi1": phi, "1 - d - 2 phi1": 1 - p.d - 2 * phi} if self.arch else {}
            )
        return self.least_weights(p)

    def least_weights(self, p: Values) -> dict[str, Value]:
        weights = self._weights(p, p.lags("beta"))
        found = {f"the weight of shocks at lag {i}": w for i, w in enumerate(weights.weights(_FIRST_LAGS), 1)}
        lowest = zip(("odd", "even"), weights.lowest(_FIRST_LAGS, self.truncation))
        return found | {
            f"the weight of shocks at some later {kind} lag": weight + _TINY for kind, weight in lowest
        }

    def start(self, news: float, memory: float) -> dict[str, float]:
        beta = 0.6 * memory * bool(self.garch)
        phi = min(beta / 2, 0.25) * bool(self.arch)
        lags = spread("phi", min(self.arch, 1), phi) | spread("beta", min(self.garch, 1), beta)
        return {"omega": 0.02 + (1 - news - memory) / 3, "d": min(beta - phi + news, 0.9), **lags}

    def extra_starts(self) -> list[dict[str, float]]:
        """Near GARCH, which is d = 0."""
        return [{"omega": 0.02, "phi1": 0.98, "d": 0.0, "beta1": 0.89}] if self.arch and self.garch else []

    def short_sample_starts(self) -> list[dict[str, float]]:
        """With roots that nearly cancel, and near IGARCH, which is d = 1."""
        starts = [{"phi1": 0.87, "d": 0.5, "beta1": 0.96}, {"phi1": 0.03, "d": 0.98, "beta1": 0.93}]
        return [{"omega": 0.01, **each} for each in starts if self.arch and self.garch]
