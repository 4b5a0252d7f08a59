"""Many starts at little cost: all take a few steps, and only the highest go on (successive halving)."""

import math

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.search.starting import Starting
from archcli.optimize import MultiStart, Solution, screen

_STEPS = (14, 30)  # of each round
_KEPT = 0.4  # the share that goes on to the next
_SAME = 0.01  # two searches whose values are so close are taken to be on one path
_RANDOM, _MOST_BATCHES = 12, 40
# In the objective's `cost`. The usual budget is that of a pair's 13 parameters on 2,000 rows.
_USUAL, _PARAMETERS, _ROWS = 1.2e8, 13, 2000
_MOST, _A_START, _FEWEST = 5e9, 48, 16  # a start takes about so many evaluations


def _highest(ends: list[Solution], count: int) -> list[np.ndarray]:
    kept: list[Solution] = []
    for end in sorted(ends, key=lambda x: -x.value):
        if not (kept and kept[-1].value - end.value < _SAME):
            kept.append(end)
    return [end.point.theta for end in kept[:count]]


def _contest(objective: Objective, thetas: list[np.ndarray], found: MultiStart) -> None:
    for steps in _STEPS:
        rivals, ends = found.rivals._replace(floor=-math.inf), []
        for end in (screen(objective, theta, None, steps, rivals) for theta in thetas):
            if objective.is_degenerate(end.point):
                found.offer(end._replace(converged=False, is_degenerate=True))
                continue
            found.evaluations += end.evaluations
            ends += [end] * (math.isfinite(end.value) and not end.is_dropped)
        thetas = _highest(ends, math.ceil(_KEPT * len(thetas)))
    found.search_from(thetas)


def search_widely(objective: Objective, starting: Starting, found: MultiStart) -> int:
    """From the model's own starts, then from random ones while the budget lasts. Chance makes more peaks in
    fewer rows and with more parameters. It gives how many of the first starts would have cost too much."""
    size = max(_ROWS / objective.sample.nobs, 1.0) * (len(objective.free) / _PARAMETERS) ** 3
    budget = found.evaluations + min(_USUAL * size, _MOST) / objective.cost

    def random(count: int, seed: int) -> list[np.ndarray]:
        return list(map(objective.theta, starting.starts.scattered(count, seed)))

    first, most = (
        [*starting.every(), *random(_RANDOM, 0)],
        max(int(_MOST / _A_START / objective.cost), _FEWEST),
    )
    _contest(objective, first[:most], found)
    for seed in range(1, _MOST_BATCHES):
        if found.evaluations + _RANDOM * _A_START < budget:
            _contest(objective, random(2 * _RANDOM, seed), found)
    return len(first[most:])
