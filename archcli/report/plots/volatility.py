"""A series within its fitted bands, its conditional standard deviation, and what else the model infers."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from archcli.estimation.result import SeriesResult
from archcli.models.families.abilities import SD
from archcli.report.plots.labels import short, title_and_legend, units
from archcli.report.plots.panels import MODEL, line, outline
from archcli.report.plots.properties import news_curve
from archcli.report.plots.time_axis import time_axis
from archcli.studies.properties.long_run import news_impact


def _bands(axes: Axes, fit: SeriesResult, times: np.ndarray) -> None:
    deviations, fitted = np.sqrt(fit.variances), fit.actual - fit.residuals
    line(axes, times, fit.actual, 0.4, "Actual")
    if not fit.model.has_return:
        rows = outline(fitted)
        axes.plot(times[rows], fitted[rows], color=MODEL, linewidth=0.7, label="Fitted")
        axes.set_ylabel("Log variance" if fit.model.family.in_logs else "Variance")
        title_and_legend(axes, f"{short(fit.sample.label)}: {fit.model.name}")
        return
    ends, label = fit.model.distribution(fit.parameters).quantile(np.array([0.025, 0.975])), "95% band"
    if fit.model.has_hidden_state:  # each day has a distribution of its own
        ends, label = np.array([-2.0, 2.0]), "Two standard deviations"
    for end, name in zip(ends, (label, "")):
        rows = outline(band := fitted + end * deviations)
        axes.plot(times[rows], band[rows], color=MODEL, linewidth=0.7, label=name)
    axes.set_ylabel(units(fit.sample.label))
    title_and_legend(axes, f"{short(fit.sample.label)}: {fit.model.name}")


def _volatility(axes: Axes, fit: SeriesResult, times: np.ndarray) -> None:
    extra = fit.filtered.extra_series
    if "realized" in extra:
        rows = outline(extra["realized"])
        axes.plot(
            times[rows], np.sqrt(extra["realized"][rows]), color="0.75", linewidth=0.4, label="Realised"
        )
    line(axes, times, np.sqrt(fit.variances), 0.8)
    if "tau" in extra:
        rows = outline(extra["tau"])
        axes.plot(
            times[rows], np.sqrt(extra["tau"][rows]), color=MODEL, label="Long-run component, root of tau"
        )
    elif long_run := fit.statistics["long_run_volatility"]:
        axes.axhline(long_run, color=MODEL, linestyle="--", label="Long-run volatility")
    axes.set(ylabel=units(fit.sample.label), ylim=(0, None))
    title_and_legend(axes, "Conditional standard deviation")


def _inferred(series: dict[str, np.ndarray], label: str) -> tuple[str, str, dict[str, np.ndarray]]:
    """The title, the units and the lines."""
    regimes = {
        f"Regime {name.rpartition('_')[2]}": v
        for name, v in series.items()
        if name.startswith("smoothed") and name[-1].isdigit()
    }
    if regimes:
        later = dict(list(regimes.items())[1:])  # the first is what they leave
        return "Smoothed probability; filtered in the paler line", "Probability", later
    if "smoothed_variance" in series:
        return (
            "Standard deviation given all the days",
            units(label),
            {"": np.sqrt(series["smoothed_variance"])},
        )
    if "g" in series:
        return "Short-run component g", "Ratio to tau", {"": series["g"]}
    if "permanent" in series:
        return "Permanent part of the variance", units(label, "squared"), {"": series["permanent"]}
    return "Filtered state", units(label), {"": series["state"]} if "state" in series else {}


def draw_fit(figure: Figure, fit: SeriesResult) -> None:
    extra = fit.filtered.extra_series
    title, unit, inferred = _inferred(extra, fit.sample.label)
    # Where the response to news is a measured curve, the table says little about it.
    has_curve = SD in fit.model.parameters.values()
    heights = [3, 2, *[1.7] * bool(inferred), *[2.5] * has_curve]
    figure.set_size_inches(9, 1.2 * sum(heights))
    axes = figure.subplots(len(heights), height_ratios=heights)
    dated = axes[: 2 + bool(inferred)]
    for each in dated[1:]:
        each.sharex(dated[0])
    for each in dated[:-1]:
        each.tick_params(labelbottom=False)
    times = time_axis(dated[-1], fit.sample)
    _bands(axes[0], fit, times)
    _volatility(axes[1], fit, times)
    for label, series in inferred.items():
        rows = outline(series)
        (line,) = axes[2].plot(times[rows], series[rows], linewidth=0.9, label=label)
        if (filtered := extra.get(label.replace("Regime ", "filtered_"))) is not None:
            rows = outline(filtered)
            axes[2].plot(times[rows], filtered[rows], linewidth=0.5, alpha=0.35, color=line.get_color())
    if inferred:
        axes[2].set_ylabel(unit)
        axes[2].margins(x=0.005)
        title_and_legend(axes[2], title)
    if has_curve:
        with np.errstate(all="ignore"):
            curve = news_impact(fit.moments, float(fit.variances.mean()), np.linspace(-4, 4, 161))
            news_curve(axes[-1], *curve, fit.sample.label)
