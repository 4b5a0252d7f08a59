"""The files that a call or a command writes beside its result."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from archcli.errors import InputError
from archcli.files import (
    Inputs,
    check_distinct,
    check_writable,
    note_input,
    picture_format,
    recording_inputs,
)
from archcli.options.types import flag
from archcli.report.formats.names import check_suffix, format_for, format_of
from archcli.spec.load import load_spec
from archcli.spec.schema import Spec

# keyword: the method of the result that writes the file
WRITERS = {
    "plot": "plot",
    "save": "save",
    "series": "write_series",
    "report": "write_report",
    "estimates": "write_estimates",
}
PATHS = ("output", "summary", *WRITERS)
_PATH = str | os.PathLike
_INPUTS = ("data", "future", "shocks", "calendar", "intraday", "with_")


def _items(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]


def specs_among(given: Mapping[str, Any]) -> list[Spec]:
    """Those given as a file or a mapping."""
    return [load_spec(each) for each in _items(given.get("spec")) if isinstance(each, _PATH | Mapping)]


def files_named(given: Mapping[str, Any], specs: Sequence[Spec]) -> list[str]:
    """The inputs that these arguments and specs name, but for the specs' own files."""
    named = [item for name in _INPUTS for item in _items(given.get(name))]
    named += [path for spec in specs for path in (spec.data.file, spec.calendar.holidays)]
    named += [each.source for spec in specs for each in spec.data.joined]
    return [os.fspath(each) for each in named if isinstance(each, _PATH)]


def inherited_inputs(given: Mapping[str, Any]) -> list[Inputs]:
    """Those of the earlier results that stand as the spec."""
    return [each.inputs for each in _items(given.get("spec")) if hasattr(each, "inputs")]


def _check_formats(paths: Mapping[str, Any], format: Any) -> None:
    format_for(paths.get("output"), format)
    for name in ("summary", "series", "estimates"):
        format_for(paths.get(name))
    check_suffix(paths.get("save", ""), "yaml")
    check_suffix(paths.get("report", ""), "html")
    if format_of(paths.get("summary", "")) == "csv":
        raise InputError(
            "the CSV holds the rows, not the summary. "
            "End --summary with .txt, .json, .md, .tex, .html, .xlsx or .docx."
        )


def check_paths(paths: Mapping[str, Any], given: Mapping[str, Any], *also_read: str) -> None:
    """Before any work is done. `given` holds the other arguments."""
    for name, path in paths.items():
        if not isinstance(path, _PATH) or path == "-":
            raise InputError(f"{flag(name)} needs the name of a file to write. Give one, or leave it out.")
    if "plot" in paths:
        picture_format(paths["plot"])
    _check_formats(paths, given.get("format"))
    with recording_inputs() as inputs:
        for source in (*also_read, *files_named(given, specs_among(given))):
            note_input(source)
    for name, path in paths.items():
        check_writable(path, inputs, is_model=name == "save")
    check_distinct(map(os.fspath, paths.values()))


def write_beside(result: Any, paths: Mapping[str, Any]) -> None:
    """All but `output`."""
    for name, method in WRITERS.items():
        if name in paths:
            getattr(result, method)(paths[name])
    if "summary" in paths:
        result.write(paths["summary"])
