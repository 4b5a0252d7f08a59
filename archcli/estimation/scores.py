"""The scores at a maximum, mended where they say too much or too little about the spread of the estimates."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.cached import Cached, attribute
from archcli.data import Sample
from archcli.estimation.expected import information_of
from archcli.estimation.objective import Objective
from archcli.findings import Finding
from archcli.models.model import Model
from archcli.optimize import Point

_FEW_DAYS = 5
_STEEP = 3.0  # the squared scores of the mean, as a multiple of those of weighted least squares
_NO_DAYS = np.zeros(0, int)


def _off_any_cusp(objective: Objective, peak: Point) -> Point:
    """Where a residual is zero, a power below one gives that day's score no limit. The scores are then
    taken about a tenth of a standard error away."""

    def size(point: Point) -> float:
        return max(point.outer.diagonal()[objective.in_mean].tolist(), default=0.0)

    if not objective.has_kinks:
        return peak
    variances = objective.series(peak.theta).get("variance")
    usual = objective.terms if variances is None else objective.guess.sizes[0] ** 2 * np.sum(1 / variances)
    if not size(peak) > _STEEP * usual:
        return peak
    moves = np.outer([-0.1, -0.05, 0.05, 0.1], objective.in_mean / math.sqrt(objective.terms))
    near = min(
        (x for x in map(objective.at, peak.theta + moves) if x.value > -math.inf), key=size, default=peak
    )
    return near if 2 * size(near) < size(peak) else peak


def _is_on_tip(objective: Objective, peak: Point) -> bool:
    """Of a cusp, so exactly that the day's score is taken to be zero."""
    residuals = objective.series(peak.theta).get("residual") if objective.low_powers(peak.theta) else None
    return residuals is not None and not residuals.all()


def rare_days(model: Model, sample: Sample) -> np.ndarray:
    """Those that the dummies single out in groups of a few, however they are spelled: by their leverage."""
    columns = (x for x, each in zip(sample.x[sample.lead :].T, model.regressors) if not each.period)
    dummies = [x == x[0] for x in columns if ((x == x.min()) | (x == x.max())).all()]
    if not dummies:
        return _NO_DAYS
    vectors, sizes, _ = np.linalg.svd(np.column_stack([np.ones(sample.nobs), *dummies]), full_matrices=False)
    leverages = np.sum(vectors[:, sizes > 1e-9 * sizes[0]] ** 2, axis=1)
    return np.flatnonzero(leverages > max(0.999 / _FEW_DAYS, 5 * leverages.mean()))


class Scores(Cached):
    """A dummy fits its few days so well that their scores are near zero, and its curvature is mostly
    chance. What those days are expected to give takes the place of both."""

    def __init__(self, objective: Objective, peak: Point):
        self.objective, self.point = objective, _off_any_cusp(objective, peak)
        self.is_off_peak, self.days = (
            self.point is not peak,
            rare_days(objective.model, objective.sample),
        )
        self.outer, self.lacking = self.point.outer, np.zeros(peak.outer.shape)
        if len(self.days):
            with np.errstate(all="ignore"):
                self._expected = np.nan_to_num(information_of(objective, self.point.theta, self.days))
            unseen = np.nan_to_num(self._expected - self.rows[self.days].T @ self.rows[self.days])
            values, vectors = np.linalg.eigh(unseen)
            # A sandwich gets only what is `lacking`: scores that are larger than expected stay so.
            self.outer, self.lacking = self.outer + unseen, (vectors * values.clip(0)) @ vectors.T

    @attribute
    def rows(self) -> np.ndarray:
        return self.objective.scores(self.point.theta)

    def steadied(self, curvature: np.ndarray) -> np.ndarray:
        """With `outer` in its place along the directions that the rare days decide."""
        if not len(self.days):
            return curvature
        values, vectors = np.linalg.eigh(np.nan_to_num(self.outer))
        whiten = vectors[:, values > 1e-9] / np.sqrt(values[values > 1e-9])
        shares, axes = np.linalg.eigh(whiten.T @ self._expected @ whiten)
        rare = whiten @ axes[:, shares > 0.5]
        others = np.eye(len(curvature)) - rare @ rare.T @ self.outer
        return self.outer + others.T @ (curvature - self.outer) @ others

    def findings(self) -> Iterator[Finding]:
        if len(self.days):
            sample = self.objective.sample
            yield Finding("rare-days", tuple(sample.window(i, i + 1).first_stamp for i in self.days.tolist()))
        if self.is_off_peak or _is_on_tip(self.objective, self.point):
            yield Finding("cusp")
