"""Named columns over rows that are in order of time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from archcli.cached import attribute
from archcli.data.cells.headings import folded, squeezed
from archcli.data.cells.numerals import BadCell
from archcli.data.cells.shapes import by_shape, equal_runs
from archcli.data.columns import Column, as_shown
from archcli.data.phrases import abridged, shown, text_of, words
from archcli.errors import InputError, printable, suggest

_COUNTERS = words("t n i no id obs index row rownames time date period day week step unnamed0") | {""}


def _by_number(row: int) -> str:
    return f"row {row + 1}"


_Names = tuple[tuple[int, str], ...]


@lru_cache(maxsize=16)
def _by_name(names: _Names, fold: Callable[[str], str]) -> dict[str, set[int]]:
    """Kept, since each of many series looks its own name up."""
    found: dict[str, set[int]] = {}
    for position, name in names:
        found.setdefault(fold(name), set()).add(position)
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """It pickles, and shares no memory with its source."""

    origin: str  # what messages call the source
    headings: tuple[str, ...]  # empty for a column that has none
    columns: tuple[Column, ...]
    rows: np.ndarray  # where each row stands in the source
    locate: Callable[[int], str] = _by_number
    dates: np.ndarray | None = None
    labels: tuple[int, ...] = ()  # columns that hold the dates or a group's key, not data
    facts: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    index: Any = None  # of a pandas source, by its own rows
    offset: int = 0  # observations before the first row, if undated rows follow on from others
    aliases: dict[str, str] = field(
        default_factory=dict
    )  # other names, such as a security's, and their headings
    utc: np.ndarray | None = None  # by row of the source, if its times name their zone
    key: int | None = None  # among the labels, the column of --by

    def __len__(self) -> int:
        return len(self.rows)

    def name(self, position: int) -> str:
        return self.headings[position] or ("y" if len(self.headings) == 1 else f"column{position + 1}")

    @property
    def names(self) -> list[str]:
        return [self.name(position) for position in range(len(self.headings))]

    @attribute
    def _numbered(self) -> _Names:
        return tuple(enumerate(self.names))

    def find(self, name: str) -> int | None:
        """The position of the column with this name, in any letter case, or with this alias."""
        found = self._among(self._numbered, name)
        if found is not None or not self.aliases:
            return found
        first = {heading: i for i, heading in reversed(list(enumerate(self.headings)))}
        return self._among(tuple((first[to], by) for by, to in self.aliases.items() if to in first), name)

    def _among(self, names: _Names, name: str) -> int | None:
        for fold in (str, str.casefold, squeezed, folded):
            wanted = fold(name.strip())
            found = sorted(_by_name(names, fold).get(wanted, ())) if wanted else []
            if len(found) > 1:
                raise InputError(
                    f"{self.origin} has {len(found)} columns named {shown(name)}. "
                    f"Rename one, or give its position: {abridged([str(i + 1) for i in found])}."
                )
            if found:
                return found[0]
        return None

    def position(self, name: str, flag: str = "--column") -> int:
        """For a name, or a position from 1."""
        if (found := self.find(name)) is not None:
            return found
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.columns):
            return int(name) - 1
        names = [shown(other)[1:-1] for other in self.names]
        hint = suggest(name, names, f"Give {flag} as one of: {abridged(names, most=20)}.")
        raise InputError(f"{self.origin} has no column {shown(name)}. {hint}")

    def where(self, row: int) -> str:
        return self.locate(int(self.rows[row]))

    def mention(self, rows: np.ndarray) -> str:
        """A few rows by date or by number, for a message."""
        if self.dates is not None:
            return abridged(self.dates[rows[:5]].astype(str).tolist(), len(rows))
        numbers = list(map(str, rows[:5] + 1 + self.offset))
        return f"observation{'s' * (len(rows) > 1)} {abridged(numbers, len(rows))}"

    def order_notes(self) -> tuple[str, ...]:
        steps = self.rows[1:] - self.rows[:-1]
        if (steps > 0).all():
            return ()
        if (steps < 0).all():
            return ("The rows run from newest to oldest, and were put in order of time.",)
        return ("The rows were not in order of time, and were sorted by date.",)

    def complaint(self, position: int, bad: BadCell) -> InputError:
        return InputError(
            f"{self.origin}, {self.where(bad.row)}: column {shown(self.name(position))} {bad.complaint}"
        )

    def numbers(self, position: int) -> np.ndarray:
        """A fresh array, NaN where a value is missing."""
        try:
            values = self.columns[position].numbers(self.rows)
            if (infinite := np.isinf(values)).any():
                raise BadCell(infinite.argmax(), "has an infinite value. Correct it, or leave it empty.")
        except BadCell as bad:
            raise self.complaint(position, bad) from None
        return values

    def is_filled(self, position: int) -> np.ndarray:
        """By row, for a column of any kind."""
        column = self.columns[position]
        cells, filled = column.cells(self.rows), np.ones(len(self), bool)
        for rows in by_shape(cells):
            filled[rows] = not column.style.is_missing(text_of(cells[rows[0]]))
        return filled

    def is_counter(self, position: int) -> bool:
        if len(self.columns) == 1 or squeezed(self.headings[position]) not in _COUNTERS:
            return False
        cells = self.columns[position].cells(self.rows[:50]).tolist()
        if len(cells) < 2 or not all(cell.isdigit() for cell in cells):
            return False
        steps = np.diff([float(cell) for cell in cells])
        return bool(abs(np.median(steps)) == 1 and (steps * steps[0] > 0).mean() > 0.9)

    def numeric_positions(self) -> list[int]:
        return [
            position
            for position, column in enumerate(map(as_shown, self.columns))
            if position not in self.labels and column.is_numeric(self.rows) and not self.is_counter(position)
        ]

    def numeric_columns(self) -> list[str]:
        """Those that could be a series: not the dates, and not row numbers."""
        return [self.name(position) for position in self.numeric_positions()]

    def take(self, rows: np.ndarray) -> "Table":
        return replace(self, rows=self.rows[rows], dates=None if self.dates is None else self.dates[rows])

    def groups(self, column: str) -> Iterator[tuple[str, "Table"]]:
        """The rows of each value of a column, in the order in which the source first names them."""
        position = self.position(column, "--by")
        keys = as_shown(self.columns[position]).cells(self.rows)
        if (empty := keys == b"").any():
            raise self.complaint(
                position, BadCell(empty.argmax(), "is empty, so --by cannot place the row. Fill it.")
            )
        for rows in sorted(equal_runs(keys), key=lambda rows: self.rows[rows].min()):
            facts = self.facts | {"rows": str(len(rows))}
            group = replace(self.take(rows), labels=(*self.labels, position), key=position, facts=facts)
            yield printable(text_of(keys[rows[0]])), group


def by_source_row(table: Table, values: np.ndarray, elsewhere: Any) -> np.ndarray:
    """A table's columns run over the rows of its source."""
    spread = np.full(table.rows.max() + 1, elsewhere, values.dtype)
    spread[table.rows] = values
    return spread
