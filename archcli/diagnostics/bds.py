"""The test of Brock, Dechert and Scheinkman that a series is independent and identically distributed."""

import math
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.outcome import Outcome, normal

_CELLS = 1 << 18  # pairs compared at a time


class BdsSettings(NamedTuple):
    dimension: int = 5
    distance: float = 1.5  # in standard deviations


class Bds(NamedTuple):
    """One dimension, which is the outcome's `lags`."""

    excess: float  # the correlation integral less its value under independence
    std_error: float
    outcome: Outcome


def log_squares(z: np.ndarray) -> np.ndarray:
    """On these, fitting a variance model leaves the test's distribution as it is. Zeros are left out."""
    return 2 * np.log(abs(z[z != 0]))


def _close_histories(rank: np.ndarray, first: np.ndarray, count: np.ndarray, dimension: int) -> list[int]:
    """How many pairs of histories of length 2, 3, ... are close throughout.

    The neighbours of point t have the ranks first[t] to first[t] + count[t] - 1. Each row of a block
    holds the pairs that lie one distance apart in time, so a history is a run along the row.
    """
    n = len(rank)
    kind = np.uint16 if n < 2**15 else np.uint32  # a rank below `first` wraps round to a large number
    rank, first, count = np.append(rank, [n] * n).astype(kind), first.astype(kind), count.astype(kind)
    shifted = np.lib.stride_tricks.sliding_window_view(rank, n)
    totals, rows = [0] * (dimension - 1), max(min(_CELLS // n, n // 16), 1)
    for apart in range(1, n, rows):
        width = n - apart
        close = shifted[apart : apart + rows, :width] - first[:width] < count[:width]
        for i in range(dimension - 1):
            close = close[:, 1:] & close[:, :-1]
            totals[i] += int(np.count_nonzero(close))
    return totals


def bds(series: np.ndarray, settings: BdsSettings) -> list[Bds]:
    """Dimensions 2 and up, in memory proportional to the series' length."""
    n, reach = len(series), settings.distance * series.std(ddof=1)
    order = np.argsort(series, kind="stable")
    first = np.searchsorted(series[order], series - reach, "right")
    count = np.maximum(np.searchsorted(series[order], series + reach) - first, 0)
    others = count - 1.0
    pairs = others.sum() / 2
    c, k = pairs / math.comb(n, 2), others @ (others - 1) / (n * (n - 1) * (n - 2))

    found = []
    for m, close in enumerate(_close_histories(np.argsort(order), first, count, settings.dimension), 2):
        pairs -= np.count_nonzero(abs(series[m - 1 :] - series[m - 2]) < reach)  # no history ends there
        histories = n - m + 1
        possible = math.comb(histories, 2)
        excess = float(close / possible - (pairs / possible) ** m)
        overlap = sum(k ** (m - j) * c ** (2 * j) for j in range(1, m))
        variance = 4 * (k**m + 2 * overlap + (m - 1) ** 2 * c ** (2 * m) - m**2 * k * c ** (2 * m - 2))
        error = math.sqrt(variance / histories) if variance > 1e-14 * k**m else math.nan
        found.append(Bds(excess, error, normal("bds", m, excess / error)))
    return found
