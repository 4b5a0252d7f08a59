"""The names of the columns, from the lines above the first row of data."""

from archcli.data.layout import DATE, MISSING, NUMBER, Layout

_LEVELS = {
    "price",
    "ticker",
    "attributes",
    "symbols",
}  # what yfinance and pandas-datareader call their header rows


def is_numbered(cells: list[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2."""
    cells = cells[1:] if cells[:1] == [""] else cells
    return bool(cells) and cells == [str(i) for i in range(len(cells))]


def _stacked(upper: list[str], lower: list[str], index: list[str]) -> list[str]:
    levels = [level[1:] for level in (upper, lower)]
    if upper[0].lower() in ("ticker", "symbols"):
        levels.reverse()
    if len(set(levels[1])) == 1:
        return [index[0], *levels[0]]
    return [index[0], *(f"{field} {ticker}".strip() for field, ticker in zip(*levels))]


def find_header(layout: Layout, first: int) -> tuple[int | None, list[str]]:
    """The header's row and its names."""
    grid = layout.grid
    above = [(row, grid.row(row)) for row in range(max(0, first - 20), first)]
    above = [(row, cells) for row, cells in above if any(cell.strip("-=_:+ ") for cell in cells)][-3:]
    if not above:
        return None, []
    rows = [cells for _, cells in above]
    if len(rows) == 3 and len(rows[0]) == len(rows[1]) > 1 and not any(rows[2][1:]):
        if {rows[0][0].lower(), rows[1][0].lower()} <= _LEVELS | {""} and all(rows[0][1:]):
            return above[0][0], _stacked(*rows)
    values = [i for i, kind in enumerate(layout.kinds) if kind in (NUMBER, DATE)]
    width = sum(kind != MISSING for kind in layout.kinds)

    def names_given(cells: list[str]) -> int:
        return sum(i < len(cells) and cells[i] != "" and cells[i][0] not in "([" for i in values)

    row, cells = above[-1]
    if (
        len(above) > 1
        and above[-2][0] == row - 1
        and names_given(rows[-2]) > names_given(cells)
        and width > 1
    ):
        if (
            sum(map(bool, rows[-2])) >= width
            and not cells[0]
            and len(rows[-2]) == len(cells)
            or cells[0][:1] in ("(", "[")
        ):
            row, cells = above[-2]  # the last line gives units
    if cells[0].startswith("#") and len(cells[0]) > 1 or cells[0] == "#" and len(cells) > grid.counts[first]:
        cells = [cells[0].lstrip("# "), *cells[1:]] if len(cells[0]) > 1 else cells[1:]
    if len(cells) == 1 and width > 2:
        return None, []  # a title
    return row, [" ".join(cell.split()) for cell in cells]
