"""A series before any model of its variance."""

import numpy as np
from matplotlib.figure import Figure

from archcli.data import Sample
from archcli.diagnostics.stylised_facts import Facts
from archcli.models.distributions.normal import Normal
from archcli.models.parameters import Values
from archcli.report.plots import panels


def draw_description(figure: Figure, sample: Sample, facts: Facts) -> None:
    figure.set_size_inches(9, 8)
    axes = figure.subplot_mosaic("ss;qd;12", height_ratios=[4, 5, 3.5])
    y, normal, lags = sample.y[sample.lead :], Normal(Values()), len(facts.returns.q)
    z = (y - y.mean()) / y.std()
    panels.line(axes["s"], panels.time_axis(axes["s"], sample), y, 0.4)
    axes["s"].set_title(sample.label)
    panels.quantiles(axes["q"], z, normal)
    panels.density(axes["d"], z, {"Normal": normal}, "Density")
    panels.correlogram(axes["1"], z, lags, "Autocorrelations")
    panels.correlogram(axes["2"], z**2, lags, "Autocorrelations of squares")


def draw_squares(figure: Figure, sample: Sample, residuals: np.ndarray, title: str, lags: int) -> None:
    above, below = figure.subplots(2)
    panels.line(above, panels.time_axis(above, sample), residuals**2)
    above.set_title(f"{title}, squared")
    panels.correlogram(below, residuals**2, lags, "Autocorrelations of the squares")
