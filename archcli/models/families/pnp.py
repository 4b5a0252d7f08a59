from archcli.compiler import Value, maximum
from archcli.models.equations.past import Past, Term
from archcli.models.families.abilities import SD, Measured
from archcli.models.families.base import SMALLEST_OMEGA, Traits, carried_over, spread
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, in_units, lag_parameters


class Pnp(Measured):
    """The knots lie at 0, sd, 2 sd, ... on each side. Later lags have the same curve, times alpha2 and
    so on.
    """

    name = "pnp"
    summary = (
        "h = omega + beta1 h(-1) + sum over j of up<j> max(e(-1) - j sd, 0) + down<j> max(-e(-1) - j sd, 0)"
    )
    source = "Engle and Ng (1993)"
    options = {"arch": 1, "garch": 1, "knots": 2}
    ranges = {"knots": (0, 6)}
    numbered_rows = True
    traits = Traits(several_maxima=True)
    example = {"omega": 0.04, "up0": 0.03, "up1": 0.06, "up2": 0.1, "down0": 0.1, "down1": 0.2, "down2": 0.2}
    example |= {"beta1": 0.87, "sd": 1.0}
    first_up, power = 0, 1
    knots: int

    def piece_names(self) -> list[str]:
        ups = [f"up{j}" for j in range(self.first_up, self.knots + 1)]
        return ups + [f"down{j}" for j in range(self.knots + 1)]

    def parameters(self) -> list[Parameter]:
        curve = [Parameter(name, unit=in_units(self.power), role="news") for name in self.piece_names()]
        later = lag_parameters("alpha", self.arch, "", bounds=NON_NEGATIVE, role="memory")[1:]
        return [self.omega(), *curve, *later, *(b._replace(bounds=NON_NEGATIVE) for b in self.betas("")), SD]

    def piece(self, excess: Value) -> Value:
        return maximum(excess, 0.0)

    def curve(self, p: Values, e: Value, prefix: str = "") -> Value:
        up = sum(size * self.piece(e - j * p.sd) for j, size in p.lags(f"{prefix}up"))
        return up + sum(size * self.piece(-e - j * p.sd) for j, size in p.lags(f"{prefix}down"))

    def news(self, p: Values, past: Past, lag: int) -> Value:
        return past(lag).of(Term(lambda day: self.curve(p, day.e)))

    def equation(self, p: Values, past: Past) -> Value:
        later = sum(alpha * self.news(p, past, i) for i, alpha in p.lags("alpha"))
        return p.omega + self.news(p, past, 1) + later + carried_over(p, past)

    def lowest_variance(self, p: Values, news: Value) -> Value:
        reach = 1 + sum(alpha for _, alpha in p.lags("alpha"))
        return (p.omega + reach * news) / p.sd**2 - SMALLEST_OMEGA

    def positivity(self, p: Values) -> dict[str, Value]:
        found = {}
        for side, sign in (("up", 1), ("down", -1)):
            for knot in range(1, self.knots + 1):
                news = sum(slope * (knot - j) * p.sd for j, slope in p.lags(side) if j < knot)
                found[f"omega plus the news at {sign * knot} sd"] = self.lowest_variance(p, news)
            found[f"the sum of the {side} slopes"] = sum(slope for _, slope in p.lags(side)) / p.sd
        return found

    def start(self, news: float, memory: float) -> dict[str, float]:
        memory *= bool(self.garch)
        curve = {
            f"{side}{j}": news * (2 if j else 1) for side in ("up", "down") for j in range(self.knots + 1)
        }
        return {"omega": max(1 - memory - 1.1 * news, 0.002), **curve, **spread("beta", self.garch, memory)}
