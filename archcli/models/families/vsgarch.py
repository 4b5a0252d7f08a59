from archcli.compiler import Value
from archcli.models.equations.past import Past, Term
from archcli.models.families.abilities import SpecialCases
from archcli.models.families.base import SMALLEST_OMEGA, Traits, carried_over
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, in_units, lag_parameters


class Vsgarch(SpecialCases):
    """The values after bad news are written as additions to those after good news, so that zero means
    none.
    """

    name = "vsgarch"
    summary = (
        "h = omega + alpha1 e(-1)^2 + beta1 h(-1) + [e(-1) < 0] (omega_down + gamma1 e(-1)^2 + "
        "beta_down1 h(-1))"
    )
    source = "Fornari and Mele (1997)"
    options = {"arch": 1, "garch": 1, "targeting": False}
    numbered_rows = True
    traits = Traits(rough=True, several_maxima=True)
    example = {
        "omega": 0.04,
        "alpha1": 0.05,
        "beta1": 0.8,
        "omega_down": 0.02,
        "gamma1": 0.08,
        "beta_down1": 0.1,
    }

    def additions(self) -> list[Parameter]:
        omega = Parameter("omega_down", unit=in_units(2), null=0.0, role="asymmetry")
        gammas = lag_parameters("gamma", self.arch, "", False, role="asymmetry")
        return [omega, *gammas, *lag_parameters("beta_down", self.garch, "", False, role="asymmetry")]

    def parameters(self) -> list[Parameter]:
        usual = [each._replace(bounds=NON_NEGATIVE) for each in (*self.alphas(""), *self.betas(""))]
        return [self.omega(), *usual, *self.additions()]

    def after_bad_news(self, p: Values) -> tuple[Term, Term, Term]:
        """The switch alone, times e^2, and times h."""
        return (
            Term(lambda day: day.down, lambda day: day.errors.chance_down),
            Term(lambda day: day.down * day.e2, lambda day: day.errors.half_moments(2)[0] * day.level),
            Term(lambda day: day.down * day.level, lambda day: day.errors.chance_down * day.level),
        )

    def equation(self, p: Values, past: Past) -> Value:
        switch, shock, variance = self.after_bad_news(p)
        h = p.omega + sum(alpha * past(i).e2 for i, alpha in p.lags("alpha")) + carried_over(p, past)
        h += sum(gamma * past(i).of(shock) for i, gamma in p.lags("gamma"))
        h += sum(beta * past(i).of(variance) for i, beta in p.lags("beta_down"))
        return h + p.omega_down * past(1).of(switch) if "omega_down" in p else h

    def positivity(self, p: Values) -> dict[str, Value]:
        found = {f"alpha{i} + gamma{i}": p[f"alpha{i}"] + gamma for i, gamma in p.lags("gamma")}
        found |= {f"beta{i} + beta_down{i}": p[f"beta{i}"] + beta for i, beta in p.lags("beta_down")}
        if "omega_down" in p:
            found["omega + omega_down"] = (p.omega + p.omega_down) / p.typical_size**2 - SMALLEST_OMEGA
        return found

    def special_cases(self) -> list[dict[str, float]]:
        none = {each.name: 0.0 for each in self.additions()}
        return [none, {name: 0.0 for name in none if "down" in name}]
