from collections.abc import Callable, Mapping

import numpy as np

from archcli.compiler import Value, maximum
from archcli.models.distributions.base import Distribution
from archcli.models.equations.past import Past
from archcli.models.equations.polynomials import impulse_response, product
from archcli.models.families.abilities import ExtraSeries, OwnStates
from archcli.models.families.base import Traits, by_lag, spread
from archcli.models.parameters import MOST_PERSISTENCE, NON_NEGATIVE, Parameter, Values, lag_parameters


def _total(p: Values, *stems: str) -> Value:
    return sum(value for stem in stems for _, value in p.lags(stem))


class Cgarch(OwnStates, ExtraSeries):
    name = "cgarch"
    summary = (
        "q = omega + rho (q(-1) - omega) + phi (e(-1)^2 - h(-1)), "
        "h = q + alpha1 (e(-1)^2 - q(-1)) + beta1 (h(-1) - q(-1)); asymmetry: 1 adds a threshold term"
    )
    source = "Engle and Lee (1999); component ARCH in EViews"
    options = {"arch": 1, "asymmetry": 0, "garch": 1, "regressors_in": "transitory", "targeting": False}
    choices = {"regressors_in": ("transitory", "permanent")}
    numbered_rows = True
    example = {"omega": 1.0, "rho": 0.98, "phi": 0.04, "alpha1": 0.1, "beta1": 0.6}
    regressors_in: str

    def check(self) -> None:
        self.states = {"permanent": max(self.arch, self.asymmetry, self.garch, 1)}
        # The threshold term is not zero at a shock of zero, so it jumps there.
        self.traits = Traits(rough=bool(self.asymmetry), several_maxima=True)

    def parameters(self) -> list[Parameter]:
        # The search moves omega (1 - rho), which stays finite where q is a random walk with drift.
        omega = self.omega()._replace(unit=lambda p, size: (size**2 / (1 - p.rho), 0.0))
        rho = Parameter("rho", domain=(-1.0, MOST_PERSISTENCE), bounds=NON_NEGATIVE, role="memory")
        phi = Parameter("phi", bounds=NON_NEGATIVE, role="news")
        alphas = lag_parameters("alpha", self.arch, "", False, bounds=NON_NEGATIVE, role="news")
        gammas = lag_parameters("gamma", self.asymmetry, "", False, role="asymmetry")
        betas = [beta._replace(bounds=NON_NEGATIVE) for beta in self.betas("")]
        return [omega, rho, phi, *alphas, *gammas, *betas]

    def equation(self, p: Values, past: Past) -> Value:
        def q(lag: int) -> Value:
            return past.before("permanent", lag)

        h = p.omega * (1 - p.rho) + p.rho * q(1) + p.phi * (past(1).e2 - past(1).level)
        # Regressors add to h in either case; in q they last.
        past.keep("permanent", h + past.effect if self.regressors_in == "permanent" else h)
        h += sum(alpha * (past(i).e2 - q(i)) for i, alpha in p.lags("alpha"))
        h += sum(gamma * (past(i).e2_down - past(i).down * q(i)) for i, gamma in p.lags("gamma"))
        return h + sum(beta * (past(i).level - q(i)) for i, beta in p.lags("beta"))

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        if self.regressors_in == "permanent":
            return {"permanent": h}
        return {"permanent": h - shift / maximum(1 - _total(p, "alpha", "beta"), 1e-6)}

    def positivity(self, p: Values) -> dict[str, Value]:
        """Engle and Lee's sufficient conditions, which also make q the more persistent part."""
        found = {
            "rho - alpha - beta": p.rho - _total(p, "alpha", "beta"),
            "beta1 - phi": p.get("beta1", 0.0) - p.phi,
        }
        if self.asymmetry:
            found["rho - alpha - gamma - beta"] = p.rho - _total(p, "alpha", "gamma", "beta")
        return found | {
            f"alpha{i} + gamma{i}": p.get(f"alpha{i}", 0.0) + gamma for i, gamma in p.lags("gamma")
        }

    def _transitory(self, p: Values, errors: Distribution) -> Value:
        of_bad_news = _total(p, "gamma") * errors.half_moments(2)[0] if self.asymmetry else 0.0
        return _total(p, "alpha", "beta") + of_bad_news

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return maximum(p.rho, self._transitory(p, errors))

    def shock_effects(self, p: Values, errors: Distribution, steps: int) -> np.ndarray:
        down = errors.half_moments(2)[0]
        permanent, weights = p.phi * p.rho ** np.arange(steps), by_lag(p, alpha=1, gamma=down, beta=1)
        tilt = product(np.array([0.0, *by_lag(p, gamma=down - errors.chance_down)]), permanent, steps)
        of_shock = impulse_response(by_lag(p, alpha=1, gamma=down), weights, steps)
        return permanent + of_shock + impulse_response(tilt.tolist(), weights, steps)

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        q, shift = (
            (p.omega + shift / (1 - p.rho), 0.0) if self.regressors_in == "permanent" else (p.omega, shift)
        )
        tilt = _total(p, "gamma") * (errors.half_moments(2)[0] - errors.chance_down) * q
        return q + (shift + tilt) / (1 - self._transitory(p, errors))

    def formula(self, c: Callable[[str], str]) -> str:
        """The regressors follow the equation that comes last."""
        text = super().formula(c)
        return ", ".join(text.split(", ")[:: -1 if self.regressors_in == "permanent" else 1])

    def start(self, news: float, memory: float) -> dict[str, float]:
        alphas = spread("alpha", self.arch, 0.6 * news)
        betas = spread("beta", self.garch, max(memory - news / 2, news / 2))
        gap = (1 - news - memory) / 3
        return {"omega": gap, "rho": 1 - gap, "phi": 0.4 * news * bool(self.garch), **alphas, **betas}

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {"permanent": series["permanent"]}
