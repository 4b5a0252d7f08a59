"""Closed forms that follow from how a shock propagates.

With L the level (h, s, s^delta or ln h), a shock z moves L, k steps later, by r_k(z) times its own day's
level; in logs, by r_k(z) itself. Shocks are independent, so moments are sums or products over k.
"""

import math

import numpy as np

from archcli.cached import attribute
from archcli.models.equations.scales import LOG
from archcli.models.families.abilities import own_states, window_length
from archcli.models.univariate.moments import SeriesMoments

_CHUNK = 2048
_PROBES = np.array([-2.0, -0.5, 1.0, 3.0])  # shocks that show the form of the news


def propagates(moments: SeriesMoments) -> bool:
    """Whether the equation has the form above."""
    family = moments.model.family
    if (
        not moments.linear
        or moments.model.measures  # the error of the measure moves the level too
        or own_states(family)
        or window_length(family)
        or not math.isfinite(moments.persistence)
    ):
        return False
    h = moments.typical_variance or 1.0
    return np.allclose(moments.news(_PROBES, h), moments.news(_PROBES, 9 * h), rtol=1e-7, atol=1e-9)


class Propagation:
    """Needs `propagates`. A method gives None where it has no closed form, and infinity where due."""

    def __init__(self, moments: SeriesMoments):
        self.moments, self.errors = moments, moments.errors
        self.in_logs, self.power = moments.scale is LOG, float(moments.scale.exponent)
        self.z, self.log_mass = moments.nodes
        self.mass, self.news = np.exp(self.log_mass), moments.news(self.z, moments.typical_variance or 1.0)
        self.is_random = bool(abs(self.news[:, abs(self.z) < 10]).max() > 1e-14)
        later = moments.weights[1:].any() or self.news[1:, abs(self.z) < 10].any()
        self.is_first_order = not later

    @attribute
    def multiplier(self) -> np.ndarray:
        """At first order and outside logs: the c(z) of L = omega + c(z(-1)) L(-1)."""
        return np.maximum(self.moments.persistence + self.news[0], 0.0)

    def _mean_exp(self, logs: np.ndarray) -> np.ndarray:
        """E exp(logs), which is infinite if the far tails still add to it."""
        parts = np.exp(logs + self.log_mass)
        return np.where(
            np.maximum(parts[..., self.z.argmin()], parts[..., self.z.argmax()]) > 1e-3,
            math.inf,
            parts.sum(axis=-1),
        )

    def multiplier_moment(self, order: float) -> float:
        if self.is_random and order * self.power >= self.errors.tail_index:
            return math.inf
        return float(np.exp(order * np.log(self.multiplier) + self.log_mass).sum())

    @attribute
    def _responses(self) -> np.ndarray | None:
        """Row k - 1 times `news` is r_k."""
        terms = self.moments.terms_needed(len(self.news))
        return self.moments.responses(len(self.news), terms) if terms else None

    @attribute
    def _news_covariance(self) -> np.ndarray:
        return (self.news * self.mass) @ self.news.T

    @attribute
    def spread(self) -> float | None:
        """Outside logs: S in E L^2 = (E L)^2 / (1 - S)."""
        if self.moments.decay >= 1 or (self.is_random and 2 * self.power >= self.errors.tail_index):
            return math.inf
        if self.is_first_order:
            return float(self._news_covariance[0, 0]) / (1 - self.moments.persistence**2)
        return None if self._responses is None else self._overlap(self._responses, 0)

    def _overlap(self, responses: np.ndarray, lag: int) -> float:
        """The sum over k of E r_k r_(k + lag)."""
        return float(
            np.sum((responses[lag:] @ self._news_covariance) * responses[: max(len(responses) - lag, 0)])
        )

    def _log_means(self, rows: np.ndarray) -> np.ndarray:
        """ln E exp(row times news), for each row."""
        chunks = (self._mean_exp(rows[i : i + _CHUNK] @ self.news) for i in range(0, len(rows), _CHUNK))
        return np.log(np.concatenate([[], *chunks]))

    def has_moment(self, order: int) -> bool | None:
        """Whether the residual has a finite moment of this order."""
        if order >= self.errors.tail_index:
            return False
        if self.in_logs:
            first = np.eye(len(self.news))[:1] if self._responses is None else self._responses[:200]
            return self.moments.decay < 1 and bool(np.isfinite(self._log_means(order / 2 * first)).all())
        needed = order / self.power  # the moment of the level
        if self.is_first_order:
            return self.multiplier_moment(needed) < 1 - 1e-10
        highest = 0 if self.moments.decay >= 1 else 1 if self.spread is None or self.spread >= 1 else 2
        if needed <= highest:
            return True
        return False if needed >= highest + 1 and highest < 2 and self.spread is not None else None

    @attribute
    def lyapunov(self) -> float | None:
        if self.in_logs:
            return math.log(self.moments.decay) if self.moments.decay else -math.inf
        if not self.is_first_order:
            return None
        # Next to z = 0 rounding can make c(z) zero; those nodes carry no mass to speak of.
        return (
            float(self.mass @ np.log(np.maximum(self.multiplier, 1e-17)))
            if self.multiplier.any()
            else -math.inf
        )

    @attribute
    def tail_index(self) -> float | None:
        """The order from which moments of the residual are infinite (Kesten)."""
        if self.in_logs or not self.is_first_order or self.lyapunov is None or self.lyapunov >= 0:
            return None
        low, high = 0.0, min(float(self.errors.tail_index), 1000.0)
        if self.multiplier_moment(high / self.power) < 1:
            return float(self.errors.tail_index)
        for _ in range(55):
            middle = (low + high) / 2
            low, high = (middle, high) if self.multiplier_moment(middle / self.power) < 1 else (low, middle)
        return high

    def _level_moments(self, highest: int) -> list[float]:
        """E L^0, E L^1, ... at first order with omega = 1, by the binomial theorem."""
        found, c = [1.0], [1.0, *map(self.multiplier_moment, range(1, highest + 1))]
        for m in range(1, highest + 1):
            found.append(sum(math.comb(m, j) * c[j] * found[j] for j in range(m)) / (1 - c[m]))
        return found

    @attribute
    def kurtosis(self) -> float | None:
        if not (exists := self.has_moment(4)):
            return None if exists is None else math.inf
        own, rows = float(sum(self.errors.half_moments(4.0))), self._responses
        if self.in_logs:
            return (
                None
                if rows is None
                else own * float(np.exp(np.sum(self._log_means(2 * rows) - 2 * self._log_means(rows))))
            )
        if self.power == 2 and self.spread is not None:
            return own / (1 - self.spread)
        if self.power == 1 and self.is_first_order:
            levels = self._level_moments(4)
            return own * levels[4] / levels[2] ** 2
        return None

    def autocorrelations(self, lags: int) -> np.ndarray | None:
        """Of the squared residuals, at lags 1 to `lags`."""
        kurtosis, rows = self.kurtosis, self._responses
        if kurtosis is None or rows is None or math.isinf(kurtosis) or not (self.in_logs or self.power == 2):
            return None
        rows, steps = np.pad(rows, ((0, lags), (0, 0))), range(1, lags + 1)
        if self.in_logs:
            single = self._log_means(rows)
            own_day = np.log(self._mean_exp(rows[:lags] @ self.news + np.log(self.z**2)))
            shared = [np.sum(self._log_means(rows[:-k] + rows[k:])) + single[: k - 1].sum() for k in steps]
            covariances = np.expm1(own_day + shared - 2 * single.sum())
        else:
            own_day = rows[:lags] @ (self.news @ (self.mass * self.z**2))
            covariances = (own_day + [self._overlap(rows, k) for k in steps]) / (1 - (self.spread or 0.0))
        return covariances / (kurtosis - 1)

    def diffusion(self) -> dict[str, float] | None:
        """Nelson's limit, with one observation as the unit of time.

        dL = (intercept - speed L) dt + volatility L dW, without the last L in logs. W has this correlation
        with the Brownian motion of the returns.
        """
        if not (self.is_first_order and self.is_random) or 2 * self.power >= self.errors.tail_index:
            return None
        moments, volatility = self.moments, math.sqrt(self._news_covariance[0, 0])
        correlation = float(self.mass @ (self.z * self.news[0])) / volatility
        return {
            "intercept": moments.intercept,
            "speed": 1 - moments.persistence,
            "volatility": volatility,
            "correlation": correlation if abs(correlation) > 1e-12 else 0.0,
        }

    def diffusion_distribution(self) -> dict[str, float]:
        """The level's in the long run, which solves the forward equation. Empty if it has none.

        Outside logs the density is L^-(shape + 1) exp(-scale / L). Mixed over such a variance, a normal
        increment is Student's t.
        """
        if not (limit := self.diffusion()):
            return {}
        intercept, speed, noise = limit["intercept"], limit["speed"], limit["volatility"] ** 2
        if self.in_logs:
            return {"mean": intercept / speed, "variance": noise / (2 * speed)} if speed > 0 else {}
        shape, scale = 1 + 2 * speed / noise, 2 * intercept / noise
        if shape <= 0 or scale <= 0:
            return {}
        return {"shape": shape, "scale": scale} | (
            {"degrees_of_freedom": 2 * shape} if self.power == 2 else {}
        )

    def arma_of_squares(self) -> dict[str, float]:
        """e^2 as an ARMA in v = e^2 - h, if v is all the news there is."""
        moments, h = self.moments, self.moments.typical_variance or 1.0
        news = moments.news(_PROBES, h)
        alphas = news[:, 0] / (_PROBES[0] ** 2 - 1)
        if self.power != 2 or not alphas.any() or not np.allclose(news, np.outer(alphas, _PROBES**2 - 1)):
            return {}
        model, p, x = moments.model, moments.p, moments.x
        intercept = moments.intercept + model.effect("impulse", p, x) * (1 - moments.persistence)
        values = {"intercept": float(intercept * model.factor(p, x))}
        for kind, weights in (("ar", moments.weights), ("ma", alphas - moments.weights)):
            lags = np.flatnonzero(abs(weights) > 1e-12).max(initial=-1) + 1
            values |= {f"{kind}_{k}": weight for k, weight in enumerate(weights[:lags].tolist(), 1)}
        return values
