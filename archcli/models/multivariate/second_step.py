"""The model of a second step whose shocks, or whose target, move with the parameters that it estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from archcli.compiler import Loop, Value
from archcli.models.model import Before
from archcli.models.multivariate.families.copula import Copula
from archcli.models.multivariate.matrices import array, correlation, unvech, vech
from archcli.models.multivariate.model import SystemModel
from archcli.models.multivariate.step import Recursion, SystemStep
from archcli.models.parameters import Values

QUANTILES = "quantiles"  # a table with each shock's intercept, and then its slope in the copula's nu


@dataclass(frozen=True)
class SecondStep(SystemModel):
    """Each `targeted` correlation is its sample moment plus the value at which it is held."""

    targeted: tuple[str, ...] = ()

    @property
    def has_quantiles(self) -> bool:
        """The compiler has no t quantile, so a t copula's shocks are its tangents at the present nu."""
        return isinstance(self.family, Copula) and self.has_t_errors

    def shocks_in(self, p: Values, loop: Loop) -> np.ndarray:
        if not self.has_quantiles:
            return array(map(loop.column, range(self.n)))
        nu, n = self.degrees_of_freedom(p), self.n
        return array(loop.column(i, QUANTILES) + nu * loop.column(n + i, QUANTILES) for i in range(n))

    def _targets(self, p: Values) -> dict[str, Value]:
        assert self.correlations
        loop = Loop("y")
        scales = array(loop.state(1.0) for _ in range(self.n))
        w, following = self.family.for_target(self.arrays(p), self.shocks_in(p, loop), scales)
        for now, then in zip(scales, following):
            loop.update(now, then)
        return self.correlations.named(correlation(unvech(array(map(loop.total, vech(np.outer(w, w)))))))

    def initial_state(self, p: Values, before: Before, loop: Loop) -> Recursion:
        targets = self._targets(p) if self.targeted else {}
        moved = {name: p[name] + targets[name] for name in self.targeted}
        return super().initial_state(Values(p | moved), before, loop)

    def predict(self, p: Values, state: Recursion, x: Sequence[Value]) -> SystemStep:
        return (_CopulaStep if self.has_quantiles else SystemStep)(self, p, state, x)


class _CopulaStep(SystemStep):
    system: SecondStep

    def update(self, observation: Sequence[Value]) -> Value:
        shocks, errors = list(self.system.shocks_in(self.p, self.state.loop)), self.system.errors(self.p)
        return super().update(shocks) - sum(map(errors.log_density, shocks))
