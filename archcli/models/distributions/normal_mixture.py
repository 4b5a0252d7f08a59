from archcli.compiler import sqrt
from archcli.models.distributions.mixture import Component, Mixture
from archcli.models.parameters import Parameter


class NormalMixture(Mixture):
    name = "normal-mixture"
    title = "Mixture of two normal distributions"
    summary = (
        "a calm normal with `ratio` times the variance of a wild one, "
        "which has chance `weight` and mean `skew`"
    )
    # The floor on the ratio matters: with many returns exactly zero, the likelihood has no limit without it.
    parameters = (
        Parameter("weight", "WEIGHT OF WILD", domain=(1e-4, 0.999), legal=(0.0, 1.0), role="tail"),
        Parameter("ratio", "VARIANCE RATIO", domain=(0.005, 1.0), legal=(0.0, 1 + 1e-15), role="tail"),
        Parameter("skew", "SKEW", domain=(-5.0, 5.0), null=0.0, role="skew"),
    )
    several_maxima = True
    start = {"weight": 0.2, "ratio": 0.3, "skew": 0.0}
    # One component may settle on a few residuals: the calm one on a cluster, or the wild one on a tail.
    other_starts = (
        *({"weight": 0.98, "ratio": 0.01, "skew": i / 4} for i in range(-19, 20)),
        *({"weight": 0.01, "ratio": 0.9, "skew": skew} for skew in (-4.0, 4.0)),
    )

    def raw_components(self) -> list[Component]:
        return [(1 - self.p.weight, 0.0, sqrt(self.p.ratio)), (self.p.weight, self.p.skew, 1.0)]
