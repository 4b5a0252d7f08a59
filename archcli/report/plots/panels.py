"""Panels that several pictures share."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from archcli.diagnostics.correlogram import autocorrelations, robust_std_errors
from archcli.models.distributions.base import Distribution
from archcli.report.plots.labels import title_and_legend

DATA, MODEL, FAINT = "#1f4e79", "#d1495b", "#7f7f7f"
_MOST_POINTS = 400  # of a QQ plot, besides both tails in full
_FEW_ROWS = 150  # a thin line through no more would be faint
_MOST_ROWS = 8000  # of a line; a page has fewer dots across than this


def outline(series: np.ndarray) -> np.ndarray:
    """The rows to draw: all of them, or of a long series the least and the greatest of each stretch."""
    if len(series) <= _MOST_ROWS:
        return np.arange(len(series))
    parts = np.array_split(np.arange(len(series)), _MOST_ROWS // 2)
    return np.unique([part[pick(series[part])] for part in parts for pick in (np.argmin, np.argmax)])


def line(axes: Axes, times: np.ndarray, series: np.ndarray, width: float = 0.5, label: str = "") -> None:
    rows = outline(series)
    axes.plot(
        times[rows], series[rows], color=DATA, linewidth=width if len(rows) > _FEW_ROWS else 1, label=label
    )
    axes.margins(x=0.005)


def lag_bars(axes: Axes, values: np.ndarray, title: str) -> None:
    axes.bar(np.arange(1, len(values) + 1), values, width=0.6, color=DATA)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.set(title=title, xlabel="Lag", ylabel="Autocorrelation", xlim=(0.3, len(values) + 0.7))


def correlogram(axes: Axes, series: np.ndarray, lags: int, title: str) -> None:
    """With a 95% band, which a title is to name."""
    lag_bars(axes, autocorrelations(series, min(lags, len(series) // 2)), title)
    band = 1.96 / math.sqrt(len(series))
    axes.axhspan(-band, band, color=MODEL, alpha=0.15, linewidth=0, label="If independent")


def robust_correlogram(axes: Axes, series: np.ndarray, lags: int, title: str) -> None:
    """With the band that allows for ARCH as well."""
    correlogram(axes, series, lags, title)
    band = 1.96 * robust_std_errors(series, min(lags, len(series) // 2))
    edges = np.arange(len(band) + 1) + 0.5
    for side, label in ((band, "Allowing for ARCH"), (-band, "")):
        axes.stairs(side, edges, baseline=None, color=MODEL, linewidth=1.2, label=label)
    title_and_legend(axes, title)


def quantiles(axes: Axes, z: np.ndarray, errors: Distribution) -> None:
    n = len(z)
    ends = np.arange(min(n, 50))
    ranks = np.unique([*ends, *np.linspace(0, n - 1, _MOST_POINTS).astype(int), *(n - 1 - ends)])
    axes.plot(errors.quantile((ranks + 0.5) / n), np.sort(z)[ranks], ".", color=DATA, markersize=3.5)
    axes.axline((0, 0), slope=1, color=MODEL)
    axes.set(
        title="QQ plot, in standard deviations",
        xlabel=f"Quantiles of the {errors.name} distribution",
        ylabel="Sample quantiles",
    )


def _kernel_density(z: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """With a normal kernel and Silverman's (1986) rule of thumb for its bandwidth."""
    ordered, deviation = np.sort(z), z.std(ddof=1)
    spread = min(deviation, np.ptp(np.quantile(z, [0.25, 0.75])) / 1.34) or deviation
    width = 0.9 * spread * len(z) ** -0.2
    reach = np.searchsorted(ordered, grid[:, None] + [-8 * width, 8 * width])
    sums = [np.exp(-0.5 * ((ordered[a:b] - at) / width) ** 2).sum() for at, (a, b) in zip(grid, reach)]
    return np.array(sums) / (len(z) * width * math.sqrt(2 * math.pi))


def density(
    axes: Axes, z: np.ndarray, curves: dict[str, Distribution], title: str, with_kernel: bool = False
) -> None:
    """Within five standard deviations; the QQ plot shows the tails."""
    edges = np.linspace(-5, 5, int(np.clip(1.5 * math.sqrt(len(z)), 20, 100)) + 1)
    heights = np.histogram(z, edges)[0] / (len(z) * (edges[1] - edges[0]))
    axes.stairs(heights, edges, fill=True, color=DATA, alpha=0.45, label="Sample")
    grid = np.linspace(-5, 5, 401)
    if with_kernel:
        axes.plot(grid, _kernel_density(z, grid), color=DATA, linewidth=1.1, label="Kernel")
    for (label, errors), style, colour in zip(curves.items(), ("-", "--"), (MODEL, FAINT)):
        axes.plot(grid, np.exp(errors.log_density(grid)), style, color=colour, linewidth=1.3, label=label)
    axes.set(xlabel="Standard deviations", ylabel="Density")
    title_and_legend(axes, title, 3 if sum(map(len, curves)) < 20 and len(curves) + with_kernel < 3 else 2)
