"""Finding the highest peak: one quick climb, and more starts whenever there is reason to doubt it."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from archcli.errors import InputError
from archcli.estimation import fallback
from archcli.estimation.newton import Climb, Summit
from archcli.estimation.objective import Objective
from archcli.models.families.base import START_GRID

MOST_ITERATIONS = 200
_QUICK_STARTS = 3
_ROUGH_STEPS = 8
_VAGUE = 0.04  # a standard error above this, on a lag of the variance, hints at a flat likelihood
_CLEAR_ARCH = 25.0  # a rise in the log likelihood over a constant variance that leaves no doubt
_SAME_PEAK = 1e-7
_ARMA_STARTS = (
    (0.6, -0.55),
    (-0.6, 0.55),
    (0.95, -0.93),
    (-0.95, 0.93),
)  # near-cancelling roots give several peaks


class Found(NamedTuple):
    summit: Summit
    without_arch: float | None  # the log likelihood with a constant variance, if the search needed it


class Search:
    def __init__(self, objective: Objective, given: Mapping[str, float], most_iterations: int | None):
        self.objective, self.given, self.model = objective, given, objective.model
        self.is_capped = most_iterations is not None
        self.most_iterations = most_iterations or MOST_ITERATIONS
        self.free = [self.model.parameters[name] for name in objective.free]
        self.is_rough = self.model.family.rough and bool(objective.in_mean.any())

    def start(self, cell: tuple[float, float], given: Mapping[str, float], **changes: float) -> np.ndarray:
        standard = self.model.family.start(*cell) | self.model.distribution.start | changes
        guess = {name: value for name, value in self.objective.guess.values.items() if name not in changes}
        return self.objective.theta(standard, {**guess, **given})

    def best_start(self, **changes: float) -> np.ndarray:
        given = {name: value for name, value in self.given.items() if name not in changes}
        for cells in (START_GRID[:_QUICK_STARTS], START_GRID[_QUICK_STARTS:]):
            starts = [self.start(cell, given, **changes) for cell in cells]
            logliks = [self.objective.loglik(start) for start in starts]
            if max(logliks) > -math.inf:
                break
        return starts[logliks.index(max(logliks))]

    def climb(self, start: np.ndarray, frozen: np.ndarray | None = None) -> Summit:
        if not self.is_rough:
            return Climb(self.objective, start, frozen).run(self.most_iterations)
        # Newton steps bring the mean near its peak but cannot settle it; `run` does that at the end.
        in_mean = self.objective.in_mean
        near = Climb(self.objective, start, frozen).run(min(_ROUGH_STEPS, self.most_iterations))
        rest = Climb(self.objective, near.point.theta, in_mean if frozen is None else in_mean | frozen)
        summit = rest.run(self.most_iterations - near.iterations)
        return summit._replace(iterations=summit.iterations + near.iterations)

    def nested(self, values: Mapping[str, float], **changes: float) -> Summit:
        return self.climb(
            self.best_start(**changes | dict(values)), np.isin(self.objective.free, list(values))
        )

    def run(self) -> Found:
        best = self.climb(self.best_start())
        is_cut_short = self.is_capped and best.iterations == self.most_iterations
        if is_cut_short or (best.converged and not self.is_rough and not self.is_doubtful(best)):
            return Found(best, None)
        constant = self.constant_variance()
        for start in self.other_starts(best, constant):
            best = _better(best, self.climb(start))
        if not math.isfinite(best.point.loglik):
            raise InputError(
                "the likelihood cannot be computed at any starting point: the variance is not positive, "
                "or overflows. Check the held and starting values."
            )
        objective = self.objective
        if self.is_rough or (not best.converged and objective.in_mean.any() and objective.has_kinks):
            scanned = fallback.without_mean_derivatives(objective, best.point.theta, self.most_iterations)
            scanned = scanned._replace(iterations=scanned.iterations + best.iterations)
            best = scanned if self.is_rough else _better(best, scanned)
        if not best.converged and not self.is_rough:
            best = _better(best, fallback.by_slsqp(objective, best.point.theta, self.most_iterations))
        return Found(best, constant.loglik if constant else None)

    def is_doubtful(self, summit: Summit) -> bool:
        """Whether the likelihood may well have a higher peak elsewhere."""
        family, mean, objective = self.model.family, self.model.mean, self.objective
        if family.thorough or max(family.arch, family.garch, family.asymmetry) > 1 or (mean.ar and mean.ma):
            return True
        if not any(parameter.role for parameter in self.free):
            return False
        point = summit.point
        try:
            covariance = np.linalg.inv(point.outer)
        except np.linalg.LinAlgError:
            return True
        news = [i for i, parameter in enumerate(self.free) if parameter.role == "news"]
        lags = [i for i, name in enumerate(objective.free) if name.startswith("beta")]
        strength = max((point.theta[i] ** 2 / abs(covariance[i, i]) for i in news), default=math.inf)
        return strength < _CLEAR_ARCH or any(not 0 < covariance[i, i] < _VAGUE**2 for i in lags)

    def constant_variance(self) -> Summit | None:
        """The fit without ARCH, if this model nests it."""
        roles = [x for x in self.model.blocks["variance"] if x.role]
        if (
            "omega" not in self.objective.free
            or not roles
            or any(x.derive for x in self.model.blocks["variance"])
        ):
            return None
        values = {x.name: 0.0 if x.role == "news" or x.null is None else x.null for x in roles}
        if any(self.objective.held.get(x.name, 0.0) != 0 for x in roles if x.role == "news"):
            return None
        return self.nested(values, omega=0.0 if self.model.family.in_logs else 1.0)

    def other_starts(self, first: Summit, constant: Summit | None) -> Iterator[np.ndarray]:
        # A typed parameter has no start but the user's.
        typed = {name: value for name, value in self.given.items() if name in self.model.typed_names}
        yield from {
            start.tobytes(): start for start in (self.start(cell, typed) for cell in START_GRID)
        }.values()
        if typed:
            yield from self.shaken(
                self.start(START_GRID[0], typed), np.isin(self.objective.free, list(typed))
            )
        mean = self.model.mean
        for lag in sorted(set(mean.ar) & set(mean.ma))[:1]:
            yield from (self.best_start(**{f"ar{lag}": ar, f"ma{lag}": ma}) for ar, ma in _ARMA_STARTS)
        # A model must not end below one that it nests, so each of those is a start too.
        if constant and math.isfinite(constant.loglik):
            yield constant.point.theta
        for values in self.simpler_models():
            summit = self.nested(values)
            if math.isfinite(summit.loglik):
                yield summit.point.theta

    def shaken(self, start: np.ndarray, chosen: np.ndarray) -> Iterator[np.ndarray]:
        for factors in np.random.default_rng(0).uniform(0.3, 1.1, (len(START_GRID), len(start))):
            yield np.clip(
                np.where(chosen, start * factors, start), self.objective.lower, self.objective.upper
            )

    def simpler_models(self) -> Iterator[dict[str, float]]:
        """Drop each kind of term; drop the last lag of each kind; keep only first lags."""
        for case in self.model.family.special_cases():
            if values := {name: value for name, value in case.items() if name in self.objective.free}:
                yield values
        kinds: dict[str, dict[str, float]] = {}
        for parameter in self.free:
            if parameter.null is not None:
                stem = parameter.name.rstrip("0123456789") if parameter.regressor is None else "regressors"
                kinds.setdefault(stem, {})[parameter.name] = parameter.null
        for values in kinds.values():
            yield values
            if len(values) > 1:
                yield dict(list(values.items())[-1:])
        later = {
            n: v
            for stem, values in kinds.items()
            for n, v in values.items()
            if n[len(stem) :] not in ("", "1")
        }
        if len(later) > 1:
            yield later


def _better(best: Summit, other: Summit) -> Summit:
    """The higher of two. At the same height, the one that converged."""
    if other.converged and not best.converged:
        return other if other.loglik > best.loglik - 1e3 * _SAME_PEAK else best
    margin = 1e3 * _SAME_PEAK if best.converged and not other.converged else _SAME_PEAK
    return other if other.loglik > best.loglik + margin or not math.isfinite(best.point.loglik) else best
