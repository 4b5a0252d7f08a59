"""A correlogram in EViews' layout."""

import math

from archcli.diagnostics.correlogram import Correlogram
from archcli.report.blocks import Cell, Fixed, Section, Table
from archcli.report.machine import as_objects, from_columns

_HALF = 7  # characters in a full bar


def _bar(correlation: float, nobs: int, full: float) -> str:
    """Stars for the size, and a dot at two standard errors."""
    band = min(max(round(2 / math.sqrt(nobs) / full * _HALF), 1), _HALF)
    stars = min(round(abs(correlation) / full * _HALF), _HALF) if math.isfinite(correlation) else 0
    empty = (" " * (band - 1) + ".").ljust(_HALF)
    filled = "*" * stars + empty[stars:]
    return f"{filled[::-1]}|{empty}" if correlation < 0 else f"{empty[::-1]}|{filled}"


def correlogram_table(found: Correlogram, full: float = 1.0) -> Table:
    """`full` is the correlation that fills a bar."""
    rows: list[list[Cell]] = [
        [
            _bar(ac, found.nobs, full),
            _bar(pac, found.nobs, full),
            lag,
            *(Fixed(value, 3) for value in (ac, pac, q, p)),
        ]
        for lag, (ac, pac, q, p) in enumerate(zip(*found[1:]), 1)
    ]
    return Table(
        ["Autocorrelation", "Partial Correlation", "", "AC", "PAC", "Q-Stat", "Prob"], [Section(rows)], 2
    )


def correlogram_fields(found: Correlogram) -> list[dict]:
    columns = dict(zip(("ac", "pac", "q", "p_value"), found[1:]))
    return as_objects(from_columns({"lag": range(1, len(found.q) + 1), **columns}))
