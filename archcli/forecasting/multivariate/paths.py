"""Random paths of a whole system: the family's shocks, scaled by the margins, passed through the mean."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation.multivariate.filtering import Outset
from archcli.forecasting.outset import check_variances
from archcli.models.multivariate.autoregression import MeanPaths
from archcli.models.multivariate.errors import spherical_shocks
from archcli.models.multivariate.matrices import triangle
from archcli.models.multivariate.process import Draws
from archcli.models.multivariate.system import nu_of
from archcli.models.paths import Paths

_CELLS = 500_000  # of covariances in one piece


class Days(NamedTuple):
    """Each is (paths, steps, ...)."""

    returns: np.ndarray
    residuals: np.ndarray
    covariances: np.ndarray  # their vech


class SystemPaths:
    def __init__(self, outset: Outset, count: int, rng: "np.random.Generator"):
        system, p = outset.system, outset.system.arrays(outset.values)
        self.system, self.nu, self.count, self.rng = system, nu_of(p), count, rng
        self.draws, self.mean = (
            Draws(system.family, p, outset.state, count),
            MeanPaths(system, p, outset.recent, count),
        )
        self.margins = [
            Paths(system.margin, system.margin_values(outset.values, i), origin, count)
            for i, origin in enumerate(outset.margins)
            if system.margin
        ]

    def run(self, x: np.ndarray, doing: str, steps_before: int = 0) -> Iterator[tuple[int, Days]]:
        """Pieces of consecutive steps, each with the number of steps before it."""
        together = max(2 * _CELLS // (self.count * self.system.n**2), 1)
        for start in range(0, len(x), together):
            with np.errstate(all="ignore"):
                days = self._advance(x[start : start + together], doing, steps_before + start)
            yield steps_before + start, days

    def _advance(self, x: np.ndarray, doing: str, steps_before: int) -> Days:
        system = self.system
        shocks = spherical_shocks(self.rng, (len(x), self.count, system.n), self.nu).transpose(1, 0, 2)
        residuals, covariances = self.draws.advance(shocks)
        sound = np.isfinite(residuals).all(axis=(0, 2))
        if not sound.all():
            raise not_definite(doing, steps_before + int(sound.argmin()) + 1)
        if self.margins:
            own_x = x[:, len(system.regressors) :]
            variances = [each.advance(residuals[:, :, i], own_x)[1] for i, each in enumerate(self.margins)]
            check_variances(np.concatenate(variances), steps_before, doing)
            sizes, (rows, columns) = np.sqrt(np.stack(variances, axis=-1)), triangle(system.n)
            residuals, covariances = residuals * sizes, covariances * sizes[..., rows] * sizes[..., columns]
        returns = self.mean.advance(residuals, x)
        if not np.isfinite(returns).all():
            raise InputError(f"the {doing} returns overflow: the VAR is explosive. Ask for fewer steps.")
        return Days(returns, residuals, covariances)


def not_definite(doing: str, step: int) -> InputError:
    return InputError(
        f"the {doing} covariance matrix overflows or is not positive definite "
        f"{f'at step {step}' if step > 0 else 'in the burn-in'}. "
        "Ask for fewer steps, or use a stationary bekk or dcc under --constraints positive."
    )


class Simulation(NamedTuple):
    outset: Outset
    x: np.ndarray  # (nobs, regressors)
    paths: int = 1
    burn: int = 0
    seed: int = 0

    def pieces(self) -> Iterator[tuple[int, int, Days]]:
        """The first path and step, from 0, and their days; in order of path, then of step."""
        rng, nobs = np.random.default_rng(self.seed), len(self.x)
        together = max(_CELLS // ((self.burn + nobs) * self.outset.system.n**2), 1)
        typical = np.broadcast_to(self.x.mean(axis=0), (self.burn, self.x.shape[1]))
        for first in range(0, self.paths, together):
            paths = SystemPaths(self.outset, min(together, self.paths - first), rng)
            for _ in paths.run(typical, "simulated", -self.burn):
                pass
            for start, days in paths.run(self.x, "simulated"):
                yield first, start, days
