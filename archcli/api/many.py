"""One call on each series of a wide or a long table."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.linalg import LinAlgError

from archcli.api.candidates import specs_from
from archcli.api.inputs import is_initial, spec_from
from archcli.api.samples import source_from
from archcli.data import Table, read_bytes, read_table, source_columns
from archcli.errors import InputError
from archcli.models.build import build_model, data_needs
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
    source = source_from(data, specs[0])
    table = read_table(source, specs[0].data)
    if by:
        series, notes = list(table.groups(values.argument("by", values.text, by))), list[str]()
        if series[1:]:  # a saved state is that of one group at most
            specs = [replace(x, data=replace(x.data, continues=bool(x.data.continues))) for x in specs]
    else:
        series, notes = _columns(table, specs, str(own.get("proxy", "")))
        specs = [replace(each, data=replace(each.data, columns=("1",))) for each in specs]
    each_call = partial(call, spec=specs if specs[1:] else specs[0], **own)
    task = partial(_entry, each_call, series, all_steps, usage.handed_over())
    panel = Panel([name for name, _ in series], monitor.show)

    def identity() -> Iterator[Any]:
        yield from (call.__name__, *specs, sorted(own.items()), all_steps, by, panel.names)
        yield from _content(source, table)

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


def _columns(table: Table, specs: Sequence[Spec], proxy: str) -> tuple[list[tuple[str, Table]], list[str]]:
    """A narrow table for each series, with the columns that the model needs beside it."""
    needs = list(map(data_needs, specs))
    wanted = [
        proxy,
        *(name for each in needs for name in (*each.measures, *(x.name for x in each.regressors))),
    ]
    found = (table.find(name) for each in wanted if each for name in (each, *source_columns(each)))
    shared = sorted({position for position in found if position is not None})
    chosen = [table.position(name) for name in specs[0].data.columns]
    names, notes = table.names, []
    if not chosen:
        chosen = [
            i for i in range(len(names)) if i not in (*table.labels, *shared) and not table.is_counter(i)
        ]
        notes = [f"The model uses the column '{names[i]}', so it is not taken as a series." for i in shared]
    if not chosen:
        raise InputError(f"{table.origin} has no column to take as a series. Check the file.")

    def narrow(position: int) -> Table:
        kept = [position, *(i for i in shared if i != position)]
        headings, columns = zip(*((names[i], table.columns[i]) for i in kept))
        return replace(table, headings=headings, columns=columns, labels=())

    return [(names[i], narrow(i)) for i in chosen], notes


def _entry(
    call: partial[Report],
    series: Sequence[tuple[str, Table]],
    all_steps: bool,
    so_far: usage.Usage,
    index: int,
) -> Entry:
    try:
        with usage.recording(record := so_far.copy()):
            entry = entry_of(call.func.__name__, call(series[index][1]), all_steps)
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
