"""A model's likelihood on one sample, in standard units, as the optimiser wants it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from archcli.cached import Cached, attribute
from archcli.compiler import OUTER, ROWS, BoundKernel, Expr, symbol
from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.kernels import Kernels, kernels_of
from archcli.models.equations.polynomials import inverted_roots, polynomial
from archcli.models.likelihood import fixed_inputs, usual_day
from archcli.models.model import Filtered, Model
from archcli.models.parameters import Parameter, Values
from archcli.models.starts import Guess, Start
from archcli.optimize import Evaluator, Point

_MOST_EXACT = 16  # parameters, beyond which the exact Hessian takes far longer than central differences
_ALL_THE_SCORE = 0.9999
_BEYOND_DOUBT = 1e4
_PLUNGE = 1e6  # from one day's variance to the next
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
        self.inverted, self.in_mean, self.in_variance = kernels.inverted, kernels.in_mean, kernels.in_variance
        self.squared, self.has_kinks = kernels.squared, bool(self.free) and kernels.has_kinks
        known = self.guess if presample is None else self.guess._replace(variance=presample)
        self._inputs = np.array(
            [*[0.0] * len(self.free), *fixed_inputs(list(self.held.values()), known, sample, usual)]
        )
        self._cut = 1 + len(self.condition_names)

    @attribute
    def kernels(self) -> Kernels:
        return kernels_of(self.model, tuple(self.held))

    @property
    def tables(self) -> dict[str, np.ndarray]:
        return {"y": self.sample.observed, "x": self.sample.x}

    @attribute
    def _bound(self) -> dict[str, BoundKernel]:
        return {}

    @attribute
    def _last(self) -> dict[bytes, tuple]:
        return {}

    @property
    def _huge_outer(self) -> float:
        return self.terms * max(1e7, self.terms**2)

    @attribute
    def most_outer(self) -> np.ndarray:
        """In logs the scores have no units, so only a filter that amplifies its errors makes them huge.
        Elsewhere a small variance can too."""
        hazards, most = self.model.hazards, self._huge_outer
        most *= 1 if hazards.unstable_filter else _BEYOND_DOUBT if hazards.vanishing_days else math.inf
        return np.where(self.in_variance, most, math.inf)

    @attribute
    def cost(self) -> float:
        """About the nanoseconds that a gradient takes. It is counted, not timed, so that results repeat."""
        return self.kernels.gradient.cost(self.terms)

    def _kernel(self, name: str) -> BoundKernel:
        if name not in self._bound:
            self._bound[name] = getattr(self.kernels, name).bind(self.tables)
        return self._bound[name]

    def _with(self, theta: np.ndarray) -> np.ndarray:
        self._inputs[: len(theta)] = theta
        return self._inputs

    @attribute
    def evaluator(self) -> Evaluator:
        bound = self._kernel("gradient")
        bound.inputs[0] = self._inputs
        results = bound.results[0, : self._cut]
        return Evaluator(bound.inputs[0], results, bound.outer, bound.run, bound.address, bound.context)

    def at(self, theta: np.ndarray) -> Point:
        values, gradients, _, outer, _ = self._kernel("gradient")(self._with(theta), OUTER)
        value, *slack = values.tolist()[: (cut := self._cut)]
        is_finite = math.isfinite(value + sum(slack) + sum(outer.diagonal().tolist()))
        return Point(
            theta, value if is_finite else -math.inf, gradients[0], outer, values[1:cut], gradients[1:cut]
        )

    def gradient(self, theta: np.ndarray, held: Mapping[str, float] = {}) -> np.ndarray:
        """Perhaps with some of the held parameters at other values."""
        inputs = self._with(theta).copy()
        for name, value in held.items():
            inputs[len(theta) + list(self.held).index(name)] = value
        found = (kernel := self._kernel("gradient"))(inputs, 0).gradients[0]
        kernel.inputs[0] = self._inputs  # the evaluator sets only theta
        return found

    def value(self, theta: np.ndarray) -> float:
        """With no other kernel than a search needs."""
        evaluator = self.evaluator
        evaluator.theta[: len(theta)] = theta
        evaluator.run(0)
        return evaluator.results.item(0, 0) if math.isfinite(evaluator.results.sum()) else -math.inf

    def hessians(self, theta: np.ndarray) -> np.ndarray:
        """That of the likelihood, then that of each condition."""
        # Differences could straddle a kink.
        if (
            len(theta) > _MOST_EXACT
            and not self.has_kinks
            and np.isfinite(found := self._differences(theta)).all()
        ):
            return found
        return self._kernel("hessian")(self._with(theta)).hessians

    def _differences(self, theta: np.ndarray) -> np.ndarray:
        """Central ones, but at a bound."""
        kernel, slopes = self._kernel("gradient"), []
        steps = np.minimum(1e-3 / np.sqrt(self.at(theta).outer.diagonal() + 1e-300), 1e-5 * (1 + abs(theta)))
        for move in np.diag(steps):
            ends = np.clip([theta + move, theta - move], self.lower, self.upper)
            above, below = (kernel(self._with(end), 0).gradients[: self._cut] for end in ends)
            slopes.append((above - below) / (ends[0] - ends[1]).sum())
        return (np.transpose(slopes, (1, 0, 2)) + np.transpose(slopes, (1, 2, 0))) / 2

    def values(self, points: np.ndarray) -> np.ndarray:
        inputs = np.tile(self._inputs, (len(points), 1))
        inputs[:, : len(self.free)] = points
        found = self.kernels.value.bind(self.tables, len(points))(inputs, 0).values[:, 0]
        return np.where(np.isfinite(found), found, -math.inf)

    def scores(self, theta: np.ndarray) -> np.ndarray:
        """One row an observation."""
        return self._kernel("gradient").scores(self._with(theta))

    def low_powers(self, theta: np.ndarray, below: float = 1.0) -> list[Parameter]:
        """A power of |e| below one has an infinite slope wherever the mean meets an observation."""
        if not (self.kernels.powers and self.in_mean.any()):
            return []
        values = self.held | dict(zip(self.free, theta.tolist()))
        return [x for x in self.kernels.powers if values[x.name] < below]

    def is_degenerate(self, point: Point) -> bool:
        return self._amplifies(point, self.most_outer) or bool(self.degeneracy(point))

    def _amplifies(self, point: Point, most: np.ndarray) -> bool:
        return math.isfinite(point.value) and any((point.outer.diagonal() > most).tolist())

    def degeneracy(self, point: Point, is_stuck: bool = False) -> str:
        """Why no maximum lies ahead: one day's matrix turns `singular`, or its variance is `vanishing`, or
        a regime is `collapsing`, or the filter is `amplifying` its own errors.

        Where a search `is_stuck`, less evidence will do, and so will a `noninvertible` moving average.
        """
        hazards = self.model.hazards
        if not math.isfinite(point.value):
            return ""
        if hazards.singular_days:  # that day then has all the score
            sizes = np.sum(self.scores(point.theta) ** 2, axis=1)
            return "singular" * bool(sizes.max() > _ALL_THE_SCORE * sizes.sum())
        if hazards.free_regimes and _has_collapsed(self.series(point.theta)):
            return "collapsing"
        if (h := self.series(point.theta).get("variance")) is not None and h.max() > _PLUNGE * h.min():
            falls, rises = h[:-1] > _PLUNGE * h[1:], h[1:] > _PLUNGE * h[:-1]
            # With no negative coefficient, a variance that falls so far may only be that after an outlier.
            if (falls | rises if hazards.vanishing_days else falls & (np.median(h) > _PLUNGE * h[1:])).any():
                return "vanishing"
        if is_stuck and (moving := [x for x in self.model.parameters.values() if x.role == "ma"]):
            p = self.parameters(point.theta)
            if max(abs(inverted_roots(polynomial((x.lag, p[x.name]) for x in moving)))) > 1:
                return "noninvertible"
        most = self.most_outer
        if is_stuck and not hazards.unstable_filter:  # the weight on the last variance has no units either
            is_memory = [self.model.parameters[name].role == "memory" for name in self.free]
            most = np.where(is_memory, self._huge_outer, most / _BEYOND_DOUBT)
        return "amplifying" * self._amplifies(point, most)

    def _outcome(self, theta: np.ndarray) -> tuple[float, Values, np.ndarray, dict[str, np.ndarray]]:
        if (key := theta.tobytes()) not in self._last:
            output, names = self._kernel("gradient")(self._with(theta), ROWS), self.kernels.graph.outputs
            p = Values(zip(self.model.parameters, output.values[self._cut :].tolist()))
            self._last.clear()
            series = dict(zip(names, output.rows.copy()))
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


def _has_collapsed(series: Mapping[str, np.ndarray]) -> bool:
    """Whether some day is put down to a component of the mixture that has next to no variance."""
    parts = (name.removeprefix("posterior ") for name in series if name.startswith("posterior "))
    least = series["variance"].mean() / _PLUNGE
    return any(((series[f"variance {i}"] < least) & (series[f"posterior {i}"] > 0.1)).any() for i in parts)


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
