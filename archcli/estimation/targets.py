"""How the error in a variance target, which is measured before the search, reaches the estimates."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from archcli.estimation.objective import Objective
from archcli.models.univariate.structure import CONVEXITY

STEP = 1e-6  # in standard units; that of a target is its own value


class Target(NamedTuple):
    influence: np.ndarray  # of each day on it
    on_gradient: np.ndarray
    on_parameters: np.ndarray  # on all of them, with the free ones still
    moved: Objective  # one step up


def targets_of(objective: Objective, theta: np.ndarray, measured: Sequence[str]) -> Iterator[Target]:
    def outcome(of: Objective) -> list[np.ndarray]:
        return [of.at(theta).gradient.copy(), np.array(list(of.parameters(theta).values()))]

    is_convexity = [name.startswith(CONVEXITY.name) for name in objective.model.parameters]  # of any margin
    for name, influence in objective.filter(theta).influences().items():
        if name in measured:
            held = objective.held | {name: objective.held[name] * (1 + STEP)}
            moved = Objective(objective.model, objective.sample, held, objective.presample, objective.guess)
            gradient, parameters = ((up - at) / STEP for up, at in zip(outcome(moved), outcome(objective)))
            parameters[is_convexity] = 0.0  # its own error is not known
            yield Target(influence / objective.held[name], gradient, parameters, moved)
