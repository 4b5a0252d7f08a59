"""Families that no built-in one resembles."""

from archcli.compiler import square
from archcli.models.equations.past import Term
from archcli.models.families.avgarch import Avgarch
from archcli.models.families.garch import Garch


class Mismatched(Garch):
    name = "mismatched"

    def equation(self, p, past):
        return p.omega + p.alpha1 * past(1).abs_e + p.beta1 * past(1).level


class Jumping(Garch):
    name = "jumping"

    def equation(self, p, past):
        return super().equation(p, past) + 0.01 * past(1).of(Term(lambda day: day.h * day.down))


class SquaredTerm(Garch):
    name = "squared-term"

    def equation(self, p, past):
        return p.omega + p.alpha1 * square(past(1).e) + p.beta1 * past(1).level


class Disproportionate(Avgarch):
    name = "disproportionate"

    def equation(self, p, past):
        return p.omega + p.alpha1 * past(1).abs_z + p.beta1 * past(1).level


class FirstLagsOnly(Garch):
    name = "first-lags-only"

    def equation(self, p, past):
        return p.omega + p.alpha1 * past(1).e2 + p.beta1 * past(1).level


class NoPositivity(Garch):
    name = "no-positivity"

    def positivity(self, p):
        return {}
