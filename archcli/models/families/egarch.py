import math

from archcli.compiler import Value
from archcli.models.equations.past import Past
from archcli.models.equations.scales import LOG, Scale
from archcli.models.families.base import Family, carried_over, spread
from archcli.models.parameters import Parameter, Values, lag_parameters

NORMAL_MEAN_ABS = math.sqrt(2 / math.pi)
Z = "RESID(-{i})/@SQRT(GARCH(-{i}))"


class Egarch(Family):
    name = "egarch"
    summary = "ln h = omega + alpha1 |z(-1)| + gamma1 z(-1) + beta1 ln h(-1)"
    source = "Nelson (1991), in the form of EViews; centered: true subtracts E|z|"
    options = {"arch": 1, "asymmetry": 1, "garch": 1, "centered": False, "targeting": False}
    # "normal": subtract the normal's E|z| whatever the errors
    choices = {"centered": (False, True, "normal")}
    numbered_rows = True
    example = {"omega": -0.15, "alpha1": 0.2, "gamma1": -0.08, "beta1": 0.95}
    centered: bool | str

    def scale(self, p: Values) -> Scale:
        return LOG

    def parameters(self) -> list[Parameter]:
        centre = "@SQRT(2/PI)" if self.centered == "normal" else "E(ABS(Z))"
        alphas = self.alphas(f"(ABS({Z}) - {centre})" if self.centered else f"ABS({Z})", free=True)
        gammas = lag_parameters("gamma", self.asymmetry, Z, False, role="asymmetry")
        return [self.omega(), *alphas, *gammas, *self.betas("LOG(GARCH(-{i}))", free=True)]

    def equation(self, p: Values, past: Past) -> Value:
        centre = (
            NORMAL_MEAN_ABS if self.centered == "normal" else past.errors.mean_abs if self.centered else 0.0
        )
        size = sum(alpha * (past(i).abs_z - centre) for i, alpha in p.lags("alpha"))
        sign = sum(gamma * past(i).z for i, gamma in p.lags("gamma"))
        return p.omega + size + sign + carried_over(p, past)

    def start(self, news: float, memory: float) -> dict[str, float]:
        size = 1.7 * news if self.arch else 0.0
        omega = 0.0 if self.centered else -0.77 * size
        lags = spread("alpha", self.arch, size) | spread("beta", self.garch, news + memory)
        return {"omega": omega, **lags}
