from collections.abc import Iterator
from typing import Any

import numpy as np

from archcli.models.multivariate.families.base import SMALL, Family, Matrices, State
from archcli.models.multivariate.groups import Group
from archcli.models.multivariate.shocks import Expected
from archcli.models.parameters import Values


class Ewma(Family):
    name = "ewma"
    title = "Exponentially weighted moving average"
    summary = "H = (1 - decay) e(-1) e(-1)' + decay H(-1), with decay held at 0.94"
    source = "RiskMetrics (1996)"
    options = {"likelihood": "auto"}
    by_pairs = is_linear = True
    instead = "--estimation-method two-step"

    def __init__(self, n: int, **chosen: Any):
        super().__init__(n, **chosen)
        self.methods = ("two-step", "joint") if n > SMALL else ("joint", "two-step")

    def groups(self) -> list[Group]:
        return [Group("decay", "DECAY", domain=(1e-6, 1.0), default=0.94)]

    def begin(self, p: Values, presample: np.ndarray) -> State:
        return [presample]

    def advance(self, p: Values, state: State, shock: Expected) -> State:
        return [(1 - p.decay) * shock.outer + p.decay * state[0]]

    def starts(self, covariance: np.ndarray) -> Iterator[Matrices]:
        yield {"decay": 0.94}

    def formulas(self) -> list[str]:
        return ["GARCH = (1 - DECAY)*RESID(-1)*RESID(-1)' + DECAY*GARCH(-1)"]
