from archcli.compiler import Value, square
from archcli.models.equations.past import Past, Term
from archcli.models.families.abilities import ExtraStarts
from archcli.models.families.base import carried_over
from archcli.models.families.positivity import nelson_cao
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, lag_parameters

SHIFTS = (-10.0, 10.0)


def _shifted_news(gamma: Value) -> Term:
    return Term(lambda day: square(day.e - gamma * day.s), lambda day: day.level * (1 + square(gamma)))


def shifted_starts(name: str) -> list[dict[str, float]]:
    """With a large shift the news term carries much of the memory, and only its sign matters."""
    return [{"omega": 0.02, "alpha1": 0.006, name: shift, "beta1": 0.5} for shift in (-9.0, 9.0)]


class Nagarch(ExtraStarts):
    name = "nagarch"
    summary = "h = omega + alpha1 (e(-1) - gamma1 s(-1))^2 + beta1 h(-1)"
    source = "Engle and Ng (1993)"
    options = {"arch": 1, "garch": 1, "targeting": False}
    numbered_rows = True
    example = {"omega": 0.05, "alpha1": 0.08, "gamma1": 0.6, "beta1": 0.84}

    def parameters(self) -> list[Parameter]:
        alphas = [alpha._replace(bounds=NON_NEGATIVE) for alpha in self.alphas("")]
        gammas = lag_parameters("gamma", self.arch, "", False, domain=SHIFTS, role="shape")
        return [self.omega(), *alphas, *gammas, *self.betas("")]

    def equation(self, p: Values, past: Past) -> Value:
        news = sum(alpha * past(i).of(_shifted_news(p[f"gamma{i}"])) for i, alpha in p.lags("alpha"))
        return p.omega + news + carried_over(p, past)

    def short_sample_starts(self) -> list[dict[str, float]]:
        return shifted_starts("gamma1")

    def positivity(self, p: Values) -> dict[str, Value]:
        return nelson_cao(p, [])
