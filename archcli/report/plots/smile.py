"""Implied volatility by strike."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from archcli.report.plots.labels import title_and_legend
from archcli.report.plots.panels import DATA, FAINT, MODEL


def draw_smile(
    figure: Figure, title: str, columns: Mapping[str, np.ndarray], volatility: float, forward: float
) -> None:
    figure.set_size_inches(9, 4.5)
    axes = figure.subplots()
    axes.errorbar(
        columns["strike"],
        columns["implied_volatility"],
        2 * columns["implied_volatility_error"],
        fmt="o-",
        color=DATA,
        markersize=3.5,
        capsize=3,
        label="Model, with two simulation errors",
    )
    axes.axhline(volatility, color=MODEL, linestyle="--", label="Black-Scholes")
    axes.axvline(forward, color=FAINT, linestyle=":", label="Forward price")
    axes.set(xlabel="Strike", ylabel="Implied volatility (percent a year)")
    title_and_legend(axes, title)
