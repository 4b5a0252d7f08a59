"""The news impact curve, and the autocorrelations of squares."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from archcli.report.plots.labels import units, wrapped
from archcli.report.plots.panels import DATA, lag_bars


def news_curve(axes: Axes, shocks: np.ndarray, variances: np.ndarray, label: str) -> None:
    axes.plot(shocks, variances, color=DATA, linewidth=1.5)
    axes.set(title="News impact curve", xlabel=f"Shock ({units(label).lower()})")
    axes.set_ylabel(f"Next variance\n({units(label).lower()}, squared)")
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))


def draw_properties(
    figure: Figure, name: str, curve: Mapping[str, np.ndarray], correlations: np.ndarray, label: str
) -> None:
    """Each panel is drawn if the model has it. `label` is that of the series, or empty."""
    figure.set_size_inches(9, 4)
    figure.suptitle(wrapped(name, 80))
    has_correlations = bool(np.isfinite(correlations).all())
    if not (count := bool(curve) + has_correlations):
        figure.text(0.5, 0.5, "No news impact curve, and no autocorrelations of squares", ha="center")
        return
    axes = figure.subplots(1, count, squeeze=False)[0]
    if curve:
        news_curve(axes[0], curve["shock"], curve["variance"], label)
    if has_correlations:
        lag_bars(axes[-1], correlations, "Autocorrelations of squared residuals")
