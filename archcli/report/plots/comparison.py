"""How far each model lies behind the best."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from archcli.errors import InputError
from archcli.report.plots.labels import title_and_legend, wrapped
from archcli.report.plots.panels import DATA, FAINT, MODEL
from archcli.studies.comparison import CRITERIA

_MOST = 40


def draw_ranking(figure: Figure, rows: Sequence[Mapping[str, Any]], nobs: int) -> None:
    if not rows:
        raise InputError("no model converged, so there is nothing to draw. Leave out --plot.")
    shown = rows[:_MOST]
    names = [wrapped(row["name"], 50) for row in shown]
    figure.set_size_inches(9, 1.8 + (0.25 + 0.15 * max(name.count("\n") for name in names)) * len(shown))
    axes, places = figure.subplots(), range(len(shown))
    for name, marker, colour in zip(CRITERIA, "os^", (DATA, MODEL, FAINT)):
        least = min(row[name] for row in rows)
        behind = [(row[name] - least) * nobs for row in shown]
        axes.plot(behind, places, marker, color=colour, fillstyle="none", label=name.upper())
    axes.set_yticks(places, names)
    title = "Information criteria" + f": the best {_MOST} of {len(rows)} models" * (len(rows) > _MOST)
    axes.set(xlabel="Excess over the least, times the number of observations", ylabel="Model")
    axes.set_ylim(len(shown) - 0.5, -0.5)
    title_and_legend(axes, title)
