"""The standardised shocks that a forecast assumes: the model's own, or those of history."""

from collections.abc import Iterator

import numpy as np

from archcli.forecasting.request import Request
from archcli.models.distributions.base import Distribution


def tails(draws: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Quantiles, and the means below them, of each row of draws."""
    ordered, count = np.sort(draws, axis=-1), draws.shape[-1]
    positions = np.clip(probabilities * count - 0.5, 0, count - 1)
    below = np.minimum(positions.astype(int), count - 2)
    quantiles = ordered[:, below] + (positions - below) * (ordered[:, below + 1] - ordered[:, below])
    shares = np.clip(probabilities[:, None] * count - np.arange(count), 0, 1)  # the last draw counts in part
    shortfalls = [(ordered[:, w > 0] * w[w > 0]).sum(axis=1) / w.sum() for w in shares]
    return quantiles.T, np.array(shortfalls)


class History:
    """Filtered historical simulation: each past standardised residual is equally likely."""

    has_heavy_tails = False

    def __init__(self, std_residuals: np.ndarray):
        self.values = np.sort(std_residuals)

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        return rng.choice(self.values, shape)

    def stratified(self, count: int) -> np.ndarray:
        return self.values[((np.arange(count) + 0.5) * len(self.values) / count).astype(int)]

    def next_tails(self, errors: Distribution, probabilities: np.ndarray) -> np.ndarray:
        """The `standard_tails` of the next day, to which the model gives these `errors`."""
        return np.array(tails(self.values[None], probabilities))[:, :, 0]

    def cautions(self, request: Request, horizon: int) -> Iterator[str]:
        if request.farthest * len(self.values) < 5:
            yield (
                "Fewer than 5 past residuals lie beyond the farthest quantile, so it is rough. Use more data."
            )


Marginal = Distribution | History  # of one series


def standard_tails(
    errors: Distribution, probabilities: np.ndarray, history: History | None = None
) -> np.ndarray:
    """A row of quantiles, and a row of the means below them."""
    if history:
        return history.next_tails(errors, probabilities)
    quantiles = errors.quantile(probabilities)
    return np.array([quantiles, errors.partial_mean(quantiles) / probabilities])


def stratified_shocks(shocks: Marginal, count: int) -> np.ndarray:
    """One value for each of `count` equally likely slices of the distribution: a sample with no
    sampling error.
    """
    if isinstance(shocks, History):
        return shocks.stratified(count)
    cuts = shocks.partial_mean(shocks.quantile(np.arange(1, count) / count))
    return np.diff(cuts, prepend=0.0, append=0.0) * count
