"""The conditional standard deviation from the whole sample's estimates, and from each part's own."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from archcli.estimation.result import Result
from archcli.report.plots.labels import short, units, wrapped
from archcli.report.plots.panels import FAINT, MODEL, line, outline
from archcli.report.plots.time_axis import time_axis

_MOST_SERIES = 4


def draw_split(figure: Figure, whole: Result, parts: Sequence[Result]) -> None:
    series = whole.sample.series[:_MOST_SERIES]
    figure.set_size_inches(9, 2 + 2 * len(series))
    panels = figure.subplots(len(series), sharex=True, squeeze=False)[:, 0]
    times = time_axis(panels[-1], whole.sample)
    by_part = np.concatenate([part.variances for part in parts])
    common, own = (np.sqrt(each).reshape(whole.nobs, -1).T for each in (whole.variances, by_part))
    for axes, variable, first, second in zip(panels, series, common, own):
        line(axes, times, first, 0.8, "Whole sample")
        rows = outline(second)
        axes.plot(times[rows], second[rows], color=MODEL, linewidth=0.6, label="Each part")
        for start in np.cumsum([part.nobs for part in parts[:-1]]):
            axes.axvline(times[start], color=FAINT, linestyle="--")
        axes.set(title=short(variable.label), ylabel=units(variable.label), ylim=(0, None))
    shown = f", first {len(series)} series" * (len(series) < whole.model.n)
    figure.suptitle(wrapped(f"Conditional standard deviation: {whole.model.name}{shown}", 80))
    figure.legend(handles=panels[0].lines[:2], loc="outside lower center", ncols=2)
