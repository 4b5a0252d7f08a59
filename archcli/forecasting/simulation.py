"""Simulated paths, a piece at a time, so that memory does not grow with the output."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from archcli.forecasting.outset import Outset, check_variances
from archcli.models.paths import Paths

_PIECE = 32_768  # rows


class Piece(NamedTuple):
    """Consecutive steps of consecutive paths. Pieces come in order of path, then of step."""

    first_path: int  # from 0
    first_step: int
    returns: np.ndarray  # (paths, steps)
    variances: np.ndarray


class Simulation(NamedTuple):
    outset: Outset
    x: np.ndarray  # (nobs, regressors)
    paths: int = 1
    burn: int = 0
    seed: int = 0
    shocks: np.ndarray | None = None  # for one path, in place of random ones

    def pieces(self) -> Iterator[Piece]:
        model, p, origin = self.outset
        errors, rng, nobs = model.distribution(p), np.random.default_rng(self.seed), len(self.x)
        typical = self.x.mean(axis=0)
        together = max(_PIECE // (self.burn + nobs), 1)
        for first in range(0, self.paths, together):
            count = min(together, self.paths - first)
            paths = Paths(model, p, origin, count)
            for start in [*range(-self.burn, 0, _PIECE), *range(0, nobs, _PIECE)]:
                steps = min(_PIECE, (nobs if start >= 0 else 0) - start)
                rows = slice(start, start + steps)
                shocks = (
                    errors.sample(rng, (count, steps)) if self.shocks is None else self.shocks[None, rows]
                )
                x = self.x[rows] if start >= 0 else np.tile(typical, (steps, 1))
                returns, variances, _ = paths.advance(shocks, x)
                check_variances(variances, start, "simulated")
                if start >= 0:
                    yield Piece(first, start, returns, variances)
