"""What each series' losses mean for a system's, and the reverse: CoVaR (Adrian and Brunnermeier 2016) and
marginal expected shortfall (Acharya, Pedersen, Philippon and Richardson 2017)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from archcli.forecasting.shocks import standard_tails
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


class Systemic(NamedTuple):
    system: int  # the position of the series that stands for it
    var: Sequence[float]  # in percent

    def measures(
        self, model: System, p: Values, means: np.ndarray, covariances: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Each has one row a day, and one column for each of the other series."""
        s, others = self.system, np.arange(model.n) != self.system
        deviations = np.sqrt(covariances.diagonal(0, 1, 2))
        mean, size = means[:, s, None], deviations[:, s, None]
        r = covariances[:, s, others] / (size * deviations[:, others])
        rest, found = np.sqrt(np.maximum(1 - r * r, 0.0)), {}
        tails = standard_tails(model.errors(p), np.array(self.var) / 100)
        for percent, q, shortfall in zip(self.var, *tails):
            at_var, at_median = (
                mean
                + size * (r * z + rest * _quantile_given(z, percent / 100, model.degrees_of_freedom(p), q))
                for z in (q, 0.0)
            )
            found[f"covar_{percent:g}"], found[f"delta_covar_{percent:g}"] = at_var, at_var - at_median
            found[f"mes_{percent:g}"] = means[:, others] + deviations[:, others] * r * shortfall
        return found

    def others(self, names: Sequence[str]) -> list[str]:
        return [name for i, name in enumerate(names) if i != self.system]


def _quantile_given(z: float, probability: float, nu: float | None, alone: float) -> float:
    """Of one standardised error, when another that is uncorrelated with it is z. Under t it then spreads."""
    if nu is None:
        return alone
    from scipy.special import stdtrit

    return np.sqrt((nu - 2 + z * z) / (nu + 1)) * stdtrit(nu + 1, probability)
