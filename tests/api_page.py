"""Writes docs/api.md from the signatures and docstrings: python -m tests.api_page"""

import inspect
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import archcli
from archcli.api.compare import ComparisonResult
from archcli.api.load import SavedModel
from archcli.api.results import FitResult
from archcli.api.runs.split import SplitResult
from archcli.cli import commands
from archcli.keywords import expanded
from archcli.options import types
from archcli.report.base import Report
from archcli.report.simulation import SimulationReport
from tests.samples import ROOT

PAGE = ROOT / "docs/api.md"
FUNCTIONS = {name: getattr(archcli, name) for name in archcli.__all__ if re.fullmatch("[a-z][a-z_]+", name)}
ALIASES = ["DataSource", "SpecSource", "Path", "Columns", "Orders", "Numbers", "Named", "Regressors"]
ALIASES += ["Texts", "Moment"]
UNFLAGGED = {
    "columns": "Another name for `column`.",
    "column": "The names of the series.",
    "progress": "A function that is called with the number of fits done, and their total.",
    "monitor": "An `archcli.studies.monitor.Monitor`, which reports progress and can resume a long run.",
}
# What a subclass of Report implements, and no user calls.
HOOKS = {"blocks", "fields", "records", "chart", "draw"}


def _plain(annotation):
    """The same text under every version of Python."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return " | ".join(_plain(each) for each in arguments if each is not type(None))
    if origin is Literal:
        return " | ".join(map(repr, arguments))
    if origin in (Sequence, Mapping):
        return f"{origin.__name__}[{', '.join(map(_plain, arguments))}]"
    return (origin or annotation).__name__


def _type(annotation):
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    text = _plain(annotation)
    for name in ALIASES:
        text = text.replace(_plain(getattr(types, name)), name)
    return text


def _meaning(function, parameter):
    """The help of the command's flag, or else the keyword's own."""
    # Only at the shell does `compare` choose its own number of jobs.
    command = commands.fit if parameter.name == "jobs" else getattr(commands, function)
    for each in filter(None, (expanded(command).parameters.get(parameter.name), parameter)):
        if get_origin(each.annotation) is Annotated:
            note = get_args(each.annotation)[1]
            return getattr(note, "help", note).removesuffix(" Repeatable.")
    return UNFLAGGED[parameter.name]


def _row(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _keyword_rows(name):
    keywords = [x for x in inspect.signature(FUNCTIONS[name]).parameters.values() if x.kind is x.KEYWORD_ONLY]
    return {x.name: _row(f"`{x.name}`", f"`{_type(x.annotation)}`", _meaning(name, x)) for x in keywords}


def _call(name, function):
    parameters = inspect.signature(function).parameters.values()
    first = [x.name for x in parameters if x.kind is not x.KEYWORD_ONLY and x.name != "self"]
    return f"{name}({', '.join(first + ['...'] * any(x.kind is x.KEYWORD_ONLY for x in parameters))})"


def _function(name, of_fit):
    function, rows = inspect.unwrap(FUNCTIONS[name], stop=inspect.isfunction), _keyword_rows(name)
    lines = [f"\n## {name}\n", f"`archcli.{_call(name, function)}`\n", inspect.getdoc(function)]
    if own := [row for key, row in rows.items() if name == "fit" or row != of_fit.get(key)]:
        lines += ["\n| keyword | type | meaning |", "|---|---|---|", *own]
    if same := [f"`{key}`" for key, row in rows.items() if row not in own]:
        lines += [f"\nAs in [`fit`](#fit): {', '.join(same)}."]
    return lines


def _members(kind, title, *but):
    lines = [f"\n## {title}\n", inspect.getdoc(kind), "\n| member | meaning |", "|---|---|"]
    for name, member in inspect.getmembers(kind):
        if name.startswith("_") or name in HOOKS or any(hasattr(other, name) for other in but):
            continue
        if inspect.isfunction(member):
            lines.append(_row(f"`{_call(name, member)}`", member.__doc__))
        elif isinstance(member, property | cached_property):
            lines.append(_row(f"`{name}`", member.__doc__))
    return lines


def page():
    lines = [
        "# Python reference\n",
        "This page is generated from the code by `python -m tests.api_page`. "
        "[Python](python.md) is the guide. A keyword that is left out, or `None`, has its default.\n",
        "| type | stands for |",
        "|---|---|",
        *(_row(f"`{name}`", f"`{_plain(getattr(types, name))}`") for name in sorted(ALIASES)),
    ]
    for name in sorted(FUNCTIONS, key=lambda name: name != "fit"):
        lines += _function(name, _keyword_rows("fit"))
    lines += _members(Report, "Every result")
    lines += _members(FitResult, "A fit", Report)
    lines += _members(SplitResult, "A split fit", FitResult)
    lines += _members(SavedModel, "A saved model")
    lines += _members(ComparisonResult, "A comparison", ComparisonResult.__base__)
    lines += _members(SimulationReport, "A simulation", Report)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
