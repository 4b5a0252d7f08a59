"""How far each model lies behind the best."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from archcli.errors import InputError
from archcli.report.plots.panels import DATA, FAINT, MODEL
from archcli.studies.comparison import CRITERIA

_MOST = 40


def draw_ranking(figure: Figure, rows: Sequence[Mapping[str, Any]], nobs: int) -> None:
    if not rows:
        raise InputError("no model converged, so there is nothing to draw. Leave out --plot.")
    shown = rows[:_MOST]
    figure.set_size_inches(9, 1.6 + 0.25 * len(shown))
    axes, places = figure.subplots(), range(len(shown))
    for name, marker, colour in zip(CRITERIA, "os^", (DATA, MODEL, FAINT)):
        least = min(row[name] for row in rows)
        behind = [(row[name] - least) * nobs for row in shown]
        axes.plot(behind, places, marker, color=colour, fillstyle="none", label=name.upper())
    axes.set_yticks(places, [row["name"] for row in shown])
    title = "Information criteria" + f": the best {_MOST} of {len(rows)} models" * (len(rows) > _MOST)
    axes.set(title=title, xlabel="Excess over the least, times the number of observations")
    axes.set_ylim(len(shown) - 0.5, -0.5)
    axes.legend(loc="upper right", ncols=3)
