import math
from collections.abc import Mapping
from functools import cache

import numpy as np

from archcli.compiler import Value, exp, log, maximum, sqrt, square, where_less
from archcli.models.distributions.base import Distribution
from archcli.models.distributions.normal import NORMAL
from archcli.models.equations.past import Past
from archcli.models.families.abilities import ExtraSeries, HiddenVariance, Mixture
from archcli.models.parameters import NON_NEGATIVE, Evidence, Parameter, Values, in_units, intercept_in_logs

SIGMA = Parameter("sigma", domain=NON_NEGATIVE, role="news")
RHO = Parameter("rho", domain=(-0.9999, 0.9999), legal=(-1 - 1e-15, 1 + 1e-15), null=0.0, role="shape")
_SKIP_ZEROS = Parameter("skip_zeros", domain=(0.0, 1.0), measured=True, unlisted=True)
_HALF_TICK = Parameter("half_tick", domain=NON_NEGATIVE, unit=in_units(1), measured=True, unlisted=True)
_HARMLESS = 0.02  # an addition to the variance of ln z^2, as a share of it
_VARIANCE_OF_ROUNDING = 4.0  # of the log of the square of a uniform number
_NODES = 9  # of Gauss and Hermite's rule for a normal ln h
_ABS_WITH_LOG_SQUARE = 2 * math.log(2) * math.sqrt(2 / math.pi)  # their covariance, for a normal z


@cache
def _hermite() -> tuple[list[float], list[float]]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    return nodes.tolist(), (weights / weights.sum()).tolist()


def _log_square(z: Value) -> Value:
    return log(maximum(square(z), 1e-300))


