"""What a search found out, besides the estimates."""

import math
from typing import Any

import numpy as np

from archcli.estimation.result import Verdict
from archcli.estimation.surface import Summit
from archcli.models.multivariate.errors import log_density

_REWEIGHTINGS = 15


def constant_loglik(residuals: np.ndarray, nu: float | None) -> float:
    """The likelihood at the best constant covariance; under t errors that takes a few reweightings."""
    (nobs, n), weights = residuals.shape, np.ones(len(residuals))
    for _ in range(1 if nu is None else _REWEIGHTINGS):
        root = np.linalg.cholesky((residuals.T * weights) @ residuals / nobs)
        distances = np.sum((residuals @ np.linalg.inv(root).T) ** 2, axis=1)
        weights = weights if nu is None else (nu + n) / (nu - 2 + distances)
    return float(np.sum(log_density(distances, n, nu)) - nobs * np.log(root.diagonal()).sum())


def judged(objective: Any, summit: Summit, without_news: float | None) -> Verdict:
    """`without_news` is the log likelihood when no shock moves the family's state, if that was in doubt.
    The weights on the past then mean nothing, however large their z-statistics."""
    theta, free, family = summit.point.theta, objective.free, objective.model.family
    at_limit = (theta <= objective.lower) | (theta >= objective.upper)
    on_bound = tuple(name for name, is_at in zip(free, at_limit) if is_at)
    binding = tuple(name for name, is_active in zip(objective.condition_names, summit.active) if is_active)

    def entries(groups: list[str]) -> tuple[str, ...]:
        return tuple(name for g in family.groups() if g.name in groups for name in g.cells if name in free)

    ratio = None if without_news is None else max(2 * (summit.loglik - without_news), 0.0)
    df = len(entries(family.news + family.memory))
    if objective.model.presample == "backcast" and not family.reductions:
        df += family.n * (family.n + 1) // 2  # the backcast is fitted to the first days
    is_unclear = ratio is not None and ratio < df + 2 * math.sqrt(2 * df)  # about the 5% point of chi-square
    converged = summit.converged and math.isfinite(summit.loglik)
    unidentified = entries(family.memory) if is_unclear and entries(family.news) else ()
    return Verdict(converged, summit.iterations, on_bound, binding, unidentified, ratio)
