"""A backtest's returns against each model's VaR, and its volatility against the proxy."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from archcli.studies.backtest.track import Design, Track


def draw_backtest(figure: Figure, label: str, design: Design, tracks: Sequence[Track]) -> None:
    figure.set_figheight(2.5 * (len(tracks) + 1))
    *panels, volatility = figure.subplots(len(tracks) + 1, sharex=True)
    dates, percent = tracks[0].columns["date"], min(design.var)
    rows = np.arange(len(dates))
    volatility.plot(
        rows, np.sqrt(tracks[0].proxy.clip(0)), ".", color="0.7", markersize=2, label="Root of the proxy"
    )
    for i, (axes, track) in enumerate(zip(panels, tracks)):
        actual, var = track.columns["actual"], track.columns[f"var_{percent:g}"]
        hits, colour = actual < var, f"C{(0, 1, 2, 4, 5, 6, 8, 9)[i % 8]}"  # red is for breaches
        axes.plot(rows, actual, color="0.7", linewidth=0.5, label="Return")
        axes.plot(rows, var, color=colour, label=f"VaR {percent:g}%")
        breaches = f"{hits.sum()} breaches, {percent / 100 * np.isfinite(var).sum():.1f} expected"
        axes.plot(rows[hits], actual[hits], "o", color="C3", markersize=3, label=breaches)
        axes.set(title=f"{label}: {track.name}", ylabel="Return")
        axes.legend(loc="upper left", ncols=3)
        volatility.plot(rows, np.sqrt(track.columns["variance"]), color=colour, label=track.name)
    volatility.set(ylabel="Volatility")
    volatility.legend(loc="upper left")
    volatility.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    volatility.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: dates[int(x)] if 0 <= x < len(dates) else "")
    )
