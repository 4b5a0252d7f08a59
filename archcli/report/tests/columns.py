"""What the descriptions and the unit-root tests of columns share."""

from collections.abc import Sequence
from typing import Any

from archcli.report.blocks import Cell, probability


def bounded_probability(p_value: float, is_bound: bool) -> Cell:
    """One at the end of its table is written as <0.0001 or >0.9971."""
    return f"{'<' if p_value < 0.5 else '>'}{p_value:.4f}" if is_bound else probability(p_value)


def beyond_table(test: str, p_value: float) -> str:
    """The same as a note, for the formats that hold only numbers."""
    side = "below" if p_value < 0.5 else "above"
    return (
        f"The {test} statistic lies beyond the table of p-values, so its true Prob. is {side} {p_value:.4f}."
    )


def notes_by_series(reports: Sequence[Any]) -> list[str]:
    """Each note once. It takes its series' name, unless it has that already or is true of them all."""
    common = set.intersection(*(set(each.notes) for each in reports))
    notes = (
        note
        if note in common or f"'{each.sample.name}'" in note or f" {each.sample.label}," in note
        else f"{each.sample.name}: {note}"
        for each in reports
        for note in each.notes
    )
    return list(dict.fromkeys(notes))
