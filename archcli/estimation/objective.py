"""A model's likelihood on one sample, ready to evaluate."""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from archcli.compiler import BoundKernel, Expr, Kernel, Program, symbol
from archcli.data import Sample
from archcli.errors import InputError
from archcli.estimation.regression import FirstGuess, first_guess
from archcli.estimation.surface import Point
from archcli.models.constraints import limits
from archcli.models.likelihood import Likelihood, unit_of
from archcli.models.model import Model
from archcli.models.parameters import Values


class Kernels:
    """The compiled forms of one likelihood. Each is built when it is first needed."""

    def __init__(self, model: Model, held: tuple[str, ...]):
        self.graph = graph = Likelihood(model, held)
        bounds = [limits(model, model.parameters[name]) for name in graph.free]
        self.lower, self.upper = np.array(bounds).reshape(-1, 2).T
        self._results = [graph.total, *graph.conditions.values(), *graph.parameters.values()]
        self._program = Program(graph.variables, graph.fixed, self._results, graph.loop, outer=graph.term)

    def _kernel(self, order: int, rows: list, **more: Any) -> Kernel:
        graph = self.graph
        return Kernel(Program(graph.variables, graph.fixed, self._results, graph.loop, rows, **more), order)

    @cached_property
    def value(self) -> Kernel:
        return self._kernel(0, [])

    @cached_property
    def slope(self) -> Kernel:
        """It is the filter too, so that most fits compile nothing else."""
        return self._kernel(1, list(self.graph.series.values()), outer=self.graph.term, row_slopes=False)

    @cached_property
    def scores(self) -> Kernel:
        return self._kernel(1, [self.graph.term])

    @cached_property
    def newton(self) -> Kernel:
        return Kernel(self._program, 2)

    @cached_property
    def has_kinks(self) -> bool:
        """Whether an absolute value, a maximum or a power of what can be zero depends on the parameters."""
        varying = (expr for expr in self._program.varying() if expr.loop is self.graph.loop)
        return any(
            x.op == "abs" or (x.op == "where_less" and set(x.args[:2]) == set(x.args[2:])) for x in varying
        )


SHORT_SAMPLE = 2500  # rows, up to which minor peaks and cusps are worth searching for
_FEW = 4  # parameters whose Hessian fits two vector registers
_kernels = lru_cache(maxsize=128)(Kernels)


def _arch_backcast(model: Model, guess: FirstGuess) -> float:
    """Python's arch: a weighted mean of the first 75 least squares residuals, in the equation's own power."""
    exponent = 1 if model.family.scale(Values(delta=2.0)).exponent == 1 else 2
    first = abs(guess.residuals[:75]) ** exponent
    return float(np.average(first, weights=0.94 ** np.arange(len(first)))) ** (2 / exponent)


