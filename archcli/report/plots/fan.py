"""A forecast as fans: of the return, and of its volatility."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from archcli.estimation.result import SeriesResult
from archcli.forecasting.univariate import SeriesForecast
from archcli.report.plots.labels import short, units, volatility_units, wrapped

_FEWEST_PAST = 60


def draw_fan(
    figure: Figure,
    label: str,
    origin: str,
    forecast: SeriesForecast,
    past: SeriesResult | None,
    annual_factor: float,
) -> None:
    request = forecast.request
    levels = sorted(
        {request.level, *(level for level in (50.0, 80.0) if level < request.level)}, reverse=True
    )
    returns, volatility = figure.subplots(2, sharex=True)
    # One step would have no width, so each is drawn as a stair.
    edges = np.arange(forecast.horizon + 1) + 0.5
    for level in levels:
        columns = forecast.at_level(level).columns
        style = {"fill": True, "color": "C0", "alpha": 0.25, "linewidth": 0}
        bands = f"{', '.join(f'{each:g}%' for each in levels[::-1])} bands" if level == levels[0] else None
        returns.stairs(columns["upper"], edges, baseline=columns["lower"], label=bands, **style)
        low, high = (columns[f"volatility_{side}"] * annual_factor for side in ("lower", "upper"))
        volatility.stairs(high, edges, baseline=low, **style)
    columns = forecast.columns
    returns.stairs(columns["mean"], edges, baseline=None, color="C0", label="Forecast")
    volatility.stairs(columns["volatility"] * annual_factor, edges, baseline=None, color="C0")
    percent = min(request.var)
    returns.stairs(columns[f"var_{percent:g}"], edges, baseline=None, color="C3", label=f"VaR {percent:g}%")
    if past is not None:
        shown = min(max(_FEWEST_PAST, 2 * forecast.horizon), past.nobs)
        before = np.arange(1 - shown, 1)
        returns.plot(before, past.actual[-shown:], color="0.3", label="Observed")
        volatility.plot(before, np.sqrt(past.variances[-shown:]) * annual_factor, color="0.3")
    returns.set_title(wrapped(f"{short(label)} from {origin}: {forecast.model.name}"))
    returns.set_ylabel(units(label))
    volatility.set(
        title="Volatility" + ", annualised" * (annual_factor != 1),
        xlabel="Steps from the origin",
        ylabel=volatility_units(label, annual_factor),
    )
    volatility.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    for axes in (returns, volatility):
        axes.use_sticky_edges = False
    figure.legend(loc="outside lower center", ncols=4)
