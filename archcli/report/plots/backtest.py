"""A backtest's returns against each model's VaR, and its volatility against the proxy."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from archcli.report.plots.labels import short, short_names, title_and_legend, units
from archcli.report.plots.time_axis import stamped_axis
from archcli.studies.backtest.track import Design, Track


def draw_backtest(figure: Figure, label: str, design: Design, tracks: Sequence[Track]) -> None:
    count = len(tracks) * bool(design.var) + 1
    figure.set_figheight(max(2.7 * count, 4.0))
    *panels, volatility = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    times, percent = stamped_axis(volatility, tracks[0].columns["date"]), min(design.var, default=0.0)
    volatility.plot(
        times, np.sqrt(tracks[0].proxy.clip(0)), ".", color="0.7", markersize=2, label="Root of the proxy"
    )
    summed = f" over {design.horizon} steps" * (design.cumulative and design.horizon > 1)
    names = short_names([track.name for track in tracks], 48)
    colours = [f"C{(0, 1, 2, 4, 5, 6, 8, 9)[i % 8]}" for i in range(len(tracks))]  # red is for breaches
    for axes, track, colour in zip(panels, tracks, colours):
        actual, var = track.columns["actual"], track.columns[f"var_{percent:g}"]
        hits = actual < var
        axes.plot(times, actual, color="0.7", linewidth=0.5, label=f"Return{summed}")
        axes.plot(times, var, color=colour, label=f"VaR {percent:g}%")
        breaches = f"Breaches: {hits.sum()}, with {percent / 100 * np.isfinite(var).sum():.1f} expected"
        axes.plot(times[hits], actual[hits], "o", color="C3", markersize=3, label=breaches)
        title_and_legend(axes, f"{short(label)}: {track.name}")
    for track, colour, name in zip(tracks, colours, names):
        volatility.plot(times, np.sqrt(track.columns["variance"]), color=colour, label=name)
    title_and_legend(volatility, f"Forecast volatility{summed}", 3 if max(map(len, names)) < 32 else 2)
    for axes in (*panels, volatility):
        axes.set_ylabel(units(label))
        axes.margins(x=0.01)
