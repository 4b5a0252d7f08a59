"""Which column is the series."""

from archcli.data.cells.headings import is_word, likeliest_series
from archcli.data.cells.numerals import to_float
from archcli.data.columns import RealizedSums
from archcli.data.phrases import abridged, shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec


def _is_yield(table: Table, position: int) -> bool:
    """Its heading could mean either, and returns would be negative at times."""
    if not is_word(table.headings[position], "return or yield"):
        return False
    few = table.columns[position].glance(table.rows)
    return not any((to_float(cell, ".") or to_float(cell, ",") or 0) < 0 for cell in few)


def _default_position(table: Table) -> int:
    numeric = [i for i in table.numeric_positions() if not isinstance(table.columns[i], RealizedSums)]
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        others = [i for i in range(len(table.columns)) if i not in table.labels]
        if len(others) == 1:
            table.numbers(others[0])  # names the cell at fault
        raise InputError(
            f"{table.origin} has no column of numbers. Check the file, or give --delimiter or --decimal."
        )
    if table.facts.get("format", "").startswith("eviews"):  # every workfile has the last fit's residuals
        numeric = [i for i in numeric if table.headings[i] != "RESID"]
    headings = ["" if _is_yield(table, i) else table.headings[i] for i in numeric]
    if (found := likeliest_series(headings)) is not None:
        return numeric[found]
    names = abridged([shown(table.name(i)) for i in numeric], most=20)
    raise InputError(f"{table.origin} has several columns of numbers: {names}. Choose one with --column.")


def series_positions(table: Table, spec: DataSpec) -> list[int]:
    positions = [table.position(name) for name in spec.columns] or [_default_position(table)]
    for position in positions:
        name = shown(table.name(position))
        if position in table.labels:
            raise InputError(
                f"column {name} holds the dates or groups. Choose another --column, or give --date none."
            )
        if positions.count(position) > 1:
            raise InputError(f"column {name} is chosen twice. Give each --column once.")
    return positions
