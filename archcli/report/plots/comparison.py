"""The models' variances, and how far each model lies behind the best."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from archcli.data import Sample
from archcli.report.plots.labels import short, title_and_legend, units, wrapped
from archcli.report.plots.panels import DATA, FAINT, MODEL, outline
from archcli.report.plots.time_axis import time_axis
from archcli.studies.comparison import CRITERIA

_MOST_RANKED, _MOST_CURVES, _MOST_SERIES = 40, 6, 3

Rows = Sequence[Mapping[str, Any]]


def _variances(column: Sequence[Axes], sample: Sample, variances: Mapping[str, np.ndarray]) -> None:
    """A panel for each series. The best model lies on top."""
    times, count = time_axis(column[-1], sample), len(sample.series)
    for i, (axes, series) in enumerate(zip(column, sample.series)):
        for place, (name, each) in enumerate(list(variances.items())[:_MOST_CURVES], 1):
            rows = outline(curve := each.reshape(len(each), -1)[:, i])
            label = "" if i else short(f"({place}) {name}", 52)
            axes.plot(times[rows], curve[rows], linewidth=0.7, label=label, zorder=2 + 1 / place)
        axes.set(ylabel=units(series.label, "" if series.measure else "squared"), ylim=(0, None))
        axes.margins(x=0.005)
        cuts = [f"the first {len(column)} of {count} series"] * (count > len(column))
        cuts += [f"the best {_MOST_CURVES} of {len(variances)} models"] * (len(variances) > _MOST_CURVES)
        cut = f" ({', '.join(cuts)})" if cuts and not i else ""
        what = "Fitted values" if series.measure else "Conditional variance"
        title_and_legend(axes, f"{what} of {short(series.label)}{cut}", 2)


def _behind(rows: Rows, criterion: str) -> np.ndarray:
    """NaN for a model that it does not rank."""
    values = np.array([row[criterion] for row in rows], dtype=float)
    return (values - np.fmin.reduce(values))[:_MOST_RANKED]


def _information(axes: Axes, rows: Rows, names: Sequence[str], nobs: int) -> None:
    for name, marker, colour in zip(CRITERIA, "os^", (DATA, MODEL, FAINT)):
        behind = _behind(rows, name) * nobs
        axes.plot(behind, range(len(names)), marker, color=colour, fillstyle="none", label=name.upper())
    axes.set_yticks(range(len(names)), names)
    axes.set(xlabel="Excess over the least, times the observations", ylabel="Model")
    axes.set_ylim(len(names) - 0.5, -0.5)
    cut = f": the best {len(names)} of {len(rows)} models" * (len(rows) > len(names))
    title_and_legend(axes, f"Information criteria{cut}")


def _loss(axes: Axes, behind: np.ndarray, title: str) -> None:
    axes.plot(behind, range(len(behind)), "D", color="black", fillstyle="none")
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.set(title=title, xlabel="Excess over the least")


def draw_comparison(
    figure: Figure,
    sample: Sample,
    variances: Mapping[str, np.ndarray],
    rows: Rows,
    loss: tuple[str, str] | None,
) -> None:
    """`loss` is the key and the title of one that ranks the rows."""
    names = [wrapped(f"({i}) {row['name']}", 50) for i, row in enumerate(rows[:_MOST_RANKED], 1)]
    panels, lines = min(len(sample.series), _MOST_SERIES), max(name.count("\n") for name in names)
    heights = [1.8 + 2.2 * panels, 1.5 + (0.25 + 0.15 * lines) * len(names)]
    figure.set_size_inches(9 + 2 * bool(loss), sum(heights))
    grid = figure.add_gridspec(2, height_ratios=heights)
    upper, lower = map(figure.add_subfigure, (grid[0], grid[1]))
    _variances(list(upper.subplots(panels, sharex=True, squeeze=False)[:, 0]), sample, variances)
    widths = [2, 1] if loss else [1]
    below = lower.subplots(1, len(widths), sharey=True, squeeze=False, width_ratios=widths)[0]
    _information(below[0], rows, names, sample.nobs)
    if loss:
        _loss(below[1], _behind(rows, loss[0]), loss[1])
