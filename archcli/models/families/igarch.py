from collections.abc import Callable

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.equations.past import Past
from archcli.models.families.garch import Garch
from archcli.models.parameters import Parameter, Values


class Igarch(Garch):
    name = "igarch"
    summary = "h = alpha1 e(-1)^2 + (1 - alpha1) h(-1), plus omega with constant: true"
    source = "Engle and Bollerslev (1986)"
    options = {"arch": 1, "garch": 1, "constant": False}
    example = {"alpha1": 0.02}
    constant: bool

    def check(self) -> None:
        if not self.garch:
            raise InputError("igarch needs a lag of the variance. Use --garch 1.")

    def parameters(self) -> list[Parameter]:
        omega, *weights, last = super().parameters()
        last = last._replace(derive=lambda p: 1 - sum(p[weight.name] for weight in weights))
        return [omega, *weights, last] if self.constant else [*weights, last]

    def equation(self, p: Values, past: Past) -> Value:
        return super().equation(Values({"omega": 0.0, **p}), past)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, 1 - news) | {"omega": news / 10}

    def formula(self, c: Callable[[str], str]) -> str:
        *free, last = self.parameters()
        rest = "".join(f" - {c(weight.name)}" for weight in free[self.constant :])
        return super().formula(lambda name: f"(1{rest})" if name == last.name else c(name))
