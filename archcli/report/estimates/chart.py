"""The conditional standard deviation as a few lines of a terminal."""

import numpy as np
from rich.console import Console

from archcli.estimation.result import Result
from archcli.report.blocks import Block, Lines
from archcli.report.plots.labels import is_percent

_WIDTH, _HEIGHT, _MARGIN = 60, 5, 9
_EIGHTHS, _PLAIN = " ▁▂▃▄▅▆▇█", "  ...::##"


def volatility_chart(fit: Result, encoding: str | None) -> list[Block]:
    """Each column is the highest value of its stretch of the sample."""
    try:
        _EIGHTHS.encode(encoding or "utf-8")
        marks = _EIGHTHS
    except UnicodeEncodeError:
        marks = _PLAIN
    columns = max(min(_WIDTH, Console().width - _MARGIN - 1, fit.nobs), 1)
    peaks = np.array([part.max() for part in np.array_split(np.sqrt(fit.variances), columns)])
    heights = np.rint(peaks / peaks.max() * 8 * _HEIGHT).astype(int)
    labels = {_HEIGHT - 1: f"{peaks.max():.3g}", 0: "0"}
    rows = [
        f"{labels.get(row, ''):>{_MARGIN - 1}} |"
        + "".join(marks[i] for i in np.clip(heights - 8 * row, 0, 8))
        for row in reversed(range(_HEIGHT))
    ]
    first, last = fit.sample.first_stamp, fit.sample.last_stamp
    axis = f"{'':{_MARGIN + 1}}{first} {last:>{max(len(peaks) - len(first) - 1, 1)}}"
    title = "Conditional standard deviation" + ", in percent" * is_percent(fit.sample.label)
    return [Lines([title, *rows, axis])]
