from collections.abc import Callable

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.equations.past import Term
from archcli.models.families.narch import DELTA, Narch, power_news
from archcli.models.families.positivity import nelson_cao
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, lag_parameters

_NEARLY_ONE = 1 - 1e-8  # at 1 itself, the slope in gamma is infinite for delta < 1


def rotations(order: int) -> list[Parameter]:
    """The gammas of |e| - gamma e."""
    limits = {"domain": (-_NEARLY_ONE, _NEARLY_ONE), "legal": (-1 - 1e-15, 1 + 1e-15)}
    return lag_parameters("gamma", order, "", False, role="shape", **limits)


class Aparch(Narch):
    name = "aparch"
    summary = "s^delta = omega + alpha1 (|e(-1)| - gamma1 e(-1))^delta + beta1 s(-1)^delta"
    source = "Ding, Granger and Engle (1993); PARCH in EViews"
    options = {"arch": 1, "asymmetry": 1, "garch": 1, "targeting": False}
    example = {"omega": 0.05, "alpha1": 0.1, "gamma1": 0.4, "beta1": 0.86, "delta": 1.4}

    def check(self) -> None:
        if self.asymmetry > self.arch:
            raise InputError(
                f"in {self.name} each gamma sits inside an alpha term. Make --asymmetry at most --arch."
            )

    def parameters(self) -> list[Parameter]:
        gammas = rotations(self.asymmetry)
        # With a different gamma at each lag, no negative alpha can be made up for.
        alphas = [alpha._replace(bounds=NON_NEGATIVE) if gammas else alpha for alpha in self.alphas("")]
        return [self.omega(), *alphas, *gammas, *self.betas(""), DELTA]

    def news(self, p: Values, lag: int) -> Term:
        return power_news(p.get(f"gamma{lag}", 0.0), p.delta)

    def positivity(self, p: Values) -> dict[str, Value]:
        return nelson_cao(p, [] if self.asymmetry else [alpha for _, alpha in p.lags("alpha")])

    def formula(self, c: Callable[[str], str]) -> str:
        terms = [c("omega")]
        for i in range(1, self.arch + 1):
            tilt = f" - {c(f'gamma{i}')}*RESID(-{i})" if i <= self.asymmetry else ""
            terms.append(f"{c(f'alpha{i}')}*(ABS(RESID(-{i})){tilt})^{c('delta')}")
        terms += [f"{c(f'beta{i}')}*@SQRT(GARCH(-{i}))^{c('delta')}" for i in range(1, self.garch + 1)]
        return f"@SQRT(GARCH)^{c('delta')} = {' + '.join(terms)}"
