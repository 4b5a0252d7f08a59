"""European options, priced on a model's risk-neutral paths and by Black and Scholes' formula."""

import math
from collections.abc import Iterator

import numpy as np

from archcli.black_scholes import European
from archcli.errors import InputError, some
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.risk_neutral import RUINOUS_VARIANCE, Returns, RiskNeutralScenarios
from archcli.forecasting.variance import VarianceForecast

_FEWEST_BEYOND = 50
_WIDEST = 2.5  # the standard deviation of the log price; beyond it, most of the price's mean is never drawn
_MOST_SHARE = 0.2  # of one path in the variance of the final price
_MOST_ERRORS = 5  # standard errors between the paths' mean and the forward price


def _usual_strikes(forward: float, deviation: float) -> np.ndarray:
    """Seven round numbers, about half a standard deviation apart."""
    rough = forward * min(max(deviation / 2, 1e-6), 0.2)
    digits = -math.floor(math.log10(rough))
    step = min((each / 10**digits for each in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / rough)))
    return np.array([round(step * (round(forward / step) + i), digits) for i in range(-3, 4)], float)


def _time_value(finals: np.ndarray, strike: float) -> tuple[float, float, int]:
    """Its mean, that mean's standard error, and the paths beyond the strike. The forward price is 1."""
    sign = 1.0 if strike >= 1 else -1.0  # the option that is out of the money
    payoffs = np.maximum(sign * (finals - strike), 0.0)
    beyond = payoffs > 0
    # The correction divides every path by their mean, which takes this much of each one's influence away.
    influences = payoffs - sign * np.mean(finals * beyond) * finals
    error = influences.std(ddof=1) / math.sqrt(len(finals)) if beyond.any() else math.nan
    return payoffs.mean(), error, int(beyond.sum())


class OptionPrices:
    """`x` has one row for each step to expiry. Terms with no `strike` get the usual ones."""

    def __init__(
        self, origin: ForecastOrigin, x: np.ndarray, request: Request, returns: Returns, terms: European
    ):
        self.origin, self.request, self.returns, self.horizon = origin, request, returns, len(x)
        self.notes: list[str] = []
        growth = math.log(terms.forward / terms.spot) / len(x)
        scenarios = RiskNeutralScenarios(origin, x, request, returns, growth)
        self.paths = scenarios.paths
        with np.errstate(all="ignore"):
            deviation = self._deviation(x)
            finals = self._finals(scenarios)
        self.volatility = 100 * deviation / math.sqrt(terms.years)
        strikes = _usual_strikes(terms.forward, deviation) if terms.strike is None else terms.strike
        self.terms = terms._replace(strike=np.array(strikes))
        # Duan and Simonato's (1998) empirical martingale correction, which also makes parity exact.
        self.correction = 1 / float(finals.mean())
        self.columns = self._columns(finals * self.correction)
        self.notes += [*self._on_tails(finals), *self._on_strikes()]

    def _deviation(self, x: np.ndarray) -> float:
        """Of the log price at expiry, at the variances that a forecast gives."""
        forecast = VarianceForecast(self.origin, x, self.request)
        deviation = math.sqrt(forecast.variances().sum()) / abs(self.returns.scale)
        if not deviation <= _WIDEST:
            raise InputError(
                f"the return up to expiry has a standard deviation of {100 * deviation:.4g}%, too wide to "
                "price by simulation. Check the unit of the returns, or lower --horizon."
            )
        if forecast.infinite_from:
            self.notes.append(
                f"From step {forecast.infinite_from} the expected variance is infinite, so Black and "
                "Scholes' prices use exp(E ln h)."
            )
        return deviation

    def _finals(self, scenarios: RiskNeutralScenarios) -> np.ndarray:
        """Each path's price at expiry, over the forward price."""
        logs, highest = np.zeros(self.paths), np.zeros(self.paths)
        for days in scenarios.days():
            logs += (self.returns.log_growth(days.returns) - scenarios.growth).sum(axis=1)
            highest = np.maximum(highest, days.variances.max(axis=1))
        if ruined := np.count_nonzero(highest > RUINOUS_VARIANCE * self.returns.scale**2):
            self.notes.append(
                f"On {ruined:,} of the paths the variance explodes and the price falls to nothing. "
                "That raises the puts with low strikes."
            )
        if share := scenarios.ran_away[-1]:
            self.notes.append(
                f"The variance ran away on {100 * share:.2g}% of the paths, which go on as copies of others. "
                "So far strikes are too cheap."
            )
        finals = np.exp(logs)
        if not 0 < finals.mean() < 1e100:
            raise InputError(
                "the simulated prices explode or vanish before expiry. Lower --horizon, or use another model."
            )
        return finals

    def _columns(self, finals: np.ndarray) -> dict[str, np.ndarray]:
        terms = self.terms
        found = zip(*(_time_value(finals, strike) for strike in terms.strike / terms.forward))
        means, errors, beyond = map(np.array, found)
        values, errors = (terms.discount * terms.forward * each for each in (means, errors))
        implied, higher = (
            terms.implied_volatility(each, terms.strike < terms.forward) for each in (values, values + errors)
        )
        return {
            "strike": terms.strike,
            "call": terms.floor(False) + values,
            "put": terms.floor(True) + values,
            "std_error": errors,
            "black_scholes_call": terms.price(self.volatility),
            "black_scholes_put": terms.price(self.volatility, True),
            "implied_volatility": implied,
            "implied_volatility_error": higher - implied,
            "paths_beyond": beyond,
        }

    def _on_tails(self, finals: np.ndarray) -> Iterator[str]:
        model, p, _ = self.origin
        if self.returns.is_log and model.distribution(p).has_heavy_tails:
            yield (
                f"Under these {model.distribution.name} errors the price has no finite mean. The paths are "
                "scaled to average the forward price, so the prices leave out rises too rare to be drawn."
            )
        squares = (finals - finals.mean()) ** 2
        is_off = abs(finals.mean() - 1) > _MOST_ERRORS * math.sqrt(squares.mean() / self.paths)
        if is_off or squares.max() > _MOST_SHARE * squares.sum():
            yield (
                "A few extreme paths decide the mean of the price, so do not rely on these prices or their "
                "errors. Compare another --seed, lower --horizon, or use errors with thinner tails."
            )

    def _on_strikes(self) -> Iterator[str]:
        def strikes(least: int, most: int) -> str:
            pairs = zip(self.terms.strike, self.columns["paths_beyond"])
            found = [f"{strike:.10g}" for strike, count in pairs if least <= count < most]
            return f"strike{'s' * (len(found) > 1)} {some(found)}" if found else ""

        if unreached := strikes(0, 1):
            yield (
                f"No path ends beyond the {unreached}, so the prices there are only lower bounds. "
                f"Raise --paths, or choose a --strike nearer the spot, {self.terms.spot:.7g}."
            )
        if rough := strikes(1, _FEWEST_BEYOND):
            yield (
                f"Fewer than {_FEWEST_BEYOND} paths end beyond the {rough}, so the implied volatility and "
                "the errors there are rough. Raise --paths."
            )
