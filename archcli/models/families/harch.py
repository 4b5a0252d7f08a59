from itertools import pairwise

from archcli.compiler import Value
from archcli.models.equations.past import Past
from archcli.models.families.base import Family
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values


class Harch(Family):
    """In the form of Python's arch. The authors square the sum of the last N returns instead."""

    name = "harch"
    summary = "h = omega + alpha1 e(-1)^2 + alpha5 m5 + alpha22 m22; mN is the mean of the last N e^2"
    source = "Müller and others (1997)"
    options = {"lags": (1, 5, 22), "targeting": False}
    ranges = {"lags": (1, 260)}
    example = {"omega": 0.25, "alpha1": 0.1, "alpha5": 0.3, "alpha22": 0.35}
    lags: tuple[int, ...]

    def parameters(self) -> list[Parameter]:
        alpha = Parameter("", bounds=NON_NEGATIVE, role="news")
        labels = {n: f"@MOVAV(RESID(-1)^2,{n})" if n > 1 else "RESID(-1)^2" for n in self.lags}
        return [self.omega(), *(alpha._replace(name=f"alpha{n}", label=labels[n], lag=n) for n in self.lags)]

    def equation(self, p: Values, past: Past) -> Value:
        h, total = p.omega, 0.0
        for shorter, n in pairwise((0, *self.lags)):
            total += sum(past(i).e2 for i in range(shorter + 1, n + 1))
            h += p[f"alpha{n}"] / n * total
        return h

    def start(self, news: float, memory: float) -> dict[str, float]:
        """The shortest mean plays the part of the news, and the longer ones that of the memory."""
        first, *later = self.lags
        weights = {f"alpha{first}": news} | {f"alpha{n}": 0.8 * memory / len(later) for n in later}
        return {"omega": 1 - sum(weights.values()), **weights}
