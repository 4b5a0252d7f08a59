from collections.abc import Callable
from itertools import accumulate

from archcli.compiler import Value, negative
from archcli.models.equations.past import Past
from archcli.models.families.abilities import MeanTerms
from archcli.models.families.base import Traits
from archcli.models.families.pnp import Pnp
from archcli.models.parameters import Evidence, Parameter, Values, in_units

_CENTRE = Parameter("centre", "CENTRE (mean of Y)", unit=in_units(1), measured=True)


class Qtarch(Pnp, MeanTerms):
    """Each coefficient is the height of one step, going outward from small good news."""

    name = "qtarch"
    summary = (
        "h = omega + sum over j of up<j> [e(-1) > j sd] + down<j> [e(-1) < -j sd]; garch: 1 adds "
        "beta1 h(-1), and step_mean: true gives the mean such steps too, with both in y(-1) less its mean"
    )
    source = "Gourieroux and Monfort (1992)"
    options = {"arch": 1, "garch": 0, "knots": 2, "step_mean": False}
    example = {"omega": 0.7, "up1": 0.3, "up2": 0.6, "down0": 0.1, "down1": 0.5, "down2": 0.9, "sd": 1.0}
    traits = Traits(rough=True, several_maxima=True)
    first_up, power = 1, 2
    step_mean: bool

    def check(self) -> None:
        if self.step_mean:  # no parameter then moves a day across a knot, so nothing jumps
            self.mean_lags = max(self.arch, 1)
            self.traits = Traits(several_maxima=bool(self.garch or self.arch > 1), separable=False)

    def parameters(self) -> list[Parameter]:
        return [*super().parameters(), *[_CENTRE] * self.step_mean]

    def measure(self, evidence: Evidence) -> dict[str, float]:
        return super().measure(evidence) | {_CENTRE.name: float(evidence.y.mean())}

    def news(self, p: Values, past: Past, lag: int) -> Value:
        if self.step_mean:
            return self.curve(p, past.before("return", lag) - p.centre)
        return super().news(p, past, lag)

    @property
    def _prefixes(self) -> dict[int, str]:
        return {i: "mean_" + f"lag{i}_" * (i > 1) for i in range(1, self.mean_lags + 1)}

    def mean_parameters(self) -> list[Parameter]:
        names = (prefix + name for prefix in self._prefixes.values() for name in self.piece_names())
        return [Parameter(name, unit=in_units(1)) for name in names]

    def mean_terms(self, p: Values, returns: Callable[[int], Value]) -> Value:
        return sum(self.curve(p, returns(i) - p.centre, prefix) for i, prefix in self._prefixes.items())

    def formula(self, c: Callable[[str], str]) -> str:
        if not self.step_mean:
            return super().formula(c)
        text = super().formula(c).replace("e(-1)", "x")
        return f"{text}, x = y(-1) - centre; mean_up<j> and mean_down<j> are the same steps of the mean"

    def piece(self, excess: Value) -> Value:
        return negative(-excess)

    def positivity(self, p: Values) -> dict[str, Value]:
        return {
            f"omega plus the steps out to {side}{j}": self.lowest_variance(p, news)
            for side in ("up", "down")
            for (j, _), news in zip(p.lags(side), accumulate(step for _, step in p.lags(side)))
        }

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"down0": 0.0}
