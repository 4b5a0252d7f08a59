from archcli.compiler import Value
from archcli.models.equations.past import Past
from archcli.models.families.garch import Garch
from archcli.models.parameters import Parameter, Values


class Arch(Garch):
    name = "arch"
    summary = "h = omega + alpha1 e(-1)^2; weights: linear spreads alpha1 over the lags in declining shares"
    source = "Engle (1982)"
    options = {"arch": 1, "weights": "free", "targeting": False}
    choices = {"weights": ("free", "linear")}
    example = {"omega": 0.7, "alpha1": 0.3}
    weights: str

    def parameters(self) -> list[Parameter]:
        if self.weights == "free" or not self.arch:
            return super().parameters()
        omega, first, *_ = super().parameters()
        return [omega, first._replace(label=f"DECLINING(RESID^2,{self.arch})")]

    def equation(self, p: Values, past: Past) -> Value:
        if self.weights == "free" or not self.arch:
            return super().equation(p, past)
        order = self.arch
        shares = {i: (order + 1 - i) / (order * (order + 1) / 2) for i in range(1, order + 1)}
        return p.omega + p.alpha1 * sum(share * past(i).e2 for i, share in shares.items())

    def start(self, news: float, memory: float) -> dict[str, float]:
        values = super().start(news, memory)
        return values if self.weights == "free" else values | {"alpha1": 1 - values["omega"]}
