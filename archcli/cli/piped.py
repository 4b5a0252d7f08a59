"""Standard input as the data of a command that names none."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from archcli.api.arguments.outputs import files_named, specs_among
from archcli.data import Table, read_table
from archcli.errors import InputError
from archcli.spec.keys import OPTIONS
from archcli.spec.load import load_spec

_FEW_ROWS = 20
_LONGEST_LIST = 2**16  # bytes; more than this is no loop's input, and is not worth reading twice
_FIXES = "Give `-` as the data if you mean it, or else add `< /dev/null` to the command."


def _content() -> bytes | None:
    if sys.stdin is None or sys.stdin.isatty():
        return None
    try:
        content = sys.stdin.buffer.read()
    except (OSError, ValueError):
        return None
    return content if content and not content.isspace() else None


def _is_a_list(table: Table) -> bool:
    """Such as a loop runs over: horizons, levels, seeds, dates, or tickers with a number each."""
    positions = table.numeric_positions()
    if table.facts.get("header") != "none":
        return False
    if not positions or (table.dates is None and len(table) < _FEW_ROWS):
        return True
    values = table.numbers(positions[0])
    steps = np.diff(values)
    is_sorted = table.dates is None and ((steps > 0).all() or (steps < 0).all())
    return bool(is_sorted or ((values >= 0) & (values == values.round())).all())


def piped_data(given: Mapping[str, Any], needs_data: bool) -> bytes | None:
    """None if nothing is piped, or if standard input is not for the data.

    Inside `while read`, standard input holds the rest of the loop's list. A model that needs no
    estimating would run on it without complaint, so there it must look like data.
    """
    specs = specs_among(given)
    if any(spec.data.file for spec in specs) or "-" in files_named(given, specs):
        return None
    if not (content := _content()):
        return None
    if len(content) > _LONGEST_LIST or (needs_data and not any(spec.fit for spec in specs)):
        return content
    reading = {name: value for name, value in given.items() if OPTIONS.get(name, "").startswith("data.")}
    source = given.get("spec")
    spec = load_spec(source[0] if isinstance(source, list | tuple) else source, **reading)
    try:
        is_a_list = _is_a_list(read_table(content, spec.data))
    except InputError as error:
        raise InputError(f"standard input was taken for the data, but {error} {_FIXES}") from None
    if is_a_list:
        raise InputError(f"standard input holds a bare list, which may be a loop's and not data. {_FIXES}")
    return content