class Sv(HiddenVariance, ExtraSeries):
    """The states are the mean and the variance of tomorrow's ln h, given the days so far.

    ln e^2 is ln h plus noise, so a Kalman filter applies. With `rho` it also takes the sign of e as given
    (Harvey and Shephard 1996).
    """

    name = "sv"
    summary = (
        "ln h = omega + beta1 (ln h(-1) - omega) + sigma u; u is a standard normal that is not observed, "
        "and with asymmetry: 1 it has correlation rho with z(-1)"
    )
    source = "Harvey, Ruiz and Shephard (1994); Bollerslev, Engle and Nelson (1994), equations 4.5 to 4.7"
    options = {"asymmetry": 0}
    ranges = {"asymmetry": (0, 1)}
    conventions = {"method": "two-step", "presample": "own"}
    numbered_rows = True
    example = {"omega": 0.0, "sigma": 0.25, "beta1": 0.95}
    states = {"log_variance": 1, "uncertainty": 1, "rounding": 1}

    @property
    def distributions(self) -> tuple[str, ...]:
        return ("normal",) if self.asymmetry else ("normal", "t")

    @property
    def title_with_orders(self) -> str:
        return "SV" + " with leverage" * self.asymmetry

    def parameters(self) -> list[Parameter]:
        omega = Parameter("omega", unit=intercept_in_logs(), role="level")
        beta = Parameter("beta1", domain=(-0.9999, 0.9999), legal=(-1.0, 1.0), role="memory", lag=1)
        return [omega, SIGMA, *[RHO] * self.asymmetry, beta, _SKIP_ZEROS, _HALF_TICK]

    def measure(self, evidence: Evidence) -> dict[str, float]:
        """Days that share a value near the mean, such as zero, have tiny residuals whose logs are outliers.

        If rounding made k such days, the 2k nearest others are all one tick away, and a residual within half
        a tick stands for any such size. If the others run down to nothing, zeros are days without trade.
        """
        if any(evidence.held.get(name) for name in self.without_data()):  # the user has chosen one way
            return self.without_data()
        y, z = evidence.y, evidence.residuals / np.sqrt(np.mean(evidence.residuals**2))
        excess, nearest = (_log_square(z) - NORMAL.expect(_log_square)) ** 2, y[abs(z).argmin()]
        shared = [0.0, *[nearest] * int(np.sum(y == nearest) > 2)]
        value, found = max(shared, key=lambda value: excess[y == value].sum()), self.without_data()
        if excess[y == value].sum() / len(y) <= _HARMLESS * math.pi**2 / 2:
            return found
        gaps = np.sort(abs(y[y != value] - value))[: np.sum(y == value)]
        if not value and gaps[len(gaps) // 4] <= gaps[-1] / 2:
            return found | {_SKIP_ZEROS.name: 1.0}
        return found | {_HALF_TICK.name: float(gaps[-1]) / 2}

    def without_data(self) -> dict[str, float]:
        return {_SKIP_ZEROS.name: 0.0, _HALF_TICK.name: 0.0}

    def predict(self, p: Values, past: Past) -> Mixture:
        nodes, weights = _hermite()
        return Mixture(weights, [self._variance_at(past, node) for node in nodes])

    def _variance_at(self, past: Past, normal: Value) -> Value:
        return exp(past.before("log_variance") + sqrt(past.before("uncertainty")) * normal)

    def _keep(self, p: Values, past: Past, mean: Value, variance: Value, shift: Value, spread: Value) -> None:
        """From today's ln h, and the mean and variance of the step that it takes."""
        past.keep("log_variance", p.omega + p.beta1 * (mean - p.omega) + shift)
        past.keep("uncertainty", square(p.beta1) * variance + spread)

    def observe(self, p: Values, past: Past, y: Value, e: Value) -> Value:
        mean, variance = past.before("log_variance"), past.before("uncertainty")
        centre = past.errors.expect(_log_square)
        total = variance + past.errors.expect(lambda z: square(_log_square(z))) - square(centre)
        is_zero, is_rounded = where_less(0.0, abs(y), 0.0, 1.0), where_less(abs(e), p.half_tick, 1.0, 0.0)
        size = where_less(abs(e), p.half_tick, p.half_tick / math.e, abs(e))  # the geometric mean below it
        error = _log_square(size) - mean - centre
        is_seen = where_less(0.0, size, 1 - is_zero * p.skip_zeros, 0.0)
        tilt = p.sigma * p.get("rho", 0.0) * where_less(e, 0.0, -1.0, 1.0) * (is_seen - is_rounded * is_seen)
        precision = past.keep("precision", is_seen / total)
        covariance = p.beta1 * variance + tilt * _ABS_WITH_LOG_SQUARE  # of tomorrow's ln h and the error
        gain, shift = past.keep("gain", covariance * precision), tilt * NORMAL.mean_abs
        past.keep("error", error)
        past.keep("earlier_mean", mean)
        past.keep("earlier_variance", variance)
        self._keep(
            p, past, mean, variance, shift + gain * error, square(p.sigma) - square(shift) - gain * covariance
        )
        # Rounding hides part of the errors' squares, today's and later days'. Its mean is put back.
        hidden, earlier = is_rounded * _VARIANCE_OF_ROUNDING, past.before("rounding")
        past.keep("rounding", square(p.beta1 - gain) * earlier + square(gain) * hidden)
        return -0.5 * (is_seen * log(2 * math.pi * total) + precision * (square(error) + hidden + earlier))

    def drawn(self, p: Values, past: Past, z: Value, noise: Value) -> Value:
        h, rho = self._variance_at(past, noise), p.get("rho", 0.0)
        self._keep(p, past, log(h), 0.0, p.sigma * rho * z, square(p.sigma) * (1 - square(rho)))
        past.keep("rounding", 0.0)
        return h

    def _spread(self, p: Values) -> Value:
        """The stationary variance of ln h."""
        return square(p.sigma) / (1 - square(p.beta1))

    def first_states(self, p: Values, h: Value, shift: Value) -> dict[str, Value]:
        mean = p.omega + p.beta1 * (log(h) - p.omega)
        return {"log_variance": mean, "uncertainty": square(p.sigma), "rounding": 0.0}

    def stationary_states(self, p: Values, errors: Distribution) -> dict[str, Value]:
        return {"log_variance": p.omega, "uncertainty": self._spread(p), "rounding": 0.0}

    def persistence(self, p: Values, errors: Distribution) -> Value:
        return p.beta1

    @np.errstate(over="ignore")
    def long_run(self, p: Values, errors: Distribution, shift: float) -> float:
        return exp(p.omega + self._spread(p) / 2)

    def expected_variances(self, p: Values, errors: Distribution, first: Mixture, steps: int) -> np.ndarray:
        logs, decays = np.log(first.variances), p.beta1 ** np.arange(steps)
        mean = logs @ first.weights
        variance = np.square(logs - mean) @ first.weights
        spreads = self._spread(p) + decays**2 * (variance - self._spread(p))
        return np.exp(p.omega + decays * (mean - p.omega) + spreads / 2)

    def of_squares(self, p: Values, errors: Distribution, lags: int) -> tuple[float, np.ndarray]:
        decays, spread = p.beta1 ** np.arange(lags), self._spread(p)
        kurtosis = float(sum(errors.half_moments(4)) * np.exp(spread))
        products = np.exp(spread * p.beta1 * decays) * (1 + (p.sigma * p.get("rho", 0.0) * decays) ** 2)
        return kurtosis, (products - 1) / (kurtosis - 1)

    def start(self, news: float, memory: float) -> dict[str, float]:
        sigma, beta = 1.5 * news, news + memory
        return {"omega": -min(sigma**2 / (1 - beta**2), 2.0) / 2, "sigma": sigma, "beta1": beta}

    def extra_series(self, p: Values, series: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """The mean of each day's h given all the days, by the smoother of Durbin and Koopman (2012)."""
        rows = zip(*(series[name][::-1].tolist() for name in ("error", "precision", "gain")))
        slope, curvature, found = 0.0, 0.0, []
        for error, precision, gain in rows:
            decay = p.beta1 - gain
            slope, curvature = error * precision + decay * slope, precision + decay * decay * curvature
            found.append((slope, curvature))
        slopes, curvatures = np.transpose(found[::-1])
        mean, variance = series["earlier_mean"], series["earlier_variance"]
        smoothed = mean + variance * slopes + (variance - variance**2 * curvatures) / 2
        return {"smoothed_variance": np.exp(smoothed) * series.get("factor", 1.0)}
