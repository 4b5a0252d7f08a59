"""A model's likelihood on one sample, in standard units, as the optimiser wants it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from archcli.cached import Cached
from archcli.compiler import BoundKernel, Expr, Output, symbol
from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.kernels import LANES, Kernels, kernels_of
from archcli.models.likelihood import fixed_inputs, usual_day
from archcli.models.model import Filtered, Model
from archcli.models.parameters import Values
from archcli.models.starts import Guess, Start
from archcli.optimize import Point, difference_hessians

_FEW = 4  # parameters whose Hessian fits two vector registers
_MOST_EXACT = 40  # beyond, the exact Hessian takes several times as long as differences
_ALL_THE_SCORE = 0.9999
_PLUNGE = math.log(1e6)  # from one day's variance to the next
_NOTHING = np.zeros(0)


class Objective(Cached):
    """`theta` holds the parameters that are neither `held` nor derived. `presample` is a given variance."""

    def __init__(
        self,
        model: Model,
        sample: Sample,
        held: Mapping[str, float],
        presample: float | None = None,
        guess: Guess | None = None,
    ):
        self.model, self.sample, self.presample = model, sample, presample
        self.held = {name: held[name] for name in model.parameters if name in held}
        kernels, self.guess = self.kernels, guess or model.first_guess(sample, held)
        self.free, self.condition_names = kernels.free, list(kernels.graph.conditions)
        self.lower, self.upper, self.terms = kernels.lower, kernels.upper, sample.nobs
        if (usual := usual_day(model, sample)).unfloored:
            self.lower = np.where(np.isin(self.free, usual.unfloored), -math.inf, self.lower)
        self.has_kinks = bool(self.free) and kernels.has_kinks
        self.has_cheap_hessian = len(self.free) <= _FEW and not model.hazards.long_memory
        known = self.guess if presample is None else self.guess._replace(variance=presample)
        self._inputs = np.array(
            [*[0.0] * len(self.free), *fixed_inputs(list(self.held.values()), known, sample, usual)]
        )
        self._cut = 1 + len(self.condition_names)
        self._flat = np.zeros((self._cut - 1, len(self.free), len(self.free)))  # the constraints, at order 1

    @cached_property
    def kernels(self) -> Kernels:
        return kernels_of(self.model, tuple(self.held))

    @cached_property
    def _bound(self) -> dict[str, BoundKernel]:
        return {}

    @cached_property
    def _last(self) -> dict[bytes, tuple]:
        return {}

    @cached_property
    def in_mean(self) -> np.ndarray:
        names = {parameter.name for parameter in self.model.blocks["mean"]}
        return np.array([name in names for name in self.free], dtype=bool)

    def _run(self, kernel: str, theta: np.ndarray, switches: np.ndarray | None = None) -> Output:
        if kernel not in self._bound:
            tables = {"y": self.sample.observed, "x": self.sample.x}
            self._bound[kernel] = getattr(self.kernels, kernel).bind(tables)
        self._inputs[: len(theta)] = theta
        return self._bound[kernel](
            self._inputs if switches is None else np.concatenate([switches, self._inputs])
        )

    def _by_passes(self, theta: np.ndarray) -> Output:
        """Its rows are the scores, one a parameter."""
        gradients, rows = [], []
        for switches in self.kernels.passes:
            output = self._run("scores", theta, switches)
            gradients.append(output.gradients)
            rows.append(output.rows[1:].copy())
        scores = np.vstack(rows)[: len(theta)]
        return Output(
            output.values, np.hstack(gradients)[:, : len(theta)], _NOTHING, scores @ scores.T, scores
        )

    def _first_order(self, theta: np.ndarray) -> Output:
        return self._run("gradient", theta) if len(theta) <= LANES else self._by_passes(theta)

    def at(self, theta: np.ndarray, order: int = 1) -> Point:
        if order == 2 and len(theta) > _MOST_EXACT and not self.has_kinks:
            return difference_hessians(self, self.at(theta), central=True)
        output = self._first_order(theta) if order == 1 else self._run("hessian", theta)
        values, gradients, hessians, outer, _ = output
        cut = self._cut
        value, *slack = values.tolist()[:cut]
        check = value + sum(slack) + sum(outer.diagonal().tolist()) + (order == 2 and hessians.sum())
        return Point(
            theta,
            value if math.isfinite(check) else -math.inf,
            gradients[0],
            -outer if order == 1 else hessians[0],
            outer,
            values[1:cut],
            gradients[1:cut],
            self._flat if order == 1 else hessians[1:],
        )

    def evaluate(self, points: np.ndarray, order: int = 1) -> list[Point]:
        return [self.at(theta, order) for theta in points]

    def values(self, points: np.ndarray) -> np.ndarray:
        found = np.array([self._run("value", theta).values[0] for theta in points])
        return np.where(np.isfinite(found), found, -math.inf)

    def scores(self, theta: np.ndarray) -> np.ndarray:
        """One row an observation."""
        return self._by_passes(theta).rows.T

    def is_degenerate(self, point: Point) -> bool:
        hazards = self.model.hazards
        if hazards.singular_days:  # the day whose matrix turns singular then has all the score
            sizes = np.sum(self.scores(point.theta) ** 2, axis=1)
            return bool(sizes.max() > _ALL_THE_SCORE * sizes.sum())
        if hazards.vanishing_days and math.isfinite(point.value):
            return bool(abs(np.diff(np.log(self.series(point.theta)["variance"]))).max(initial=0.0) > _PLUNGE)
        # In logs the scores have no units, so only a filter that amplifies its errors makes them huge.
        sizes, limit = point.outer.diagonal(), self.terms * max(1e7, self.terms**2)
        if not (hazards.unstable_filter and max(sizes.tolist()) > limit and math.isfinite(point.value)):
            return False
        return any(
            x.name in self.free and sizes[self.free.index(x.name)] > limit
            for x in self.model.blocks["variance"]
        )

    def _outcome(self, theta: np.ndarray) -> tuple[float, Values, np.ndarray, dict[str, np.ndarray]]:
        if (key := theta.tobytes()) not in self._last:
            output, names = self._first_order(theta), self.kernels.graph.outputs
            rows = (output if len(theta) <= LANES or not names else self._run("value", theta)).rows
            p = Values(zip(self.model.parameters, output.values[self._cut :].tolist()))
            self._last.clear()
            series = dict(zip(names, rows.copy()))
            self._last[key] = float(output.values[0]), p, output.gradients[self._cut :], series
        return self._last[key]

    def parameters(self, theta: np.ndarray) -> Values:
        """All of them, in the data's units."""
        return self._outcome(theta)[1]

    def jacobian(self, theta: np.ndarray) -> np.ndarray:
        """Of `parameters`."""
        return self._outcome(theta)[2]

    def series(self, theta: np.ndarray) -> dict[str, np.ndarray]:
        """The outputs of each day's step."""
        return self._outcome(theta)[3]

    def filter(self, theta: np.ndarray) -> Filtered:
        def run(model: Model, sample: Sample, p: Values) -> Any:
            return (
                self._outcome(theta)[::3] if model is self.model else _run(self.presample, model, sample, p)
            )

        return self.model.filter(self.sample, self.parameters(theta), self.presample, run)

    def theta(self, start: Start) -> np.ndarray:
        """Within the bounds."""
        named = [name for name in self.free if name in start.values]
        known = {**dict.fromkeys(self.free, 0.0), **start.standard, **start.values, **self.held}
        known |= self.model.standardised(known, named, self.guess.sizes)
        theta = [known[name] * start.shrinkage.get(name, 1.0) for name in self.free]
        return np.minimum(np.maximum(theta, self.lower), self.upper)

    def narrow(self, bounds: Mapping[str, tuple[float, float]]) -> None:
        """Add the user's bounds, which are in the data's units."""
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        unknown = {name: symbol() for name in self.free} | self.held
        for i, name in enumerate(self.free):
            if name in bounds:
                low, high = (
                    self.model.standardised(unknown | {name: end}, [name], self.guess.sizes)[name]
                    for end in bounds[name]
                )
                if isinstance(low, Expr) or isinstance(high, Expr):
                    raise InputError(
                        f"the units of {name} depend on other parameters, so it takes no bounds. Remove them."
                    )
                self.lower[i], self.upper[i] = max(self.lower[i], low), min(self.upper[i], high)
                if not self.lower[i] < self.upper[i]:
                    raise InputError(
                        f"the bounds of {name} lie outside the values that the model allows. Widen them."
                    )


def _run(
    presample: float | None, model: Model, sample: Sample, p: Values
) -> tuple[float, dict[str, np.ndarray]]:
    held = {name: value for name, value in p.items() if not model.parameters[name].derive}
    return Objective(model, sample, held, presample)._outcome(_NOTHING)[::3]


def filter_at(model: Model, sample: Sample, p: Values, presample: float | None) -> Filtered:
    """At given values. It compiles no more than the model needs for that."""
    if saved := sample.saved:
        if not saved.rows:
            return model.resume(sample, p, model.state_from(saved.record or {}))
        seen = filter_at(model, replace(sample.window(0, saved.rows), saved=None), p, presample)
        if saved.record:
            seen.state = model.state_from(saved.record)
        if saved.rows == sample.nobs:
            return seen
        return seen.followed_by(model.resume(sample.window(saved.rows, sample.nobs), p, seen.state), sample)
    if sample.history:
        return model.resume(sample, p, filter_at(model, sample.history, p, presample).state)
    return model.filter(sample, p, presample, partial(_run, presample))
