"""Black and Scholes' price of a European option, and its inverse. Every number may be an array."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

_DEVIATIONS = (1e-12, 40.0)  # of the log price at expiry, between which the inverse is sought
_HALVINGS = 58
_ROUNDING = 1e-13  # as a share of the forward or the strike


class European(NamedTuple):
    """Rates and volatilities are in percent a year, and rates are continuously compounded."""

    spot: Any
    strike: Any
    years: Any
    rate: Any = 0.0
    dividend: Any = 0.0

    @property
    def forward(self) -> Any:
        return self.spot * np.exp((self.rate - self.dividend) / 100 * self.years)

    @property
    def discount(self) -> Any:
        return np.exp(-self.rate / 100 * self.years)

    def floor(self, is_put: Any) -> np.ndarray:
        """The price at no volatility. By parity, a call and a put exceed theirs by the same time value."""
        gain = self.discount * (self.forward - self.strike)
        return np.maximum(np.where(is_put, -gain, gain), 0.0)

    @property
    def _most_time_value(self) -> np.ndarray:
        return self.discount * np.minimum(self.forward, self.strike)

    def _log_share(self, deviation: Any) -> np.ndarray:
        """Of the time value in its upper bound. Logs keep it accurate far from the money."""
        distance = abs(np.log(self.forward / self.strike))
        gained, paid = (log_ndtr(half * deviation - distance / deviation) for half in (0.5, -0.5))
        return gained + np.log(-np.expm1(np.minimum(distance + paid - gained, 0.0)))

    def price(self, volatility: Any, is_put: Any = False) -> np.ndarray:
        with np.errstate(all="ignore"):
            share = np.exp(self._log_share(volatility / 100 * np.sqrt(self.years)))
        return self.floor(is_put) + self._most_time_value * share

    def implied_volatility(self, price: Any, is_put: Any = False) -> np.ndarray:
        """NaN unless the price lies inside its arbitrage bounds by more than rounding."""
        with np.errstate(all="ignore"):
            floor, most = self.floor(is_put), self._most_time_value
            time_value, rounding = price - floor, _ROUNDING * np.maximum(self.forward, self.strike)
            is_inside = (time_value > rounding * (floor > 0)) & (time_value < most * (1 - _ROUNDING))
            target, (low, high) = np.log(time_value / most), map(np.array, _DEVIATIONS)
            for _ in range(_HALVINGS):  # Newton's method stalls where the price is flat
                middle = np.sqrt(low * high)
                is_high = self._log_share(middle) > target
                low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
            return np.where(is_inside & (self.years > 0), 100 * middle / np.sqrt(self.years), np.nan)
