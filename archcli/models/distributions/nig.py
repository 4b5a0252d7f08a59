from archcli.models.distributions.gh import NU, SKEW, GeneralizedHyperbolic


class NormalInverseGaussian(GeneralizedHyperbolic):
    name = "nig"
    title = "Normal inverse Gaussian distribution"
    summary = "normal inverse Gaussian, as in rugarch; a small nu gives fat tails, and skew = 0 is symmetric"
    parameters = (NU._replace(domain=(0.01, 25.0)), SKEW)
    start = {"nu": 2.0, "skew": 0.0}
    order = -0.5
    other_starts = ()
