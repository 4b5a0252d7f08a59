"""Nyblom's test that the parameters are constant through the sample, in Hansen's form."""

import math

import numpy as np

from archcli.diagnostics.outcome import Outcome
from archcli.diagnostics.sensitivity import basis
from archcli.estimation.result import Fit


def bridge_tail(statistic: float, df: int) -> float:
    """The chance that the integral of `df` squared Brownian bridges exceeds this.

    Its characteristic function is (w / sinh w)^(df/2) with w^2 = -2it; the midpoint rule inverts it.
    """
    far = 8 + df  # the tail beyond is below 1e-15
    if not 0 < statistic < far:
        return float(statistic <= 0) if math.isfinite(statistic) else math.nan
    step = math.pi / far
    halves = np.arange(int((64 / df + 16) ** 2 / step)) + 0.5
    t = halves * step
    w = np.sqrt(-2j * t)
    exponent = df / 2 * (np.log(2 * w) - w - np.log(1 - np.exp(-2 * w))) - 1j * t * statistic
    return float(np.clip(0.5 + np.sum(np.exp(exponent).imag / halves) / math.pi, 0.0, 1.0))


def _outcome(name: str, scores: np.ndarray) -> Outcome:
    span = basis(scores - scores.mean(axis=0))
    if not (df := span.shape[1]):
        return Outcome(name, None, math.nan, None, math.nan)
    statistic = float(np.sum(np.cumsum(span, axis=0) ** 2)) / len(scores)
    return Outcome(name, None, statistic, df, bridge_tail(statistic, df))


def nyblom(fit: Fit) -> list[Outcome]:
    """The joint test, then one for each estimated parameter that is not pinned to a bound."""
    if (found := fit.covariances) is None:
        return []
    scores = found.objective.scores(found.point.theta)
    # In the data's own parameters: a standardised one, such as EGARCH's omega, may mix several.
    rows = [list(fit.parameters).index(name) for name in fit.free]
    own = np.linalg.solve(found.point.jacobian[rows].T, scores.T)
    return [
        _outcome("nyblom", scores @ found.basis),
        *(
            _outcome(f"nyblom-{name}", column[:, None] / (np.linalg.norm(column) or 1.0))
            for name, column, pinned in zip(fit.free, own, found.pinned)
            if not pinned
        ),
    ]
