"""The stationary bootstrap (Politis and Romano 1994), of the means of columns and of their errors.

No resample is ever laid out. Running sums give what each block adds, so n rows cost sqrt(n) steps.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

_AT_ONCE = 1000  # resamples; those of a seed depend on it

Blocks = Iterator[tuple[np.ndarray, np.ndarray]]  # where a block of each resample starts, and its length


def mean_block(nobs: int) -> int:
    return math.isqrt(nobs)


def blocks(nobs: int, count: int, rng: "np.random.Generator") -> Blocks:
    """A block may run on from the last row to the first. A full resample gets empty ones."""
    left = np.full(count, nobs)
    while left.any():
        lengths = np.minimum(rng.geometric(1 / mean_block(nobs), count), left)
        yield rng.integers(nobs, size=count), lengths
        left = left - lengths


def _running(x: np.ndarray) -> np.ndarray:
    """Sums of the rows before each one, twice round."""
    return np.vstack([np.zeros_like(x[:1]), x, x]).cumsum(axis=0)


class Bootstrap(NamedTuple):
    """Each method takes columns of mean zero, and gives one row a resample: the same ones at each call."""

    resamples: int
    seed: int

    def _each(self, nobs: int, statistic: Callable[[Blocks], np.ndarray]) -> np.ndarray:
        rng = np.random.default_rng(self.seed)
        counts = [min(_AT_ONCE, self.resamples - done) for done in range(0, self.resamples, _AT_ONCE)]
        return np.vstack([statistic(blocks(nobs, count, rng)) for count in counts])

    def means(self, x: np.ndarray) -> np.ndarray:
        sums = _running(x / len(x))
        return self._each(len(x), lambda each: np.asarray(sum(sums[a + size] - sums[a] for a, size in each)))

    def errors(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The standard errors of the means: in the sample, and as each resample would estimate them.

        Rows i apart round the circle have the weight decay^i. That is the bootstrap's own variance to
        order 1/n, and it makes the sum of all the products a recursion.
        """
        n = len(x)
        decay = (1 - 1 / mean_block(n)) * math.exp(-1 / n)
        powers = decay ** np.arange(n + 1)[:, None]
        gain, spectrum = (
            1 / (1 - decay * np.exp(-2j * np.pi * np.fft.rfftfreq(n)))[:, None],
            np.fft.rfft(x.T).T,
        )
        # Discounted sums of the rows before each one, and of those from it on.
        before, onward = np.fft.irfft(spectrum * (gain - 1), n, 0), np.fft.irfft(spectrum * gain.conj(), n, 0)
        sums, products = _running(x), _running(x * (x + 2 * before))

        def variances(each: Blocks) -> np.ndarray:
            total = square = carried = head = np.zeros((1, 1))
            reach = np.ones((1, 1))
            for start, length in each:
                stop, fade = start + length, powers[length]
                own, change = onward[start] - fade * onward[stop % n], carried - before[start]
                total = total + sums[stop] - sums[start]
                square = square + products[stop] - products[start] + 2 * change * own
                carried, head, reach = before[stop % n] + fade * change, head + reach * own, reach * fade
            square += 2 * carried * head / (1 - powers[n])  # the pairs that go round the end
            return square - total**2 / n * (1 + decay) / (1 - decay)

        whole, resampled = products[n], self._each(n, variances)
        # A resample may miss all of the few rows on which a column varies.
        return np.sqrt(whole) / n, np.sqrt(np.where(resampled > 1e-9 * whole, resampled, whole)) / n
