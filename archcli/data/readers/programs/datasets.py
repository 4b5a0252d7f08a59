"""What the reader of a program's file gives back, and what several of those readers need."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from archcli.data import limits
from archcli.data.cells.date_formats import numeric_form
from archcli.data.cells.date_patterns import match_date
from archcli.data.cells.headings import is_date_name
from archcli.data.phrases import abridged, shown

_YEAR_1800, _YEAR_2200 = -62_091, 84_006  # in days from 1970
_WEEKS = {5: "1111100", 6: "1111110", 7: "1111111"}


class Unreadable(Exception):
    """The rest of a sentence that starts with the file's name, and the fix."""


class Variable(NamedTuple):
    name: str
    values: np.ndarray  # numbers, text or datetime64
    labels: np.ndarray | None = None  # the text that each number stands for
    owner: str = ""  # the object that it comes from, if that is not the whole data set


@dataclass
class Dataset:
    """A page, a data frame, or vectors of one length."""

    name: str
    variables: list[Variable] = field(default_factory=list)
    dates: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    refusal: str = ""  # why it cannot be read, in the form of Unreadable
    doubt: str = ""  # likewise, why its dates cannot; --date settles it

    def __len__(self) -> int:
        return len(self.variables[0].values) if self.variables else 0


def check_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MOST_ROWS or columns > limits.MOST_COLUMNS or rows * columns > limits.MOST_CELLS:
        raise Unreadable("holds more than the limit of rows, columns or cells. Keep a part of it.")


def moments(seconds: np.ndarray) -> np.ndarray:
    """From seconds since 1970; NaT where they are missing or beyond the calendar."""
    valid = (seconds > -6e10) & (seconds < 2.5e11)
    dates = np.rint(np.where(valid, seconds, 0) * 1000).astype(np.int64).astype("M8[ms]")
    dates[~valid] = np.datetime64("NaT")
    return dates


def times_of_day(seconds: np.ndarray) -> np.ndarray:
    """As text, which joins a column of days. Other lengths of time stay numbers."""
    if not ((seconds >= 0) & (seconds < 86400)).all():
        return seconds
    return np.array([text[11:] for text in moments(seconds).astype(str).tolist()], str)


def as_day_numbers(name: str, values: np.ndarray, day_of_1970: int) -> np.ndarray | None:
    """The dates, if the numbers count days: by their name, or because they run in order."""
    days = values[np.isfinite(values)].astype(float) - day_of_1970
    if not len(days) or days.min() < _YEAR_1800 or days.max() > _YEAR_2200:
        return None
    steps = np.diff(days)
    in_order = len(days) > 2 and ((steps > 0).all() or (steps < 0).all())
    is_regular = in_order and np.median(abs(steps)) <= (366 if (steps % 1 == 0).all() else 1.01)
    return moments((values.astype(float) - day_of_1970) * 86400) if is_date_name(name) or is_regular else None


def months_from(year: int, month: int, step: int, count: int) -> np.ndarray:
    return (np.datetime64(f"{year:04}-{month:02}") + step * np.arange(count)).astype("M8[D]")


def days_from(first: np.datetime64, days_a_week: int, count: int) -> np.ndarray:
    return np.busday_offset(first, np.arange(count), "forward", _WEEKS[days_a_week])


def with_row_names(dataset: Dataset, names: np.ndarray) -> None:
    """Adds them after the columns, as `date` if they are dates and no column is."""
    few = names[:7].tolist()
    if all(name.isdecimal() for name in few):
        if not numeric_form(np.array([float(name) for name in few]), ("yyyymmdd", "yyyymm")):
            return
    elif not any(map(match_date, few)):
        dataset.variables.append(Variable("", names))
        return
    is_taken = any(is_date_name(variable.name) for variable in dataset.variables)
    dataset.variables.append(Variable("" if is_taken else "date", names))


def holds_dates(variable: Variable) -> bool:
    kind = variable.values.dtype.kind
    return kind == "M" or (kind == "U" and bool(match_date(str(variable.values[-1]))))


def gathered(variables: Iterable[Variable], name: str = "") -> list[Dataset]:
    """Loose vectors of one length belong together, as a series and its dates do."""
    by_length: dict[int, list[Variable]] = {}
    for variable in variables:
        if len(variable.values) > 1:
            by_length.setdefault(len(variable.values), []).append(variable)
    dated = [variable for group in by_length.values() for variable in group if holds_dates(variable)]
    datasets = []
    for length, group in by_length.items():
        owners = list(dict.fromkeys(variable.owner for variable in group))
        dataset = Dataset(name if name and len(by_length) == 1 else abridged(owners, most=3), group)
        own = [each for each in dated if len(each.values) == length and each.values.dtype.kind == "M"]
        if any((each.values != own[0].values).any() for each in own[1:]):
            names = abridged([shown(each.name) for each in own])
            dataset.doubt = f"has several sets of dates: {names}. Name that of the series with --date."
        elif dated and not any(map(holds_dates, group)):
            dataset.notes.append(
                f"The dates in {shown(dated[0].name)} were not used: there are {len(dated[0].values):,} "
                f"of them, and {length:,} values."
            )
        datasets.append(dataset)
    return datasets
