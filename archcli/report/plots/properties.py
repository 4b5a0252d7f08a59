"""The news impact curve, and the autocorrelations of squares."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from archcli.report.plots.panels import DATA, lag_bars


def _absent(axes: Axes, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, ha="center", va="center", transform=axes.transAxes)


def draw_properties(
    figure: Figure, name: str, curve: Mapping[str, np.ndarray], correlations: np.ndarray
) -> None:
    figure.set_size_inches(9, 4)
    figure.suptitle(name)
    left, right = figure.subplots(1, 2)
    if curve:
        left.plot(curve["shock"], curve["variance"], color=DATA, linewidth=1.5)
        left.set(title="News impact curve", xlabel="Shock", ylabel="Next variance")
        left.set_ylim(bottom=min(left.get_ylim()[0], 0))
    else:
        _absent(left, "No news impact curve:\nthe variance depends on a hidden state")
    if np.isfinite(correlations).all():
        lag_bars(right, correlations, "Autocorrelations of squared residuals")
    else:
        _absent(right, "The squares have no autocorrelations:\nno finite fourth moment is known")
