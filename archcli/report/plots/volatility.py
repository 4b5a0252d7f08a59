"""A series within its fitted bands, above its conditional standard deviation."""

import numpy as np
from matplotlib.figure import Figure

from archcli.estimation.result import Fit
from archcli.report.parts import model_name
from archcli.report.plots.panels import MODEL, line, outline, time_axis


def draw_fit(figure: Figure, fit: Fit) -> None:
    figure.set_size_inches(9, 5.5)
    above, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    times, deviations = time_axis(below, fit.sample), np.sqrt(fit.variances)
    line(above, times, fit.actual, 0.4, "Actual")
    rows, fitted = outline(deviations), fit.actual - fit.residuals
    ends = fit.model.distribution(fit.parameters).quantile(np.array([0.025, 0.975]))
    for end, label in zip(ends, ("95% band", "")):
        above.plot(times[rows], (fitted + end * deviations)[rows], color=MODEL, linewidth=0.7, label=label)
    above.set_title(f"{fit.sample.label}: {model_name(fit.model)}")
    above.legend(loc="upper left", ncols=2)

    line(below, times, deviations, 0.8)
    if long_run := fit.statistics["long_run_volatility"]:
        below.axhline(long_run, color=MODEL, linestyle="--", label="Long-run volatility")
        below.legend(loc="upper left")
    below.set(title="Conditional standard deviation", ylim=(0, None))
