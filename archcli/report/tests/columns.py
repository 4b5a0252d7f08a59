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
    return merged_notes([(each.sample.name, each.sample.label, each.notes) for each in reports])


def merged_notes(series: Sequence[tuple[str, str, Sequence[str]]]) -> list[str]:
    """From the name, the label and the notes of each series, each note once. It takes its series' name,
    unless it has that already or is true of them all."""
    common = set.intersection(*(set(own) for *_, own in series))
    notes = (
        note if note in common or f"'{name}'" in note or f" {label}," in note else f"{name}: {note}"
        for name, label, own in series
        for note in own
    )
    return list(dict.fromkeys(notes))
