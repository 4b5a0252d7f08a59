"""Pictures of spillovers."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from archcli.report.plots.labels import short_names, title_and_legend
from archcli.report.plots.panels import DATA, FAINT, MODEL, line, outline
from archcli.report.plots.time_axis import stamped_axis
from archcli.studies.spillover import Spillovers

_MOST_ROWS = 8  # series with panels of their own
_MOST_NUMBERED, _MOST_NAMED = 12, 50  # series in the picture of a table
_NAME = 16  # letters


def _curve(axes: Axes, times: np.ndarray, values: np.ndarray, color: str) -> None:
    rows = outline(values)
    axes.plot(times[rows], values[rows], color=color, linewidth=0.6)


def draw_windows(
    figure: Figure, names: Sequence[str], ends: Sequence[str], found: Spillovers, overall: float
) -> None:
    """The total, and under it a row for each series, as in the paper."""
    shown = short_names(names[:_MOST_ROWS], _NAME)
    figure.set_size_inches(12, 3.4 + 1.5 * len(shown))
    parts = figure.add_gridspec(2, height_ratios=[3, 0.4 + 1.5 * len(shown)])
    upper, lower = figure.add_subfigure(parts[0]), figure.add_subfigure(parts[1])
    top = upper.subplots()
    times = stamped_axis(top, ends)
    line(top, times, found.total, 0.9, "Window ending at that time")
    if len(times) == 1:
        top.plot(times, found.total, "o", color=DATA)
    top.axhline(overall, color=FAINT, linestyle="--", label="Whole sample")
    if (flagged := found.is_explosive).any():
        top.plot(times[flagged], found.total[flagged], ".", color=MODEL, label="Explosive VAR")
    top.set_ylabel("Percent")
    title_and_legend(top, "Total spillover")
    if len(names) > len(shown):
        lower.suptitle(f"The first {len(shown)} of {len(names)} series")
    grid, pairwise = lower.subplots(len(shown), 3, sharex=True, sharey="col"), found.pairwise
    received, given = found.received, found.given
    for i, (both, net, pairs) in enumerate(grid):
        both.set_ylabel(shown[i])
        _curve(both, times, given[:, i], DATA)
        _curve(both, times, received[:, i], MODEL)
        _curve(net, times, given[:, i] - received[:, i], DATA)
        for j in range(len(shown)):
            if j != i:
                _curve(pairs, times, pairwise[:, i, j], f"C{j}")
        for axes in (net, pairs):
            axes.axhline(0, color="black", linewidth=0.6)
    for axes in grid[-1]:
        stamped_axis(axes, ends)
        axes.tick_params("x", labelrotation=45)
    for axes, title in zip(grid[0], ("To and from others", "Net: to less from", "Net, to each other series")):
        axes.set_title(f"{title} (percent)")
    grid[0, 0].legend(["To", "From"], ncols=2)
    keys = [Line2D([], [], color=f"C{j}") for j in range(len(shown))]
    grid[0, 2].legend(keys, shown, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=0.2)


def draw_table(figure: Figure, names: Sequence[str], found: Spillovers) -> None:
    n, places = len(names), np.arange(len(names))
    height = min(3.5 + 0.25 * n, 12)
    figure.set_size_inches(1.9 * height, height)
    figure.suptitle(f"Total spillover: {found.total:.1f}%")
    shares, net = figure.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    # A series' own share would outshine the rest.
    others = np.ma.masked_array(found.table, np.eye(n, dtype=bool))
    image = shares.imshow(others, cmap="Blues", vmin=0, aspect="auto", interpolation="nearest")
    figure.colorbar(image, ax=shares, label="Percent")
    shares.set(title="Shares of forecast error variance", xlabel="From", ylabel="To")
    shares.grid(False)
    if n <= _MOST_NAMED:
        labels = short_names(names, _NAME)
        shares.set_xticks(places, labels, rotation=45, ha="right", rotation_mode="anchor")
        shares.set_yticks(places, labels)
    for (i, j), share in np.ndenumerate(found.table if n <= _MOST_NUMBERED else []):
        color = FAINT if i == j else "white" if share > 0.6 * others.max() else "black"
        shares.text(j, i, f"{share:.1f}", ha="center", va="center", color=color)
    net.barh(places, found.net, 0.6, color=[DATA if each > 0 else MODEL for each in found.net])
    net.axvline(0, color="black", linewidth=0.6)
    net.set(title="Net: to others, less from others", xlabel="Percent")
