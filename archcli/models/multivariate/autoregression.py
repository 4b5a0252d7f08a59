"""The VAR in the mean, run forward."""

from functools import lru_cache

import numpy as np

from archcli.compiler import Kernel, Loop, Program, symbol
from archcli.models.multivariate.matrices import array
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values


@lru_cache(maxsize=16)
def _kernel(n: int, lags: tuple[int, ...]) -> Kernel:
    loop = Loop("shocks")
    coefficients = array(symbol() for _ in range(len(lags) * n * n))
    first = [symbol() for _ in range(max(lags) * n)]
    past = array(map(loop.state, first))  # newest first
    today = array(map(loop.column, range(n)))
    for lag, matrix in zip(lags, coefficients.reshape(-1, n, n)):
        today = today + matrix @ past[(lag - 1) * n : lag * n]
    for state, newer in zip(past, [*today, *past]):
        loop.update(state, newer)
    return Kernel(Program([], [*coefficients, *first], list(map(loop.final, past)), loop, list(today)))


class MeanPaths:
    """Turns residuals into returns. `recent` holds the last `system.lead` returns, oldest first."""

    def __init__(self, system: System, p: Values, recent: np.ndarray, count: int):
        self.system, self.p = system, p
        coefficients = [value for lag in system.ar for value in p[f"ar{lag}"].ravel()]
        self._inputs = np.tile([*coefficients, *recent[::-1].ravel()], (count, 1))

    def advance(self, residuals: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Residuals and returns are (paths, steps, series)."""
        return self.propagate(residuals + regression(self.system, self.p, x))

    def propagate(self, impulses: np.ndarray) -> np.ndarray:
        if not self.system.ar:
            return impulses
        kernel = _kernel(self.system.n, self.system.ar)
        output = kernel.bind({"shocks": impulses}, len(self._inputs))(self._inputs)
        self._inputs[:, -output.values.shape[1] :] = output.values
        return output.rows.transpose(0, 2, 1)


def regression(system: System, p: Values, x: np.ndarray) -> np.ndarray:
    """The constant and the regressors' part of the mean, one row for each row of `x`."""
    design = np.hstack([np.ones((len(x), int(system.constant))), x[:, : len(system.mean_regressors)]])
    return design @ system.coefficients(p)[:, : design.shape[1]].T


def responses(system: System, p: Values, steps: int) -> np.ndarray:
    """The effect of each residual (last axis) on each series, 0, 1, 2, ... steps later."""
    impulses = np.zeros((system.n, steps, system.n))
    impulses[:, 0] = np.eye(system.n)
    paths = MeanPaths(system, p, np.zeros((system.lead, system.n)), system.n)
    return paths.propagate(impulses).transpose(1, 2, 0)


def largest_root(system: System, p: Values) -> float:
    n, lead = system.n, system.lead
    companion = np.eye(n * lead, k=-n)
    for lag in system.ar:
        companion[:n, (lag - 1) * n : lag * n] = p[f"ar{lag}"]
    return float(abs(np.linalg.eigvals(companion)).max(initial=0.0))


def resting_mean(system: System, p: Values, typical: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The long-run mean at typical regressors, or the regression alone where there is none."""
    level = regression(system, p, typical[None])[0] + system.premium(p, covariance)
    if largest_root(system, p) >= 1 - 1e-9:
        return level
    return np.linalg.solve(np.eye(system.n) - sum(p[f"ar{lag}"] for lag in system.ar), level)
