import math
from collections.abc import Callable

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Past
from archcli.models.families.abilities import OwnBackcasts
from archcli.models.parameters import Parameter, Values


class RiskMetrics2006(OwnBackcasts):
    name = "riskmetrics-2006"
    summary = (
        "h = a weighted mean of kmax EWMAs of e^2; their decays are exp(-1/T), T = tau1 rho^k, "
        "and their weights follow 1 - ln T/ln tau0"
    )
    source = "Zumbach (2007)"
    options = {"tau0": 1560.0, "tau1": 4.0, "kmax": 14, "rho": math.sqrt(2)}
    ranges = {"tau0": (2, 1e6), "tau1": (1, 1e6), "kmax": (1, 50), "rho": (1, 100)}
    tau0: float
    tau1: float
    kmax: int
    rho: float

    def check(self) -> None:
        times = self.tau1 * self.rho ** np.arange(self.kmax)
        if times[-1] > self.tau0 or self.tau1 == self.tau0:
            raise InputError(
                f"the longest time scale, tau1 rho^(kmax - 1) = {times[-1]:.6g}, must be below tau0 "
                f"({self.tau0:g}) to have a positive weight. Raise tau0, or lower tau1, rho or kmax."
            )
        weights = 1 - np.log(times) / math.log(self.tau0)
        self.weights, self.decays = (weights / weights.sum()).tolist(), np.exp(-1 / times).tolist()
        self.states = {f"ewma{k}": 1 for k in range(self.kmax)}

    def parameters(self) -> list[Parameter]:
        return []

    def equation(self, p: Values, past: Past) -> Value:
        return sum(
            weight * past.keep(name, (1 - decay) * past(1).e2 + decay * past.before(name))
            for name, weight, decay in zip(self.states, self.weights, self.decays)
        )

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        return dict.fromkeys(self.states, h)

    def backcasts(self, residuals: np.ndarray, h: float) -> list[float]:
        """On the first day each is a mean of the first squares, as far as their weights reach 1%."""
        found = []
        for decay in self.decays:
            first = residuals[: int(math.log(0.01) / math.log(decay))]
            weights = decay ** np.arange(len(first))
            found.append(float(weights @ first**2 / weights.sum() - (1 - decay) * h) / decay)  # a day back
        return found

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return 1.0

    def start(self, news: float, memory: float) -> dict[str, float]:
        return {}

    def formula(self, c: Callable[[str], str]) -> str:
        return f"GARCH = EWMAS(RESID^2, {', '.join(f'{k}={v:g}' for k, v in self.settings.items())})"
