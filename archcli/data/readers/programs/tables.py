"""The file of a statistical program as a table: the data set that is meant, with its dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from archcli.data.cells.headings import folded, is_date_name
from archcli.data.columns import LabelledColumn, NumberColumn
from archcli.data.phrases import first_line, shown
from archcli.data.readers.frames import from_columns
from archcli.data.readers.programs.datasets import Dataset, Unreadable, Variable, holds_dates
from archcli.data.readers.programs.isolation import datasets_in, isolated
from archcli.data.readers.sheets import ROWS_OF_A_COVER, asked_sheet, choice_note
from archcli.data.table import Table
from archcli.errors import InputError, printable
from archcli.spec.schema import DataSpec


class _Program(NamedTuple):
    file: str  # what messages call one
    part: str  # and what they call a data set in it
    uses_library: bool


_PROGRAMS = {
    "eviews": _Program("an EViews workfile", "page", False),
    "gretl": _Program("a gretl data file", "data set", False),
    "matlab": _Program("a MATLAB file", "variable", True),
    "r": _Program("an R data file", "object", True),
    "spss": _Program("an SPSS file", "data set", True),
}


def _datasets(raw: bytes, form: str, origin: str) -> list[Dataset]:
    program = _PROGRAMS[form]
    try:
        return (isolated if program.uses_library else datasets_in)(raw, form)
    except Unreadable as error:
        raise InputError(f"{origin} {printable(str(error))}") from None
    except Exception as error:  # each reader has errors of its own
        raise InputError(
            f"{origin} cannot be read as {program.file} ({first_line(error)}): it may be damaged or cut "
            "short. Get it again, or export it as CSV."
        ) from None


def _is_numbers(variable: Variable) -> bool:
    return variable.values.dtype.kind in "fiub"


def _plain(values: np.ndarray) -> np.ndarray:
    """Days without a time, and one kind of NaN: R's NA is a signalling one, at which numpy would warn."""
    if values.dtype.kind == "M" and ((days := values.astype("M8[D]")) == values).all():
        return days
    return np.where(np.isnan(values), np.nan, values) if values.dtype.kind == "f" else values


def _asked(datasets: list[Dataset], sheet: str, origin: str, part: str) -> Dataset:
    """One of several loose vectors keeps the dates and the text that lie beside it."""
    choices = list(datasets)
    for dataset in datasets:
        owners = list(dict.fromkeys(each.owner for each in dataset.variables if each.owner))
        for owner in owners if owners != [dataset.name] else ():
            beside = (each for each in dataset.variables if not _is_numbers(each) or is_date_name(each.name))
            kept = [each for each in dataset.variables if each.owner == owner]
            kept += [each for each in beside if each.owner != owner]
            choices.append(replace(dataset, name=owner, variables=kept))
    return choices[asked_sheet([each.name for each in choices], sheet, origin, part)]


def _likeliest(datasets: list[Dataset], spec: DataSpec) -> Dataset:
    """The first that has the columns asked for and more rows of numbers than a few.

    Loose vectors without dates come last.
    """
    wanted = set(map(folded, spec.columns))

    def merit(dataset: Dataset) -> tuple[int, ...]:
        variables = dataset.variables
        return (
            wanted <= {folded(each.name) for each in variables},
            any(map(_is_numbers, variables)),
            min(len(dataset), ROWS_OF_A_COVER + 1),
            not any(each.owner for each in variables) or any(map(holds_dates, variables)),
        )

    return max(datasets, key=merit)


def _with_dates_beside(dataset: Dataset, datasets: list[Dataset]) -> Dataset:
    """A struct or a matrix without dates takes a loose vector of them that belongs to nothing else."""
    if dataset.dates is not None or any(holds_dates(v) or is_date_name(v.name) for v in dataset.variables):
        return dataset
    alike = [each for each in datasets if len(each) == len(dataset)]
    loose = [(v, each) for each in alike for v in each.variables if v.owner and holds_dates(v)]
    loose = [(v, each) for v, each in loose if "$" not in v.owner]  # those in a list of R belong to it
    if not loose:
        return dataset
    (dates, home), name = loose[0], shown(dataset.name)
    if len(loose) > 1 or any(map(_is_numbers, home.variables)):
        note = (
            f"The dates in {shown(dates.name)} were not used. If they are those of {name}, save them in it."
        )
        return replace(dataset, notes=[*dataset.notes, note])
    notes = [*dataset.notes, *home.notes, f"The dates of {name} were taken from {shown(dates.name)}."]
    return replace(dataset, variables=[*dataset.variables, dates], notes=notes)


def _table(dataset: Dataset, form: str, origin: str, spec: DataSpec) -> Table:
    if dataset.refusal or (dataset.doubt and not spec.date):
        raise InputError(f"{origin} {printable(dataset.refusal or dataset.doubt)}")
    table = from_columns([(each.name, _plain(each.values)) for each in dataset.variables], origin, spec, form)
    columns = list(table.columns)
    for position, (column, variable) in enumerate(zip(table.columns, dataset.variables)):
        if variable.labels is not None and isinstance(column, NumberColumn):
            labels = from_columns([("", variable.labels)], origin, spec, form).columns[0]
            columns[position] = LabelledColumn(column, labels)
    table = replace(table, columns=tuple(columns), notes=tuple(map(printable, dataset.notes)))
    asked = (spec.date or "none").lower()
    if dataset.dates is None or not (asked == "none" or (is_date_name(asked) and table.find(asked) is None)):
        return table
    if (absent := np.isnat(dataset.dates)).any() and not spec.date:
        raise InputError(
            f"{origin}, row {absent.argmax() + 1}: the date is missing. Give it, or drop the row."
        )
    if absent.any() or len(absent) != len(table):
        return table
    dated = tuple(i for i, each in enumerate(dataset.variables) if each.values.dtype.kind == "M")
    return replace(table, dates=dataset.dates, labels=dated, facts=table.facts | {"dates": "the file's own"})


def read_program(raw: bytes, form: str, origin: str, spec: DataSpec) -> Table:
    datasets, part = _datasets(raw, form, origin), _PROGRAMS[form].part
    if not any(len(each) or each.refusal for each in datasets):
        raise InputError(f"{origin} holds no series or table. Save the data in it, or export them as CSV.")
    dataset = _asked(datasets, spec.sheet, origin, part) if spec.sheet else _likeliest(datasets, spec)
    if datasets[0].refusal and form == "eviews" and not spec.sheet:
        dataset = datasets[0]  # another page is not read in its place unasked
    if dataset.dates is not None and len(dataset.dates) != len(dataset):
        raise InputError(
            f"{origin} has more or fewer dates than rows in {shown(dataset.name)}. Save it again."
        )
    table = _table(_with_dates_beside(dataset, datasets), form, origin, spec)
    if len(datasets) > 1 and not spec.sheet:
        note = choice_note(dataset.name, [each.name for each in datasets], part)
        table = replace(table, notes=(*table.notes, note))
    return replace(table, facts=table.facts | ({"sheet": printable(dataset.name)} if dataset.name else {}))
