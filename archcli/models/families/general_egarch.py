from archcli.compiler import Value, exp, power
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Day, Term
from archcli.models.families.abilities import SpecialCases
from archcli.models.families.base import Traits
from archcli.models.families.nelson_egarch import NelsonEgarch
from archcli.models.parameters import ANYWHERE, NON_NEGATIVE, Parameter, Unit, Values

_NELSON = {"theta0": 0.0, "theta2": 0.0, "gamma0": 0.0, "gamma2": 0.0, "rho": 1.0}
_RANGES = {"theta0": (-2, 2), "gamma0": (-2, 2), "theta2": (0, 100), "gamma2": (0, 100), "rho": (0.2, 5)}


def _grows_with(exponent: str) -> Unit:
    return lambda p, size: (power(size, 2 * p[exponent]), 0.0)


class GeneralEgarch(NelsonEgarch, SpecialCases):
    """The factor 1 + w1 W + w2 S + w3 H for non-trading days is the multiplicative effect of regressors."""

    name = "general-egarch"
    summary = (
        "ln h = omega + g(-1) + beta1 (ln h(-1) - omega), g = h^-theta0 theta1 z / (1 + theta2 |z|) "
        "+ h^-gamma0 gamma1 |z|^rho / (1 + gamma2 |z|^rho), each part less its mean"
    )
    source = "Bollerslev, Engle and Nelson (1994), equations 9.7 to 9.9"
    example = {"omega": 0.0, "theta0": 0.2, "theta1": -0.2, "theta2": 0.4, "gamma0": 0.1, "gamma1": 0.3}
    example |= {"gamma2": 0.2, "rho": 1.5, "beta1": 0.93}
    traits = Traits(several_maxima=True, proportional_news=False)

    def news_parameters(self) -> list[Parameter]:
        shapes = {n: Parameter(n, domain=_RANGES[n], null=null, role="shape") for n, null in _NELSON.items()}
        shapes["rho"] = shapes["rho"]._replace(is_power=True)
        sizes = {
            f"{s}1": Parameter(f"{s}1", unit=_grows_with(f"{s}0"), role="news", stable=stable)
            for s, stable in (("theta", ANYWHERE), ("gamma", NON_NEGATIVE))
        }
        return [(shapes | sizes)[name] for name in self.example if name in shapes | sizes]

    def news(self, p: Values, errors: Distribution) -> Term:
        def sign(z: Value, abs_z: Value) -> Value:
            return z / (1 + p.theta2 * abs_z)

        def size(abs_z: Value) -> Value:
            return power(abs_z, p.rho) / (1 + p.gamma2 * power(abs_z, p.rho))

        mean_sign = 0.0 if errors.is_symmetric else errors.expect(lambda z: sign(z, abs(z)))
        mean_size = errors.expect(lambda z: size(abs(z)))

        def g(day: Day) -> Value:
            of_sign = exp(-p.theta0 * day.level) * p.theta1 * (sign(day.z, day.abs_z) - mean_sign)
            return of_sign + exp(-p.gamma0 * day.level) * p.gamma1 * (size(day.abs_z) - mean_size)

        return Term(g, lambda day: 0.0)

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"gamma1": 1.7 * news, "theta2": 0.1, "gamma2": 0.05, "rho": 1.0}

    def special_cases(self) -> list[dict[str, float]]:
        return [_NELSON]
