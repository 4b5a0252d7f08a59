from collections.abc import Callable, Mapping, Sequence

import numpy as np

from archcli.compiler import Value, exp, log
from archcli.data import Sample
from archcli.errors import InputError
from archcli.models.equations.past import Past
from archcli.models.families.abilities import ExtraSeries, ExtraStarts, Measured, OwnFirstLevel, Regressed
from archcli.models.families.gjr import Gjr
from archcli.models.families.slow import SlowComponent
from archcli.models.parameters import (
    MOST_PERSISTENCE,
    POSITIVE,
    Evidence,
    Parameter,
    Values,
    intercept_in_logs,
)

_SHAPES = (1.0, 300.0)  # at the upper end nearly all the weight is on one lag
_W2 = 3.0
_SHORT_RUN = "g = 1 - alpha1 - gamma1/2 - beta1 + (alpha1 + gamma1 [e(-1) < 0]) e(-1)^2/tau(-1) + beta1 g(-1)"
_LONG_RUN = "ln tau = m + theta sum w(k) x(k periods ago)"


class GarchMidas(SlowComponent, Gjr, OwnFirstLevel, Measured, Regressed, ExtraSeries, ExtraStarts):
    name = "garch-midas"
    summary = f"h = tau g, {_SHORT_RUN}, {_LONG_RUN}; w(k) follows a beta curve in w1 and w2"
    source = "Engle, Ghysels and Sohn (2013), in the form of Conrad and Kleen (2020)"
    options = {
        "arch": 1,
        "asymmetry": 1,
        "garch": 1,
        **SlowComponent.options,
        "weights": "declining",
        "g1": 1,
    }
    choices = {"weights": ("declining", "hump"), "g1": (1, "variance")}
    conventions = {"presample": "own"}
    numbered_rows = True
    example = {"alpha1": 0.04, "gamma1": 0.1, "beta1": 0.85, "m": 0.0, "theta": 0.6, "w2": 4.0}
    weights: str
    g1: int | str

    def parameters(self) -> list[Parameter]:
        m = Parameter("m", unit=intercept_in_logs(), role="level")
        shapes = [Parameter("w1", domain=_SHAPES, null=1.0, idle_without="theta")] * (self.weights == "hump")
        shapes += [Parameter("w2", domain=_SHAPES, idle_without="theta")]
        first = [Parameter("first_g", domain=POSITIVE, measured=True)] * (self.g1 != 1)
        return [*super().parameters()[1:], m, Parameter("theta", regressor=1, null=0.0), *shapes, *first]

    def _intercept(self, p: Values) -> Value:
        shares = {"alpha": 1.0, "gamma": 0.5, "beta": 1.0}
        return 1 - sum(share * value for stem, share in shares.items() for _, value in p.lags(stem))

    def equation(self, p: Values, past: Past) -> Value:
        return super().equation(Values({"omega": self._intercept(p), **p}), past)

    def requirements(self, p: Values) -> dict[str, Value]:
        return {"1 - persistence": self._intercept(p) - (1 - MOST_PERSISTENCE)}

    def _weighted(self, w1: Value, w2: Value, x: Sequence[Value]) -> Value:
        places = (np.arange(1, len(x) + 1) / (len(x) + 1)).tolist()
        weights = [exp((w1 - 1) * log(q) + (w2 - 1) * log(1 - q)) for q in places]
        total = sum(weights)
        return sum((weight / total) * value for weight, value in zip(weights, x))

    def component(self, p: Values, x: Sequence[Value]) -> Value:
        return exp(p.m + p.theta * self._weighted(p.get("w1", 1.0), p.w2, x))

    @property
    def first_level_is(self) -> str:  # type: ignore[override]
        return "g = 1" if self.g1 == 1 else "g = the variance of all rows"

    def first_level(self, p: Values) -> Value:
        return p.get("first_g", 1.0)

    def measure(self, evidence: Evidence) -> dict[str, float]:
        return {"first_g": float(evidence.sample.whole_series().var(ddof=1))}

    def without_data(self) -> dict[str, float]:
        return {} if self.g1 == 1 else {"first_g": 1.0}

    def regressed(self, sample: Sample, residuals: np.ndarray, held: Mapping[str, float]) -> dict[str, float]:
        """The log of each period's mean square on the weighted lags."""
        if "theta" in held:
            return {}
        lags, squares = self.by_period(sample, residuals**2)
        x = self._weighted(1.0, held.get("w2", _W2), list(lags.T))
        if not np.ptp(x) > 1e-9 * abs(x).max():
            raise InputError(f"'{self.midas}' is constant, so theta cannot be estimated. Check --midas.")
        theta = float(np.cov(x, np.log(squares + 0.01 * squares.mean()))[0, 1] / x.var(ddof=1))
        return {
            "theta": theta,
            "m": float(np.log(np.mean(squares * np.exp(theta * (x.mean() - x)))) - theta * x.mean()),
        }

    def start(self, news: float, memory: float) -> dict[str, float]:
        return super().start(news, memory) | {"m": 0.0, "w1": 1.0, "w2": _W2}

    def extra_starts(self) -> list[dict[str, float]]:
        """All the weight on the latest periods; with a hump, also on those in the middle and at the end."""
        humps = [{"w1": 6.0, "w2": 6.0}, {"w1": 6.0, "w2": 1.5}] * (self.weights == "hump")
        return [{"w2": 40.0}, *humps]

    def component_lines(self) -> list[str]:
        return [
            f"h = tau g, {_LONG_RUN}, with beta weights",
            f"x: {self.midas.upper()}; {self.lags} lags; period: {self.period}",
        ]

    def formula(self, c: Callable[[str], str]) -> str:
        return _SHORT_RUN + " (shown at order one)" * (max(self.arch, self.garch) > 1)

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {"tau": series["factor"], "g": series["variance"] / series["factor"]}
