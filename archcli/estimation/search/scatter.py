"""Random starts, for likelihoods whose other maxima could lie anywhere."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from archcli.estimation.objective import Objective
from archcli.models.starts import FEW_ROWS, Starts
from archcli.optimize import MultiStart, Solution

_BATCH = 16
_PLAIN, _LOOSE, _RUGGED = (8, 16), (48, 320), (256, 640)  # the fewest and the most starts
_ROWS = 1000  # beyond which chance makes fewer peaks, so that the fewest starts fall in proportion
_BUDGET = 6e8  # in the objective's `cost`
_WILD, _RETREATS = 1000.0, 3  # a fall in the log likelihood, and how often a start is moved back from one


class Scatter:
    """A rugged likelihood gets more starts, of more kinds: each kind finds peaks that the others miss."""

    def __init__(self, objective: Objective, starts: Starts):
        self.objective, self.starts, self.model = objective, starts, objective.model

    @property
    def is_loose(self) -> bool:
        """Whether the sample is very short, or the model has shapes to spare."""
        blocks = self.model.blocks
        has_shapes = any(x.role == "shape" and x.domain[1] > 5 for x in blocks["variance"])
        has_shapes |= self.model.hazards.long_memory
        return has_shapes or len(blocks["distribution"]) > 1 or self.objective.sample.nobs < FEW_ROWS

    def thetas(self, found: MultiStart, is_rugged: bool) -> Iterator[np.ndarray]:
        """Until no maximum is likely to be unseen. Most keep some equations as they are at the best point."""
        objective, rng = self.objective, np.random.default_rng(0)
        in_mean, in_variance = objective.in_mean, objective.in_variance
        changed = [in_variance | in_mean, in_variance | True, in_variance]
        changed += [~in_variance] * (3 * self.model.distribution.several_maxima)
        is_wide = is_rugged or bool(self.model.typed_names)
        fewest, most = _RUGGED if is_wide else _LOOSE if self.is_loose else _PLAIN
        fewest = max(_PLAIN[0], fewest * _ROWS // max(objective.sample.nobs, _ROWS))
        # Shapes in both the equation and the errors make the most peaks, and the dearest passes.
        is_hardest = self.model.hazards.several_maxima and len(self.model.blocks["distribution"]) > 1
        budget = _BUDGET * (3 if is_hardest else 1) / objective.cost
        if self.model.hazards.free_regimes:  # the minor peaks never run out, and seldom win in a long sample
            budget *= min(_ROWS / objective.sample.nobs, 1.0) ** 3
        budget += found.evaluations
        spread = in_mean / math.sqrt(objective.sample.nobs)
        starts = chain.from_iterable(self.starts.scattered(_BATCH, seed) for seed in range(most // _BATCH))
        for i, start in enumerate(starts):
            if (i >= fewest and found.is_thorough) or (i >= _PLAIN[0] and found.evaluations > budget):
                return
            noise = (in_mean if is_rugged and i % 7 == 6 else spread) * rng.normal(size=len(spread))
            theta, best = objective.theta(start) + noise, found.best_converged
            if i >= _PLAIN[0] and i % 4 == 3:
                theta = self._with_any_shapes(theta, rng)
            if best and i >= _PLAIN[1] and i % 5 in (1, 3):
                shares = rng.random(len(theta)) < 0.35 if i % 5 == 1 else rng.uniform(0.1, 0.6)
                theta = self._crossed(best, shares * (theta - best.point.theta))
            elif best:
                theta = np.where(changed[i % len(changed)], theta, best.point.theta)
            yield theta

    def _with_any_shapes(self, theta: np.ndarray, rng: "np.random.Generator") -> np.ndarray:
        """Those of the variance equation, anywhere within their bounds; in a wide range, of any size."""
        objective = self.objective
        for i in np.flatnonzero(objective.kernels.in_shape):
            low, high = objective.lower[i], objective.upper[i]
            if high - low == math.inf:
                theta[i] *= 10 ** rng.normal()
            elif low >= 0 and high > 50:
                theta[i] = high * 10 ** rng.uniform(-4, 0)
            else:
                theta[i] = low + (high - low) * rng.beta(0.6, 0.6)
        return theta

    def _crossed(self, best: Solution, move: np.ndarray) -> np.ndarray:
        """A part of the way from the best point to a random one."""
        objective = self.objective
        for _ in range(_RETREATS):
            theta = np.clip(best.point.theta + move, objective.lower, objective.upper)
            if objective.value(theta) > best.value - _WILD:
                break
            move = move / 2
        return theta
