"""One call on each series of a wide or a long table."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.linalg import LinAlgError

from archcli.api.arguments.candidates import specs_from
from archcli.api.arguments.inputs import is_initial, spec_from
from archcli.api.arguments.panels import Member, columns_of, groups_of, second_tables
from archcli.api.arguments.samples import source_from
from archcli.data import Table, read_bytes, read_table
from archcli.data.preparation.tables.prepared import DISAGREEMENT, steps_of
from archcli.errors import InputError
from archcli.models.build import build_model
from archcli.models.registry import is_multivariate
from archcli.options import usage
from archcli.report.base import Report
from archcli.report.studies.many import Entry, ManyReport, Panel, entry_of
from archcli.spec import values
from archcli.spec.schema import Spec
from archcli.studies.monitor import Monitor, Work
from archcli.studies.workers import workers_from


def for_each_series(
    call: Callable[..., Report], own_keywords: Collection[str], options: dict[str, Any]
) -> ManyReport:
    """`own_keywords` are those of the call that are no part of a spec."""
    data, spec, by, is_wide = (options.pop(name, None) for name in ("data", "spec", "by", "all_columns"))
    if by and is_wide:
        raise InputError("--all-columns is for a wide file and --by for a long one. Leave one out.")
    workers = workers_from(options.pop("jobs", None), options.pop("scheduler", None))
    monitor, all_steps = options.pop("monitor", None) or Monitor(), options.pop("all_steps", False)
    own = {name: options.pop(name) for name in own_keywords if name in options}
    if is_initial(own.get("start")):
        options["start"] = own.pop("start")
    for name in ("future", "intraday"):  # workers may be on other machines
        if isinstance(own.get(name), str | os.PathLike):
            own[name] = read_bytes(own[name])[0]
    specs = _specs(call, spec, options)
    if by and (count := len(specs[0].data.columns)) > 1:
        raise InputError(f"--by takes one series of each group, not {count}. Give one --column.")
    source = source_from(data, specs[0])
    table = read_table(source, specs[0].data)
    seconds = second_tables(specs[0].data)
    if any(steps_of(each.data) != steps_of(specs[0].data) for each in specs):
        raise InputError(DISAGREEMENT)
    if by:
        series, notes = groups_of(table, seconds, specs[0].data, values.argument("by", values.text, by))
        if series[1:]:  # a saved state is that of one group at most
            specs = [replace(x, data=replace(x.data, continues=bool(x.data.continues))) for x in specs]
    else:
        series, notes = columns_of(table, seconds, specs, str(own.get("proxy", "")))
    task = partial(_entry, partial(call, **own), specs, series, all_steps, usage.handed_over())
    panel = Panel([each.name for each in series], monitor.show)

    def identity() -> Iterator[Any]:
        yield from (call.__name__, *specs, sorted(own.items()), all_steps, by, panel.names)
        yield from _content(source, table)
        yield from (part for each in seconds for part in _content(None, each))

    monitor.run(Work("Series", task, range(len(series)), identity), workers, panel.add)
    with monitor.concluding():
        return ManyReport(call.__name__, panel, notes)


def _specs(call: Callable, spec: Any, options: Mapping[str, Any]) -> list[Spec]:
    specs = (
        specs_from(spec, options, True) if call.__name__ == "backtest" else [spec_from(spec, options, True)]
    )
    for each in specs:
        if is_multivariate(each.variance.family):
            raise InputError(
                f"{each.variance.family} models series jointly, "
                "and --all-columns and --by take them one at a "
                "time. Give a --column for each instead."
            )
        build_model(each)  # a fault in the model is no fault of any one series
    return specs


def _entry(
    call: partial[Report],
    specs: Sequence[Spec],
    series: Sequence[Member],
    all_steps: bool,
    so_far: usage.Usage,
    index: int,
) -> Entry:
    _, table, changes = series[index]
    own = [replace(each, data=replace(each.data, **changes)) for each in specs]
    try:
        with usage.recording(record := so_far.copy()):
            entry = entry_of(call.func.__name__, call(table, spec=own if own[1:] else own[0]), all_steps)
        return entry._replace(notes=[*entry.notes, *record.notes()])
    except InputError as error:
        return Entry([], [], str(error), False)
    except (ArithmeticError, LinAlgError) as error:
        return Entry([], [], f"the computation failed ({error}). Check the series.", False)


def _content(source: Any, table: Table) -> Iterator[Any]:
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        with open(source, "rb") as file:
            yield from iter(lambda: file.read(1 << 20), b"")
    else:
        yield from (table.headings, table.dates)
        yield from (column.cells(table.rows) for column in table.columns)
