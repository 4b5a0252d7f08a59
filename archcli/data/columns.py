"""A column of a table, held as text or as numbers."""

from collections.abc import Callable

import numpy as np

from archcli.data.cells.numerals import NumberStyle, is_number, parse_numbers
from archcli.data.cells.shapes import spread
from archcli.data.phrases import text_of

_GLANCE = 24


class TextColumn:
    def __init__(self, cells: Callable[[np.ndarray], np.ndarray], style: NumberStyle) -> None:
        self.cells, self.style = cells, style

    def numbers(self, rows: np.ndarray) -> np.ndarray:
        return parse_numbers(self.cells(rows), self.style)

    def glance(self, rows: np.ndarray) -> list[str]:
        """A few cells that are not missing, from all over the column."""
        few = [text_of(cell) for cell in self.cells(rows[spread(len(rows), _GLANCE)]).tolist()]
        few = [cell for cell in few if not self.style.is_missing(cell)]
        if not few and len(rows) > _GLANCE:
            distinct = (text_of(cell) for cell in sorted(set(self.cells(rows).tolist())))
            few = [cell for cell in distinct if not self.style.is_missing(cell)][:_GLANCE]
        return few

    def is_numeric(self, rows: np.ndarray) -> bool:
        few = self.glance(rows)
        return bool(few) and 2 * sum(map(is_number, few)) >= len(few)


class ZonedColumn(TextColumn):
    """Local times, and the instants that they stand for."""

    def __init__(self, local: TextColumn, utc: np.ndarray) -> None:
        super().__init__(local.cells, local.style)
        self.utc = utc


class NumberColumn:
    def __init__(self, values: np.ndarray, style: NumberStyle) -> None:
        self.values, self.style = values, style

    def cells(self, rows: np.ndarray) -> np.ndarray:
        texts = [
            b"" if value != value else repr(value).removesuffix(".0").encode()
            for value in self.values[rows].tolist()
        ]
        return np.array(texts, "S")

    def numbers(self, rows: np.ndarray) -> np.ndarray:
        values = self.values[rows].astype(np.float64, copy=False)
        for word in self.style.na:
            if is_number(word):
                values[values == parse_numbers(np.array([word.encode()]), NumberStyle("."))[0]] = np.nan
        return values

    def glance(self, rows: np.ndarray) -> list[str]:
        return [cell.decode() for cell in self.cells(rows[spread(len(rows), _GLANCE)]).tolist() if cell]

    def is_numeric(self, rows: np.ndarray) -> bool:
        return not np.isnan(self.values[rows]).all()


class LabelledColumn(NumberColumn):
    """Numbers with value labels, as in Stata and SPSS. It computes with the numbers, and shows the labels."""

    def __init__(self, numbers: NumberColumn, labels: "Column") -> None:
        super().__init__(numbers.values, numbers.style)
        self.labels = labels


class Closes(NumberColumn):
    """The series of a table whose periods were each built from finer rows, `usual_rows` of them."""

    def __init__(self, numbers: NumberColumn, times: np.ndarray, usual_rows: float) -> None:
        super().__init__(numbers.values, numbers.style)
        self.times, self.usual_rows = times, usual_rows


class RealizedSums(NumberColumn):
    """A measure that was built from the finer rows of each `period`, and not given by the user.

    `positive` is what a model of it takes. `closes` let a saved model go on with the next period.
    """

    def __init__(self, numbers: NumberColumn, positive: NumberColumn, period: str, closes: Closes | None):
        super().__init__(numbers.values, numbers.style)
        self.positive, self.period, self.closes = positive, period, closes


Column = TextColumn | NumberColumn


def moved_cells(column: Column, sources: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """`sources` gives the old row of each new one, or -1 for an empty cell."""
    return np.where(sources[rows] < 0, b"", column.cells(np.maximum(sources[rows], 0)))


def as_shown(column: Column) -> Column:
    return column.labels if isinstance(column, LabelledColumn) else column
