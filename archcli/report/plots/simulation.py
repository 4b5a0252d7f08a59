"""Simulated returns and their volatility: the first path, among the others."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from archcli.forecasting.simulation import Simulation
from archcli.forecasting.sketch import Sketch, sketch_of
from archcli.report.plots.labels import short_names, units, wrapped
from archcli.report.plots.panels import DATA, FAINT, MODEL
from archcli.report.plots.time_axis import stamped_axis

_FEWEST_FOR_BANDS = 20  # paths; with fewer, none would lie outside the wider band


def _panel(axes: Axes, times: np.ndarray, sketch: Sketch, series: int, kind: int, total: int) -> None:
    lowest, highest, paths = (each[..., series, kind] for each in sketch[1:])
    if len(paths) >= _FEWEST_FOR_BANDS:
        which = f"{total:,}" if len(paths) == total else f"the first {len(paths)} of {total:,}"
        across = times if len(times) > 1 else times + np.array([-0.5, 0.5])  # one step has no width
        for level, label in ((90, f"50% and 90% of {which} paths"), (50, "")):
            ends = np.percentile(paths, [50 - level / 2, 50 + level / 2], axis=0)
            axes.fill_between(
                across, *ends * np.ones(len(across)), color=MODEL, alpha=0.22, linewidth=0, label=label
            )
    elif len(paths) > 1:
        lines = axes.plot(times, paths[1:].T, color=FAINT, linewidth=0.4, alpha=0.6)
        lines[0].set_label("Path 2" if total == 2 else f"Paths 2 to {total}")
    outline = np.column_stack([lowest, highest]).ravel()
    style = {"linewidth": 0.6 if len(times) > 150 else 1, "marker": "." if len(times) < 10 else ""}
    axes.plot(times.repeat(2), outline, color=DATA, label="Path 1", **style)  # type: ignore[arg-type]
    axes.margins(x=0.005)


def draw_simulation(
    figure: Figure, simulation: Simulation, names: Sequence[str], dates: Sequence[str] | None, label: str
) -> None:
    """`label` is that of a saved model's series, or empty."""
    model, sketch = simulation.origin.model, sketch_of(simulation)
    count = sketch.paths.shape[2]
    figure.set_size_inches(9, max(5, 1 + 2.6 * count))
    grid = figure.subplots(2 * count, sharex=True).reshape(count, 2)
    subjects = [f" of {name}" * model.is_multivariate for name in short_names(names[:count], 40)]
    some = f", the first {count} of {model.n} series" * (count < model.n)
    figure.suptitle(wrapped(f"Simulated {model.name}{some}"))
    stamps = [dates[step] if dates else str(step + 1) for step in sketch.steps.tolist()]
    times = stamped_axis(grid[-1, -1], stamps)
    if not dates:
        grid[-1, -1].set_xlabel("Step")
    first = ("Return", units(label)) if model.has_return else ("Realised variance", "Units of the measure")
    second = ("Volatility", units(label) if model.has_return else "Their root")
    for series, subject in enumerate(subjects):
        for kind, (title, unit) in enumerate((first, second)):
            _panel(grid[series, kind], times, sketch, series, kind, simulation.paths)
            grid[series, kind].set(title=title + subject, ylabel=unit)
    if simulation.paths > 1:
        figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
