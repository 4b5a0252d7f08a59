"""Simulated paths, a piece at a time, so that memory does not grow with the output."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from archcli.forecasting.origin import ForecastOrigin
from archcli.models.days import Days


class Piece(NamedTuple):
    """Consecutive steps of consecutive paths. Pieces come in order of path, then of step."""

    first_path: int  # from 0
    first_step: int
    days: Days


class Simulation(NamedTuple):
    origin: ForecastOrigin
    x: np.ndarray  # (nobs, regressors)
    paths: int = 1
    burn: int = 0
    seed: int = 0
    shocks: np.ndarray | None = None  # (nobs, series) for one path, in place of random ones

    def pieces(self) -> Iterator[Piece]:
        model, p, _ = self.origin
        errors, rng, nobs = model.shocks(p), np.random.default_rng(self.seed), len(self.x)
        typical, together = self.x.mean(axis=0), max(model.batches(1).rows // (self.burn + nobs), 1)
        for first in range(0, self.paths, together):
            count = min(together, self.paths - first)
            paths, length = self.origin.paths(count), model.batches(count).simulated_steps
            for start in [*range(-self.burn, 0, length), *range(0, nobs, length)]:
                steps = min(length, (nobs if start >= 0 else 0) - start)
                rows = slice(start, start + steps)
                shocks = (
                    errors.sample(rng, (count, steps)) if self.shocks is None else self.shocks[None, rows]
                )
                days = paths.run(
                    shocks, self.x[rows] if start >= 0 else np.tile(typical, (steps, 1)), "simulated", start
                )
                if start >= 0:
                    yield Piece(first, start, days)

    def steps_at_limit(self) -> int:
        """On which a variance that ran away was held."""
        if not self.origin.model.hazards.runaway_paths:
            return 0
        return sum(piece.days.steps_at_limit for piece in self.pieces())


def with_own_lags(x: np.ndarray, own_lags: Sequence[int], y: np.ndarray) -> np.ndarray:
    """The regressors, with those that are lags of the series taken from this simulated one."""
    x = x.copy()
    for column, lag in enumerate(own_lags):
        if lag:
            x[lag:, column] = y[:-lag]
    return x
