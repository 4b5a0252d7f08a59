"""A source as the table of a study: --where, --duplicates, --frequency and --with, in that order."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from archcli.data.calendars.timeline import Timeline
from archcli.data.cells.headings import squeezed
from archcli.data.preparation.computed import source_positions
from archcli.data.preparation.rows import with_distinct_dates
from archcli.data.preparation.tables.prepared import DISAGREEMENT, PreparedTable, given_methods, steps_of
from archcli.data.read import read_table
from archcli.data.table import Table
from archcli.errors import InputError
from archcli.spec.schema import DataSpec, InMemory, SecondFile
from archcli.spec.second_files import stem_of

if TYPE_CHECKING:
    from archcli.data.preparation.tables.periods import Spacing

_CLOSURE = 5  # days by which a weekend and a holiday may lengthen a step
_OWN_FLAGS = ("--date", "--sheet", "--decimal", "--delimiter", "--encoding", "--skip", "--no-header", "--na")


def read_beside(source: Any, spec: DataSpec) -> Table:
    """The flags that settled the dates and decimals of the data settle these too, where they are needed."""
    hints = DataSpec(date_format=spec.date_format, decimal=spec.decimal, encoding=spec.encoding, na=spec.na)
    if isinstance(source, str) and source == "-":
        return read_table(source)
    try:
        return read_table(source, hints)
    except InputError:
        return read_table(source, DataSpec(na=spec.na))


def read_second(second: SecondFile, spec: DataSpec) -> Table:
    source = second.source.value if isinstance(second.source, InMemory) else second.source
    try:
        table = (
            read_beside(source, spec) if second.reading == DataSpec() else read_table(source, second.reading)
        )
    except InputError as error:
        own = " For a second file, such flags are keys under data.with in a spec."
        raise InputError(f"--with: {error}{own * any(flag in str(error) for flag in _OWN_FLAGS)}") from None
    if table.dates is None:
        raise InputError(
            f"--with matches rows by date, and {table.origin} has no dates. Add a column of them."
        )
    return (
        table if table.origin.startswith("'") else replace(table, origin=f"the second table '{second.name}'")
    )


def prepared_table(source: Any, spec: DataSpec, saved: Timeline | None = None) -> Table:
    """A table that has been prepared stays as it is. A `saved` timeline has the rhythm of a few new rows."""
    if isinstance(source, PreparedTable):
        if source.steps != steps_of(spec):
            raise InputError(DISAGREEMENT)
        return source
    table = read_table(source, spec)
    if not any(steps_of(spec)):
        return table
    return _Preparation(spec, saved).table(PreparedTable.of(table, spec))


def leaves_no_rows(table: Table, spec: DataSpec) -> bool:
    """Whether --where does. Any other fault is told when the table is used."""
    if not spec.where:
        return False
    from archcli.data.preparation.tables.conditions import NoRows

    try:
        prepared_table(table, spec)
    except InputError as error:
        return isinstance(error, NoRows)
    return False


class _Preparation:
    def __init__(self, spec: DataSpec, saved: Timeline | None):
        self.spec, self.saved = spec, saved if saved and saved.last else None
        self.is_intraday = bool(saved and saved.frequency == "intraday")
        self.seconds = [read_second(each, spec) for each in spec.joined]

    def table(self, table: Table) -> Table:
        from archcli.data.preparation.tables.conditions import parts_of, rows_where

        spec = self.spec
        early, late = parts_of(spec.where, table, self.seconds) if spec.where else (None, None)
        if early:
            table = rows_where(table, early)
            for i, second in enumerate(self.seconds):
                if len(np.unique(second.dates)) < len(second):  # type: ignore[arg-type]
                    with suppress(InputError):  # it is a panel too, if it has the condition's columns
                        self.seconds[i] = rows_where(second, early)
        table = self._one_row_a_date(table)
        if spec.frequency or self.seconds:
            table = self._converted_and_joined(table)
        table = rows_where(table, late) if late else table
        return replace(table, facts=table.facts | {"prepared": f"{len(table)} rows"})

    def _one_row_a_date(self, table: Table) -> Table:
        from archcli.data.preparation.tables.duplicates import without_duplicates

        rule = self.spec.duplicates or "error"
        return table if rule == "error" else without_duplicates(table, rule, self.is_intraday)

    def _converted_and_joined(self, table: Table) -> Table:
        from archcli.data.preparation.tables.frequency import at_frequency
        from archcli.data.preparation.tables.joining import Join, joined_headings
        from archcli.data.preparation.tables.periods import Spacing, on_the_clock_of

        frequency, since = self.spec.frequency, None
        if (table := with_distinct_dates(table, self.is_intraday)).dates is None:
            flag = "--frequency" if frequency else "--with"
            raise InputError(
                f"{flag} goes by dates, and {table.origin} has none. "
                f"Name them with --date, or give {flag} none."
            )
        spacing = partial(Spacing, whole_periods=bool(self.spec.whole_periods))
        distinct = (with_distinct_dates(self._one_row_a_date(each)) for each in self.seconds)
        seconds = [spacing(on_the_clock_of(table, each)) for each in distinct]
        if frequency:
            rows = Spacing(table)
            alike = [
                x.dates for x in seconds if not (x.is_slower_than(rows.days) or x.is_faster_than(rows.days))
            ]
            if rows.is_faster_than(Spacing(table, frequency).days):
                since = rows.dates[0].astype("M8[us]") - 1
            table = at_frequency(
                table, self.spec, self._full_rows(table, alike), self._methods(table, table.names)
            )
        assert isinstance(table, PreparedTable)
        stem = stem_of(table.origin.strip("'"))
        aliases = table.aliases | {f"{stem}.{name}": name for name in table.names}
        for file, second in zip(self.spec.joined, seconds):
            if len(second.table) == 1 and len(table) > 2:
                raise InputError(
                    f"--with: {second.table.origin} has one row, which does not show how often its values "
                    "come. Give it the row before too."
                )
            headings, notes = joined_headings(table, second.table, file.name)
            renamed = {second.table.name(i): name for i, name in headings.items()}
            own = {alias: renamed[to] for alias, to in second.table.aliases.items() if to in renamed}
            aliases = own | aliases | {f"{file.name}.{old}": new for old, new in renamed.items()}
            names = [headings.get(i, "") for i in range(len(second.table.columns))]
            first = spacing(table, frequency, self.saved)
            table = Join(first, second, self._saved_end(first) or since).table(
                headings, self._methods(None, names)
            )
            assert isinstance(table, PreparedTable)
            table = replace(
                table,
                notes=(*table.notes, *notes),
                joined=(*table.joined, *headings.values()),
                aliases=aliases,
            )
        return table

    def _saved_end(self, first: "Spacing") -> np.datetime64 | None:
        """If the first row is the next after a saved model's, it runs from there."""
        if not self.saved:
            return None
        end = first.known_by(days=np.array([np.datetime64(self.saved.last)]))[0]
        return (
            end if 0 < (first.known_by()[0] - end) / np.timedelta64(1, "D") <= first.days + _CLOSURE else None
        )

    def _full_rows(self, table: Table, other_dates: Sequence[np.ndarray]) -> np.ndarray:
        """Those with a value for each series, on a date that the second files have too."""
        full = np.ones(len(table), bool)
        for dates in other_dates:
            full &= np.isin(table.dates, dates)  # type: ignore[arg-type]
        with suppress(InputError):  # the series may be in a second file, and its own faults are told later
            for position in source_positions(table, self.spec):
                full &= ~np.isnan(table.numbers(position))
        return full

    def _methods(self, table: Table | None, names: Sequence[str]) -> Callable[[int], str | None]:
        """Those that the user gave, and the last value of a series that is still to be transformed."""
        spec = self.spec
        given = given_methods(spec)
        if spec.transform not in ("auto", "none"):
            levels = list(spec.columns)
            with suppress(InputError):
                levels += [] if table is None else map(table.name, source_positions(table, spec))
            given = dict.fromkeys(map(squeezed, levels), "last") | given
        return lambda position: given.get(squeezed(names[position]))
