from collections.abc import Mapping, Sequence

import numpy as np

from archcli.compiler import Value
from archcli.errors import InputError
from archcli.models.distributions.base import Distribution
from archcli.models.equations.markov import Chain
from archcli.models.equations.past import Past
from archcli.models.equations.polynomials import impulse_response
from archcli.models.families.abilities import ExtraSeries, ExtraTables, HiddenState, Mixture
from archcli.models.families.base import Traits, by_lag, spread
from archcli.models.parameters import NON_NEGATIVE, Parameter, Values, lag_parameters

_MOST_PATHS = 256


class Swarch(HiddenState, ExtraTables, ExtraSeries):
    """Regimes are numbered from the calmest, whose scale is 1. p12 is the chance of going from 1 to 2."""

    name = "swarch"
    summary = "h = scale(regime) (omega + alpha1 e(-1)^2 / scale(regime(-1))), with regimes in a Markov chain"
    source = "Hamilton and Susmel (1994), Cai (1994); asymmetry: 1 adds leverage"
    options = {"arch": 1, "asymmetry": 0, "regimes": 2}
    ranges = {"regimes": (2, 4)}
    numbered_rows = True
    traits = Traits(several_maxima=True)
    example = {"omega": 0.4, "alpha1": 0.2, "scale2": 5.0, "p12": 0.01, "p21": 0.03}
    regimes: int

    def check(self) -> None:
        lags = max(self.arch, self.asymmetry, 1)
        if self.regimes ** (lags + 1) > _MOST_PATHS:
            raise InputError(
                f"the filter would follow {self.regimes}^{lags + 1} paths of regimes each day, "
                f"and the most is {_MOST_PATHS}. Use fewer lags or regimes."
            )
        self.chain = Chain(self.regimes, lags)
        self.states = dict.fromkeys(self.chain.state_names.values(), 1)

    def parameters(self) -> list[Parameter]:
        alphas = lag_parameters("alpha", self.arch, "", False, bounds=NON_NEGATIVE, role="news")
        scales = [Parameter(f"scale{k}", domain=(1.0, 1e4)) for k in range(2, self.regimes + 1)]
        gammas = lag_parameters("gamma", self.asymmetry, "", False, role="asymmetry")
        return [self.omega(), *alphas, *gammas, *scales, *self.chain.parameters()]

    def _scales(self, p: Values) -> list[Value]:
        return [1.0, *(scale for _, scale in p.lags("scale"))]

    def predict(self, p: Values, past: Past) -> Mixture:
        scales = self._scales(p)

        def variance(path: tuple[int, ...]) -> Value:
            news = sum(alpha * past(i).e2 / scales[path[i]] for i, alpha in p.lags("alpha"))
            news += sum(gamma * past(i).e2_down / scales[path[i]] for i, gamma in p.lags("gamma"))
            return scales[path[0]] * (p.omega + news)

        return Mixture(self.chain.prior(p, past), [variance(path) for path in self.chain.paths])

    def update(
        self, p: Values, past: Past, prediction: Mixture, e: Value, posterior: Sequence[Value]
    ) -> None:
        self.chain.keep(past, posterior)

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        return self.chain.at_rest(p)

    def requirements(self, p: Values) -> dict[str, Value]:
        order = {
            f"scale{k + 1} - scale{k}": p[f"scale{k + 1}"] - p[f"scale{k}"] for k in range(2, self.regimes)
        }
        return order | self.chain.requirements(p)

    def positivity(self, p: Values) -> dict[str, Value]:
        return {f"alpha{i} + gamma{i}": p.get(f"alpha{i}", 0.0) + gamma for i, gamma in p.lags("gamma")}

    def persistence(self, p: Values, errors: Distribution) -> Value:
        """That of the ARCH part; the regimes' durations are shown apart."""
        of_bad_news = sum(gamma * errors.half_moments(2)[0] for _, gamma in p.lags("gamma"))
        return sum(alpha for _, alpha in p.lags("alpha")) + of_bad_news

    def shock_effects(self, p: Values, errors: Distribution, steps: int) -> np.ndarray:
        weights = by_lag(p, alpha=1, gamma=errors.half_moments(2)[0])
        return impulse_response(weights, weights, steps)

    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        mean_scale = float(np.dot(self.chain.shares(p), self._scales(p)))
        return mean_scale * p.omega / (1 - self.persistence(p, errors))

    def start(self, news: float, memory: float) -> dict[str, float]:
        highest = (2 + 3 * memory) * (self.regimes - 1)
        scales = {f"scale{k + 1}": highest ** (k / (self.regimes - 1)) for k in range(1, self.regimes)}
        omega = self.regimes / (1 + sum(scales.values()))
        return {"omega": omega, **spread("alpha", self.arch, news), **scales, **self.chain.start(news / 4)}

    def extra_tables(self, p: Values) -> list[tuple[list[str], list[list]]]:
        return self.chain.tables(p, {"Scale": self._scales(p)})

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return self.chain.probabilities(series)
