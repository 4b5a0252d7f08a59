from collections.abc import Mapping, Sequence

import numpy as np

from archcli.compiler import Value, maximum, sqrt, square
from archcli.errors import InputError
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Past
from archcli.models.equations.polynomials import impulse_response
from archcli.models.families.abilities import ExtraSeries, HiddenLevel, Mixture
from archcli.models.families.base import SMALLEST_OMEGA, Traits, by_lag, spread
from archcli.models.parameters import NON_NEGATIVE, Parameter, Role, Values, in_units, lag_parameters

_PARTS = ("", "level_")  # the noise around the level, and the level's own steps


def _carried(p: Values, part: str) -> Value:
    return sum(value for stem in ("alpha", "beta") for _, value in p.lags(part + stem))


class Starch(HiddenLevel, ExtraSeries):
    """The quasi-optimal Kalman filter: an unseen squared disturbance is its estimate squared plus variance.

    Simulation and forecasts take the variances to follow that rule, which makes the filter exact for them.
    """

    name = "starch"
    summary = (
        "y = level + noise, level = level(-1) + step, "
        "with a GARCH variance for the noise and one for the step"
    )
    source = "Harvey, Ruiz and Sentana (1992)"
    numbered_rows = True
    traits = Traits(several_maxima=True)
    example = {
        "omega": 0.1,
        "alpha1": 0.1,
        "beta1": 0.8,
        "level_omega": 0.05,
        "level_alpha1": 0.1,
        "level_beta1": 0.8,
    }

    def check(self) -> None:
        if self.garch and not self.arch:
            raise InputError("with arch 0 no shock reaches the variances. Use --arch 1, or add --garch 0.")
        self.states = {"noise": 1, "uncertainty": 1}
        self.states |= {
            part + name: n for part in _PARTS for name, n in (("square", self.arch), ("h", self.garch)) if n
        }

    def parameters(self) -> list[Parameter]:
        def equation(part: str, level: Role, news: Role, memory: Role) -> list[Parameter]:
            return [
                Parameter(f"{part}omega", unit=in_units(2), domain=(SMALLEST_OMEGA, np.inf), role=level),
                *lag_parameters(f"{part}alpha", self.arch, "", False, domain=NON_NEGATIVE, role=news),
                *lag_parameters(f"{part}beta", self.garch, "", False, domain=NON_NEGATIVE, role=memory),
            ]

        return equation("", "level", "news", "memory") + equation("level_", "", "", "")

    def predict(self, p: Values, past: Past) -> Mixture:
        for part in _PARTS:
            news = sum(alpha * past.before(f"{part}square", i) for i, alpha in p.lags(f"{part}alpha"))
            memory = sum(beta * past.before(f"{part}h", i) for i, beta in p.lags(f"{part}beta"))
            past.keep(f"{part}h", p[f"{part}omega"] + news + memory)
        total = past.before("uncertainty") + past.kept["level_h"] + past.kept["h"]
        return Mixture([1.0], [total], -past.before("noise"))

    def update(
        self, p: Values, past: Past, prediction: Mixture, e: Value, posterior: Sequence[Value]
    ) -> None:
        (total,), of_noise, of_step = prediction.variances, past.kept["h"], past.kept["level_h"]
        earlier = past.before("uncertainty")
        estimate, uncertainty = of_noise / total * e, of_noise / total * (earlier + of_step)
        step, step_uncertainty = of_step / total * e, of_step / total * (earlier + of_noise)
        past.keep("noise", estimate)
        past.keep("uncertainty", uncertainty)
        past.keep("square", square(estimate) + uncertainty)
        past.keep("level_square", square(step) + step_uncertainty)

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        """The level starts at the first value. h, the variance of a change, is shared out as the omegas
        are.
        """
        shares = {part: h * p[f"{part}omega"] / (2 * p.omega + p.level_omega) for part in _PARTS}
        found = {part + name: share for part, share in shares.items() for name in ("square", "h")}
        return found | {"noise": 0.0, "uncertainty": p.omega + _carried(p, "") * shares[""]}

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return maximum(*(_carried(p, part) for part in _PARTS))

    def shock_effects(self, p: Values, errors: Distribution, steps: int) -> np.ndarray:
        """On the more persistent of the two variances."""
        part = max(_PARTS, key=lambda part: _carried(p, part))
        news = {f"{part}alpha": 1}
        return impulse_response(by_lag(p, **news), by_lag(p, **news, **{f"{part}beta": 1}), steps)

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        """The residuals' variance in the filter's steady state, with both variances at their means."""
        noise, step = (p[f"{part}omega"] / (1 - _carried(p, part)) for part in _PARTS)
        return noise + (step + sqrt(step * step + 4 * step * noise)) / 2

    def start(self, news: float, memory: float) -> dict[str, float]:
        news, memory = news * bool(self.arch), memory * bool(self.garch)
        found: dict[str, float] = {}
        for part in _PARTS:
            found |= {f"{part}omega": (1 - news - memory) / 3} | spread(f"{part}alpha", self.arch, news)
            found |= spread(f"{part}beta", self.garch, memory)
        return found

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        found = {"state": series["disturbance"] - series["noise"], "state_variance": series["uncertainty"]}
        return found | {"noise_variance": series["h"], "step_variance": series["level_h"]}
