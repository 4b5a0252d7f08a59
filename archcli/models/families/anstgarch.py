from archcli.compiler import Value, logistic
from archcli.models.equations.past import Day, Term
from archcli.models.families.base import Traits
from archcli.models.families.vsgarch import Vsgarch
from archcli.models.parameters import Parameter, Values, in_units


class Anstgarch(Vsgarch):
    name = "anstgarch"
    summary = (
        "h = omega + alpha1 e(-1)^2 + beta1 h(-1) + F (omega_down + gamma1 e(-1)^2 + beta_down1 h(-1)), "
        "F = 1 / (1 + exp(theta e(-1)))"
    )
    source = "Anderson, Nam and Vahid (1999)"
    options = {"arch": 1, "garch": 1}
    example = {**Vsgarch.example, "theta": 3.0}
    traits = Traits(several_maxima=True)

    def parameters(self) -> list[Parameter]:
        theta = Parameter("theta", domain=(0.05, 100.0), unit=in_units(-1), role="shape")
        return [*super().parameters(), theta]

    def after_bad_news(self, p: Values) -> tuple[Term, Term, Term]:
        def switch(day: Day) -> Value:
            return logistic(-p.theta * day.e)

        return Term(switch), Term(lambda day: switch(day) * day.e2), Term(lambda day: switch(day) * day.level)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"theta": 0.25 / news, "gamma1": news / 4}
