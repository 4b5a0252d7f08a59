"""Random paths of a whole system: the family's shocks, scaled by the margins, passed through the mean."""

from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.models.days import Days
from archcli.models.multivariate.autoregression import MeanPaths
from archcli.models.multivariate.families.base import State
from archcli.models.multivariate.matrices import triangle
from archcli.models.multivariate.process import step_inputs, step_kernel, step_rows
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values
from archcli.models.univariate.paths import SeriesState

MOST_SIMULATED = 40  # each step factors the whole matrix, and that code grows with the cube of this


class SystemState(NamedTuple):
    family: State
    margins: list[SeriesState]
    returns: np.ndarray  # the last that the VAR needs, oldest first


class SystemPaths:
    """The shocks are uncorrelated; the Cholesky factor of each day's matrix mixes them."""

    def __init__(self, system: System, p: Values, state: SystemState, count: int):
        check_simulated(system.n)
        self.system, self._kernel = system, step_kernel(system, "draw")[0]
        self._inputs = np.tile(step_inputs(system, p, state.family), (count, 1))
        self._mean = MeanPaths(system, system.arrays(p), state.returns, count)
        self._to_margins = [system.to_margin(p, i) for i in range(len(state.margins))]
        self._margins = [
            system.margin.paths(system.margin_values(p, i), own, count)
            for i, own in enumerate(state.margins)
            if system.margin
        ]

    @np.errstate(all="ignore")
    def run(self, shocks: np.ndarray, x: np.ndarray, doing: str, steps_before: int) -> Days:
        n, own_x = self.system.n, self.system.of_variances(x)
        output = self._kernel.bind({"shocks": shocks, "x": own_x}, len(self._inputs))(self._inputs)
        self._inputs[:, -output.values.shape[1] :] = output.values
        covariances, premiums, residuals = step_rows(self.system, output.rows.transpose(0, 2, 1))
        if not (sound := np.isfinite(residuals).all(axis=(0, 2))).all():
            raise not_definite(doing, steps_before + int(sound.argmin()) + 1)
        if self._margins:
            rows, columns = triangle(n)
            residuals = np.stack(
                [each(residuals[..., i]) for i, each in enumerate(self._to_margins)], axis=-1
            )
            days = [
                each.run(residuals[:, :, i], own_x, doing, steps_before)
                for i, each in enumerate(self._margins)
            ]
            sizes = np.sqrt(np.stack([each.variances for each in days], axis=-1))
            residuals, covariances = residuals * sizes, covariances * sizes[..., rows] * sizes[..., columns]
        returns = self._mean.advance(residuals + premiums, x)
        if not np.isfinite(returns).all():
            raise InputError(f"the {doing} returns overflow: the VAR is explosive. Ask for fewer steps.")
        return Days(returns, covariances, returns - residuals)


def check_simulated(n: int) -> None:
    if n > MOST_SIMULATED:
        raise InputError(f"a simulation takes at most {MOST_SIMULATED} series, not {n}. Use fewer.")


def not_definite(doing: str, step: int) -> InputError:
    return InputError(
        f"the {doing} covariance matrix overflows or is not positive definite "
        f"{f'at step {step}' if step > 0 else 'in the burn-in'}. "
        "Ask for fewer steps, or use a stationary bekk or dcc under --constraints positive."
    )
