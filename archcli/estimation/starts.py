"""Where climbs start."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from archcli.estimation.objective import Objective
from archcli.estimation.surface import Point
from archcli.models.families.base import START_GRID

_QUICK = 3
_ARMA = ((0.6, -0.55), (-0.6, 0.55), (0.95, -0.93), (-0.95, 0.93))  # near-cancelling roots give several peaks


class Starts:
    """`given` holds the user's starting values, in the data's units; `changes` are in standard units."""

    def __init__(self, objective: Objective, given: Mapping[str, float]):
        self.objective, self.given, self.model = objective, given, objective.model
        self.free = [self.model.parameters[name] for name in objective.free]
        # A typed parameter has no start but the user's.
        self.typed = {name: value for name, value in given.items() if name in self.model.typed_names}

    def at(
        self, cell: tuple[float, float], given: Mapping[str, float], changes: Mapping[str, float]
    ) -> np.ndarray:
        standard = {**self.model.family.start(*cell), **self.model.distribution.start, **changes}
        known = {
            name: value
            for name, value in {**self.objective.guess.values, **given}.items()
            if name not in changes
        }
        return self.objective.theta(standard, known)

    def first(self) -> np.ndarray:
        return self.at(START_GRID[0], self.given, {})

    def best(self, changes: Mapping[str, float]) -> np.ndarray:
        for cells in (START_GRID[:_QUICK], START_GRID[_QUICK:]):
            starts = [self.at(cell, self.given, changes) for cell in cells]
            logliks = [self.objective.slope(start).loglik for start in starts]
            if max(logliks) > -math.inf:
                break
        return starts[logliks.index(max(logliks))]

    def grid(self) -> Iterator[np.ndarray]:
        starts = [self.at(cell, self.typed, {}) for cell in START_GRID]
        yield from {start.tobytes(): start for start in starts}.values()

    def scattered(self, count: int, seed: int = 0) -> Iterator[np.ndarray]:
        """Far and wide: a trend with no news, then random weights, intercepts and shapes."""
        family, rng = self.model.family, np.random.default_rng(seed)
        yield self.at((0.0001, 0.9989), self.typed, {} if family.in_logs else {"omega": 1e-6})
        for _ in range(count - 1):
            total = 1 - 10 ** rng.uniform(-3, 0)
            news = total * 10 ** rng.uniform(-2.5, 0)
            usual = family.start(news, total - news)
            changes = {
                name: value * 2 ** rng.uniform(-1.6, 1)
                for name, value in self.model.distribution.start.items()
            }
            changes |= {
                x.name: rng.normal(0, 3 * news if x.role == "news" else 0.5)
                for x in self.model.blocks["variance"]
                if x.role and x.name not in usual and x.bounds[0] < 0 and rng.random() < 0.5
            }
            if family.in_logs and "beta1" in usual and rng.random() < 0.25:
                changes["beta1"] = -usual["beta1"]
            elif (
                "omega" in usual and not family.in_logs
            ):  # an outlier inflates the variance that sets the units
                changes["omega"] = usual["omega"] * 10 ** rng.uniform(-1.2, 0)
            start = self.at((news, total - news), self.typed, changes)
            start *= np.where(
                np.isin(self.objective.free, list(self.typed)), rng.uniform(0, 1.15, len(start)), 1.0
            )
            yield np.clip(start, self.objective.lower, self.objective.upper)

    def rivals(self) -> Iterator[np.ndarray]:
        """Near the other peaks that this kind of model is known to have."""
        mean = self.model.mean
        changes = list(self.model.family.rivals())
        for lag in sorted(set(mean.ar) & set(mean.ma))[:1]:
            changes += [{f"ar{lag}": ar, f"ma{lag}": ma} for ar, ma in _ARMA]
        return (self.at(START_GRID[0], self.typed, each) for each in changes)

    def past_kinks(self, peak: Point) -> Iterator[np.ndarray]:
        """Points near a peak from which the likelihood rises away from it: a kink lies between."""
        objective, covariance = self.objective, np.linalg.pinv(peak.outer, hermitian=True)
        for i in np.flatnonzero(objective.in_mean & (covariance.diagonal() > 0)):
            for distance in (-0.4, -0.15, -0.05, 0.05, 0.15, 0.4):
                moved = peak.theta + distance * covariance[i] / math.sqrt(covariance[i, i])
                point = objective.slope(np.clip(moved, objective.lower, objective.upper))
                if point.gradient @ (point.theta - peak.theta) > 0 or point.loglik > peak.loglik + 1e-6:
                    yield point.theta

    def without_arch(self) -> dict[str, float] | None:
        """The values that leave a constant variance, if this model nests it."""
        block, objective = self.model.blocks["variance"], self.objective
        roles = [x for x in block if x.role]
        if "omega" not in objective.free or not roles or any(x.derive for x in block):
            return None
        if any(objective.held.get(x.name, 0.0) != 0 for x in roles if x.role == "news"):
            return None
        first = self.model.family.start(*START_GRID[0])
        idle = {x.name: first.get(x.name, 0.0) if x.domain[0] > 0 else 0.0 for x in roles}
        return idle | {x.name: x.null for x in roles if x.null is not None}

    def _kinds(self) -> dict[str, dict[str, float]]:
        kinds: dict[str, dict[str, float]] = {}
        for parameter in self.free:
            if parameter.null is not None:
                stem = parameter.name.rstrip("0123456789") if parameter.regressor is None else "regressors"
                kinds.setdefault(stem, {})[parameter.name] = parameter.null
        return kinds

    def closest_nested(self) -> Iterator[dict[str, float]]:
        """The family's own special cases, and the model with only first lags."""
        later = {
            name: value
            for stem, values in self._kinds().items()
            for name, value in values.items()
            if stem in ("alpha", "beta", "gamma", "phi") and name[len(stem) :] not in ("", "0", "1")
        }
        for case in (*self.model.family.special_cases(), later):
            if values := {name: value for name, value in case.items() if name in self.objective.free}:
                yield values

    def other_nested(self) -> Iterator[dict[str, float]]:
        """Drop each kind of term, and the last lag of each kind."""
        for values in self._kinds().values():
            yield values
            if len(values) > 1:
                yield dict(list(values.items())[-1:])
