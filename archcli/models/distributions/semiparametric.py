import numpy as np

from archcli.models.distributions.mixture import Component, Mixture
from archcli.models.parameters import POSITIVE, Evidence, Parameter

# Bumps that widen away from the centre, then one broad one for whatever lies beyond.
_PLACES = 0.36 * np.arange(-7, 8)
_MEANS = np.append(np.sinh(_PLACES), 0.0)
_SDS = np.append(0.26 * np.cosh(_PLACES), 5.0)
_NAMES = [f"density{j}" for j in range(len(_MEANS))]
_PRIOR = 0.02  # observations lent to each bump, so that no weight is zero
_ROUNDS = 200


class Semiparametric(Mixture):
    """Engle and Gonzalez-Rivera (1991): the density is that of the residuals from a first fit."""

    name = "semiparametric"
    title = "Semiparametric distribution"
    summary = "a smooth density measured from the standardised residuals of a first fit"
    parameters = tuple(Parameter(name, domain=POSITIVE, measured=True, unlisted=True) for name in _NAMES)
    measured_freedom = len(_NAMES) - 3  # the sum, the mean and the variance are fixed

    def raw_components(self) -> list[Component]:
        return [(self.p[name], mean, sd) for name, mean, sd in zip(_NAMES, _MEANS.tolist(), _SDS.tolist())]

    @classmethod
    def measure(cls, evidence: Evidence) -> dict[str, float]:
        """Penalised maximum likelihood for the weights, by EM."""
        z = evidence.std_residuals()
        logs = (
            -0.5 * (((z - z.mean()) / z.std() - _MEANS[:, None]) / _SDS[:, None]) ** 2 - np.log(_SDS)[:, None]
        )
        densities = np.exp(logs - logs.max(axis=0))
        weights = np.exp(-abs(_MEANS)) * np.append(_SDS[:-1], 1e-3)
        for _ in range(_ROUNDS):
            weights = weights * (densities @ (1 / (weights @ densities))) + _PRIOR
            weights /= weights.sum()
        return dict(zip(_NAMES, weights.tolist()))
