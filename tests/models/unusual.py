"""Families that no built-in one resembles."""

from archcli.compiler import square
from archcli.models.equations.past import Term
from archcli.models.families.avgarch import Avgarch
from archcli.models.families.garch import Garch
from archcli.models.multivariate.families.bekk import ScalarBekk
from archcli.models.multivariate.groups import Group


class AsymmetricScalar(ScalarBekk):
    """Its expected covariance is not linear in today's."""

    name = "asymmetric-scalar"
    is_linear = False

    def groups(self):
        return [*super().groups(), Group("gamma1", "GAMMA1", role="asymmetry", null=0.0)]

    def advance(self, p, state, shock):
        return [super().advance(p, state, shock)[0] + p.gamma1 * shock.falls]

    def starts(self, covariance):
        return ({**each, "gamma1": 0.0} for each in super().starts(covariance))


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
