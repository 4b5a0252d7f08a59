"""Properties that have no closed form, from simulated paths."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from archcli.cached import attribute
from archcli.models.univariate.moments import SeriesMoments
from archcli.models.univariate.paths import SeriesPaths

PATHS, STEPS = 64, 32_768
_BURN = 4096
Estimate = tuple[np.ndarray, np.ndarray]  # values, and their errors from the simulation


def _run(
    moments: SeriesMoments, variance: float | None, shocks: np.ndarray, is_measure_exact: bool = False
) -> tuple[np.ndarray, ...]:
    """Returns, variances and conditional means."""
    paths = SeriesPaths(moments.model, moments.p, moments.fresh_state(variance), len(shocks))
    return paths.advance(shocks, np.tile(moments.x, (shocks.shape[1], 1)), is_measure_exact)[:3]


def _jackknife(means: np.ndarray, function: Callable[[np.ndarray], np.ndarray]) -> Estimate:
    """`means` has a column for each path."""
    others = (means.sum(axis=1, keepdims=True) - means) / (PATHS - 1)
    return function(means.mean(axis=1)), function(others).std(axis=-1) * math.sqrt(PATHS - 1)


class LongRun:
    def __init__(self, moments: SeriesMoments, seed: int, variance: float):
        """`variance` is where the paths start."""
        self.moments, self.seed, self.start = moments, seed, variance

    @attribute
    def _days(self) -> tuple[np.ndarray, np.ndarray]:
        """Residuals and variances, each (paths, steps)."""
        shocks = self.moments.errors.sample(np.random.default_rng(self.seed), (PATHS, _BURN + STEPS))
        returns, variances, means = _run(self.moments, self.start, shocks)
        residuals = returns - means if self.moments.model.has_hidden_state else shocks * np.sqrt(variances)
        return residuals[:, _BURN:], variances[:, _BURN:]

    @property
    def residuals(self) -> np.ndarray:
        """NaN once a variance is negative."""
        return self._days[0]

    def variance_percentiles(self, percents: Sequence[int]) -> Estimate:
        variances = self._days[1]
        by_path = np.percentile(variances, percents, axis=1)
        return np.percentile(variances, percents), by_path.std(axis=1, ddof=1) / math.sqrt(PATHS)

    def of_sums(self, m: int, lags: int) -> Estimate:
        """The variance, the kurtosis and the autocorrelations of the squares of sums of m residuals."""
        squares = self.residuals[:, : STEPS // m * m].reshape(PATHS, -1, m).sum(axis=2) ** 2
        count = squares.shape[1]
        products = [
            np.einsum("pt,pt->p", squares[:, k:], squares[:, : count - k]) / (count - k)
            for k in range(lags + 1)
        ]

        def statistics(means: np.ndarray) -> np.ndarray:
            variance, fourth = means[:2]
            return np.array(
                [variance, fourth / variance**2, *((means[2:] - variance**2) / (fourth - variance**2))]
            )

        return _jackknife(np.array([squares.mean(axis=1), *products]), statistics)

    def lyapunov(self) -> tuple[float, float] | None:
        """The growth rate of the level when it is so high that the intercept does not matter."""
        moments, paths, steps = self.moments, 4096, 400
        shocks = moments.errors.sample(np.random.default_rng(self.seed), (paths, steps))
        logs = np.log(_run(moments, 1e110 * self.start, shocks)[1] / self.start)
        usable = int(np.argmin([*((logs > 30) & (logs < 500)).all(axis=0), False]))
        if usable < 12:
            return None
        first, last = usable // 3, usable - 1  # by `first`, the slowest mode has taken over
        rates = (logs[:, last] - logs[:, first]) / (last - first) * float(moments.scale.exponent) / 2
        return float(rates.mean()), float(rates.std() / math.sqrt(paths))


def news_impact(
    moments: SeriesMoments, variance: float | None, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Shocks of these sizes, and the variance after each. `variance` None is the long-run level."""
    variances = _run(moments, variance, np.column_stack([z, np.zeros(len(z))]), is_measure_exact=True)[1]
    return z * np.sqrt(variances[:, 0]), variances[:, 1]
