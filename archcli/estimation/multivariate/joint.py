"""Maximum likelihood over all the parameters at once."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from archcli.errors import InputError
from archcli.estimation.covariance import Covariances
from archcli.estimation.multivariate.ascent import MOST_ITERATIONS, approach, finish, highest
from archcli.estimation.multivariate.objective import Objective, Tables
from archcli.estimation.multivariate.result import Estimates
from archcli.estimation.multivariate.verdict import constant_loglik, judged
from archcli.estimation.surface import Summit
from archcli.models.multivariate.base import Start
from archcli.models.multivariate.likelihood import factored_groups
from archcli.models.multivariate.system import System
from archcli.models.parameters import Values

_START_NU = 7.0
_CLEAR = 25.0  # a squared z-statistic above which a term is surely needed
_ON_THE_EDGE = 1e-5  # a pivot of a triangular factor, in standard units


class Search:
    """`known` gives starts for the mean, and for the margins and the correlations if there are any.
    `given` are the user's own starts."""

    def __init__(
        self, objective: Objective, known: Mapping[str, float], given: Mapping[str, float], most: int | None
    ):
        self.objective, self.system, self.known, self.given = objective, objective.model, known, given
        self.most = most or MOST_ITERATIONS
        self.without_news: float | None = None  # the log likelihood, if the search needed it

    def _named(self, start: Start) -> dict[str, float]:
        groups = [group for group in self.system.family_groups if group.name in start]
        return {name: value for group in groups for name, value in group.named(start[group.name]).items()}

    def _theta(self, values: Mapping[str, float]) -> np.ndarray:
        return self.objective.theta({"nu": _START_NU, **self.known, **values})

    def _grid(self, covariance: np.ndarray) -> list[dict[str, float]]:
        return [self._named(start) for start in self.system.family.starts(covariance)]

    def _nested(self, covariance: np.ndarray) -> Iterator[dict[str, float]]:
        """The peak of each simpler family, so that this one cannot end below them."""
        family, objective = self.system.family, self.objective
        own = {name for group in family.groups() for name in group.cells}
        for kind in family.nests:
            simpler = replace(self.system, family=kind(family.n, **family.settings))
            held = {name: value for name, value in objective.held.items() if name not in own}
            below = Objective(simpler, objective.tables, held)
            summit = Search(below, self.known, {}, None).approach(covariance)
            if math.isfinite(summit.loglik):
                values = dict(zip(simpler.parameters, below.in_data_units(summit.point).parameters.tolist()))
                yield values | self._named(family.embedded(simpler.family, simpler.arrays(values)))

    def _ranked(self, starts: list[dict[str, float]]) -> list[np.ndarray]:
        points = [self.objective.slope(self._theta(start)) for start in starts]
        feasible = [point for point in points if math.isfinite(point.loglik)]
        return [point.theta for point in sorted(feasible, key=lambda point: -point.loglik)]

    def approach(self, covariance: np.ndarray) -> Summit:
        family = self.system.family
        if self.system.margin or set(self.objective.free) <= set(self.given):
            starts = self._ranked([dict(self.given)])
        else:
            starts = self._ranked([start | dict(self.given) for start in self._nested(covariance)])
        if not starts:
            grid = self._grid(covariance)
            starts = self._ranked([start | dict(self.given) for start in grid]) or self._ranked(grid)
            starts = starts if family.several_peaks else starts[:1]
        if not starts:
            raise InputError(
                "the likelihood cannot be computed at any starting point: a covariance matrix is not "
                "positive definite, or overflows. Check the held and starting values."
            )
        return highest([approach(self.objective, start, self.most) for start in starts])

    def run(self, covariance: np.ndarray) -> Summit:
        best = finish(self.objective, self.approach(covariance), self.most)
        # Where a matrix may be singular, the likelihood has spikes, and more starts only find more of them.
        if best.iterations >= self.most or not self.system.family.is_definite:
            return best
        others = list(self._reduced(best))
        if not best.converged or (others and not self.system.margin):  # else the second step tried these
            others += self._ranked(self._grid(covariance))
        for start in others:
            near = approach(self.objective, start, self.most)
            if near.loglik > best.loglik + 1e-6 or not best.converged:
                best = highest([best, finish(self.objective, near, self.most)])
        return best

    def _reduced(self, best: Summit) -> Iterator[np.ndarray]:
        """Where a term is in doubt, the peak without it: this fit must not end below that one."""
        family, free, point = self.system.family, self.objective.free, best.point
        for names in family.reductions:
            if names[0] in free:
                i = free.index(names[0])
                if point.theta[i] ** 2 <= _CLEAR * abs(np.linalg.pinv(point.outer, hermitian=True)[i, i]):
                    frozen = np.isin(free, names)
                    summit = approach(self.objective, np.where(frozen, 0.0, point.theta), self.most, frozen)
                    if set(names) >= set(family.news):
                        self.without_news = summit.loglik
                    yield summit.point.theta


def jointly(
    system: System,
    tables: Tables,
    held: Mapping[str, float],
    known: Mapping[str, float],
    given: Mapping[str, float],
    residuals: np.ndarray,
    most_iterations: int | None,
) -> Estimates:
    limit = 0.0
    if system.family.has_margins:
        limit = system.family.limit(Values(system.arrays({**known, **given, **held})))
    objective = Objective(system, tables, held, limit)
    search = Search(objective, known, given, most_iterations)
    summit = search.run(residuals.T @ residuals / len(residuals))
    summit = summit._replace(point=objective.in_data_units(summit.point))
    values = dict(zip(system.parameters, summit.point.parameters.tolist()))
    if not system.family.reductions and {*held} <= {"nu", *(x.name for x in system.blocks["mean"])}:
        search.without_news = constant_loglik(residuals, values.get("nu"))
    verdict, theta = (
        judged(objective, summit, search.without_news),
        dict(zip(objective.free, summit.point.theta)),
    )

    # A singular matrix has a row of zeros in its factor, along which the estimates do not move.
    edges: dict[str, list[str]] = {}
    for group in factored_groups(system, tuple(held)):
        for row in range(system.n):
            names = [name for name, cell in group.cells.items() if cell[0] == row]
            if max(abs(theta[name]) for name in names) < _ON_THE_EDGE:
                edges.setdefault(group.label, []).extend(names)
    pinned = np.isin(objective.free, verdict.on_bound + verdict.unidentified)
    still = np.isin(objective.free, [name for names in edges.values() for name in names])
    covariances = Covariances(cast(Any, objective), _holding(summit, still), pinned)
    return Estimates(values, objective.free, verdict, covariances, singular=tuple(edges))


def _holding(summit: Summit, still: np.ndarray) -> Summit:
    """The summit with these variables held, as if by constraints that bind."""
    normals = np.concatenate([summit.point.slack_gradients, np.eye(len(still))[still]])
    active = np.concatenate([summit.active, np.ones(still.sum(), dtype=bool)])
    return summit._replace(point=summit.point._replace(slack_gradients=normals), active=active)
