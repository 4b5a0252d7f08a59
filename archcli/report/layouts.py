"""For each report whose layout differs between one series and several, the one that suits a model.

Each is imported only when it is used.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from archcli.estimation.result import Result
from archcli.report.estimates.fit import Layout

if TYPE_CHECKING:
    from archcli.report.forecast import Context, ForecastReport


def fit_layout(fit: Result, studies: Sequence[Any] = ()) -> Layout:
    if fit.model.is_multivariate:
        from archcli.report.multivariate.fit_table import SystemLayout

        return SystemLayout(fit, studies)
    from archcli.report.estimates.series_table import SeriesLayout

    return SeriesLayout(fit)


def forecast_report(forecast: Any, context: "Context") -> "ForecastReport":
    if forecast.model.is_multivariate:
        from archcli.report.multivariate.forecast import SystemForecastReport

        return SystemForecastReport(forecast, context)
    from archcli.report.forecast import SeriesForecastReport

    return SeriesForecastReport(forecast, context)
