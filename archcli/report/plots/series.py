"""A series or a model's residuals, against the distribution that is assumed of them."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from archcli.data import Sample
from archcli.estimation.result import SeriesResult
from archcli.models.distributions.normal import NORMAL, Normal
from archcli.report.plots import panels
from archcli.report.plots.labels import short, short_names, units, wrapped
from archcli.report.plots.time_axis import time_axis

_BAND = ", with 95% band"
_MOST_DRAWN, _MOST_CORRELATED = 6, 20  # series


def _five_panels(figure: Figure, sample: Sample, series: np.ndarray, title: str, top: int) -> dict[str, Axes]:
    """The series is drawn in the top one, whose height is `top`."""
    figure.set_size_inches(9, 8)
    axes = figure.subplot_mosaic("ss;qd;12", height_ratios=[top, 5, 3.5])
    panels.line(axes["s"], time_axis(axes["s"], sample), series, 0.4)
    axes["s"].set_title(wrapped(title))
    return axes


def draw_description(figure: Figure, sample: Sample, lags: int) -> None:
    y = sample.y[sample.lead :]
    axes, z = _five_panels(figure, sample, y, short(sample.label), 4), (y - y.mean()) / y.std()
    axes["s"].set_ylabel(units(sample.label))
    panels.quantiles(axes["q"], z, NORMAL)
    panels.density(axes["d"], z, {"Normal": NORMAL}, "Histogram")
    panels.robust_correlogram(axes["1"], z, lags, f"Autocorrelations{_BAND}s")
    panels.correlogram(axes["2"], z**2, lags, f"Autocorrelations of squares{_BAND}")


def _correlations(axes: Axes, names: Sequence[str], matrix: np.ndarray) -> None:
    shown = matrix[:_MOST_CORRELATED, :_MOST_CORRELATED]
    places, numbers = range(len(shown)), [f"({i + 1})" for i in range(len(shown))]
    cells = axes.imshow(shown, cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
    axes.figure.colorbar(cells, ax=axes, label="Correlation")
    for (i, j), value in np.ndenumerate(shown) if len(shown) <= 12 else ():
        text, colour = (
            f"{value:.2f}" if np.isfinite(value) else "NA",
            "white" if abs(value) > 0.6 else "black",
        )
        axes.text(j, i, text, ha="center", va="center", color=colour)
    axes.set_xticks(places, numbers, fontsize="small")
    axes.set_yticks(places, [f"{name} {number}" for name, number in zip(short_names(names, 24), numbers)])
    cut = f", first {len(shown)} series" * (len(shown) < len(names))
    axes.set(title=f"Correlations on the common rows{cut}", xlabel="Series", ylabel="Series")
    axes.grid(False)


def draw_descriptions(figure: Figure, samples: Sequence[Sample], correlation: np.ndarray | None) -> None:
    """Each series on its own rows beside its histogram, and then their correlations."""
    drawn = samples[:_MOST_DRAWN]
    upper: Figure | SubFigure = figure
    heights = [
        2.1 * len(drawn),
        0 if correlation is None else 1.2 + 0.3 * min(len(samples), _MOST_CORRELATED),
    ]
    figure.set_size_inches(11, sum(heights))
    if correlation is not None:
        grid = figure.add_gridspec(2, height_ratios=heights)
        upper, lower = map(figure.add_subfigure, (grid[0], grid[1]))
        _correlations(lower.subplots(), [each.label for each in samples], correlation)
    if len(drawn) < len(samples):
        upper.suptitle(f"The first {len(drawn)} of {len(samples)} series")
    for sample, (left, right) in zip(
        drawn, upper.subplots(len(drawn), 2, squeeze=False, width_ratios=[5, 2])
    ):
        y = sample.y[sample.lead :]
        panels.line(left, time_axis(left, sample), y)
        left.set(title=short(sample.label), ylabel=units(sample.label))
        panels.density(right, (y - y.mean()) / y.std(), {"Normal": NORMAL}, "")


def draw_checks(figure: Figure, fit: SeriesResult, lags: int) -> None:
    z, innovations = fit.std_residuals, fit.filtered.innovations
    errors = fit.model.distribution(fit.parameters)
    title = f"{short(fit.sample.label)}: standardised residuals z of {fit.model.name}"
    axes = _five_panels(figure, fit.sample, z, title, 3)
    axes["s"].set_ylabel("Standard deviations")
    panels.quantiles(axes["q"], innovations, errors)
    normal = {} if isinstance(errors, Normal) else {"Normal": NORMAL}
    curves = {f"Fitted {errors.name}": errors, **normal}
    panels.density(axes["d"], innovations, curves, "Density of z", with_kernel=True)
    panels.robust_correlogram(axes["1"], z, lags, f"Autocorrelations of z{_BAND}s")
    panels.correlogram(axes["2"], z**2, lags, f"Autocorrelations of z²{_BAND}")


def draw_squares(
    figure: Figure,
    sample: Sample,
    residuals: np.ndarray,
    title: str,
    lags: int,
    standardised: bool,
    levels: Mapping[str, np.ndarray],
) -> None:
    """`levels` are the variances between breaks, by test."""
    above, below = figure.subplots(2)
    panels.line(above, times := time_axis(above, sample), residuals**2)
    for (name, level), colour in zip(levels.items(), (panels.MODEL, "orange")):
        rows = np.r_[0, np.flatnonzero(np.diff(level)) + 1, -1]
        above.step(times[rows], level[rows], where="post", color=colour, label=f"Variance by --test {name}")
        above.legend(loc="upper left")
    above.set_title(wrapped(f"{title.replace(sample.label, short(sample.label))}, squared"))
    above.set_ylabel("Standard deviations,\nsquared" if standardised else units(sample.label, "squared"))
    panels.correlogram(below, residuals**2, lags, f"Autocorrelations of the squares{_BAND}")
