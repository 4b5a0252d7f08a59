"""The compiled forms of one system's likelihood. Each is built when it is first needed."""

from functools import cached_property, lru_cache

import numpy as np

from archcli.compiler import Kernel, Program, Value, symbol
from archcli.models.constraints import limits
from archcli.models.multivariate.likelihood import Likelihood
from archcli.models.multivariate.system import System

# Wider gradients outgrow the processor's first cache, and take far longer to compile.
_LANES = 16


class Kernels:
    """First derivatives come in passes, each for as many parameters as there are lanes.

    A first-order kernel takes one row of `passes`, the free parameters, then the graph's fixed inputs.
    """

    def __init__(self, system: System, held: tuple[str, ...]):
        self.system, self.held = system, held
        self.free = tuple(
            name for name in system.parameters if name not in held and name not in system.derived
        )
        bounds = [limits(system.margin or system, system.parameters[name]) for name in self.free]  # type: ignore[arg-type]
        self.lower, self.upper = np.array(bounds).reshape(-1, 2).T

        count = len(self.free)
        width = min(count, _LANES)
        runs = -(-count // width)
        self._nudges, switches, theta = ([symbol() for _ in range(n)] for n in (width, runs, count))
        # Each nudge is zero; the switches decide which parameter it moves, and so what its lane follows.
        nudged = [value + switches[i // width] * self._nudges[i % width] for i, value in enumerate(theta)]
        self.graph = Likelihood(system, dict(zip(self.free, nudged)), held)
        self._fixed = [*switches, *theta, *self.graph.fixed]
        self.passes = np.hstack([np.zeros((runs, width)), np.eye(runs)])

    @cached_property
    def _scores(self) -> Program:
        graph = self.graph
        return Program(self._nudges, self._fixed, _results(graph), graph.loop, [graph.term])

    @cached_property
    def scores(self) -> Kernel:
        return Kernel(self._scores, 1)

    @cached_property
    def parameters(self) -> Kernel:
        return Kernel(Program(self._nudges, self._fixed, list(self.graph.parameters.values())), 1)

    @cached_property
    def newton(self) -> Kernel:
        theta = [symbol() for _ in self.free]
        graph = Likelihood(self.system, dict(zip(self.free, theta)), self.held)
        return Kernel(Program(theta, graph.fixed, _results(graph), graph.loop, outer=graph.term), 2)

    @cached_property
    def has_kinks(self) -> bool:
        return any(expr.op == "abs" and expr.loop is self.graph.loop for expr in self._scores.varying())


def _results(graph: Likelihood) -> list[Value]:
    return [graph.total, *graph.conditions.values()]


kernels_of = lru_cache(maxsize=64)(Kernels)
