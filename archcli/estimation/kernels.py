"""The compiled forms of one likelihood. Each is built when it is first needed."""

from collections.abc import Callable, Container, Sequence
from functools import lru_cache

import numpy as np

from archcli.cached import attribute
from archcli.compiler import Kernel, Program, symbol
from archcli.models.likelihood import Likelihood
from archcli.models.model import Model
from archcli.models.parameters import limits


class Kernels:
    """Each takes the free parameters, then the graph's fixed inputs."""

    def __init__(self, model: Model, held: tuple[str, ...]):
        self.model, self.held = model, held
        self.free = tuple(name for name, x in model.parameters.items() if name not in held and not x.derive)
        bounds = [limits(model.parameters[name], model.constraints) for name in self.free]
        self.lower, self.upper = np.array(bounds).reshape(-1, 2).T
        roles = [model.parameters[name].role for name in self.free]

        def among(each: Sequence[str], chosen: Container[str]) -> np.ndarray:
            return np.array([x in chosen for x in each], bool)

        self.in_mean, in_errors = (
            among(self.free, {x.name for x in model.blocks[name]}) for name in ("mean", "distribution")
        )
        self.in_variance, self.in_skew = ~(self.in_mean | in_errors), among(roles, ["skew"])
        self.in_news = among(roles, ["news", "asymmetry"])
        self.in_shape = among(roles, ["shape", ""]) & self.in_variance  # any whose role is unknown may be one
        # The likelihood is nearly flat in large degrees of freedom, but not in their reciprocal.
        self.inverted = among(roles, ["tail"]) & (self.lower > 0) & (self.upper > 1)
        rows = {name: i for i, (_, row) in enumerate(model.factor_rows(self.free), 1) for name in row}
        self.squared = np.array([rows.get(name, 0) for name in self.free], np.int64)
        self.powers = [x for x in model.parameters.values() if x.is_power]
        self._theta = [symbol() for _ in self.free]
        self.graph = Likelihood(model, dict(zip(self.free, self._theta)), held)

    @attribute
    def _program(self) -> Program:
        graph = self.graph
        results = [graph.total, *graph.conditions.values(), *graph.parameters.values()]
        return Program(
            self._theta, graph.fixed, results, graph.loop, list(graph.outputs.values()), graph.term
        )

    @attribute
    def value(self) -> Kernel:
        graph = self.graph
        return Kernel(Program([], [*self._theta, *graph.fixed], [graph.total], graph.loop, term=graph.term))

    @attribute
    def gradient(self) -> Kernel:
        """It gives the filter and the scores too, so that most fits compile nothing else."""
        return Kernel(self._program, 1)

    @attribute
    def hessian(self) -> Kernel:
        graph = self.graph
        return Kernel(
            Program(self._theta, graph.fixed, [graph.total, *graph.conditions.values()], graph.loop), 2
        )

    @attribute
    def has_kinks(self) -> bool:
        """Whether an absolute value, a maximum or a power of what can be zero depends on the parameters."""
        varying = (expr for expr in self._program.support if expr.loop is self.graph.loop)
        return any(
            x.op == "abs" or (x.op == "where_less" and set(x.args[:2]) == set(x.args[2:])) for x in varying
        )


kernels_of: Callable[..., Kernels] = lru_cache(maxsize=128)(Kernels)
