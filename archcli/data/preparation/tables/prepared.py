"""A table that has been through --where, --duplicates, --frequency and --with."""

import os
from dataclasses import dataclass, fields

from archcli.data.cells.headings import squeezed
from archcli.data.preparation.tables.conversion import Converted
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.options.usage import used
from archcli.spec.schema import DataSpec

DISAGREEMENT = (
    "the specs prepare their data in different ways. "
    "Make them agree with --where, --duplicates, --frequency, --convert and --with."
)


@dataclass(frozen=True, eq=False, repr=False)
class PreparedTable(Table):
    steps: tuple = ()  # as `steps_of` gives them
    joined: tuple[str, ...] = ()  # the headings that came from second files

    @classmethod
    def of(cls, table: Table, spec: DataSpec) -> "PreparedTable":
        return cls(**{each.name: getattr(table, each.name) for each in fields(Table)}, steps=steps_of(spec))


def steps_of(spec: DataSpec) -> tuple:
    duplicates = None if spec.duplicates == "error" else spec.duplicates
    return (
        spec.where,
        duplicates,
        bool(spec.whole_periods and spec.joined),
        spec.frequency,
        tuple(
            (each.name, isinstance(each.source, str) and os.path.realpath(each.source))
            for each in spec.joined
        ),
    )


def given_methods(spec: DataSpec) -> dict[str, str]:
    """Those of --convert, by squeezed name."""
    return {squeezed(name): method for name, method in spec.convert}


def converted_columns(table: Table) -> dict[str, Converted]:
    """Those that have been read."""
    columns = zip(table.names, table.columns)
    return {name: each for name, each in columns if isinstance(each, Converted) and each.notes is not None}


def conversion_notes(table: Table, spec: DataSpec) -> list[str]:
    converted, given = converted_columns(table), given_methods(spec)
    for name, column in converted.items():
        if column.period and squeezed(name) in given:
            used("convert")
            if column.taken != given[squeezed(name)]:
                raise InputError(DISAGREEMENT)
    return [note for column in converted.values() for note in column.notes or ()]
