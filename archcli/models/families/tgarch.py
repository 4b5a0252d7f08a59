from archcli.compiler import Value
from archcli.models.equations.past import Past
from archcli.models.equations.scales import STD, Scale
from archcli.models.families.base import carried_over
from archcli.models.families.gjr import Gjr
from archcli.models.parameters import Values


class Tgarch(Gjr):
    name = "tgarch"
    summary = "s = omega + (alpha1 + gamma1 [e(-1) < 0]) |e(-1)| + beta1 s(-1)"
    source = "Zakoian (1994)"
    options = {"arch": 1, "asymmetry": 1, "garch": 1, "targeting": False}
    numbered_rows = True
    example = {"omega": 0.05, "alpha1": 0.05, "gamma1": 0.12, "beta1": 0.86}
    shock_label, level_label = "ABS(RESID(-{i}))", "@SQRT(GARCH(-{i}))"

    def scale(self, p: Values) -> Scale:
        return STD

    def equation(self, p: Values, past: Past) -> Value:
        news = sum(alpha * past(i).abs_e for i, alpha in p.lags("alpha"))
        bad_news = sum(gamma * past(i).abs_e_down for i, gamma in p.lags("gamma"))
        return p.omega + news + bad_news + carried_over(p, past)

    def start(self, news: float, memory: float) -> dict[str, float]:
        values = super().start(news, memory)
        return values | {"omega": values["omega"] + news / 4}  # |e| averages less than s
