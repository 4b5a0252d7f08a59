"""A model's paths under Duan's (1995) risk-neutral measure."""

from typing import NamedTuple

import numpy as np

from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.scenarios import Scenarios
from archcli.models.days import Days
from archcli.models.univariate.paths import SeriesPaths

# A step with this variance, of a return as a fraction, all but wipes out the price.
RUINOUS_VARIANCE = 25.0


class Returns(NamedTuple):
    """What a series says of a price: it is `scale` times the log return, or the simple return."""

    scale: float
    is_log: bool

    def fair_mean(self, growth: float, variances: np.ndarray) -> np.ndarray:
        """At which the price is expected to grow by exp(growth). For log returns, if they are normal."""
        if self.is_log:
            return self.scale * growth - variances / (2 * self.scale)
        return np.full(variances.shape, self.scale * np.expm1(growth))

    def log_growth(self, returns: np.ndarray) -> np.ndarray:
        """A price cannot fall below zero."""
        fractions = returns / self.scale
        return fractions if self.is_log else np.log1p(np.maximum(fractions, -1.0))


class _RiskNeutralPaths(SeriesPaths):
    """Each return has the fair mean in place of the model's, and the model takes it as if observed.

    So its equations see the drawn shock less the price of risk, (mean - fair mean) / volatility.
    """

    def __init__(self, origin: ForecastOrigin, count: int, returns: Returns, growth: float):
        super().__init__(*origin, count, origin.model.hazards.runaway_paths)
        self._returns, self._growth = returns, growth

    def _noise(self, shocks: np.ndarray) -> np.ndarray:
        """A step's trial and the step itself must draw the same hidden state."""
        return super()._noise(self._drawn)

    def _step(self, drawn: np.ndarray, x: np.ndarray) -> Days:
        self._drawn, before = drawn, (self._inputs.copy(), self._window)
        trial = super().advance(drawn, x)  # for the mean and the variance, which the shock does not move
        self._inputs, self._window = before
        fair = self._returns.fair_mean(self._growth, trial.variances)
        shifted = drawn - (trial.means - fair) / np.sqrt(trial.variances)
        # The price of risk grows with a huge variance, and the two would soon overflow.
        is_ruined = trial.variances > RUINOUS_VARIANCE * self._returns.scale**2
        super().advance(np.where(is_ruined, 0.0, shifted), x)
        return trial._replace(returns=fair + np.sqrt(trial.variances) * drawn, means=fair, measures=None)

    def advance(self, shocks: np.ndarray, x: np.ndarray, is_measure_exact: bool = False) -> Days:
        steps = [self._step(shocks[:, [i]], x[[i]]) for i in range(len(x))]
        return Days._make(None if parts[0] is None else np.hstack(parts) for parts in zip(*steps))


class RiskNeutralScenarios(Scenarios):
    """`growth` is the log of the forward price's ratio to the spot, for one step."""

    def __init__(
        self, origin: ForecastOrigin, x: np.ndarray, request: Request, returns: Returns, growth: float
    ):
        super().__init__(origin, x, request, request.paths_for(origin.model, len(x)))
        self.returns, self.growth = returns, growth

    def _paths(self, origin: ForecastOrigin, count: int) -> _RiskNeutralPaths:
        return _RiskNeutralPaths(origin, count, self.returns, self.growth)
