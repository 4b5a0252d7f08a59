"""The forecast of any model."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from archcli.errors import InputError
from archcli.estimation.result import Result
from archcli.forecasting.origin import ForecastOrigin
from archcli.forecasting.request import Request
from archcli.forecasting.univariate import SeriesForecast

if TYPE_CHECKING:
    from archcli.forecasting.multivariate import SystemForecast


def check_method(request: Request, is_multivariate: bool) -> None:
    if is_multivariate and (request.uses_residuals or request.method == "cornish-fisher"):
        raise InputError(
            f"--method {request.method} serves one series. Use one of auto, analytic and simulation."
        )


def forecast_from(
    origin: ForecastOrigin,
    x: np.ndarray,
    request: Request,
    past: Result | None = None,
    alternatives: Sequence[ForecastOrigin] = (),
) -> "SeriesForecast | SystemForecast":
    """`x` has one row a step, and `past` is the data up to the origin, filtered."""
    if origin.model.is_multivariate:
        from archcli.forecasting.multivariate import SystemForecast

        return SystemForecast(origin, x, request, alternatives)
    innovations = past.filtered.innovations if past and request.uses_residuals else None
    return SeriesForecast(origin, x, request, innovations, alternatives)
