"""A wide or a long table as its series, each with the table and the spec that give it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from archcli.data import Table, names_in, prepared_table, source_columns
from archcli.data.preparation.computed import chosen_series, is_expression, source_positions
from archcli.data.prepare import leaves_no_rows, read_second
from archcli.errors import InputError, some
from archcli.models.build import data_needs
from archcli.spec.schema import DataSpec, InMemory, Regressor, SecondFile, Spec


class Member(NamedTuple):
    name: str
    table: Table
    changes: dict  # to the `data` of each spec


def second_tables(spec: DataSpec) -> list[Table]:
    return [read_second(each, spec) for each in spec.joined]


def _held(spec: DataSpec, tables: Sequence[Table]) -> tuple[SecondFile, ...]:
    """They are read once, and workers may be on other machines."""
    return tuple(replace(each, source=InMemory(table)) for each, table in zip(spec.joined, tables))


def groups_of(
    table: Table, seconds: Sequence[Table], spec: DataSpec, by: str
) -> tuple[list[Member], list[str]]:
    """A second file that has the column `by` is a panel too, and each group takes its own rows of it."""
    panels = [dict(each.groups(by)) if each.find(by) is not None else None for each in seconds]
    groups, members, lacking = list(table.groups(by)), [], []
    for name, group in groups:
        if any(panel is not None and name not in panel for panel in panels):
            lacking.append(name)
            continue
        own = [whole if panel is None else panel[name] for whole, panel in zip(seconds, panels)]
        changes: dict = {"joined": _held(spec, own)} if seconds else {}
        if not leaves_no_rows(group, replace(spec, **changes)):
            members.append(Member(name, group, changes))
    if not members:
        cause = (
            "is in the file of --with too" if len(lacking) == len(groups) else "has a row that meets --where"
        )
        raise InputError(f"no {by} of {table.origin} {cause}. Check the values.")
    notes = [f"The file of --with has no rows for {some(lacking)}, which are left out."] if lacking else []
    if unmet := len(groups) - len(members) - len(lacking):
        notes.append(f"--where leaves out {unmet:,} of the {len(groups):,} series.")
    return members, notes


def columns_of(
    table: Table, seconds: Sequence[Table], specs: Sequence[Spec], proxy: str
) -> tuple[list[Member], list[str]]:
    """A narrow table for each series, with the columns that the model needs beside it."""
    held = {"joined": _held(specs[0].data, seconds)} if seconds else {}
    spec = replace(specs[0].data, **held)  # type: ignore[arg-type]
    table, needs = prepared_table(table, spec), list(map(data_needs, specs))
    inputs = [x for each in needs for x in (*each.regressors, *(Regressor(m.text) for m in each.measures))]
    wanted = [proxy, *(name for x in inputs for name in names_in(x, table))]
    found = (table.find(name) for each in wanted if each for name in (each, *source_columns(each)))
    shared, names = sorted({position for position in found if position is not None}), table.names

    def member(name: str, own: list[int], column: str = "1") -> Member:
        headings, columns = zip(*((names[i], table.columns[i]) for i in dict.fromkeys((*own, *shared))))
        narrow = replace(table, headings=headings, columns=columns, labels=())
        return Member(name, narrow, {"columns": (column,), **held})

    def chosen(text: str) -> Member:
        own = source_positions(table, alone := replace(spec, columns=(text,)))
        if not is_expression(text, table):
            return member(names[own[0]], own)
        return member(chosen_series(table, alone)[0].name, own or [0], text)

    if spec.columns:
        return list(map(chosen, spec.columns)), []
    every = [i for i in range(len(names)) if i not in (*table.labels, *shared) and not table.is_counter(i)]
    if not every:
        raise InputError(f"{table.origin} has no column to take as a series. Check the file.")
    notes = [f"The model uses the column '{names[i]}', so it is not taken as a series." for i in shared]
    return [member(names[i], [i]) for i in every], notes
