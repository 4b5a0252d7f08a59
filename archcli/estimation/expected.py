"""The expected information at a maximum, by differences of the filter."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from archcli.errors import InputError
from archcli.estimation.objective import Objective
from archcli.models.model import Filtered

_STEP = 1e-7  # in standard units


def _moves(objective: Objective, theta: np.ndarray, at: Filtered) -> Iterator[tuple[Filtered, float]]:
    """Each to the side that changes the variances less: on the other may lie a jump, or a bound."""
    for direction in np.eye(len(theta)):
        sides = []
        for step in (_STEP, -_STEP):
            with suppress(InputError):
                sides.append((objective.filter(theta + step * direction), step))
        yield min(sides or [(at, _STEP)], key=lambda side: abs(side[0].variances / at.variances - 1).max())


def information_of(objective: Objective, theta: np.ndarray, days: np.ndarray) -> np.ndarray:
    at = objective.filter(theta)
    return objective.model.information(at, _moves(objective, theta, at), days)


def expected_information(objective: Objective, theta: np.ndarray) -> np.ndarray:
    """Of the whole sample."""
    found, in_mean = information_of(objective, theta, np.arange(objective.sample.nobs)), objective.in_mean
    if in_mean.any() and objective.model.is_block_diagonal(objective.filter(theta)):
        found *= np.equal.outer(in_mean, in_mean)
    return found
