"""The steps until a shock's effect on the forecast has halved."""

import math
from collections.abc import Callable

import numpy as np

_FIRST, _MOST = 64, 8192  # steps; beyond, the effect is taken to fade at its slowest rate


def half_life(decay: float, effects: Callable[[int], np.ndarray] | None = None) -> float:
    """`effects(n)` gives those on the first n forecasts; without it they fade at the rate `decay`.

    It counts from the first effect to the last fall below half of it, at a steady rate between two steps.
    """
    if effects is None:
        return math.log(0.5) / math.log(decay)
    steps = _FIRST
    while True:
        sizes = abs(effects(steps))
        sizes = sizes[(sizes > 1e-9 * sizes.max()).argmax() :]
        if not sizes[0] > 0:  # no shock has any effect
            return half_life(decay)
        sizes = sizes / sizes[0]
        last = int(np.flatnonzero(sizes > 0.5)[-1])
        if last < len(sizes) // 2 or steps >= _MOST:
            break
        steps *= 2
    rate = sizes[last + 1] / sizes[last] if last + 1 < len(sizes) else decay
    return last + math.log(0.5 / sizes[last]) / math.log(max(rate, 1e-300))
