"""Many starts at little cost: all take a few steps, and only the highest go on (successive halving)."""

import math

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.search.starting import Starting
from archcli.optimize import MultiStart, Solution, screen

_STEPS = (14, 30)  # of each round
_KEPT = 0.4  # the share that goes on to the next
_BATCH = 12  # random starts
_MOST_BATCHES = 40
_BUDGET = 1.5e8  # in the objective's `cost`, for a long sample
_LONG = 2000  # rows. Chance makes more peaks in fewer, so the budget grows
_SAME = 0.01  # two searches whose values are so close are taken to be on one path


def _highest(ends: list[Solution], count: int) -> list[np.ndarray]:
    kept: list[Solution] = []
    for end in sorted((x for x in ends if math.isfinite(x.value)), key=lambda x: -x.value):
        if not (kept and kept[-1].value - end.value < _SAME):
            kept.append(end)
    return [end.point.theta for end in kept[:count]]


def _contest(objective: Objective, thetas: list[np.ndarray], found: MultiStart) -> None:
    for steps in _STEPS:
        ends = [
            screen(objective, theta, None, steps, found.rivals._replace(floor=-math.inf)) for theta in thetas
        ]
        found.evaluations += sum(end.evaluations for end in ends)
        thetas = _highest([end for end in ends if not end.is_dropped], math.ceil(_KEPT * len(thetas)))
    found.search_from(thetas)


def search_widely(objective: Objective, starting: Starting, found: MultiStart) -> None:
    """From the model's own starts and from random ones, for as long as the budget lasts."""
    budget = (
        _BUDGET * max(_LONG / objective.sample.nobs, 1.0) * (len(objective.free) / 13) ** 2 / objective.cost
    )
    budget += found.evaluations
    for seed in range(_MOST_BATCHES):
        random = map(objective.theta, starting.starts.scattered(_BATCH * (2 if seed else 1), seed))
        _contest(objective, [*(() if seed else starting.every()), *random], found)
        if found.evaluations > budget:
            return