class Objective:
    def __init__(self, model: Model, sample: Sample, held: Mapping[str, float], presample: object = None):
        self.model, self.sample, self.held = model, sample, held
        self.kernels = _kernels(model, tuple(name for name in model.parameters if name in held))
        self.free = self.kernels.graph.free
        self.condition_names = list(self.kernels.graph.conditions)
        self.lower, self.upper = self.kernels.lower, self.kernels.upper
        self.has_kinks = self.kernels.has_kinks
        self.nobs = len(sample.y) - sample.lead
        self.guess = first_guess(model, sample, held)

        given = _arch_backcast(model, self.guess) if model.presample == "arch" else self.guess.sizes[0] ** 2
        lead_rows = [cell for t in range(sample.lead) for cell in (sample.y[t], *sample.x[t])]
        fixed = [held[name] for name in model.parameters if name in held]
        fixed += [*self.guess.sizes, presample if isinstance(presample, float) else given, *lead_rows]
        self._inputs = np.array([*[0.0] * len(self.free), *fixed])
        self._cut = 1 + len(self.condition_names)
        self._filtered: tuple[Any, Any] = None, None
        self.has_cheap_hessian = len(self.free) <= _FEW and not model.family.window_length
        self._bound: dict[str, BoundKernel] = {}

    @cached_property
    def in_mean(self) -> np.ndarray:
        names = {parameter.name for parameter in self.model.blocks["mean"]}
        return np.array([name in names for name in self.free], dtype=bool)

    def is_unstable(self, point: Point) -> bool:
        """In logs the scores have no units, so only a filter that amplifies its errors makes them huge."""
        limit = self.nobs * max(1e7, self.nobs**2)
        sizes = point.outer.diagonal().tolist()
        if not (max(sizes) > limit and math.isfinite(point.loglik) and self.model.family.in_logs):
            return False
        return any(
            x.name in self.free and sizes[self.free.index(x.name)] > limit
            for x in self.model.blocks["variance"]
        )

    def narrow(self, bounds: Mapping[str, tuple[float, float]]) -> None:
        """Add the user's bounds, which are in the data's units."""
        self.lower, self.upper = self.lower.copy(), self.upper.copy()
        unknown = Values({name: symbol() for name in self.free}, **self.held)
        for i, name in enumerate(self.free):
            if name in bounds:
                factor, shift = unit_of(self.model, name, unknown, self.guess.sizes)
                if isinstance(factor + shift, Expr):
                    raise InputError(
                        f"the units of {name} depend on other parameters, so it takes no bounds. Remove them."
                    )
                low, high = ((end - shift) / factor for end in bounds[name])
                self.lower[i], self.upper[i] = max(self.lower[i], low), min(self.upper[i], high)
                if not self.lower[i] < self.upper[i]:
                    raise InputError(
                        f"the bounds of {name} lie outside the values that the model allows. Widen them."
                    )

    def _run(self, kernel: str, theta: np.ndarray) -> tuple:
        if kernel not in self._bound:
            self._bound[kernel] = getattr(self.kernels, kernel).bind({"y": self.sample.y, "x": self.sample.x})
        self._inputs[: len(theta)] = theta
        return self._bound[kernel](self._inputs)

    def loglik(self, theta: np.ndarray) -> float:
        value = float(self._run("value", theta)[0][0])
        return value if math.isfinite(value) else -math.inf

    def filter(self, theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """The log likelihood, the conditions' slack, all parameters and the series."""
        if self._filtered[0] is not theta:
            values, *_, rows = self._run("slope", theta)
            series = dict(zip(self.kernels.graph.series, rows.copy()))
            self._filtered = theta, (float(values[0]), values[1 : self._cut], values[self._cut :], series)
        return self._filtered[1]

    def gradients(self, theta: np.ndarray) -> np.ndarray:
        """Of the log likelihood, then of each condition."""
        return self._run("slope", theta)[1][: self._cut]

    def slope(
        self, theta: np.ndarray, hessian: np.ndarray | None = None, slack_hessians: np.ndarray | None = None
    ) -> Point:
        """A point with the given stand-ins for its Hessians; by default the outer product, and none."""
        values, gradients, _, outer, _ = self._run("slope", theta)
        cut = self._cut
        return Point(
            theta,
            float(values[0])
            if math.isfinite(sum(values.tolist()[:cut]) + sum(outer.diagonal().tolist()))
            else -math.inf,
            gradients[0],
            -outer if hessian is None else hessian,
            outer,
            values[1:cut],
            gradients[1:cut],
            np.zeros((cut - 1, *outer.shape)) if slack_hessians is None else slack_hessians,
            values[cut:],
            gradients[cut:],
        )

    def scores(self, theta: np.ndarray) -> np.ndarray:
        """One row an observation."""
        return self._run("scores", theta)[-1][1:].T.copy()

    def at(self, theta: np.ndarray) -> Point:
        values, gradients, hessians, outer, _ = self._run("newton", theta)
        cut = self._cut
        finite = math.isfinite(values[:cut].sum() + hessians[:cut].sum() + outer.trace())
        return Point(
            theta,
            float(values[0]) if finite else -math.inf,
            gradients[0],
            hessians[0],
            outer,
            values[1:cut],
            gradients[1:cut],
            hessians[1:cut],
            values[cut:],
            gradients[cut:],
        )

    def theta(self, standard: Mapping[str, float], in_data_units: Mapping[str, float]) -> np.ndarray:
        """A vector within the bounds, from values by name. Those not named are zero."""
        known = Values({**dict.fromkeys(self.free, 0.0), **standard, **in_data_units, **self.held})
        theta = []
        for name in self.free:
            factor, shift = (
                unit_of(self.model, name, known, self.guess.sizes) if name in in_data_units else (1, 0)
            )
            theta.append((known[name] - shift) / factor)
        return np.minimum(np.maximum(theta, self.lower), self.upper)
