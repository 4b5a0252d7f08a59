"""McNeil and Frey's (2000) shocks: those of history, with a Pareto tail in place of the worst of them."""

from collections.abc import Iterator

import numpy as np

from archcli.forecasting.pareto import exceedances, fit_tail
from archcli.forecasting.request import Request
from archcli.forecasting.shocks import History
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.scale_mixture import ScaleMixture

_HALVINGS = 36


class Extremes(History):
    def __init__(self, std_residuals: np.ndarray, percent: float):
        super().__init__(std_residuals)
        count = exceedances(len(self.values), percent, "Use more data")
        self.tail, self.share = fit_tail(-self.values[: count + 1]), count / len(self.values)
        self.has_heavy_tails = self.tail.shape > 0

    def _spliced(self, probabilities: np.ndarray, body: np.ndarray) -> np.ndarray:
        """The Pareto's quantiles in the tail, and those of `body` elsewhere."""
        found, in_tail = np.maximum(body, -self.tail.threshold), probabilities <= self.share
        found[in_tail] = -self.tail.loss(probabilities[in_tail] / self.share)
        return found

    def _integral(self, probabilities: np.ndarray) -> np.ndarray:
        """Of the quantiles up to each probability. NaN if the tail has no mean."""
        sums = np.append(0, self.values[self.tail.exceedances :].cumsum()) / len(self.values)
        body = np.interp(probabilities, np.linspace(self.share, 1, len(sums)), sums)
        in_tail = np.minimum(probabilities, self.share)
        return body - in_tail * self.tail.mean_beyond(in_tail / self.share)

    def _cdf(self, z: np.ndarray) -> np.ndarray:
        body = np.searchsorted(self.values, z, "right") / len(self.values)
        return np.where(z < -self.tail.threshold, self.share * self.tail.chance(-z), body)

    def sample(self, rng: "np.random.Generator", shape: tuple[int, ...]) -> np.ndarray:
        draws = 1 - rng.random(shape)
        return self._spliced(draws, self.values[np.ceil(draws * len(self.values)).astype(int) - 1])

    def stratified(self, count: int) -> np.ndarray:
        found = self._spliced((np.arange(count) + 0.5) / count, super().stratified(count))
        if self.tail.shape < 1:  # the middle of a far slice lies well short of its mean
            cuts = self._integral(np.arange(1, int(count * self.share) + 1) / count)
            found[: len(cuts)] = np.diff(cuts, prepend=0.0) * count
        return found

    def next_tails(self, errors: Distribution, probabilities: np.ndarray) -> np.ndarray:
        quantiles = self._spliced(probabilities, super().next_tails(errors, probabilities)[0])
        if not isinstance(errors, ScaleMixture):
            return np.array([quantiles, self._integral(probabilities) / probabilities])
        # Each hidden regime scales the shocks, and the quantile of the mixture lies among theirs.
        weights, sizes = errors.weights, errors.sizes[:, None]
        low, high = np.sort(sizes * quantiles, axis=0)[[0, -1]]
        for _ in range(_HALVINGS):
            quantiles = (low + high) / 2
            below = self._cdf(quantiles / sizes)
            low, high = np.where(weights @ below < probabilities, (quantiles, high), (low, quantiles))
        parts = np.where(below > 0, sizes * self._integral(below) - quantiles * below, 0)
        return np.array([quantiles, quantiles + weights @ parts / probabilities])

    def cautions(self, request: Request, horizon: int) -> Iterator[str]:
        shape, rates = self.tail.shape, request.probabilities
        if inside := [percent for percent in request.var if percent > request.tail]:
            yield (
                f"The VaR at {min(inside):g}% lies outside --tail {request.tail:g}, so it is a quantile of "
                "the past residuals themselves."
            )
        if shape >= 1:
            yield f"The tail's shape is {shape:.2f}. From 1 on, losses have no mean, so there is no ES."
        if shape >= 0.5 and horizon > 1:
            yield (
                "With a tail shape of 0.5 or more, shocks have no finite variance, so do not rely on the "
                "variances and ES after step 1."
            )
        if shape <= -1:
            yield (
                "The tail is so short that its shape is on the bound of -1, which allows no loss beyond the "
                "worst so far. Raise --tail, or use more data."
            )
        if self.values[self.tail.exceedances - 1] == -self.tail.threshold:
            yield "Some losses tie with the threshold, which can distort the tail. Try another --tail."
        if (1 - rates.max()) * len(self.values) < 5:
            yield (
                "Gains have no Pareto tail, and fewer than 5 past residuals lie above the highest quantile, "
                "so it is rough. Use more data."
            )
