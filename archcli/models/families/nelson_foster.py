from archcli.compiler import Value, sqrt, square
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Day, Term
from archcli.models.families.base import spread
from archcli.models.families.nelson_egarch import NelsonEgarch
from archcli.models.families.sv import RHO, SIGMA
from archcli.models.parameters import Parameter, Values


class NelsonFoster(NelsonEgarch):
    """The best ARCH filter of `sv` as the steps grow short, so it has that family's parameters."""

    name = "nelson-foster"
    summary = (
        "ln h = omega + g(-1) + beta1 (ln h(-1) - omega), g = sigma (rho z + sqrt((1 - rho^2)/2) (z^2 - 1))"
    )
    source = "Nelson and Foster (1994); Bollerslev, Engle and Nelson (1994), equation 4.13"
    example = {"omega": 0.0, "sigma": 0.1, "rho": -0.6, "beta1": 0.95}

    def news_parameters(self) -> list[Parameter]:
        return [SIGMA, RHO]

    def news(self, p: Values, errors: Distribution) -> Term:
        def g(day: Day) -> Value:
            return p.sigma * (p.rho * day.z + sqrt((1 - square(p.rho)) / 2) * (square(day.z) - 1))

        return Term(g, lambda day: 0.0)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {"sigma": news / 2, **spread("beta", self.garch, news + memory)}
