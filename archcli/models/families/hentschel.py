from collections.abc import Callable

from archcli.compiler import Value, maximum, square
from archcli.models.distributions.shifted import Shifted
from archcli.models.equations.past import Day, Term, expected
from archcli.models.families.abilities import ExtraStarts, Guarded, SpecialCases
from archcli.models.families.aparch import Aparch
from archcli.models.families.base import Family
from archcli.models.families.nagarch import SHIFTS, shifted_starts
from archcli.models.parameters import Parameter, Values


class Hentschel(Aparch, SpecialCases, ExtraStarts, Guarded):
    """The news impact curve is rotated by gamma and shifted by kappa, which all lags share."""

    name = "hentschel"
    summary = (
        "s^delta = omega + (alpha1 (|z(-1) - kappa| - gamma1 (z(-1) - kappa))^delta + beta1) s(-1)^delta"
    )
    source = "Hentschel (1995)"
    example = {"omega": 0.04, "alpha1": 0.1, "gamma1": 0.2, "kappa": 0.4, "beta1": 0.83, "delta": 1.6}
    renamed = {"nagarch": {"gamma1": "kappa"}}

    def parameters(self) -> list[Parameter]:
        own = super().parameters()
        kappa = Parameter("kappa", domain=SHIFTS, null=0.0, role="shape", trades_with="gamma1")
        own.insert(1 + self.arch + self.asymmetry, kappa)
        return own

    def news(self, p: Values, lag: int) -> Term:
        """APARCH's, of e - kappa s."""
        rotated = super().news(p, lag)

        def value(day: Day) -> Value:
            e = day.e - p.kappa * day.s
            # The last two cancel but on arch's presample day, whose shock has a size and no sign.
            size = abs(e) + (day.abs_e - abs(day.e))
            return rotated.value(Day(day.scale, day.errors, day.level, e=e, abs_e=size))

        return Term(
            value, lambda day: expected(rotated, Day(day.scale, Shifted(day.errors, p.kappa), day.level))
        )

    def guards(self, p: Values) -> dict[str, Value]:
        """Both leave APARCH and NAGARCH whole. Under a power below one, each day whose z meets kappa makes
        a spike. Beyond a far shift lie so few days that a rotation can fit them alone."""
        shifts = {"kappa": p.kappa, "-kappa": -p.kappa}.items()
        found = {f"max(delta - 1, {name})": maximum(p.delta - 1, shift) for name, shift in shifts}
        found |= {f"1 - (kappa gamma{i})^2": 1 - square(p.kappa * gamma) for i, gamma in p.lags("gamma")}
        return {f"the guard against spikes, {name},": value for name, value in found.items()}

    def special_cases(self) -> list[dict[str, float]]:
        """APARCH and NAGARCH."""
        return [{"kappa": 0.0}, {"delta": 2.0} | {f"gamma{i + 1}": 0.0 for i in range(self.asymmetry)}]

    def short_sample_starts(self) -> list[dict[str, float]]:
        return [start | {"delta": 2.0} for start in shifted_starts("kappa")]

    def formula(self, c: Callable[[str], str]) -> str:
        return Family.formula(self, c)
