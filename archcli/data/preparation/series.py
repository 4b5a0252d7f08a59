"""A chosen column, and how it becomes returns."""

import numpy as np

from archcli.data.background import Lagged
from archcli.data.cells.headings import is_price_name
from archcli.data.cells.numerals import NumberStyle
from archcli.data.columns import NumberColumn
from archcli.data.phrases import counted, shown
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec, Regressor

AS_IT_IS = DataSpec(transform="none")
_FUNCTIONS = {"log-returns": "DLOG", "simple-returns": "@PCH", "diff": "D"}  # as EViews writes them


class Computed(NumberColumn):
    """The values of an expression. `sources` are the positions of the columns that the series come from."""

    def __init__(
        self, values: np.ndarray, notes: list[str], inputs: tuple[Lagged, ...], sources: tuple[int, ...]
    ):
        super().__init__(values, NumberStyle("."))
        self.notes, self.inputs, self.sources = notes, inputs, sources


class Series:
    def __init__(self, table: Table, position: int, spec: DataSpec) -> None:
        self.table, self.position, self.name = table, position, table.name(position)
        column = table.columns[position]
        self.computed = column if isinstance(column, Computed) else None
        self.guessed = spec.transform == "auto"
        self.transform = "none" if spec.transform == "auto" else spec.transform
        if self.guessed and not self.computed:
            self.transform = "log-returns" if is_price_name(self.name) else "none"
        self.is_priced = self.transform.endswith("returns")
        self.scale = float(spec.scale if spec.scale is not None else 100 if self.is_priced else 1)
        self.levels = table.numbers(position)
        self.code_notes = (
            tuple(self.computed.notes) if self.computed else blank_missing_codes(self.levels, self.name)
        )

    @property
    def label(self) -> str:
        function = _FUNCTIONS.get(self.transform)
        bare = Regressor(self.name).factor if self.computed and self.scale != 1 else self.name.upper()
        inner = f"{function}({self.name.upper()})" if function else bare
        return inner if self.scale == 1 else f"{self.scale:.15g}*{inner}"

    def transformed(self, rows: np.ndarray, before: float = np.nan) -> np.ndarray:
        """NaN where a value is missing. Infinite where a price is at fault, in case the sample gets there.

        `before` is the level that comes before these rows.
        """
        with np.errstate(all="ignore"):
            if self.transform == "none":
                return self.levels[rows] * self.scale
            changes = np.diff(levels := np.append(before, self.levels[rows]))
            if self.is_priced:
                spoilt = np.minimum(levels[1:], levels[:-1]) <= 0
                changes = np.where(spoilt, np.inf, changes / levels[:-1])
            return self.scale * (np.log1p(changes) if self.transform == "log-returns" else changes)

    def check(self, y: np.ndarray, rows: np.ndarray, kept: np.ndarray, longest_lag: int) -> None:
        start = max(kept[0] - longest_lag, 0)
        if (spoilt := np.isinf(y[start : kept[-1] + 1])).any():
            at = start + spoilt.argmax()
            is_earlier = at and self.is_priced and self.levels[rows[at - 1]] <= 0
            raise self._fault(rows[at - 1] if is_earlier else rows[at])

    def check_variation(self, estimated: np.ndarray) -> None:
        if len(estimated) > 1 and estimated.min() == estimated.max():
            what = "column" if self.transform == "none" else "the change in column"
            raise InputError(
                f"{what} {shown(self.name)} is constant (always {estimated[0]:g}), "
                "so it has no variance to model. Check --column."
            )

    def _fault(self, row: int) -> InputError:
        table = self.table
        when = table.mention(np.array([row]))
        place = f"{table.origin}, {table.where(row)} ({when}): column {shown(self.name)}"
        if self.levels[row] > 0 or not self.is_priced:
            return InputError(
                f"{place} is too large or too small to compute with. Correct it, or check --scale."
            )
        return InputError(
            f"{place} has the price {self.levels[row]:g}, and returns need positive prices. "
            "Correct it, mark it missing with --na, or give --transform diff or none."
        )

    def notes(self, y: np.ndarray) -> tuple[str, ...]:
        if not self.guessed:
            return self.code_notes
        if self.transform == "none":
            return level_warning(self.name, y, y.min()) + self.code_notes
        returns = "percent log returns" if self.scale == 100 else "log returns"
        guess = (
            f"Column {shown(self.name)} is named like a price, so its {returns} were used (see --transform)."
        )
        return (guess, *self.code_notes)


def is_level(y: np.ndarray) -> bool:
    """Its steps are small beside its range."""
    with np.errstate(all="ignore"):
        return bool(len(y) >= 10 and np.diff(y).var() < 0.2 * y.var())


def level_warning(name: str, y: np.ndarray, lowest: float) -> tuple[str, ...]:
    if lowest <= 0 or not is_level(y):
        return ()
    return (
        f"Column {shown(name)} looks like a price level, not a return, and was used as it is. "
        "Give --transform log-returns, or --transform none to keep it.",
    )


def blank_missing_codes(values: np.ndarray, name: str) -> tuple[str, ...]:
    """Ken French writes -99.99 or -999 for a missing return. Among values as low, they are values."""
    notes = list[str]()
    if not len(values) or values.min() > -99:
        return ()
    for code, floor in ((-999.0, -500), (-99.99, -100)):
        marked = values == code
        if marked.any() and not (values[~marked] < floor).any():
            values[marked] = np.nan
            notes.append(
                f"In column {shown(name)}, {code:g} was read as missing ({counted(marked.sum(), 'row')})."
            )
    return tuple(notes)
