"""What is measured from the sample before the search."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from archcli.cached import attribute
from archcli.errors import InputError
from archcli.estimation.problem import Problem
from archcli.estimation.result import Result, SeriesResult
from archcli.estimation.subproblems import least_squares, part_of
from archcli.models.families.abilities import Measured
from archcli.models.univariate.mean import Mean
from archcli.models.univariate.model import SeriesModel
from archcli.models.univariate.structure import CONVEXITY, TARGET

_SETTLED, _MOST_FITS = 1e-6, 12  # of a convexity


class Pilot:
    """The evidence for what is taken from the sample before the fit: a target, knots, a curve, a density."""

    def __init__(self, problem: Problem, fit: Callable[[Problem], Result]):
        self._problem, self._fit, sample = problem, fit, problem.sample
        self.sample = sample
        self.held: Mapping[str, float] = problem.held
        self.y = sample.y[sample.lead :]
        self.model = problem.model

    @attribute
    def residuals(self) -> np.ndarray:
        return self.model.first_guess(self.sample, self.held).residuals

    def std_residuals(self) -> np.ndarray:
        spec, shapes = self._problem.spec, {x.name for x in self._problem.model.distribution.parameters}
        given, start = (
            {k: v for k, v in each.items() if k not in shapes} for each in (spec.parameters, spec.start)
        )
        for errors in ("normal", "t"):  # an outlier may leave the first with no maximum
            pilot = replace(spec, distribution=errors, parameters=given, start=start)
            first: SeriesResult = self._fit(Problem(pilot, self._problem.sample))
            if first.converged:
                return first.filtered.innovations
        raise InputError(
            "the first fit converged with neither normal nor t errors, so there are no residuals to measure "
            "a density from. Use a simpler family, or another distribution."
        )

    def _target(self, mean: Mean) -> float:
        """The first guess regresses only on the constant, the regressors and the AR terms."""
        has_more = mean.ma or mean.fractional or mean.typed or mean.lebaron
        residuals = self._fit(least_squares(self._problem)).residuals if has_more else self.residuals
        return float(np.mean(residuals**2))

    def _convexity(self, others: Mapping[str, float]) -> float:
        """That which a fit implies when it assumes it, by the secant method on its log."""
        problem, tried, assumed = self._problem, list[tuple[float, float]](), 0.0
        for _ in range(_MOST_FITS):
            held = {**others, CONVEXITY.name: math.exp(assumed)}
            fit: SeriesResult = self._fit(part_of(problem, cast(SeriesModel, problem.model), held))
            gap = math.log(fit.filtered.convexity) - assumed
            fall = (tried[-1][1] - gap) / (assumed - tried[-1][0]) if tried else 1.0
            tried.append((assumed, gap))
            if not abs(gap) > _SETTLED:
                break
            assumed += max(-1.0, min(gap / max(fall, 0.2), 1.0))
        return math.exp(min(tried, key=lambda each: abs(each[1]))[0])

    def measure(self) -> dict[str, float]:
        model, names = self._problem.model, self._problem.measured
        assert isinstance(model, SeriesModel)
        found = {TARGET.name: self._target(model.mean)} if TARGET.name in names else {}
        found |= model.mean.measure(self)
        if isinstance(model.family, Measured):
            found |= model.family.measure(self)
        if not found.keys() >= set(names) - {CONVEXITY.name}:
            found |= model.distribution.measure(self)
        if CONVEXITY.name in names:
            found[CONVEXITY.name] = self._convexity({k: v for k, v in found.items() if k in names})
        return {name: found[name] for name in names}
